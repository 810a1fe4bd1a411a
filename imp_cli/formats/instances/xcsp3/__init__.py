"""XCSP3: integer variables, a core of its constraints, and one objective."""
