"""Polynomials as text: expanded, greatest term first."""

from collections.abc import Callable, Sequence
from itertools import groupby
from typing import NamedTuple

from imp_cli.algebra.orders import Order
from imp_cli.algebra.polynomial import Factored, Monomial, Polynomial, Rational, number_text


class Notation(NamedTuple):
    times: str = "*"
    power: str = "{}^{}"
    number: Callable[[Rational], str] = number_text
    # Python cannot compile a long chain of operators, so a script may join terms itself.
    join: Callable[[list[str]], str] | None = None


PLAIN = Notation()


class PolynomialWriter:
    def __init__(self, names: Sequence[str], order: Order, notation: Notation = PLAIN) -> None:
        self._names = names
        self._order = order
        self._notation = notation

    def __call__(self, polynomial: Polynomial | Factored) -> str:
        if not isinstance(polynomial, Factored):
            return self._joined(self.terms(polynomial))
        factors = self._notation.times.join(f"({self(factor)})" for factor in polynomial.factors)
        return self._joined([*self.terms(polynomial.head), self._term(polynomial.scale, factors)])

    def terms(self, polynomial: Polynomial) -> list[str]:
        """Each term with its sign, as `+ x` or `- 1/2*y`."""
        monomials = sorted(polynomial, key=self._order.descending if len(polynomial) > 1 else None)
        return [self._term(polynomial[m], self._monomial(m)) for m in monomials]

    def _joined(self, terms: list[str]) -> str:
        if self._notation.join is not None:
            return self._notation.join(terms)
        return joined(terms)

    def _term(self, coefficient: Rational, body: str) -> str:
        number = self._notation.number(coefficient)
        sign, number = ("- ", number[1:]) if number[0] == "-" else ("+ ", number)
        if not body:
            return sign + number
        return sign + body if number == "1" else sign + number + self._notation.times + body

    def _monomial(self, monomial: Monomial) -> str:
        names, notation = self._names, self._notation
        if len(set(monomial)) == len(monomial):
            return notation.times.join([names[variable] for variable in monomial])
        powers = ((names[variable], len(list(run))) for variable, run in groupby(monomial))
        return notation.times.join(x if k == 1 else notation.power.format(x, k) for x, k in powers)


def joined(terms: list[str]) -> str:
    text = " ".join(terms) or "+ 0"
    return text[2:] if text[0] == "+" else "-" + text[2:]
