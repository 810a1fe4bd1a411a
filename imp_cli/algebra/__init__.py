"""Exact algebra: sparse polynomials, orders, division, points and GF(2)."""
