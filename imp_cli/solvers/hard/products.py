"""Products modulo the domain polynomials, which keep each power below its number of values."""

from functools import cache

from imp_cli.algebra.grids import with_roots
from imp_cli.algebra.polynomial import (
    Polynomial,
    add_term,
    multiply,
)
from imp_cli.csp.atoms import values_in
from imp_cli.presolve.parts import Part
from imp_cli.presolve.state import Presolved
from imp_cli.rationals import Rational


class Products:
    """For polynomials in one part's variables."""

    def __init__(self, presolved: Presolved, part: Part) -> None:
        self._masks = presolved.masks
        self._domain = presolved.instance.domain
        self._power = cache(self._reduced_power)
        masks = {presolved.masks[x] for x in part.variables}
        self.is_boolean = all({self._domain[v] for v in values_in(m)} == {0, 1} for m in masks)

    def multiply(self, left: Polynomial, right: Polynomial) -> Polynomial:
        total: Polynomial = {}
        for first, first_coefficient in left.items():
            for second, second_coefficient in right.items():
                factors, coefficient = {*first, *second}, first_coefficient * second_coefficient
                # Either x² = x, or there is no power to reduce.
                if self.is_boolean or len(factors) == len(first) + len(second):
                    add_term(total, tuple(sorted(factors)), coefficient)
                    continue
                term: Polynomial = {(): coefficient}
                for x in factors:
                    term = multiply(term, self._power(x, first.count(x) + second.count(x)))
                for monomial, value in term.items():
                    add_term(total, monomial, value)
        return total

    def _reduced_power(self, variable: int, power: int) -> Polynomial:
        """The remainder of x^power in a long division by x's domain polynomial."""
        *lower, _ = with_roots([self._domain[v] for v in values_in(self._masks[variable])])
        coefficients: list[Rational] = [*[0] * power, 1]
        while len(coefficients) > len(lower):
            top, start = coefficients.pop(), len(coefficients) - len(lower)
            coefficients[start:] = [a - top * b for a, b in zip(coefficients[start:], lower)]
        return {(variable,) * i: c for i, c in enumerate(coefficients) if c}
