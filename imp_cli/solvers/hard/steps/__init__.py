"""Ways to show that a polynomial is zero on a hard part, one to a module.

Each takes a goal and a budget, and gives pieces whose sum it has taken out, with what is left.
"""
