"""Where a polynomial varies: the parts that it touches, and the values that presolve left there.

Invariant: no constraint links an open variable of the region to one outside it. So any solution
stays one when the region's values are replaced by those of another.
"""

from collections.abc import Iterator
from itertools import groupby, pairwise
from math import prod

from imp_cli.algebra.polynomial import Monomial, Polynomial, linear, multiply, product
from imp_cli.certificate.speed.quadratic import QuickArithmetic
from imp_cli.csp.atoms import values_in
from imp_cli.csp.facts import CASES, COMBINE, Fact, Step
from imp_cli.csp.relations import NONNEGATIVE, compared
from imp_cli.limits import Budget
from imp_cli.questions.ideal import Ideal
from imp_cli.rationals import Rational

# Facts, each with its multiplier.
Multiples = list[tuple[Polynomial, Fact]]
Squares = list[tuple[Rational, Polynomial]]


class Region:
    def __init__(self, ideal: Ideal, f: Polynomial) -> None:
        self.ideal = ideal
        self.f = f
        self.presolved = ideal.presolved
        self.masks = ideal.presolved.masks
        self.domain = ideal.instance.domain
        touched = set(ideal.solvers_of(f))
        self.parts = [(s, part) for s, part in zip(ideal.solvers, ideal.parts) if s in touched]
        self.constrained = {x for _, part in self.parts for x in part.variables}
        self.variables = sorted(self.constrained.union(*f))
        self._values: dict[int, list[Rational]] = {}

    def values_of(self, variable: int) -> list[Rational]:
        if (mask := self.masks[variable]) not in self._values:
            self._values[mask] = [self.domain[value] for value in values_in(mask)]
        return self._values[mask]

    def solution_with(self, values: dict[int, int]) -> list[int]:
        """The stock solution, with other values in the region."""
        return [values.get(x, value) for x, value in enumerate(self.ideal.solution)]

    def magnitude(self, monomial: Monomial) -> Rational:
        """The greatest absolute value on the domain, or 1 for 0."""
        return prod([max(-own[0], own[-1]) or 1 for own in map(self.values_of, monomial)])

    def count_of_atoms(self, monomial: Monomial) -> int:
        """At most so many terms stand for it in atoms, where the kernel judges a residual."""
        return prod([self.masks[x].bit_count() for x, _ in groupby(monomial)])

    def ends(self, variable: int) -> list[Polynomial]:
        """x less its least value, and its greatest less x."""
        values = self.values_of(variable)
        return [linear(variable, 1, -values[0]), linear(variable, -1, values[-1])]

    def nonnegative_on_domain(self, variable: int, degree: int) -> Iterator[Polynomial]:
        """Where a domain polynomial is above the degree, nothing else would bound the moments."""
        values = self.values_of(variable)
        if len(values) > 2:
            for power in range(1, min(degree // 2, len(values)) + 1):
                yield product([multiply(*self.ends(variable))] * power)
            for a, b in pairwise(values):
                yield multiply(linear(variable, 1, -a), linear(variable, 1, -b))

    def arithmetic(self, budget: Budget | None = None) -> QuickArithmetic:
        return QuickArithmetic(self.masks.__getitem__, self.domain, budget or Budget.unlimited())

    def by_cases(self, p: Polynomial, *premises: Fact) -> Fact:
        """Log that p ≥ 0."""
        claim = compared(p, NONNEGATIVE, self.domain)
        reasons = self.presolved.domain_facts_for(premises, claim[0])
        return self.presolved.facts.add(claim, Step(CASES, [*reasons, *premises]))

    def by_combining(
        self, p: Polynomial, multiples: Multiples, squares: Squares | None = None
    ) -> Fact:
        """Log that p ≥ 0."""
        premises = [fact for _, fact in multiples]
        reasons = self.presolved.domain_facts_for(premises, self.variables)
        step = Step(COMBINE, reasons + premises, [h for h, _ in multiples], squares or ())
        return self.presolved.facts.add(compared(p, NONNEGATIVE, self.domain), step)
