"""A goal that says: this sum has one of two values.

That is how a polynomial states a sum modulo a number: (y − a − b)·(y − a − b + m). Multiplied out,
it has too many terms to add up in binary. So it is factored again, as α·(L − r)·(L − s).
Adders compute only the sum L, and the SAT solver shows that their outputs spell r or s.
"""

from collections.abc import Iterator
from math import isqrt
from typing import NamedTuple

from imp_cli.algebra.polynomial import (
    Polynomial,
    add_multiple,
    constant,
    degree,
    difference,
    multiply,
    scaled,
    variables_of,
)
from imp_cli.csp.atoms import common_measure
from imp_cli.csp.facts import CASES, COMBINE, Step
from imp_cli.csp.relations import ZERO, compared
from imp_cli.rationals import Rational, ratio
from imp_cli.solvers.common.coefficients import Piece
from imp_cli.solvers.hard.context import Context
from imp_cli.solvers.hard.search import Claim
from imp_cli.solvers.hard.step import Outcome, Turn
from imp_cli.solvers.hard.steps.cases import has_few_cases


class _Factored(NamedTuple):
    """scale·(form − root)·(form − other root), where the form has whole coefficients."""

    scale: Rational
    form: Polynomial
    roots: tuple[int, int]

    def at(self, value: Polynomial) -> Polynomial:
        one, other = (difference(value, constant(root)) for root in self.roots)
        return scaled(multiply(one, other), self.scale)


def has_all_pairs(context: Context, goal: Polynomial) -> bool:
    """As the square of a sum has."""
    count, pairs = len(variables_of(goal)), sum(len(set(monomial)) == 2 for monomial in goal)
    is_full = count > 2 and degree(goal) == 2 and 2 * pairs == count * (count - 1)
    return is_full and context.has_sat and not has_few_cases(context, goal)


def by_roots(context: Context, turn: Turn) -> Outcome | None:
    turn.budget.spend(4 * len(turn.goal))
    is_whole = all(value.denominator == 1 for value in context.domain)
    if not is_whole or (factored := _factored(context, turn.goal)) is None:
        return None
    search, adders = context.search, context.search.encoding.adders
    scope, comparison = compared(factored.form, ZERO, context.domain)
    circuit = adders.circuit(scope, comparison)
    numbers = [root - circuit.offset for root in factored.roots]
    claims = sorted(_spelling_one_of(numbers, circuit.outputs), key=len)
    if (solution := search.deny_any(claims, turn.conflicts)) is not None:
        context.findings.samples.append(solution)
        return None

    def justify() -> Step:
        reasons = context.presolved.domain_facts(scope)
        on_outputs = context.facts.add(
            compared(factored.at(circuit.total), ZERO, context.domain),
            Step(CASES, reasons + list(map(search.fact_of, claims))),
        )
        # With T for the outputs' total, the goal less that is α·(T − L)·(r + s − T − L).
        cofactor = difference(
            difference(constant(sum(factored.roots)), circuit.total), factored.form
        )
        same = adders.equation(scope, comparison, circuit)
        multipliers = [constant(1), *(scaled(cofactor, factored.scale) for _ in same)]
        return Step(COMBINE, [*reasons, on_outputs, *same], multipliers)

    return Outcome([Piece(constant(1), turn.goal, justify)], {})


def _factored(context: Context, goal: Polynomial) -> _Factored | None:
    """In α·L², the term x·y has 2·α times the coefficients of x and of y."""
    first, second, third, *_ = variables = variables_of(goal)
    form: Polynomial = {(x,): goal[first, x] for x in variables[1:]}
    form[first,] = ratio(goal[first, second] * goal[first, third], goal[second, third])
    unit = common_measure(form.values())
    form = {monomial: ratio(c, unit) for monomial, c in form.items()}
    scale = ratio(goal[first, second], 2 * form[first,] * form[second,])
    rest = difference(scaled(goal, ratio(1, scale)), context.product(form, form))
    slope = ratio(rest.get((first,), 0), form[first,])
    add_multiple(rest, form, -slope)
    discriminant = slope * slope - 4 * rest.get((), 0)
    if degree(rest) or slope.denominator != 1 or discriminant.denominator != 1 or discriminant < 0:
        return None
    gap = isqrt(int(discriminant))
    if gap * gap != discriminant or (gap + slope) % 2:
        return None
    return _Factored(scale, form, (int(-slope - gap) // 2, int(-slope + gap) // 2))


def _spelling_one_of(numbers: list[int], outputs: list[tuple[int, int]]) -> Iterator[Claim]:
    """Clauses against each shortest choice of the low bits that none of the numbers has.

    >>> list(_spelling_one_of([0b01, 0b11], [(0, 7), (1, 8)]))
    [(7,)]
    """
    waiting: list[tuple[list[int], Claim]] = [(numbers, ())]
    while waiting:
        left, clause = waiting.pop()
        if len(clause) == len(outputs) and 0 in left:
            continue
        if not left or len(clause) == len(outputs):
            yield clause
            continue
        bit, literal = outputs[len(clause)]
        for value, against in ((0, literal), (1 << bit, -literal)):
            rests = [n - value for n in left if (n - value) % (2 << bit) == 0]
            waiting.append((rests, (*clause, against)))
