"""Parity equations: parts closed under Boolean minority."""
