"""Polynomials as text: names, tokens, the parser, and what other systems print."""
