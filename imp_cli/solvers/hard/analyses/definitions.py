"""Finds the variables that are functions of others, however the constraints say so.

They are peeled from the outputs back: once the constraints that are left on a variable determine
it, it is defined by them, and they are set aside. What they say of their other variables is put
back as a new constraint.

Invariant: no constraint that is left has a peeled variable. So no definition has a variable that
was peeled before it, and the definitions have no cycle.

Take the gates c = a ∧ b and d = c ∨ e, as three clauses each. Those on d define it and say nothing
else, so d goes first. The three that are then left on c define it in turn.
"""

from bisect import bisect_left
from collections.abc import Callable, Iterable, Iterator
from functools import cache, lru_cache, partial
from heapq import heappop, heappush
from itertools import combinations, count
from typing import NamedTuple

from imp_cli.algebra.polynomial import scaled, variables_of
from imp_cli.csp.atoms import RELATION_CACHE, renamed
from imp_cli.csp.facts import COMBINE, Fact, Step
from imp_cli.csp.relations import ZERO, Comparison, Relation
from imp_cli.model.plain import Scope
from imp_cli.presolve.revision import is_small
from imp_cli.rationals import ratio
from imp_cli.solvers.hard.analyses.functions import Function, function_at
from imp_cli.solvers.hard.context import Context
from imp_cli.solvers.hard.findings import Equation

# The most rows of values among which a definition is sought, and the most constraints.
_MOST_ROWS, _MOST_CONSTRAINTS = 512, 64
_MOST_VARIABLES = _MOST_ROWS.bit_length()
_WIDEST_GATE = 5


class _Item(NamedTuple):
    """A constraint that is left. Its fact is logged only if a proof needs it."""

    scope: Scope
    relation: Relation
    fact: Callable[[], Fact]


class Definitions:
    """`found` gives each defined variable an equation that has it alone, with coefficient 1."""

    def __init__(self, context: Context) -> None:
        self._context = context
        self.found: dict[int, Equation] = {}
        # For each variable, the constraints that are left on it, by number.
        self._items: dict[int, dict[int, _Item]] = {x: {} for x in context.part.variables}
        self._count = 0
        for fact in context.part.constraints:
            item = _Item(*context.facts.constraint(fact), partial(int, fact))
            if _may_define(item):
                self._add(item)
        self._peel(context.part.variables)
        if any(self._items.values()):
            self._peel_past_side_conditions()
        self.inputs = [x for x in context.part.variables if x not in self.found]

    def _add(self, item: _Item) -> None:
        self._count += 1
        for variable in item.scope:
            self._items[variable][self._count] = item

    def _drop(self, numbered: Iterable[tuple[int, _Item]]) -> set[int]:
        """Gives the variables that they were on."""
        touched: set[int] = set()
        for number, item in list(numbered):
            touched.update(item.scope)
            for variable in item.scope:
                del self._items[variable][number]
        return touched

    def _peel(self, variables: Iterable[int]) -> None:
        """Total functions go first, and of others those with the fewest constraints."""
        queue: list[tuple[tuple[int, int], int, int]] = []
        ticks = count()

        def consider(candidates: Iterable[int]) -> None:
            for variable in candidates:
                if (rank := self._rank(variable)) is not None:
                    heappush(queue, (rank, next(ticks), variable))

        consider(variables)
        while queue:
            rank, _, variable = heappop(queue)
            if rank == self._rank(variable):
                items = self._items[variable]
                own = list(items.values())
                touched = self._drop(items.items())
                define = self._by_equation if self._is_linear_in(variable, own) else self._by_rows
                self.found[variable] = define(variable, own)
                consider(sorted(touched))

    def _rank(self, variable: int) -> tuple[int, int] | None:
        """Its place in the queue, or None if it cannot be peeled now."""
        items = self._items[variable]
        if not 0 < len(items) <= _MOST_CONSTRAINTS:
            return None
        own = list(items.values())
        if self._is_linear_in(variable, own):
            return 1, 1
        function = self._function(variable, own)[1]
        if function is None:
            return None
        return (0, 0) if function.rest is None else (1, len(own))

    def _is_linear_in(self, variable: int, own: list[_Item]) -> bool:
        """Whether the one constraint on a variable is a wide equation that can be solved for it."""
        (scope, relation, _), *others = own
        return (
            not others
            and isinstance(relation, Comparison)
            and bisect_left(scope, variable) in _solvable(relation)
        )

    def _function(self, variable: int, own: list[_Item]) -> tuple[Scope, Function | None]:
        if any(len(item.scope) > _MOST_VARIABLES for item in own):
            return (), None
        scope = tuple(sorted({x for item in own for x in item.scope}))
        masks = self._context.presolved.masks_of(scope)
        if not is_small(masks, _MOST_ROWS):
            return scope, None
        placed = frozenset((tuple(map(scope.index, item.scope)), item.relation) for item in own)
        return scope, function_at(placed, masks, scope.index(variable), self._context.domain)

    def _by_equation(self, variable: int, own: list[_Item]) -> Equation:
        ((scope, relation, fact),) = own
        assert isinstance(relation, Comparison)
        p = relation.on(scope)
        scale = ratio(1, p[variable,])
        return Equation(scaled(p, scale), lambda: Step(COMBINE, [fact()], [{(): scale}]))

    def _by_rows(self, variable: int, own: list[_Item]) -> Equation:
        """What the constraints say of the other variables is put back."""
        context = self._context
        scope, function = self._function(variable, own)
        assert function is not None
        zero = renamed(function.zero.items(), scope)

        @cache
        def joint() -> Fact:
            premises = [item.fact() for item in own]
            if len(premises) == 1:
                return premises[0]
            return context.facts.add((scope, function.joint), context.by_cases(scope, premises))

        def justify() -> Step:
            is_whole = variables_of(zero) == scope
            return context.by_cases(scope, [item.fact() for item in own] if is_whole else [joint()])

        if function.rest is not None:
            claim = tuple(x for x in scope if x != variable), function.rest
            derive = cache(lambda: context.facts.add(claim, context.by_cases(scope, [joint()])))
            self._add(_Item(*claim, derive))
        return Equation(zero, justify)

    def _peel_past_side_conditions(self) -> None:
        """A condition on an output holds up all behind it. Set aside those that are in no gate, and
        then, one at a time, those that only equate two signals."""
        in_gates: set[int] = set()
        left: dict[int, _Item] = {}
        for variable, items in self._items.items():
            left.update(items)
            if len(items) <= _MOST_CONSTRAINTS:
                in_gates.update(self._in_gates(variable, items))
        if in_gates:
            conditions = [(number, item) for number, item in left.items() if number not in in_gates]
            self._peel(sorted(self._drop(conditions)))
        for number, item in sorted(left.items(), reverse=True):
            is_pair_left = len(item.scope) == 2 and number in self._items[item.scope[0]]
            if is_pair_left and self._is_equivalence(item):
                self._peel(sorted(self._drop([(number, item)])))

    def _is_equivalence(self, item: _Item) -> bool:
        return all(self._function(x, [item])[1] is not None for x in item.scope)

    def _in_gates(self, variable: int, items: dict[int, _Item]) -> Iterator[int]:
        """The constraints that define it on one small scope, or on the union of two."""
        scopes = {
            frozenset(item.scope) for item in items.values() if len(item.scope) <= _WIDEST_GATE
        }
        unions = (
            {a | b for a, b in combinations(scopes, 2) if len(a & b) > 1}
            if len(scopes) <= 16
            else set()
        )
        for scope in scopes | unions:
            inside = {n: item for n, item in items.items() if scope.issuperset(item.scope)}
            if (
                len(scope) <= _WIDEST_GATE
                and self._function(variable, list(inside.values()))[1] is not None
            ):
                yield from inside


def _may_define(item: _Item) -> bool:
    """Any other only holds up the peeling, as a claim's denial would on a circuit's outputs."""
    scope, relation, _ = item
    is_solvable = isinstance(relation, Comparison) and bool(_solvable(relation))
    return is_solvable or len(scope) <= _MOST_VARIABLES


@lru_cache(RELATION_CACHE // 16)
def _solvable(equation: Comparison) -> set[int]:
    """The positions that stand only in a term of their own."""
    monomials = [monomial for monomial, _ in equation.terms if monomial]
    if (equation.operator, equation.modulus) != (ZERO, 0) or any(m[0] < 0 for m in monomials):
        return set()
    return {m[0] for m in monomials} - {f for m in monomials if len(m) > 1 for f in m}
