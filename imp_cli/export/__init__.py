"""The ideal, and scripts that check certificates, for other algebra systems."""

TARGETS = ("singular", "macaulay2", "sympy", "msolve")
