"""One hard part, with everything that its steps share."""

from collections.abc import Callable, Sequence
from functools import partial
from random import Random
from typing import Any, TypeVar

from imp_cli.algebra.orders import Order
from imp_cli.algebra.polynomial import (
    Polynomial,
    evaluate,
    variables_of,
)
from imp_cli.csp.atoms import values_in
from imp_cli.csp.facts import CASES, Fact, Step
from imp_cli.extras import is_installed
from imp_cli.lazy import cached_property
from imp_cli.model.plain import Scope
from imp_cli.presolve.parts import Part
from imp_cli.presolve.state import Presolved
from imp_cli.rationals import Rational
from imp_cli.solvers.common.coefficients import Piece, combined
from imp_cli.solvers.hard.findings import Equation, Findings
from imp_cli.solvers.hard.products import Products
from imp_cli.solvers.hard.search import Search
from imp_cli.solvers.protocol import Assignment

T = TypeVar("T")


class Context:
    """Steps tell each other things only through `findings`. The rest is the part itself, the log
    of facts, and tools, which remember only their own work."""

    def __init__(self, presolved: Presolved, part: Part, order: Order) -> None:
        self.presolved = presolved
        self.facts = presolved.facts
        self.domain = presolved.instance.domain
        self.part = part
        self.order = order
        self.findings = Findings()
        self.search = Search(presolved, part)
        products = Products(presolved, part)
        self.product = products.multiply
        # Whether every variable has the values 0 and 1.
        self.is_boolean = products.is_boolean
        self.random = Random(0)
        self._tools: dict[object, Any] = {}

    def shared(self, kind: Callable[["Context"], T]) -> T:
        """The part's one `Rows`, `Sampler` or the like, built when a step first asks for it."""
        if kind not in self._tools:
            self._tools[kind] = kind(self)
        tool: T = self._tools[kind]
        return tool

    @cached_property
    def has_sat(self) -> bool:
        return is_installed("pysat.solvers")

    @cached_property
    def size(self) -> int:
        """The work of one look at every constraint."""
        return sum(len(self.facts.scopes[fact]) for fact in self.part.constraints)

    def values_of(self, variable: int) -> tuple[int, ...]:
        return values_in(self.presolved.masks[variable])

    def value_at(self, polynomial: Polynomial, sample: Assignment) -> Rational:
        return evaluate(polynomial, {x: self.domain[sample[x]] for x in variables_of(polynomial)})

    def has_witness(self, polynomial: Polynomial, start: int = 0) -> bool:
        """Whether it is nonzero at one of the samples, from that place on."""
        return any(self.value_at(polynomial, sample) for sample in self.findings.samples[start:])

    def first_broken(self, values: Assignment) -> tuple[Fact, Scope] | None:
        """A constraint with its variables. None if the values are a solution."""
        for fact in self.part.constraints:
            scope, relation = self.facts.constraint(fact)
            if not relation.holds(tuple([values[x] for x in scope])):
                return fact, scope
        return None

    def member(self, zero: Polynomial, pieces: Sequence[Piece]) -> Equation:
        """Records what these pieces add up to, for later steps to build on."""
        equation = Equation(zero, partial(combined, zero, pieces, self.presolved))
        self.findings.members.append(equation)
        return equation

    def by_cases(self, scope: Scope, premises: list[Fact]) -> Step:
        """With the values that presolve has left to the scope and to the premises' variables."""
        return Step(CASES, self.presolved.domain_facts_for(premises, scope) + premises)
