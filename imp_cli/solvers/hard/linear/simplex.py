"""The duals of one linear program, as fractions. They are only a proposal."""

from fractions import Fraction
from math import inf

from imp_cli.algebra.polynomial import Polynomial
from imp_cli.solvers.hard.linear.highs import Highs
from imp_cli.solvers.hard.linear.program import Program


def duals(program: Program, form: Polynomial | None, iterations: int) -> list[Fraction] | None:
    """The rows' multipliers at the least value of a form, or without one, at the least
    violation."""
    objective = program.whole(form or {}, False)
    highs = Highs(program, objective)
    highs.add(program.rows)
    highs.limit("simplex_iteration_limit", iterations)
    if form is None:
        _allow_violations(highs, program)
    highs.solver.run()
    solution = highs.solver.getSolution()
    if not solution.dual_valid:
        return None
    unit = Fraction(objective.scale, objective.factor)
    found = zip(solution.row_dual[len(highs.sums) :], program.rows)
    return [Fraction(y) * unit * row.factor / row.scale if y else Fraction(0) for y, row in found]


def _allow_violations(highs: Highs, program: Program) -> None:
    """Each row gets a column that makes up for it, at a cost. An equation gets two."""
    slacks = [
        (number, sign)
        for number, row in enumerate(program.rows, len(highs.sums))
        for sign in ((1.0, -1.0) if row.is_equation else (1.0,))
    ]
    count, (rows, signs) = len(slacks), zip(*slacks)
    bounds = [0.0] * count, [inf] * count
    highs.solver.addCols(count, [1.0] * count, *bounds, count, range(count), rows, signs)
