"""The ideal that unites the parts, and what is asked of it."""
