"""The moment relaxation of a lower bound, in exact arithmetic.

If f − c is a sum of squares modulo the ideal, then f ≥ c on every solution. Seeking the greatest
such c is a semidefinite program; see Laurent, "Sums of squares, moment matrices and optimization
over polynomials" (2009). Its matrix is indexed by the standard monomials of half the degree, and
holds the normal forms of their products. Only the parts that the polynomial touches take part.

Invariant: a polynomial less its normal form is a member, and `reduction` can say why. On a hard
part not every member has the normal form 0, which only weakens the bound.

With x·y = 0 on 0 and 1, the matrix of degree 2 is on 1, x and y. Since x² = x, it is

    1  x  y
    x  x  0
    y  0  y

and the square (1 − x − y)² has the normal form 1 − x − y. So x + y is at most 1.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import cache, partial
from itertools import islice
from typing import NamedTuple

from imp_cli import phases
from imp_cli.algebra.echelon import Echelon
from imp_cli.algebra.polynomial import (
    Monomial,
    Polynomial,
    add_multiple,
    add_term,
    degree,
    difference,
    multiply,
    variables_of,
)
from imp_cli.csp.facts import Fact
from imp_cli.csp.relations import ZERO, compared
from imp_cli.errors import LimitError
from imp_cli.limits import Budget
from imp_cli.presolve.parts import Part
from imp_cli.questions.bounds.region import Region
from imp_cli.questions.bounds.rows import comparisons_of
from imp_cli.questions.standard import standard_monomials
from imp_cli.solvers.protocol import Known

# A matrix that is too large is counted up to this many rows, for the message.
_MOST_COUNTED = 25_000
# Inequalities are multiplied by literals while the products have at most this many terms.
_MOST_PRODUCT_TERMS = 100_000
# Writing every atom of a variable as a polynomial takes work in the cube of its values.
_WIDE = 30_000

# A row, a column that is no greater, and what stands there: a standard monomial, or a normal form.
Entry = tuple[int, int, Monomial | Polynomial]


class Inequality(NamedTuple):
    """multiplier·known ≥ 0. Without `known`, the multiplier is nonnegative on the domain."""

    multiplier: Polynomial
    known: Known | None

    @property
    def polynomial(self) -> Polynomial:
        return multiply(self.multiplier, self.known.polynomial if self.known else {(): 1})


class Relaxation:
    def __init__(self, region: Region, degree: int, basis: Sequence[Known] = ()) -> None:
        """`basis` has what is known of the hard parts' true bases."""
        phases.begin("listing the standard monomials")
        self.region = region
        self.degree = degree
        self._ideal = ideal = region.ideal
        self._divisors = ideal.divisors(is_required=False)
        # On hard parts, multiples of the known equations stand in for the basis.
        self._multiples: Echelon[Monomial, tuple[Known, Monomial]] = Echelon()
        self.monomials = rows_within_limit(region, degree)
        self._known = [*basis, *self._stated()]
        with suppress(LimitError):
            self._eliminate(Budget(ideal.limits, "search", ""))
        self.monomials = [m for m in self.monomials if self.normal_form({m: 1}) == {m: 1}]

    def _stated(self) -> Iterator[Known]:
        """What the hard parts' solvers know, and the file's comparisons on the other parts."""
        region, others = self.region, set[int]()
        for solver, part in region.parts:
            if not solver.is_tractable and not has_wide_domains(region, part):
                yield from solver.known(self.degree)
            else:
                others.update(part.variables)
        for known in comparisons_of(region) if others else ():
            factors = variables_of(known.polynomial)
            is_plain = min(factors, default=-1) >= 0 and degree(known.polynomial) <= self.degree
            if is_plain and (own := others.intersection(factors)) and self._adds(known, own):
                yield known

    def _adds(self, known: Known, variables: set[int]) -> bool:
        """A tractable part's basis has its equations, and implies an inequality on two two-valued
        variables. Of a knapsack it may know nothing, since that has only high degrees."""
        if self._is_tractable(min(variables)):
            return not known.is_equation and self.region.count_of_atoms(tuple(variables)) > 4
        return True

    def _is_tractable(self, variable: int) -> bool:
        owner = self._ideal.owner(variable)
        return isinstance(owner, int) or owner.is_tractable

    def strengthened(self) -> "Relaxation | None":
        """With the true bases of the hard parts, as far as those are affordable and add to it."""
        region = self.region
        solvers = [solver for solver, part in region.parts if not has_wide_domains(region, part)]
        basis = [each for solver in solvers for each in solver.affordable_basis(self.degree)]
        if not any(self.normal_form(each.polynomial) for each in basis):
            return None
        return Relaxation(region, self.degree, basis)

    def has_whole_basis(self) -> bool:
        """After `strengthened`: whether every member up to the degree has been used."""
        return all(
            solver.is_tractable or solver.proved_basis(tuple(part.variables)).reaches(self.degree)
            for solver, part in self.region.parts
        )

    def _eliminate(self, budget: Budget) -> None:
        """Put the multiples of the known equations, up to the degree, in echelon form."""
        equations = [(k, degree(k.polynomial)) for k in self._known if k.is_equation]
        lowest = min((own for _, own in equations), default=self.degree)
        for monomial in _standard(self.region, self.degree - lowest):
            for known, own in equations:
                if own + len(monomial) <= self.degree:
                    budget.spend(4 * len(known.polynomial))
                    multiple = self._divided(multiply(known.polynomial, {monomial: 1}))
                    reduction = self._multiples.reduce(multiple, budget)
                    if reduction.rest:
                        pivot = self._ideal.order.lead(dict(reduction.rest))
                        self._multiples.add(reduction, (known, monomial), pivot)

    def _divided(self, polynomial: Polynomial) -> Polynomial:
        if all(map(self._divisors.is_standard, polynomial)):
            return polynomial
        return self._divisors.divide(polynomial, self._ideal.order).remainder

    def normal_form(self, polynomial: Polynomial) -> Polynomial:
        if not self._multiples:
            return self._divided(polynomial)
        rest, scale, _ = self._multiples.reduce(self._divided(polynomial), Budget.unlimited())
        return {monomial: c * scale for monomial, c in rest.items()}

    def reduction(
        self, polynomial: Polynomial
    ) -> tuple[Polynomial, list[tuple[Polynomial, Callable[[], Fact]]]]:
        """A remainder, and the multipliers of equations that make up the difference."""
        order, constrained = self._ideal.order, self.region.constrained
        # The kernel knows the domains, so a quadratic term outside the parts needs no division.
        left = {m: c for m, c in polynomial.items() if len(m) > 2 or not constrained.isdisjoint(m)}
        remainder = difference(polynomial, left)
        multipliers: dict[int, tuple[Polynomial, Callable[[], Fact]]] = {}
        if self._multiples:
            reduction = self._multiples.reduce(self._divided(left), Budget.unlimited())
            for (known, monomial), weight in self._multiples.combination(reduction):
                add_term(multipliers.setdefault(id(known), ({}, known.fact))[0], monomial, weight)
                for own, c in known.polynomial.items():
                    add_term(left, tuple(sorted(own + monomial)), -c * weight)
        division = self._divisors.divide(left, order)
        facts, domain = self._ideal.presolved.facts, self.region.domain
        terms = [
            (h, partial(facts.add, compared(g.polynomial, ZERO, domain), g.justify()))
            for h, g in division.terms
            if not self._is_domain_polynomial(g.polynomial)
        ]
        add_multiple(remainder, division.remainder)
        return remainder, [*terms, *multipliers.values()]

    def _is_domain_polynomial(self, g: Polynomial) -> bool:
        first, *others = variables_of(g)
        return not others and degree(g) == len(self.region.values_of(first))

    def entries(self) -> Iterator[Entry]:
        form_of = cache(lambda monomial: self.normal_form({monomial: 1}))
        owners = [set(map(self._ideal.owner, monomial)) for monomial in self.monomials]
        for i, (one, own) in enumerate(zip(self.monomials, owners)):
            for j, other in enumerate(self.monomials[: i + 1]):
                whole = tuple(sorted(one + other))
                yield i, j, whole if own.isdisjoint(owners[j]) else form_of(whole)

    def inequalities(self) -> list[Inequality]:
        region = self.region
        stated = [known for known in self._known if not known.is_equation]
        found = [Inequality({(): 1}, known) for known in stated]
        ends = [end for x in region.variables for end in region.ends(x)]
        lower = [known for known in stated if degree(known.polynomial) < self.degree]
        if len(ends) * sum(len(known.polynomial) for known in lower) <= _MOST_PRODUCT_TERMS:
            found += [Inequality(end, known) for end in ends for known in lower]
        for x in region.variables:
            found += [Inequality(p, None) for p in region.nonnegative_on_domain(x, self.degree)]
        if self._multiples:
            # The matrix implies these, but after an elimination SCS is slow to see that.
            found += [Inequality(end, None) for end in ends]
        return found


def fitting_degree(region: Region) -> int:
    """The least even one that holds the normal form of f, or f itself if that is past a limit."""
    form, ideal = region.f, region.ideal
    if degree(form) > 2:
        with suppress(LimitError):
            form = ideal.divisors(is_required=False).divide(form, ideal.order).remainder
    return max(2, degree(form) + degree(form) % 2)


def has_wide_domains(region: Region, part: Part) -> bool:
    """Then a hard part's atoms take long to write as polynomials, whose degrees are too high."""
    return sum(max(0, len(region.values_of(x)) - 8) ** 3 for x in part.variables) > _WIDE


def rows_within_limit(region: Region, degree: int) -> list[Monomial]:
    limits = region.ideal.limits
    most = max(_MOST_COUNTED, limits.moments, len(region.variables) + 1)
    monomials = list(islice(_standard(region, degree // 2), most + 1))
    size = f"more than {most:,}" if len(monomials) > most else f"{len(monomials):,}"
    limits.require(
        "moments", len(monomials), f"the moment matrix of degree {degree} has {size} rows"
    )
    return monomials


def _standard(region: Region, most: int) -> Iterator[Monomial]:
    is_standard = region.ideal.divisors(is_required=False).is_standard
    return standard_monomials(region.variables, is_standard, region.ideal.order, most)
