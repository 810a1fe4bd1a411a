"""Arithmetic circuits with their word-level specifications."""
