"""The rows of a few signals' values: functions on them, and which of them never occur.

In row r, leaf i has bit i of r. A truth table, and a set of rows, has a bit for each row.
"""

from functools import cache, lru_cache

from imp_cli.algebra.polynomial import Monomial, Polynomial, add_multiple
from imp_cli.csp.atoms import RELATION_CACHE, values_in
from imp_cli.csp.facts import Fact
from imp_cli.lazy import cached_property
from imp_cli.limits import Budget
from imp_cli.model.plain import Scope
from imp_cli.solvers.hard.circuits.netlist import EVERY_RUN, Netlist
from imp_cli.solvers.hard.context import Context
from imp_cli.solvers.hard.search import STEPS_PER_CONFLICT, Cube, Search

_CONFLICTS_PER_ROW = 1000


@cache
def leaf_tables(count: int) -> list[int]:
    return [sum(1 << row for row in range(1 << count) if row >> i & 1) for i in range(count)]


@lru_cache(RELATION_CACHE)
def polynomial_of(table: int, count: int, missing: int = 0) -> Polynomial:
    """In the leaves' positions. On the missing rows it takes values that save high products.

    >>> polynomial_of(0b1110, 2)
    {(0,): 1, (1,): 1, (0, 1): -1}
    >>> polynomial_of(0b1110, 2, missing=0b1000)
    {(0,): 1, (1,): 1}
    """
    if missing:
        return _reduced(polynomial_of(table, count), _vanishing(missing, count))
    # The Möbius transform.
    numbers = [table >> row & 1 for row in range(1 << count)]
    for i in range(count):
        for row in values_in(leaf_tables(count)[i]):
            numbers[row] -= numbers[row ^ 1 << i]
    return {values_in(row): number for row, number in enumerate(numbers) if number}


def _graded(monomial: Monomial) -> tuple[int, Monomial]:
    return len(monomial), monomial


@lru_cache(RELATION_CACHE)
def _vanishing(missing: int, count: int) -> dict[Monomial, Polynomial]:
    """Polynomials that are 0 on all other rows, each led by another product with coefficient ±1."""
    found: dict[Monomial, Polynomial] = {}
    for row in values_in(missing):
        if zero := _reduced(polynomial_of(1 << row, count), found):
            lead = max(zero, key=_graded)
            if len(lead) > 1 and zero[lead] in (1, -1):
                found[lead] = zero
    return found


def _reduced(polynomial: Polynomial, vanishing: dict[Monomial, Polynomial]) -> Polynomial:
    rest = dict(polynomial)
    for lead in sorted(vanishing, key=_graded, reverse=True):
        if lead in rest:
            add_multiple(rest, vanishing[lead], -rest[lead] * vanishing[lead][lead])
    return rest


class MissingRows:
    def __init__(self, context: Context, budget: Budget) -> None:
        self._netlist = context.shared(Netlist)
        self._budget = budget
        # Rows that the SAT solver has found, or has failed to rule out.
        self._possible: dict[Scope, int] = {}

    @cached_property
    def _search(self) -> Search:
        return self._netlist.search_on(self._netlist.operands, self._netlist.inputs)

    def suspected(self, leaves: Scope) -> int:
        runs, vectors = [EVERY_RUN], self._netlist.vectors
        for leaf in leaves:
            runs = [own & ~vectors[leaf] for own in runs] + [own & vectors[leaf] for own in runs]
        unseen = sum(1 << row for row, own in enumerate(runs) if not own)
        return unseen & ~self._possible.get(leaves, 0)

    def ruled_out(self, leaves: Scope, rows: int) -> list[Cube] | None:
        """Dead ends that cover these rows. With None, one of them is no longer suspected."""
        bits = self._netlist.bits
        dead_ends: list[Cube] = []
        for row in values_in(rows):
            cube = tuple((leaf, bits[row >> i & 1]) for i, leaf in enumerate(leaves))
            if any(map(set(cube).issuperset, dead_ends)):
                continue
            before = self._search.conflicts
            found = self._search.find_quickly(cube, _CONFLICTS_PER_ROW)
            self._budget.spend(10 + (self._search.conflicts - before) * STEPS_PER_CONFLICT)
            if not isinstance(found, tuple):
                self._possible[leaves] = self._possible.get(leaves, 0) | 1 << row
                return None
            dead_ends.append(found)
        if dead_ends:
            self._search.expect(dead_ends)
        return dead_ends

    def facts(self, dead_ends: list[Cube]) -> list[Fact]:
        return self._search.exclude(dead_ends) if dead_ends else []
