"""The reduced basis in a graded order, degree by degree, without listing the solutions.

This is the Buchberger–Möller algorithm on samples. The *candidates* of a degree are its monomials
whose proper divisors are standard. Each is settled from one of two sides:

- It is a lead if a proved member has that lead. The span of what is cheap to prove gives most.
- It is standard if it is independent of the lesser ones at the samples, and so on all solutions.

The others are the *gap*. For each, the samples suggest a relation, which is proved, or whose
counterexample joins the samples and raises their rank. Where the solutions are hardly more than the
monomials, they are listed after all, and the list proves every relation.

Invariant: `_stages` holds the whole reduced basis up to its length as the degree.

Take x + y + z = 1 on 0 and 1. At degree 1 the equation has the lead x, and three samples show that
1, z and y are independent. At degree 2 the domains give the leads z² and y², and x² − x leaves the
remainder 2·y·z. So there is no gap, and no monomial is left for degree 3.
"""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import partial
from itertools import combinations
from typing import NamedTuple

from imp_cli import phases
from imp_cli.algebra.division import quotient_of, shrink
from imp_cli.algebra.interpolation import Interpolation
from imp_cli.algebra.orders import Order
from imp_cli.algebra.polynomial import Monomial
from imp_cli.errors import LimitError, TimeLimitError, UndecidedError
from imp_cli.limits import Budget
from imp_cli.solvers.common.bases.evidence import AllPoints, Evidence, as_known
from imp_cli.solvers.common.bases.span import Span
from imp_cli.solvers.common.loose import domain_element
from imp_cli.solvers.protocol import BRIEF, FULL, LONG, Assignment, Element, Known, at_degree

# Listing is preferred up to so many solutions for each monomial.
_POINTS_PER_MONOMIAL = 4
# So many samples show by their repeats whether there are only a few solutions.
_FIRST_SAMPLES = 8
# A matrix may have as many entries as a square with this side, or with the limit `points`.
_SMALL_MATRIX = 2000


class _Means(NamedTuple):
    """What one degree may use."""

    efforts: Sequence[int]
    # For monomials, and for listed solutions.
    most: int
    new_budget: Callable[[], Budget]


class GradedBasis:
    def __init__(self, evidence: Evidence, order: Order) -> None:
        self._evidence = evidence
        self._presolved = evidence.presolved
        self._limits = evidence.presolved.limits
        self._order = order
        self._stages: list[list[Element]] = []
        self._elements: dict[Monomial, Element] = {}
        self._known: dict[Monomial, Known] = {}
        # Ascending, and then those of the highest degree so far.
        self._standard: dict[Monomial, None] = {(): None}
        self._frontier: list[Monomial] = [()]
        self._listed: AllPoints | None = None
        # The leads that are proved at the degree in hand.
        self._leads: set[Monomial] = set()

    @property
    def points(self) -> Sequence[Assignment]:
        return self._listed.points if self._listed else self._evidence.samples

    def stage(self, degree: int) -> list[Element] | None:
        """The elements of just that degree, ascending. None is past the end."""
        means = _Means((BRIEF, LONG, FULL), self._limits.points, self._new_budget)
        while len(self._stages) < degree and self._frontier:
            self._advance(means)
        return self._stages[degree - 1] if degree <= len(self._stages) else None

    def affordable(self, degree: int) -> list[Known]:
        """Up to this degree, or to the last that brief efforts and one budget reach."""
        budget = self._new_budget()
        with suppress(Incomplete):
            while len(self._stages) < degree and self._frontier:
                self._advance(_Means([BRIEF], self._limits.moments, lambda: budget))
        return [known for lead, known in self._known.items() if len(lead) <= degree]

    def reaches(self, degree: int) -> bool:
        return len(self._stages) >= degree or not self._frontier

    def _new_budget(self) -> Budget:
        return Budget(self._limits, "search", "one degree of a basis")

    def divisor(self, monomial: Monomial) -> Element | None:
        while (found := self._divisor_so_far(monomial)) is None:
            if len(monomial) <= len(self._stages):
                break
            self.stage(len(self._stages) + 1)
        return found

    def _divisor_so_far(self, monomial: Monomial) -> Element | None:
        for factor in combinations(monomial, min(len(monomial), len(self._stages))):
            if factor not in self._standard:
                return self._elements[shrink(factor, lambda each: each not in self._standard)]
        return None

    def _advance(self, means: _Means) -> None:
        done, self._leads = len(self._stages), set()

        def purpose() -> str:
            return f"{at_degree(done + 1)}, {len(self._elements) + len(self._leads):,} proved"

        try:
            with phases.serving(purpose):
                candidates = self._candidates(means.new_budget())
                elements = self._of_degree(candidates, means)
        except TimeLimitError:
            raise
        except UndecidedError as error:
            size = len(self._evidence.variables)
            cause = f"the basis on {size:,} variables is complete only up to degree {done}"
            raise Incomplete(f"{cause}: {error.cause}", error.source) from None
        for element in elements:
            self._elements[element.lead] = element
            self._known[element.lead] = as_known(self._presolved, *element[1:])
        self._frontier = [m for m in candidates if m not in self._elements]
        self._standard.update(dict.fromkeys(self._frontier))
        self._stages.append(elements)

    def _candidates(self, budget: Budget) -> list[Monomial]:
        """Each arises once: from its stem, which lacks its least variable."""
        standard, found = self._standard, []
        variables = [x for x in self._evidence.variables if (x,) in standard or not self._stages]
        budget.spend(len(self._frontier) * len(variables) // 2)
        for stem in self._frontier:
            longer = ((*stem, x) for x in variables if not stem or x >= stem[-1])
            found += [m for m in longer if all(f in standard for f in combinations(m, len(stem)))]
        return sorted(found, key=self._order.ascending)

    def _of_degree(self, candidates: list[Monomial], means: _Means) -> list[Element]:
        monomials, evidence = [*self._standard, *candidates], self._evidence
        phases.begin("sampling")
        while len(evidence.samples) < _FIRST_SAMPLES and evidence.draw(means.new_budget()):
            pass
        try:
            span = self._closed_span(monomials, means)
        except _Gap as gap:
            if FULL in means.efforts:
                self._listed = evidence.all_points(means.most)
            if self._listed is None:
                raise gap.reason from None
            span = None
        if span is None:
            return self._from_list(monomials, means)
        phases.begin("reducing the elements")
        return [span.element(m) for m in candidates if m in span.leads]

    def _closed_span(self, monomials: list[Monomial], means: _Means) -> Span | None:
        """One that has every lead. None where the solutions are listed on the way."""
        few = min(_POINTS_PER_MONOMIAL * len(monomials), means.most)
        if self._lists_likely(few):
            return None
        if len(monomials) > means.most:
            raise _Gap(
                self._limits.exceeded("points", f"the next has {len(monomials):,} monomials")
            )
        span = self._span(means.new_budget())
        gap = self._sampled([m for m in monomials if m not in span.leads], means)
        for effort in means.efforts:
            if gap.relations() and self._lists_likely(few if effort == BRIEF else means.most):
                return None
            if self._closes(gap, span, effort):
                return span
        unproved = (guess for lead, guess in gap.relations().items() if lead not in span.leads)
        raise _Gap(self._evidence.undecided(next(unproved)))

    def _lists_likely(self, most: int) -> bool:
        """Lists the solutions if the repeats among the samples suggest that they are so few."""
        evidence = self._evidence
        if self._listed is None:
            counts = Counter(tuple([s[x] for x in evidence.variables]) for s in evidence.samples)
            pairs, repeats = len(evidence.samples) ** 2, sum(n * (n - 1) for n in counts.values())
            if pairs <= most * repeats:
                self._listed = evidence.all_points(most)
        return self._listed is not None

    def _from_list(self, monomials: list[Monomial], means: _Means) -> list[Element]:
        listed = self._listed
        assert listed is not None
        points, domain = listed.points, self._presolved.instance.domain
        if len(points) * len(monomials) > max(means.most, _SMALL_MATRIX) ** 2:
            what = f"the next has {len(monomials):,} monomials at {len(points):,} solutions"
            raise self._limits.exceeded("points", what)
        phases.begin(f"eliminating at {len(points):,} listed solutions")
        relations = Interpolation(monomials, points, domain, Budget.unlimited()).relations()
        return [Element(lead, relation, listed.justify) for lead, relation in relations.items()]

    def _span(self, budget: Budget) -> Span:
        """What the budget leaves out only widens the gap."""
        presolved, degree = self._presolved, len(self._stages) + 1
        span = Span(self._order, self._divisor_so_far, self._known)
        self._leads = span.leads
        phases.begin("combining what is proved")
        for x in reversed(self._evidence.variables):
            if presolved.masks[x].bit_count() == degree:
                span.add(as_known(presolved, *domain_element(presolved, x)[1:]), Budget.unlimited())
        with suppress(LimitError):
            for member in self._evidence.members(degree, budget):
                span.add(member, budget)
            for multiplier, lead in self._overlaps(degree, budget):
                span.add(self._known[lead], budget, multiplier)
        return span

    def _overlaps(self, degree: int, budget: Budget) -> Iterator[tuple[Monomial, Monomial]]:
        """The halves of the S-polynomials of that degree, as multipliers and leads."""
        having: dict[int, list[Monomial]] = {}
        for lead in self._elements:
            for x in set(lead):
                having.setdefault(x, []).append(lead)
        for lead in sorted(self._elements, key=lambda m: len(self._elements[m].polynomial)):
            partners = dict.fromkeys(other for x in lead for other in having[x])
            budget.spend(len(partners))
            multiples = (tuple(sorted((Counter(lead) | Counter(p)).elements())) for p in partners)
            for multiple in dict.fromkeys(m for m in multiples if len(m) == degree):
                yield quotient_of(multiple, lead), lead

    def _sampled(self, monomials: list[Monomial], means: _Means) -> Interpolation:
        evidence, domain = self._evidence, self._presolved.instance.domain
        gap = Interpolation(monomials, evidence.samples, domain, Budget.unlimited())
        phases.begin(f"sampling {len(monomials):,} monomials")
        gap.saturate(lambda: evidence.draw(means.new_budget()))
        return gap

    def _closes(self, gap: Interpolation, span: Span, effort: int) -> bool:
        decide = partial(self._evidence.decide, effort=effort)
        for member in gap.proved(decide, lambda lead: lead not in span.leads).values():
            span.add(member, Budget.unlimited())
        return span.leads.issuperset(gap.relations())


class _Gap(Exception):
    """Samples and proofs have not settled a degree."""

    def __init__(self, reason: UndecidedError) -> None:
        self.reason = reason


class Incomplete(UndecidedError):
    """A degree was not reached."""
