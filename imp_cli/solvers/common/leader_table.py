"""The search for leaders, shared by the minority and Horn solvers.

Both give each set of variables a *signature*, such that two sets with one signature describe the
same function on the solutions. The *leader* of a signature is its least set. This is Algorithm 1 of
Bharathi and Mastrolilli, with a hash table in place of its scan.
"""

from collections import deque
from collections.abc import Callable, Hashable, Iterator, Sequence
from itertools import takewhile
from typing import Generic, TypeVar

from imp_cli.algebra.orders import GREVLEX, Order
from imp_cli.algebra.polynomial import Monomial
from imp_cli.limits import Budget

Signature = TypeVar("Signature", bound=Hashable)


class LeaderTable(Generic[Signature]):
    """The leaders in a graded order, found one size at a time.

    `extend` gives the signature of a set with one more variable, or None if no solution has it.
    """

    def __init__(
        self,
        variables: Sequence[int],
        order: Order,
        empty: Signature,
        extend: Callable[[Signature, int], Signature | None],
    ) -> None:
        self.leaders: dict[Signature, Monomial] = {empty: ()}
        self.levels: list[list[Signature]] = [[empty]]
        self._least_first = sorted(variables, reverse=True)
        self._grows_at_front = order is GREVLEX
        self._extend = extend

    def grow(self, budget: Budget | None = None) -> None:
        deque(self._next_level(budget), maxlen=0)

    def grow_and_report(self, budget: Budget) -> Iterator[tuple[Monomial, Monomial | None]]:
        """Add a level, and give its minimal non-leaders, ascending, each with its leader."""
        smaller = set(map(self.leaders.__getitem__, self.levels[-1]))
        for monomial, leader in self._next_level(budget):
            if all(monomial[:i] + monomial[i + 1 :] in smaller for i in range(len(monomial))):
                yield monomial, leader

    def _next_level(self, budget: Budget | None) -> Iterator[tuple[Monomial, Monomial | None]]:
        """Extend each leader at the end that keeps the order. A new signature marks a leader."""
        leaders, extend, at_front = self.leaders, self._extend, self._grows_at_front
        level = []
        for signature in self.levels[-1]:
            stem = leaders[signature]
            variables = self._variables_beyond(stem)
            if budget is not None:
                # Longer leaders take more memory.
                budget.spend(len(variables) * max(1, (len(stem) + 1) // 2))
            for variable in variables:
                extended = extend(signature, variable)
                monomial = (variable, *stem) if at_front else (*stem, variable)
                if extended is None:
                    yield monomial, None
                elif (leader := leaders.setdefault(extended, monomial)) is monomial:
                    level.append(extended)
                else:
                    yield monomial, leader
        if len(self.levels) == 1:
            self._least_first = [leaders[signature][0] for signature in level]
        self.levels.append(level)

    def _variables_beyond(self, stem: Monomial) -> list[int]:
        if not stem:
            return self._least_first
        if self._grows_at_front:
            return list(takewhile(stem[0].__gt__, reversed(self._least_first)))[::-1]
        return list(takewhile(stem[-1].__lt__, self._least_first))
