"""The solutions of a hard part, listed.

A SAT solver lists the solutions projected on the variables that matter, and the ideal of those
points is the basis. The list is explored as a tree of prefixes under assumptions, so each dead end
gives a clause that truly follows from the part, and together they prove that the list is complete.
"""

from collections import deque
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property

from imp_cli import phases
from imp_cli.algebra.orders import Order
from imp_cli.algebra.points import PointIdeal
from imp_cli.algebra.polynomial import Monomial, Polynomial, evaluate
from imp_cli.csp.facts import CASES, Fact, Step
from imp_cli.csp.instance import Row, Scope, Table
from imp_cli.csp.parts import Part
from imp_cli.csp.presolve import Presolved
from imp_cli.limits import Budget, Limits
from imp_cli.solvers.hard.drup import needed_steps
from imp_cli.solvers.hard.sat_encoding import Encoding
from imp_cli.solvers.hard.sat_oracle import SatOracle
from imp_cli.solvers.protocol import Assignment, BasisEntry, Element


class Lister:
    def __init__(self, presolved: Presolved, part: Part, order: Order, limits: Limits) -> None:
        self.presolved = presolved
        self.part = part
        self.order = order
        self.limits = limits
        self._encoding = Encoding(presolved, part)
        self._oracle = SatOracle(self._encoding.clauses, len(self._encoding.atoms) - 1, limits)
        self._stock = self.solution_with({})
        self._proved: dict[frozenset[int], Fact] = {}
        self._listings: dict[Scope, Listing] = {}

    def solution(self) -> Assignment | None:
        return self._stock

    def solution_with(self, values: Assignment) -> Assignment | None:
        encoding = self._encoding
        model = self._oracle.model([encoding.literals[x][value] for x, value in values.items()])
        return (
            None if model is None else {x: encoding.value_in(model, x) for x in self.part.variables}
        )

    def refute(self) -> Fact:
        return self.prove([[]])[0]

    def listing(
        self, scope: Scope, stop_at: Callable[[Assignment], object]
    ) -> "Listing | dict[int, int]":
        """The solutions projected on a scope, or the first point that `stop_at` accepts."""
        phases.begin("listing the solutions of a hard part")
        known = self._listings.get(scope)
        dead_ends: dict[int, list[frozenset[int]]] = {}
        points = []
        for point in known.points if known else self._points(scope, dead_ends):
            if stop_at(values := dict(zip(scope, point))):
                return values
            points.append(point)
            what = f"listing the solutions on {len(scope)} variables of a part with no polymorphism"
            self.limits.require("points", len(points), what)
        if known is None:
            cores = dict.fromkeys(core for group in dead_ends.values() for core in group)
            clauses = [[-literal for literal in sorted(core)] for core in cores]
            known = self._listings[scope] = Listing(self, scope, points, clauses)
        return known

    def _points(self, scope: Scope, dead_ends: dict[int, list[frozenset[int]]]) -> Iterator[Row]:
        """Branch off each point found, at every position past the one where it branched off."""
        assert self._stock is not None
        encoding = self._encoding
        first = tuple(self._stock[x] for x in scope)
        yield first
        queue = deque([(first, 0)])
        while queue:
            point, start = queue.popleft()
            prefix = [encoding.literals[x][value] for x, value in zip(scope, point[:start])]
            assumed = set(prefix)
            for position in range(start, len(scope)):
                literals = encoding.literals[scope[position]]
                for value, literal in literals.items():
                    if value == point[position]:
                        continue
                    cores = dead_ends.setdefault(literal, [])
                    assumed.add(literal)
                    is_dead = any(map(assumed.issuperset, cores))
                    assumed.remove(literal)
                    if is_dead:
                        continue
                    model = self._oracle.model([*prefix, literal])
                    if model is None:
                        cores.append(frozenset(self._oracle.failed_assumptions()))
                        continue
                    found = tuple([encoding.value_in(model, x) for x in scope])
                    yield found
                    queue.append((found, position + 1))
                prefix.append(literals[point[position]])
                assumed.add(prefix[-1])

    def prove(self, goals: Sequence[list[int]]) -> list[Fact]:
        """Derive clauses that the SAT solver has found to follow."""
        encoding = self._encoding
        unproved = [goal for goal in goals if frozenset(goal) not in self._proved]
        if unproved:
            clauses, steps = needed_steps(encoding.clauses, self._oracle.proof(), unproved)
            fact_of = dict(enumerate(encoding.sources))
            for index, premises in steps.items():
                literals = frozenset(clauses[index])
                if literals not in self._proved:
                    involved = [literal for i in (index, *premises) for literal in clauses[i]]
                    cited = [fact for i in premises if (fact := fact_of[i]) is not None]
                    self._proved[literals] = self.presolved.facts.derive(
                        *encoding.as_constraint(literals), CASES, self._domains(involved) + cited
                    )
                fact_of[index] = self._proved[literals]
        return [self._proved[frozenset(goal)] for goal in goals]

    def _domains(self, literals: list[int]) -> list[Fact]:
        atoms = self._encoding.atoms
        return self.presolved.domain_facts(sorted({atoms[abs(literal)][0] for literal in literals}))


class Listing:
    """The basis of all the points that a part's solutions take on a scope."""

    def __init__(
        self, solver: Lister, scope: Scope, points: list[Row], dead_ends: list[list[int]]
    ) -> None:
        self.points = points
        self._solver = solver
        self._scope = scope
        self._dead_ends = dead_ends
        self._domain = domain = solver.presolved.instance.domain
        columns = {x: tuple([domain[v] for v in column]) for x, column in zip(scope, zip(*points))}
        budget = Budget(solver.limits, "search", f"the basis of {len(points):,} listed solutions")
        self._ideal = PointIdeal(columns, solver.order, budget)

    @cached_property
    def _completeness(self) -> Fact:
        presolved = self._solver.presolved
        premises = presolved.domain_facts(self._scope) + self._solver.prove(self._dead_ends)
        table = Table(len(self._scope), frozenset(self.points))
        return presolved.facts.derive(self._scope, table, CASES, premises)

    def divisor(self, monomial: Monomial) -> Element | None:
        lead = self._ideal.lead_dividing(monomial)
        if lead is None:
            return None
        return Element(lead, self._ideal.element(lead), lambda: Step(CASES, [self._completeness]))

    def entries(self, max_degree: int | None) -> Iterator[BasisEntry]:
        return ((lead, self._ideal.element(lead)) for lead in self._ideal.leads(max_degree))

    def nonzero_at(self, remainder: Polynomial) -> Assignment:
        point = next(
            point
            for point in self.points
            if evaluate(remainder, {x: self._domain[v] for x, v in zip(self._scope, point)})
        )
        solution = self._solver.solution_with(dict(zip(self._scope, point)))
        assert solution is not None
        return solution
