"""Constraint problems: instances, derived facts, presolve and polymorphisms."""
