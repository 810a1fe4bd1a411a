"""What counting forces: linear programming over the atoms, with its duals as the proof.

By Farkas' lemma, a form that is at least 0 wherever some rows hold is a sum of multiples of them.
Floating point only proposes the multipliers. They are rounded to fractions, and what is then left
over is bounded exactly, as the kernel will. So a poor proposal fails, and never proves too much.

Put three pigeons in two holes. Each pigeon gives a row Σ x − 1 ≥ 0, and each hole a row
1 − Σ x ≥ 0. Every atom is in one of each, so the five rows add up to −1 ≥ 0.
"""

from collections.abc import Sequence
from fractions import Fraction
from functools import partial

from imp_cli.algebra.polynomial import Polynomial, add_multiple, constant, scaled
from imp_cli.csp.atoms import common_measure, variable_of
from imp_cli.csp.facts import COMBINE, SQUEEZE, Step
from imp_cli.csp.relations import FALSE, NONNEGATIVE, ZERO, compared
from imp_cli.limits import Budget
from imp_cli.rationals import Rational, ratio
from imp_cli.solvers.common.coefficients import Piece
from imp_cli.solvers.hard.analyses.rows import Row, Rows, Weighted, log_sum
from imp_cli.solvers.hard.context import Context
from imp_cli.solvers.hard.linear.highs import apart, has_solver
from imp_cli.solvers.hard.linear.program import Program
from imp_cli.solvers.hard.linear.simplex import duals
from imp_cli.solvers.hard.sat.unary import FEW_VARIABLES
from imp_cli.solvers.hard.step import Outcome, Turn

# Multipliers are rounded to each of these in turn, so that a proof has short numbers if it can.
_DENOMINATORS = (60, 10**4, 10**9)


def has_wide_inequalities(context: Context, goal: Polynomial) -> bool:
    comparisons = context.shared(Rows).comparisons
    return any(each.operator != ZERO and each.arity > FEW_VARIABLES for *_, each in comparisons)


def by_counting(context: Context, turn: Turn) -> Outcome | None:
    """For a goal with one variable in each term: it is at least 0, and so is its opposite."""
    goal, domain = turn.goal, context.domain
    form = context.shared(Rows).of_comparison(*compared(goal, ZERO, domain))
    if form is None or (system := _system(context, turn.budget)) is None:
        return None
    opposite = scaled(form, -1)
    proposals = _proposals(context, system, [form, opposite], turn.budget)
    below, above = _exact(form, system, proposals[0]), _exact(opposite, system, proposals[1])
    if below is None or above is None:
        return None

    def justify() -> Step:
        halves = [
            log_sum(context, compared(goal, NONNEGATIVE, domain), below),
            log_sum(context, compared(scaled(goal, -1), NONNEGATIVE, domain), above),
        ]
        equation = context.facts.add(compared(goal, ZERO, domain), Step(SQUEEZE, halves))
        return Step(COMBINE, [equation], [{(): 1}])

    return Outcome([Piece({(): 1}, goal, justify)], {})


def refute_by_counting(context: Context, turn: Turn) -> None:
    if (system := _system(context, turn.budget)) is None:
        return
    (proposal,) = _proposals(context, system, [None], turn.budget)
    if (proof := _exact(constant(-1), system, proposal)) is not None:
        context.findings.refutation = partial(log_sum, context, ((), FALSE), proof)


def _system(context: Context, budget: Budget) -> list[Row] | None:
    """None where there are only clauses, which the point with all atoms at a half satisfies."""
    rows = context.shared(Rows)
    counting, clauses = rows.inequalities(budget)
    if not (counting or rows.stated) or not has_solver():
        return None
    system = [*rows.stated, *counting, *clauses]
    budget.spend(sum(len(row.form) for row in system))
    return system


def _proposals(
    context: Context, system: Sequence[Row], objectives: Sequence[Polynomial | None], budget: Budget
) -> list[list[Fraction] | None]:
    masks = {x: context.presolved.masks[x] for x in context.part.variables}
    program = Program(masks, ((row.form, row.is_equation) for row in system))
    return apart(lambda: [duals(program, each, budget.left // 20) for each in objectives])


def _exact(
    form: Polynomial, system: Sequence[Row], proposal: list[Fraction] | None
) -> Weighted | None:
    """Multipliers that show a form to be at least 0, after rounding."""
    if proposal is None:
        return None
    if form.keys() == {()}:
        # A contradiction may be scaled freely.
        largest = max(map(abs, proposal), default=0) or 1
        proposal = [y / largest for y in proposal]
    for denominator in _DENOMINATORS:
        rounded = [(row, y.limit_denominator(denominator)) for row, y in zip(system, proposal) if y]
        weighted = [(row, ratio(y, 1)) for row, y in rounded if y > 0 or (y and row.is_equation)]
        # The form's values are whole multiples of this measure, so none lies between that and 0.
        if _least_residual(form, weighted) > -common_measure(form.values()):
            return weighted
    return None


def _least_residual(form: Polynomial, weighted: Weighted) -> Rational:
    """The least value of the form less the rows, where each variable has at most one atom on."""
    residual = dict(form)
    for row, multiplier in weighted:
        add_multiple(residual, row.form, -multiplier)
    offset, lowest = residual.pop((), 0), dict[int, Rational]()
    for (factor,), coefficient in residual.items():
        variable = variable_of(factor)
        lowest[variable] = min(lowest.get(variable, 0), coefficient)
    return offset + sum(lowest.values())
