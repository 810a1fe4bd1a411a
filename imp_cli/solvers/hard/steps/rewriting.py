"""Put definitions in, from the outputs back, always the one that makes the polynomial least longer.

In a circuit of adders this finishes each adder before it touches the next, and the terms cancel.
"""

from collections import Counter
from heapq import heappop, heappush

from imp_cli.algebra.polynomial import Monomial, Polynomial, add_multiple, add_term, variables_of
from imp_cli.limits import Budget
from imp_cli.solvers.common.coefficients import Piece
from imp_cli.solvers.hard.context import Context, Equation, Outcome


def by_rewriting(
    context: Context, definitions: dict[int, Equation], goal: Polynomial, budget: Budget
) -> Outcome:
    return _Rewriting(context, definitions, goal, budget).outcome()


class _Rewriting:
    def __init__(
        self, context: Context, definitions: dict[int, Equation], goal: Polynomial, budget: Budget
    ) -> None:
        self._context = context
        self._definitions = definitions
        self._budget = budget
        self._polynomial: Polynomial = {}
        self._inputs: dict[int, list[int]] = {}
        cone = [x for x in variables_of(goal) if x in definitions]
        for variable in cone:
            if variable not in self._inputs:
                own = variables_of(definitions[variable].zero)
                self._inputs[variable] = [x for x in own if x != variable and x in definitions]
                cone += self._inputs[variable]
        self._terms_with: dict[int, dict[Monomial, None]] = {x: {} for x in self._inputs}
        self._add(goal)

    def outcome(self) -> Outcome:
        users = Counter(x for inputs in self._inputs.values() for x in inputs)
        place = {variable: i for i, variable in enumerate(self._definitions)}
        ready: dict[int, int] = {}
        queue: list[tuple[int, int, int]] = []
        changed = {x for x in self._inputs if not users[x]}
        pieces = []
        while changed or queue:
            for variable in changed:
                ready[variable] = self._growth(variable)
                heappush(queue, (ready[variable], place[variable], variable))
            growth, _, variable = heappop(queue)
            changed = set()
            if ready.get(variable) != growth:
                continue
            del ready[variable]
            multiplier: Polynomial = {}
            while self._terms_with[variable]:
                cofactor, change = self._substitution(variable)
                add_multiple(multiplier, cofactor)
                self._add(change)
                changed.update(x for monomial in change for x in monomial if x in ready)
            if multiplier:
                pieces.append(Piece(multiplier, *self._definitions[variable]))
            users.subtract(self._inputs[variable])
            changed.update(x for x in self._inputs[variable] if not users[x])
        return Outcome(pieces, self._polynomial)

    def _substitution(self, variable: int) -> tuple[Polynomial, Polynomial]:
        """The terms with a variable, each with it once less, and the change on putting it in
        once."""
        zero, cofactor = self._definitions[variable].zero, {}
        for monomial in self._terms_with[variable]:
            position = monomial.index(variable)
            cofactor[monomial[:position] + monomial[position + 1 :]] = self._polynomial[monomial]
        self._budget.spend(1 + len(cofactor) * len(zero))
        return cofactor, self._context.product({m: -c for m, c in cofactor.items()}, zero)

    def _growth(self, variable: int) -> int:
        present, change = self._polynomial, self._substitution(variable)[1]
        return sum(1 if m not in present else -(present[m] == -c) for m, c in change.items())

    def _add(self, change: Polynomial) -> None:
        polynomial, terms_with = self._polynomial, self._terms_with
        for monomial, coefficient in change.items():
            add_term(polynomial, monomial, coefficient)
            for variable in monomial:
                if variable in terms_with and monomial in polynomial:
                    terms_with[variable][monomial] = None
                elif variable in terms_with:
                    terms_with[variable].pop(monomial, None)
