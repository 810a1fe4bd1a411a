"""The proof that a person would give: a few of a small part's equations, added up.

A goal with few cases is quickest to settle by trying them, but that proof explains nothing. So
algebra gets a glance first, and counts only if it ends with a short sum.
"""

from contextlib import suppress
from copy import copy

from imp_cli.algebra.polynomial import Polynomial, degree
from imp_cli.errors import LimitError
from imp_cli.solvers.hard.context import Context
from imp_cli.solvers.hard.step import Outcome, Turn
from imp_cli.solvers.hard.steps.cases import has_few_cases
from imp_cli.solvers.hard.steps.multiples import by_multiples
from imp_cli.solvers.hard.steps.rewriting import rewritten

_SMALL_PART, _LOW_DEGREE, _FEW_EQUATIONS = 500, 2, 16


def is_small_question(context: Context, goal: Polynomial) -> bool:
    """A single term is the denial of a clause, and propagation is the natural proof of that."""
    is_simple = len(goal) > 1 and degree(goal) <= _LOW_DEGREE and has_few_cases(context, goal)
    return is_simple and context.size <= _SMALL_PART


def by_short_sum(context: Context, turn: Turn) -> Outcome | None:
    for step in (by_multiples, rewritten):
        with suppress(LimitError):
            outcome = step(context, turn._replace(budget=copy(turn.budget)))
            if not outcome.rest and len(outcome.pieces) <= _FEW_EQUATIONS:
                return outcome
    return None
