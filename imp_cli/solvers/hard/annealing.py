"""Local search for a solution, where sums and all-different make clauses a poor guide.

The method is simulated annealing (Kirkpatrick, Gelatt and Vecchi, 1983), but the temperature goes
round a few fixed values in place of falling. A move gives one variable another value, or swaps the
values of two that share a constraint. One that makes things worse is kept only at times.

Invariant: between moves, each constraint's recorded cost is that of the current values. Floating
point only steers the walk: the values that it ends at are checked exactly.
"""

from abc import ABC, abstractmethod
from collections import Counter
from math import exp

from imp_cli.csp.relations import NONZERO, ZERO, Comparison, Distinct, Junction, Relation, Written
from imp_cli.limits import Budget
from imp_cli.model.plain import Masks, Scope
from imp_cli.presolve.bounds import separated, shares_of
from imp_cli.solvers.hard.context import Context

_TEMPERATURES = (0.85, 0.6, 1.0, 0.35)
_MOVES_PER_TEMPERATURE = 20_000
_STEPS_PER_MOVE = 4
# How often a move starts in a broken constraint, and how often it swaps if it can.
_FOCUS, _SWAPS = 0.5, 0.9
# The greater this is, the more often a new value is next to the old one.
_NEARNESS = 0.5
# What a broken constraint costs, in units of a sum's typical step.
_CLASH = 8.0

Values = dict[int, int]


def suits_annealing(context: Context) -> bool:
    relations = map(context.facts.relations.__getitem__, context.part.constraints)
    return any(isinstance(each, Comparison | Distinct | Written) for each in relations)


def annealed(context: Context, budget: Budget) -> Values | None:
    if not suits_annealing(context):
        return None
    constraints = [context.facts.constraint(fact) for fact in context.part.constraints]
    values = {x: context.random.choice(context.values_of(x)) for x in context.part.variables}
    try:
        walk = _Walk(context, values, [_meter(context, *each, values) for each in constraints])
    except OverflowError:
        return None
    walk.run(budget)
    return values if all(_holds(*each, values) for each in constraints) else None


def _holds(scope: Scope, relation: Relation, values: Values) -> bool:
    return relation.holds(tuple([values[x] for x in scope]))


def _steps_to_evaluate(relation: Relation) -> int:
    if isinstance(relation, Comparison):
        return 1 + len(relation.terms) // 4
    return 1 + (
        relation.arity if isinstance(relation, Junction | Written) else relation.arity // 16
    )


class _Meter(ABC):
    """How far the current values are from satisfying one constraint."""

    scope: Scope
    # The work of one look at the cost.
    steps = 1

    @abstractmethod
    def cost(self) -> float: ...

    @abstractmethod
    def move(self, variable: int, old: int, new: int) -> None: ...


class _Truth(_Meter):
    """For any constraint: it holds, or it does not."""

    def __init__(self, scope: Scope, relation: Relation, values: Values) -> None:
        self.scope, self._relation, self._values = scope, relation, values
        self.steps = _steps_to_evaluate(relation)

    def cost(self) -> float:
        return 0.0 if _holds(self.scope, self._relation, self._values) else _CLASH

    def move(self, variable: int, old: int, new: int) -> None:
        """It reads the walk's own values, so it has nothing to update."""


class _Repeats(_Meter):
    """For an all-different: how many variables repeat a value."""

    def __init__(self, scope: Scope, values: Values) -> None:
        self.scope = scope
        self._takers = Counter(values[x] for x in scope)
        self._repeats = len(scope) - len(self._takers)

    def cost(self) -> float:
        return _CLASH * self._repeats

    def move(self, variable: int, old: int, new: int) -> None:
        takers = self._takers
        takers[old] -= 1
        self._repeats += (takers[new] > 0) - (takers[old] > 0)
        takers[new] += 1


class _Shortfall(_Meter):
    """For a sum with one variable in each term: by how many typical steps it misses."""

    def __init__(self, scope: Scope, comparison: Comparison, masks: Masks, values: Values) -> None:
        self.scope = scope
        # A move may look through the scope for a partner.
        self.steps = 1 + len(scope) // 64
        self._is_equation = comparison.operator == ZERO
        self._shares = shares = dict(zip(scope, shares_of(comparison, masks)))
        self._total = separated(comparison).constant + sum(shares[x][values[x]] for x in scope)
        gaps = [(max(s.values()) - min(s.values())) / max(1, len(s) - 1) for s in shares.values()]
        self._unit = sorted(gaps)[len(gaps) // 2] or 1

    def cost(self) -> float:
        total = self._total
        if not total or (total > 0 and not self._is_equation):
            return 0.0
        return float(max(total, -total) / self._unit)

    def move(self, variable: int, old: int, new: int) -> None:
        self._total += self._shares[variable][new] - self._shares[variable][old]


def _meter(context: Context, scope: Scope, relation: Relation, values: Values) -> _Meter:
    if isinstance(relation, Distinct):
        return _Repeats(scope, values)
    if isinstance(relation, Comparison) and not (
        relation.modulus or relation.operator == NONZERO or separated(relation).products
    ):
        return _Shortfall(scope, relation, context.presolved.masks_of(scope), values)
    return _Truth(scope, relation, values)


class _Walk:
    """It changes the values in place."""

    def __init__(self, context: Context, values: Values, meters: list[_Meter]) -> None:
        self._context = context
        self._values = values
        self._costs = {meter: meter.cost() for meter in meters}
        self._broken = dict.fromkeys(meter for meter in meters if self._costs[meter])
        self._meters_on: dict[int, list[_Meter]] = {x: [] for x in values}
        for meter in meters:
            for x in meter.scope:
                self._meters_on[x].append(meter)

    def run(self, budget: Budget) -> None:
        """Until no constraint is broken."""
        moves = 0
        while self._broken:
            change = self._random_move()
            undo = {x: self._values[x] for x in change}
            self._assign(change)
            costs = {meter: meter.cost() for x in change for meter in self._meters_on[x]}
            budget.spend(_STEPS_PER_MOVE + sum([meter.steps for meter in costs]))
            worse = sum([cost - self._costs[meter] for meter, cost in costs.items()])
            moves += 1
            temperature = _TEMPERATURES[moves // _MOVES_PER_TEMPERATURE % len(_TEMPERATURES)]
            if worse <= 0 or self._context.random.random() < exp(-worse / temperature):
                self._record(costs)
            else:
                self._assign(undo)

    def _random_move(self) -> Values:
        context, rng, values = self._context, self._context.random, self._values
        is_focused = rng.random() < _FOCUS
        x = rng.choice(
            rng.choice(list(self._broken)).scope if is_focused else context.part.variables
        )
        own = context.values_of(x)
        # Of the moves that are taken, most change a value only a little.
        shift = rng.choice((-1, 1)) * (1 + int(rng.expovariate(_NEARNESS)))
        new = own[(own.index(values[x]) + shift) % len(own)]
        meters = self._meters_on[x]
        holders = [y for y in rng.choice(meters).scope if values[y] == new]
        holders = holders or [y for meter in meters for y in meter.scope if values[y] == new]
        if holders and rng.random() < _SWAPS:
            y = rng.choice(holders)
            if context.presolved.masks[y] >> values[x] & 1:
                return {x: new, y: values[x]}
        return {x: new}

    def _assign(self, change: Values) -> None:
        for variable, new in change.items():
            old, self._values[variable] = self._values[variable], new
            for meter in self._meters_on[variable]:
                meter.move(variable, old, new)

    def _record(self, costs: dict[_Meter, float]) -> None:
        self._costs.update(costs)
        for meter, cost in costs.items():
            self._broken.pop(meter, None)
            if cost:
                self._broken[meter] = None
