"""The obvious bound: each term at its least value, and the terms in one variable together.

The rule `combine` judges a residual in atoms. That is exact on 0 and 1, but x·y·z·w on ±1 becomes
16 terms, and x·y on 400 values 160,000. A pass of `cases` has interval arithmetic, which is exact
for a product unless a repeated variable changes its sign. Such a product is bounded factor by
factor: where u lies between l and h, it is λ·l + μ·h with weights λ, μ ≥ 0 that are linear in u.
So bounds on A give bounds on A·u = λ·l·A + μ·h·A.

Invariant: `proof` shows just the number that `least` gives.
"""

from math import prod

from imp_cli.algebra.polynomial import (
    Monomial,
    Polynomial,
    constant,
    difference,
    multiply,
    scaled,
    split_by,
)
from imp_cli.csp.atoms import factor_at, values_in, variable_of
from imp_cli.csp.facts import Fact
from imp_cli.questions.bounds.region import Multiples, Region
from imp_cli.rationals import Rational, ratio

Range = tuple[Rational, Rational]


def is_product(monomial: Monomial) -> bool:
    """Whether it has several variables."""
    return len(set(map(variable_of, monomial))) > 1


def range_of_product(one: Range, other: Range) -> Range:
    corners = [a * b for a in one for b in other]
    return min(corners), max(corners)


class Termwise:
    def __init__(self, region: Region) -> None:
        self._region = region
        self._ranges: dict[Monomial, Range] = {}

    def range_of(self, monomial: Monomial) -> Range:
        if monomial not in self._ranges:
            if len(powers := _powers(monomial)) == 1:
                values = self._values(monomial)
                self._ranges[monomial] = min(values), max(values)
            else:
                whole: Range = 1, 1
                for power in powers:
                    whole = range_of_product(whole, self.range_of(power))
                return whole
        return self._ranges[monomial]

    def _values(self, power: Monomial) -> list[Rational]:
        domain, mask = self._region.domain, self._region.masks[variable_of(power[0])]
        return [prod([factor_at(f, value, domain) for f in power]) for value in values_in(mask)]

    def least(self, polynomial: Polynomial) -> Rational:
        products = {m: c for m, c in polynomial.items() if is_product(m)}
        others = self._region.arithmetic().least(difference(polynomial, products))
        return others + sum(c * self.range_of(m)[c < 0] for m, c in products.items())

    def proof(self, polynomial: Polynomial) -> Multiples:
        """These add up to the polynomial less its `least`."""
        plain, multiples = dict(polynomial), []
        for monomial in filter(self._defeats_intervals, polynomial):
            c = plain.pop(monomial)
            multiples.append((constant(max(c, -c)), self._by_factors(monomial)[c < 0]))
        if surplus := difference(plain, constant(self.least(plain))):
            multiples.append((constant(1), self._region.by_cases(surplus)))
        return multiples

    def _defeats_intervals(self, monomial: Monomial) -> bool:
        if len(monomial) < 3 or not is_product(monomial):
            return False
        repeated = [power for power in _powers(monomial) if len(power) > 1]
        return any(power[0] < 0 or prod(self.range_of(power[:1])) < 0 for power in repeated)

    def _surpluses(self, monomial: Monomial) -> list[Polynomial]:
        """It less its least value, and its greatest less it."""
        low, high = self.range_of(monomial)
        return [{monomial: 1, **constant(-low)}, {monomial: -1, **constant(high)}]

    def _by_factors(self, monomial: Monomial) -> list[Fact]:
        """The facts that neither surplus is negative."""
        so_far, *others = _powers(monomial)
        facts = list(map(self._region.by_cases, self._surpluses(so_far)))
        for power in others:
            so_far = tuple(sorted(so_far + power))
            facts = [
                self._region.by_combining(surplus, self._times(facts, power, sign))
                for surplus, sign in zip(self._surpluses(so_far), (1, -1))
            ]
        return facts

    def _times(self, facts: list[Fact], power: Monomial, sign: int) -> Multiples:
        """From the facts about A, multiples that add up to sign·A·power and terms without A."""
        low, high = self.range_of(power)
        if low == high:
            return [(constant(max(low, -low)), facts[sign * low < 0])] if low else []
        weights = [scaled(each, ratio(1, high - low)) for each in self._surpluses(power)]
        return [
            (multiply(weight, constant(max(end, -end))), facts[sign * end < 0])
            for end, weight in zip((high, low), weights)
            if end
        ]


def _powers(monomial: Monomial) -> list[Monomial]:
    return list(split_by(monomial, variable_of).values())
