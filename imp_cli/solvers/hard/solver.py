"""A hard part behind the protocol. Nothing is searched until an answer needs it."""

from collections import deque
from collections.abc import Callable, Iterator
from functools import cached_property, partial

from imp_cli import phases
from imp_cli.algebra.division import Division, divide
from imp_cli.algebra.orders import Order
from imp_cli.algebra.polynomial import Monomial, Polynomial, evaluate, variables_of
from imp_cli.csp.facts import Fact
from imp_cli.csp.parts import Part
from imp_cli.csp.presolve import Presolved
from imp_cli.csp.relations import Scope
from imp_cli.limits import Budget, Limits
from imp_cli.solvers.common.loose import domain_divisor
from imp_cli.solvers.hard.listing import Listing
from imp_cli.solvers.hard.search import Search
from imp_cli.solvers.protocol import (
    Assignment,
    BasisEntry,
    Element,
    FindDivisor,
    Local,
    Reduced,
    Solver,
)


class HardSolver(Solver):
    is_tractable = False

    def __init__(self, presolved: Presolved, part: Part, order: Order, limits: Limits) -> None:
        self._presolved = presolved
        self._part = part
        self._order = order
        self._limits = limits
        # The listing that the last division went by.
        self._listing: Listing | None = None
        self._listings: dict[Scope, Listing] = {}
        self._search = Search(presolved, part)

    @cached_property
    def _stock(self) -> Assignment | None:
        phases.begin("looking for a solution of a hard part")
        found = self._search.find((), self._limits.conflicts)
        return None if isinstance(found, tuple) else found

    def solution(self) -> Assignment | None:
        return self._stock

    def refute(self) -> Fact:
        return self._search.exclude([()])[0]

    def _listing_on(self, scope: Scope) -> Listing:
        phases.begin("listing the solutions of a hard part")
        assert self._stock is not None
        if scope not in self._listings:
            self._listings[scope] = Listing(
                self._presolved, self._search, self._order, scope, self._stock
            )
        self._listing = self._listings[scope]
        return self._listing

    def _whole_listing(self) -> Listing:
        listing = self._listing_on(tuple(self._part.variables))
        deque(listing.more(self._limits.conflicts), maxlen=0)
        return listing

    def _extended(self, point: Assignment) -> Assignment:
        found = self._search.find(tuple(point.items()), self._limits.conflicts)
        assert not isinstance(found, tuple)
        return found

    def divisors(self, wanted: Reduced | Local) -> FindDivisor:
        if isinstance(wanted, Reduced) and wanted.is_required:
            return self._whole_listing().divisor
        return partial(domain_divisor, self._presolved)

    def entries(self, max_degree: int | None) -> Iterator[BasisEntry]:
        return self._whole_listing().entries(max_degree)

    def settle(
        self, remainder: Polynomial, is_witness: Callable[[Assignment], bool]
    ) -> Division[Element] | Assignment:
        own = set(self._part.variables).intersection(variables_of(remainder))
        if not own:
            return Division([], remainder)
        listing = self._listing_on(tuple(sorted(own)))
        for point in listing.points:
            if is_witness(values := dict(zip(listing.scope, point))):
                return self._extended(values)
        for solution in filter(is_witness, listing.more(self._limits.conflicts)):
            return solution

        def divisor(monomial: Monomial) -> Element | None:
            return listing.divisor(tuple(filter(own.__contains__, monomial)))

        budget = Budget(self._limits, "terms", "dividing the polynomial", 64 * len(remainder))
        return divide(remainder, self._order, divisor, budget)

    def nonzero_at(self, remainder: Polynomial) -> Assignment:
        assert self._listing is not None
        domain, scope = self._presolved.instance.domain, self._listing.scope
        points = (dict(zip(scope, point)) for point in self._listing.points)
        return self._extended(
            next(p for p in points if evaluate(remainder, {x: domain[v] for x, v in p.items()}))
        )


solver = HardSolver
