"""Split first on the few variables that multiply most of the goal, as a multiplexer's controls do.

The rule `cases` splits in the instance's order, which may reach such a *selector* last. So the goal
is cut into one piece for each choice of the selectors: the polynomial that is 1 at that choice and
0 at the others, times what the choice leaves of the goal. Each piece has few cases.

Invariant: goal = Σ pieces + the same products for the choices that are waiting.

For r − (1 − s)·a − s·b the pieces are (1 − s)·(r − a) and s·(r − b).
"""

from collections import Counter

from imp_cli.algebra.polynomial import Polynomial, substitute
from imp_cli.csp.atoms import atom, without_atoms
from imp_cli.solvers.common.coefficients import Piece
from imp_cli.solvers.hard.context import Context
from imp_cli.solvers.hard.search import Cube
from imp_cli.solvers.hard.step import Outcome, Turn
from imp_cli.solvers.hard.steps.cases import has_few_cases, zero_where

# A selector is in at least this share of the terms.
_SHARE = 1 / 3


def has_selector(context: Context, goal: Polynomial) -> bool:
    return not has_few_cases(context, goal) and _selector(goal) is not None


def _selector(goal: Polynomial) -> int | None:
    counts = Counter(x for monomial in goal for x in dict.fromkeys(monomial))
    for variable, count in counts.most_common(1):
        if count > 1 and count >= _SHARE * len(goal):
            return variable
    return None


def by_selectors(context: Context, turn: Turn) -> Outcome | None:
    pieces, mask_of = [], context.presolved.masks.__getitem__
    for choice, rest in _choices(context, turn):
        if (justify := zero_where(context, turn._replace(goal=rest), choice)) is None:
            return None
        atoms: Polynomial = {tuple(atom(*pair) for pair in choice): 1}
        chosen = without_atoms(atoms, mask_of, context.domain, turn.budget)
        pieces.append(Piece({(): 1}, context.product(chosen, rest), justify))
    return Outcome(pieces, {}) if pieces else None


def _choices(context: Context, turn: Turn) -> list[tuple[Cube, Polynomial]]:
    """Each with what it leaves, unless that is 0. None at all, if one leaves too many cases."""
    found: list[tuple[Cube, Polynomial]] = []
    waiting: list[tuple[Cube, Polynomial]] = [((), turn.goal)]
    while waiting:
        choice, rest = waiting.pop()
        if (selector := _selector(rest)) is not None:
            for value in context.values_of(selector):
                turn.budget.spend(1 + len(rest))
                if left := substitute(rest, {selector: context.domain[value]}):
                    waiting.append(((*choice, (selector, value)), left))
        elif has_few_cases(context, rest):
            found.append((choice, rest))
        else:
            return []
    return found
