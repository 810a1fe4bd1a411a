"""Tests of whether a relation is closed under a polymorphism.

Each test takes a relation that is arc consistent with its masks and has no fixed variable. It gives
the relation in the form that the polymorphism's solver works on, or a `Violation`.
"""
