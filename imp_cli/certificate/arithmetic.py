"""The exact arithmetic that the rules need. It pays for its work, and for long numbers.

A polynomial *in atoms* has only factors [x = a], and not the atom of a variable's least value.
Products of these are linearly independent on the domain, and each is 0 or 1. So such a polynomial
is 0 everywhere just if it has no term, and its terms bound it.
"""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from math import prod

from imp_cli.algebra.meter import Meter
from imp_cli.algebra.polynomial import (
    Monomial,
    Polynomial,
    add_product,
    constant,
    degree,
    size_of,
    split_by,
    without_denominators,
    work_of_products,
)
from imp_cli.algebra.powers import InPowers, in_powers, in_signs, with_values
from imp_cli.csp.atoms import atom, factor_at, values_in, variable_of
from imp_cli.limits import Budget, Limits
from imp_cli.rationals import Rational, length_of, steps_for


class Arithmetic:
    """On the values that each variable has left."""

    def __init__(
        self, mask_of: Callable[[int], int], domain: Sequence[Rational], budget: Budget
    ) -> None:
        self._mask_of = mask_of
        self._domain = domain
        self._budget = budget
        self._meter = Meter(budget)
        self._powers: dict[Monomial, Polynomial] = {}

    def subtract_product(self, total: Polynomial, left: Polynomial, right: Polynomial) -> None:
        self._budget.spend(size_of(left) * size_of(right) // 4)
        self._meter.add_product(total, left, right, -1)

    def product(self, factors: list[Polynomial], limits: Limits) -> Polynomial:
        return self._meter.product_of(factors, limits)

    def in_whole_powers(self, polynomial: Polynomial) -> InPowers:
        """A positive multiple, in the form that takes values most quickly."""
        return in_powers(self._whole(polynomial))

    def with_values(self, polynomial: InPowers, values: Mapping[int, int]) -> InPowers:
        self._budget.spend(len(polynomial) + sum(map(len, polynomial)) // 16)
        return with_values(polynomial, {x: self._domain[value] for x, value in values.items()})

    def in_signs(self, polynomial: Polynomial, pairs: Mapping[int, Sequence[int]]) -> Polynomial:
        """A positive multiple, in signs that are 1 at the first value of a pair, and else −1."""
        ends = {x: (self._domain[low], self._domain[high]) for x, (low, high) in pairs.items()}
        return in_signs(self._whole(polynomial), ends, self._budget)

    def times_signs(self, polynomial: Polynomial, variables: Sequence[int]) -> Polynomial:
        """Of a polynomial in signs, whose squares are 1."""
        self._budget.spend(len(polynomial) * len(variables))
        factors = set(variables)
        return {tuple(sorted(factors.symmetric_difference(m))): c for m, c in polynomial.items()}

    def _whole(self, polynomial: Polynomial) -> Polynomial:
        self._meter.common_length([polynomial])
        return without_denominators(polynomial)

    def subtract_squares(
        self, total: Polynomial, squares: Sequence[tuple[Rational, Polynomial]]
    ) -> None:
        """Σ weight·root². Squares of one weight are added up first, which keeps numbers whole."""
        by_weight: dict[Rational, list[Polynomial]] = {}
        for weight, root in squares:
            by_weight.setdefault(weight, []).append(root)
        for weight, roots in by_weight.items():
            self._pay_for_squares(roots)
            self._subtract_multiple(total, self._gram(roots), weight)

    def _gram(self, roots: list[Polynomial]) -> Polynomial:
        """Σ root²."""
        gram: Polynomial = {}
        for root in roots:
            add_product(gram, root, root)
        return gram

    def _subtract_multiple(self, total: Polynomial, addend: Polynomial, weight: Rational) -> None:
        self._meter.add_multiple(total, addend, -weight)

    def _pay_for_squares(self, roots: list[Polynomial]) -> None:
        """Two terms of a root take a product of numbers, and two monomials that meet one more."""
        length = self._meter.common_length(roots)
        products = sum(len(root) ** 2 for root in roots)
        meetings = min(products, len(set().union(*roots)) ** 2)
        for_numbers = 1 + 64 * steps_for(length, length)
        for_monomials = 8 * (1 + max(map(degree, roots)) // 2)
        self._budget.spend((products * for_numbers + meetings * for_monomials) // 64)

    def is_multiple(self, polynomial: Polynomial, modulus: int) -> bool:
        return not any(c % modulus if modulus else c for c in self.in_atoms(polynomial).values())

    def least(self, polynomial: Polynomial) -> Rational:
        """A lower bound. Of the terms on the same variables, at most one is nonzero at a time."""
        terms = self.in_atoms(polynomial)
        bound = constant(terms.pop((), 0))
        lowest: dict[Monomial, Rational] = {}
        for monomial, coefficient in terms.items():
            variables = tuple(map(variable_of, monomial))
            lowest[variables] = min(lowest.get(variables, 0), coefficient)
        for coefficient in lowest.values():
            self._meter.add_term(bound, (), coefficient)
        return bound.get((), 0)

    def in_atoms(self, polynomial: Polynomial) -> Polynomial:
        total: Polynomial = {}
        self._meter.expect([polynomial])
        for monomial, coefficient in polynomial.items():
            self._budget.spend(len(monomial) // 16)
            powers = split_by(monomial, variable_of)
            expanded: Polynomial = {(): 1}
            for variable, power in powers.items():
                factor_in_atoms = self._power_in_atoms(variable, power)
                self._budget.spend(1 + len(expanded) * len(factor_in_atoms) // 4)
                expanded, before = {}, expanded
                self._meter.adder(expanded, before, factor_in_atoms, 1)
            self._meter.adder(total, expanded, {(): coefficient}, 1)
        return total

    def _power_in_atoms(self, variable: int, power: Monomial) -> Polynomial:
        """A function u of one variable is u(a₀) + Σ (u(a) − u(a₀))·[x = a]."""
        if power not in self._powers:
            values = values_in(self._mask_of(variable))
            bits = len(power) * max(length_of(self._domain[v]) for v in values)
            self._budget.spend(len(values) * steps_for(bits, bits))
            counts = Counter(power).items()
            base, *others = (
                prod(factor_at(f, v, self._domain) ** count for f, count in counts) for v in values
            )
            terms: Polynomial = {
                (atom(variable, v),): there - base for v, there in zip(values[1:], others)
            }
            self._powers[power] = {m: c for m, c in (((), base), *terms.items()) if c}
            self._meter.expect([self._powers[power]])
        return self._powers[power]


def remainder_of(
    f: Polynomial, multipliers: list[Polynomial], members: list[Polynomial], limits: Limits
) -> Polynomial:
    """f − Σ h·g."""
    what = "expanding the sum of h*g"
    budget = Budget(limits, "terms", what, 128 * size_of(f))
    budget.spend(work_of_products(multipliers, members))
    meter = Meter(budget)
    meter.expect([*multipliers, *members])
    add_product = meter.adder
    rest, most_terms = dict(f), 2 * len(f) + limits.terms
    for h, g in zip(multipliers, members):
        add_product(rest, h, g, -1)
        if len(rest) > most_terms:
            raise limits.exceeded("terms", what)
    return rest
