"""Bounds on a polynomial: floating point proposes, and exact arithmetic proves.

`start.py` is the way in, and `search.py` drives the others on one `interval.py`.

- Exact relaxations: termwise, rows, relaxation; and from a proposal to a lemma: proof, lattice.
- Numerical methods: linear; ladder, whose programs semidefinite solves by interior or splitting.
- Good solutions: witnesses, by rounding, walk and annealing.
- Closing the gap: branching, with subproblem and tree; closing, by claims; terms.
"""
