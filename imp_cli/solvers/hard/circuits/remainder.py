"""What is left of a goal on 0 and 1, with whole coefficients that count only up to a modulus.

A circuit drops the carries beyond its output's width, so its equations hold only modulo 2^k. That
is enough: if f ≡ 0 mod M and |f| < M everywhere, then f = 0.
"""

from collections.abc import Sequence
from functools import partial

from imp_cli.algebra.polynomial import (
    Polynomial,
    add_multiple,
    add_term_modulo,
    constant,
    difference,
    scaled,
    variables_of,
)
from imp_cli.csp.facts import COMBINE, SQUEEZE, Step
from imp_cli.csp.relations import NONNEGATIVE, ZERO, compared
from imp_cli.rationals import ratio
from imp_cli.solvers.common.coefficients import Piece, combined
from imp_cli.solvers.hard.context import Context
from imp_cli.solvers.hard.findings import Equation


class Remainder:
    """Invariant: goal ≡ Σ pieces + terms, modulo the modulus and the domain polynomials."""

    def __init__(self, goal: Polynomial, modulus: int) -> None:
        self.modulus = modulus
        self.pieces: list[Piece] = []
        self.terms: Polynomial = {}
        for monomial, coefficient in goal.items():
            add_term_modulo(self.terms, monomial, coefficient, modulus)

    def subtract(self, factor: int, equation: Equation) -> None:
        self.pieces.append(Piece(constant(factor), *equation))
        for monomial, coefficient in equation.zero.items():
            add_term_modulo(self.terms, monomial, -factor * coefficient, self.modulus)

    def weight(self, signal: int) -> int:
        return int(self.terms.get((signal,), 0))

    def signals(self) -> list[int]:
        """Those that have a term of their own."""
        return [monomial[0] for monomial in self.terms if len(monomial) == 1]


def modulus_for(polynomial: Polynomial) -> int:
    """The least power of 2 that its terms cannot add up to, in either direction.

    >>> modulus_for({(0,): 1, (1,): 2, (2,): -1, (3,): -1, (4,): -1})
    4
    """
    offset = polynomial.get((), 0)
    most = offset + sum(c for monomial, c in polynomial.items() if monomial and c > 0)
    least = offset + sum(c for monomial, c in polynomial.items() if monomial and c < 0)
    return 1 << int(max(most, -least)).bit_length()


def made_exact(context: Context, goal: Polynomial, pieces: list[Piece]) -> list[Piece]:
    """From pieces that add up to the goal modulo `modulus_for(goal)`, some that do so exactly."""
    excess = dict(goal)
    for multiplier, zero, _ in pieces:
        add_multiple(excess, context.product(multiplier, zero), -1)
    if not excess:
        return pieces
    return [Piece(constant(1), goal, partial(_by_rounding, context, goal, pieces, excess))]


def _by_rounding(
    context: Context, goal: Polynomial, pieces: Sequence[Piece], excess: Polynomial
) -> Step:
    """The excess equals the goal, and is a multiple of M. So it rounds to 0 from each side."""
    facts, domain = context.facts, context.domain
    gap = difference(goal, excess)
    equal = facts.add(compared(gap, ZERO, domain), combined(gap, pieces, context.presolved))
    reasons = context.presolved.domain_facts(variables_of(goal | excess))
    modulus = modulus_for(goal)
    quotient = scaled(excess, ratio(1, modulus))
    sides = [
        facts.add(
            compared(scaled(quotient, sign), NONNEGATIVE, domain),
            Step(COMBINE, [*reasons, equal], [constant(ratio(-sign, modulus))]),
        )
        for sign in (1, -1)
    ]
    vanishes = facts.add(compared(quotient, ZERO, domain), Step(SQUEEZE, sides))
    return Step(COMBINE, [*reasons, equal, vanishes], [constant(1), constant(modulus)])
