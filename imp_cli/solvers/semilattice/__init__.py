"""Precedences and monotone rules: parts closed under min, max or another semilattice."""
