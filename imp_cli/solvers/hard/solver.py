"""A hard part behind the protocol. Nothing is searched until an answer needs it."""

from collections.abc import Callable, Iterator
from functools import cached_property, partial

from imp_cli import phases
from imp_cli.algebra.division import Division, divide
from imp_cli.algebra.orders import Order
from imp_cli.algebra.polynomial import Monomial, Polynomial, variables_of
from imp_cli.csp.facts import Fact
from imp_cli.csp.parts import Part
from imp_cli.csp.presolve import Presolved
from imp_cli.errors import UndecidedError
from imp_cli.limits import Budget, Limits
from imp_cli.solvers import obstacles
from imp_cli.solvers.common.loose import domain_divisor
from imp_cli.solvers.hard import sat_oracle
from imp_cli.solvers.hard.listing import Lister, Listing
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

    @cached_property
    def _lister(self) -> Lister:
        presolved = self._presolved
        if sat_oracle.is_installed():
            phases.begin("looking for a solution of a hard part")
            return Lister(presolved, self._part, self._order, self._limits)
        found = obstacles.obstacles_of(presolved, self._part)
        lines = [
            "a part needs the general solver, and python-sat is not installed. Install imp's "
            "extra [sat], or run: pip install python-sat",
            *(f"  not {o.solver}: {obstacles.explain(presolved, o)}" for o in found),
        ]
        raise UndecidedError("\n".join(lines), presolved.instance.source)

    def solution(self) -> Assignment | None:
        return self._lister.solution()

    def refute(self) -> Fact:
        return self._lister.refute()

    def _whole_listing(self) -> Listing:
        listing = self._lister.listing(tuple(self._part.variables), lambda point: False)
        assert isinstance(listing, Listing)
        self._listing = listing
        return listing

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
        found = self._lister.listing(tuple(sorted(own)), is_witness)
        if not isinstance(found, Listing):
            solution = self._lister.solution_with(found)
            assert solution is not None
            return solution
        self._listing = listing = found

        def divisor(monomial: Monomial) -> Element | None:
            return listing.divisor(tuple(filter(own.__contains__, monomial)))

        budget = Budget(self._limits, "terms", "dividing the polynomial", 64 * len(remainder))
        return divide(remainder, self._order, divisor, budget)

    def nonzero_at(self, remainder: Polynomial) -> Assignment:
        assert self._listing is not None
        return self._listing.nonzero_at(remainder)


solver = HardSolver
