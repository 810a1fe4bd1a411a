"""Constraint problems: instances, derived facts, presolve and connected parts."""
