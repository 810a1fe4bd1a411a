"""The ideal of an instance's solutions. Bases on disjoint variables unite into its basis."""

from collections.abc import Callable, Iterator, Mapping
from functools import cached_property, partial
from heapq import merge
from typing import TYPE_CHECKING

from imp_cli import phases
from imp_cli.algebra.division import Division, divide
from imp_cli.algebra.orders import Order
from imp_cli.algebra.polynomial import Factored, Monomial, Polynomial, degree, split_by
from imp_cli.csp.facts import Fact
from imp_cli.csp.instance import Instance, values_in
from imp_cli.csp.parts import Part, connected_parts
from imp_cli.csp.presolve import Presolved
from imp_cli.errors import InputError, UndecidedError
from imp_cli.limits import Budget, Limits
from imp_cli.solvers import dispatch
from imp_cli.solvers.dispatch import GENERAL
from imp_cli.solvers.loose import domain_element
from imp_cli.solvers.protocol import (
    BasisEntry,
    Element,
    FindDivisor,
    Local,
    PartBasis,
    Reduced,
    Solver,
    StartAgain,
    TractableSolver,
)

if TYPE_CHECKING:
    from imp_cli.solvers.general import GeneralSolver

# The listed solutions of hard parts, for each variable that they cover.
Listings = Mapping[int, PartBasis]


class Ideal:
    """Prepared once for an instance, then asked many times.

    Tractable parts are solved at once. Hard parts are solved only when an answer needs them.
    """

    def __init__(
        self, instance: Instance, order: Order, limits: Limits, forced: str | None = None
    ) -> None:
        self.instance = instance
        self.order = order
        self.limits = limits
        phases.begin("presolving")
        self.presolved = presolved = Presolved(instance)
        self.parts = connected_parts(presolved) if presolved.refutation is None else []
        phases.begin("detecting polymorphisms")
        self.kinds = [self._kind_of(part, forced) for part in self.parts]
        self.solver_names = self._solver_names(forced)
        self.hard_parts = [i for i, kind in enumerate(self.kinds) if kind == GENERAL]
        self._hard_variables = {x for i in self.hard_parts for x in self.parts[i].variables}
        # The stock solution, as far as the parts are solved.
        self.solution = [(mask & -mask).bit_length() - 1 for mask in presolved.masks]
        self.unsatisfiable = presolved.refutation is not None
        self.solvers: dict[int, Solver] = {}
        self.general: dict[int, GeneralSolver] = {}
        self._owners: dict[int, TractableSolver] = {}
        for index, (part, kind) in enumerate(zip(self.parts, self.kinds)):
            if kind != GENERAL:
                phases.begin(f"solving a {kind} part")
                solver = dispatch.tractable_solver(kind, presolved, part, order, limits)
                self._owners.update(dict.fromkeys(part.variables, solver))
                self._adopt(index, solver)

    def _kind_of(self, part: Part, forced: str | None) -> str:
        shapes = dispatch.shapes_of(self.presolved, part)
        if forced is None:
            return dispatch.detect(shapes)
        self._require_closed(forced, shapes)
        return forced

    def _require_closed(self, solver: str, shapes: dispatch.Shapes) -> None:
        if (obstacle := dispatch.first_obstacle(solver, shapes)) is not None:
            from imp_cli.solvers.obstacles import explain

            cause = f"the solver {solver} does not apply: {explain(self.presolved, obstacle)}"
            raise InputError(cause, self.instance.source)

    def _solver_names(self, forced: str | None) -> list[str]:
        if self.parts:
            return [name for name in (*dispatch.TESTS, GENERAL) if name in self.kinds]
        shapes = dispatch.dissolved_shapes(self.presolved)
        if forced is not None:
            self._require_closed(forced, shapes)
            return [forced]
        if len(self.instance.domain) > 2 and not shapes:
            return ["dual-discriminator"]
        return [dispatch.detect(shapes)]

    def _adopt(self, index: int, solver: Solver) -> None:
        self.solvers[index] = solver
        values = solver.solution()
        self.unsatisfiable |= values is None
        solution = self.solution
        for variable, value in (values or {}).items():
            solution[variable] = value

    def solve_hard_parts(self) -> None:
        """After this, `unsatisfiable` is final, and `solution` is a solution if there is one."""
        for index in self.hard_parts:
            if not self.unsatisfiable and index not in self.general:
                phases.begin("looking for a solution of a hard part")
                self.general[index] = self._general_solver(self.parts[index])
                self._adopt(index, self.general[index])

    def _general_solver(self, part: Part) -> "GeneralSolver":
        from imp_cli.solvers import general, obstacles, sat_oracle

        if sat_oracle.is_installed():
            return general.GeneralSolver(self.presolved, part, self.order, self.limits)
        shapes = dispatch.shapes_of(self.presolved, part)
        found = filter(None, (dispatch.first_obstacle(name, shapes) for name in dispatch.TESTS))
        lines = [
            "a part needs the general solver, and python-sat is not installed. Install imp's "
            "extra [sat], or run: pip install python-sat",
            *(f"  not {o.solver}: {obstacles.explain(self.presolved, o)}" for o in found),
        ]
        raise UndecidedError("\n".join(lines), self.instance.source)

    @cached_property
    def refutation(self) -> Fact:
        """The empty constraint, once the instance is known to be unsatisfiable."""
        if self.presolved.refutation is not None:
            return self.presolved.refutation
        return next(solver for solver in self.solvers.values() if not solver.solution()).refute()

    def list_hard_parts(self) -> Listings:
        """All solutions of every hard part, as the reduced basis needs them."""
        self.solve_hard_parts()
        listings: dict[int, PartBasis] = {}
        for solver in () if self.unsatisfiable else self.general.values():
            listing = solver.listing(tuple(solver.part.variables), lambda point: False)
            assert not isinstance(listing, dict)
            listings.update(dict.fromkeys(solver.part.variables, listing))
        return listings

    def owner(self, variable: int, listings: Listings) -> PartBasis | int:
        """The basis that covers a variable. One that is taken alone stands for itself."""
        return self._owners.get(variable) or listings.get(variable, variable)

    def is_hard(self, variable: int) -> bool:
        return variable in self._hard_variables

    def search_budget(self) -> Budget:
        return Budget(self.limits, "search", "searching for an element of the reduced basis")

    def divide(
        self, f: Polynomial, listings: Listings, new_budget: Callable[[], Budget] | None
    ) -> Division[Element]:
        """Divide by the reduced basis, or without a budget for searches, by a local one."""
        phases.begin("dividing the polynomial")
        owner_of = partial(self.owner, listings=listings)
        local: dict[PartBasis | int, list[Monomial]] = {}
        for monomial in () if new_budget else f:
            for owner, factor in split_by(monomial, owner_of).items():
                local.setdefault(owner, []).append(factor)
        finders: dict[PartBasis, FindDivisor] = {}
        found: dict[Monomial, Element | None] = {}

        def divisor_of(owner: PartBasis | int, factor: Monomial) -> Element | None:
            if isinstance(owner, int):
                is_standard = len(factor) < self.presolved.masks[owner].bit_count()
                return None if is_standard else domain_element(self.presolved, owner)
            if owner not in finders:
                wanted = Reduced(new_budget) if new_budget else Local(local[owner])
                finders[owner] = owner.divisors(wanted)
            return finders[owner](factor)

        def find_divisor(monomial: Monomial) -> Element | None:
            for owner, factor in split_by(monomial, owner_of).items():
                if factor not in found:
                    found[factor] = divisor_of(owner, factor)
                if found[factor] is not None:
                    return found[factor]
            return None

        while True:
            budget = Budget(self.limits, "terms", "dividing the polynomial", 64 * len(f))
            try:
                return divide(f, self.order, find_divisor, budget)
            except StartAgain:
                finders.clear()
                found.clear()

    def normal_form(self, f: Polynomial) -> Polynomial:
        if self.unsatisfiable or (self.hard_parts and not self._remainder(f, {})):
            return {}
        listings = self.list_hard_parts()
        return {} if self.unsatisfiable else self._remainder(f, listings)

    def _remainder(self, f: Polynomial, listings: Listings) -> Polynomial:
        return self.divide(f, listings, self.search_budget).remainder

    def basis(self, max_degree: int | None = None) -> Iterator[Polynomial | Factored]:
        """The reduced basis, ascending by leading monomial, without elements above the degree."""
        listings = self.list_hard_parts()
        if self.unsatisfiable:
            yield {(): 1}
            return
        phases.begin("listing the basis")
        owners = [self.owner(x, listings) for x in reversed(range(len(self.solution)))]
        loose = [x for x in owners if isinstance(x, int)]
        if self.order.graded:
            loose.sort(key=lambda x: len(values_in(self.presolved.masks[x])))
        streams: list[Iterator[BasisEntry]] = [
            (domain_element(self.presolved, x)[:2] for x in loose),
            *(o.entries(max_degree) for o in dict.fromkeys(owners) if not isinstance(o, int)),
        ]
        for _, element in merge(*streams, key=lambda entry: self.order.ascending(entry[0])):
            size = len(element.factors) if isinstance(element, Factored) else degree(element)
            if max_degree is None or size <= max_degree:
                yield element
