"""Linear equations from a few gates, such as a full adder's s + 2·c = a + b + d.

A *window* is all that can be computed from a few signals, its *leaves*. There each signal has a
truth table, and so a polynomial in the leaves. Where the products cancel in some of the remainder's
terms, those terms give way to a sum of leaves. So it does not matter which gates an adder is made
of. Compare Kaufmann and Berthomieu, "Extracting linear relations from Gröbner bases for formal
verification of and-inverter graphs" (arXiv 2411.16348).

An optimiser also uses that some *rows* of the leaves' values never occur. If simulation misses a
row and the SAT solver rules it out, the products need only cancel on the other rows.

Invariant: every step replaces signals by earlier ones.
"""

from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from heapq import heappop, heappush
from math import gcd
from typing import NamedTuple

from imp_cli.algebra.polynomial import Polynomial, add_multiple, add_term_modulo, variables_of
from imp_cli.csp.atoms import renamed
from imp_cli.csp.facts import CASES, Step
from imp_cli.limits import Budget
from imp_cli.model.plain import Scope, Table
from imp_cli.solvers.hard.circuits.netlist import Netlist
from imp_cli.solvers.hard.circuits.remainder import Remainder
from imp_cli.solvers.hard.circuits.rows import MissingRows, leaf_tables, polynomial_of
from imp_cli.solvers.hard.context import Context
from imp_cli.solvers.hard.findings import Equation
from imp_cli.solvers.hard.search import Cube


class Reach(NamedTuple):
    """How hard one signal is worked on."""

    leaves: int
    windows: int
    drops_rows: bool


NEAR = (Reach(3, 12, False),)
FAR = (*NEAR, Reach(3, 12, True), Reach(4, 30, True), Reach(5, 40, True))


class Windows:
    def __init__(self, context: Context, remainder: Remainder, budget: Budget) -> None:
        self._context = context
        self._netlist = context.shared(Netlist)
        self._remainder = remainder
        self._budget = budget
        self._rows = MissingRows(context, budget)

    def reduce(self, signals: Iterable[int], reaches: Sequence[Reach]) -> None:
        """The latest signal goes first, and the next reach is tried only when all have failed."""
        netlist, queue = self._netlist, list[tuple[int, int, int]]()
        waiting: dict[int, int] = {}

        def schedule(signal: int, rung: int) -> None:
            is_wanted = rung == 0 or (rung < len(reaches) and signal not in netlist.shallow)
            if is_wanted and signal in netlist.operands:
                waiting[signal] = rung
                heappush(queue, (rung, -netlist.levels[signal], signal))

        for signal in signals:
            schedule(signal, 0)
        while queue:
            rung, _, signal = heappop(queue)
            if waiting.get(signal) != rung or not self._remainder.weight(signal):
                continue
            del waiting[signal]
            for leaves in self._cuts(signal, reaches[rung]):
                if self._replaces(signal, leaves, reaches[rung].drops_rows):
                    for leaf in leaves:
                        schedule(leaf, 0)
                    break
            else:
                schedule(signal, rung + 1)

    def expand(self, signal: int) -> None:
        """Puts in a shallow signal's polynomial in the inputs, products and all."""
        leaves = tuple(sorted(self._netlist.shallow[signal]))
        self._subtract([signal], leaves, self._tables(leaves), 0, [])

    def _cuts(self, signal: int, reach: Reach) -> Iterator[Scope]:
        """Sets of leaves that determine it: the smallest first, and of those the nearest."""
        operands = self._netlist.operands
        queue, seen, left = [(0, 0, operands[signal])], {operands[signal]}, reach.windows
        while queue and left:
            _, distance, leaves = heappop(queue)
            if len(leaves) <= reach.leaves:
                left -= 1
                yield leaves
            self._budget.spend(1)
            for leaf in filter(operands.__contains__, leaves):
                deeper = tuple(sorted({*leaves, *operands[leaf]} - {leaf}))
                if len(deeper) <= reach.leaves + 1 and deeper not in seen:
                    seen.add(deeper)
                    heappush(queue, (len(deeper), distance + 1, deeper))

    def _tables(self, leaves: Scope) -> dict[int, int]:
        """The truth table of each signal in the window, as a vector with a run for each row."""
        netlist, every_row = self._netlist, (1 << (1 << len(leaves))) - 1
        tables = {gate: netlist.value(gate, {}, every_row) for gate in netlist.constants}
        tables.update(zip(leaves, leaf_tables(len(leaves))))
        found, is_known = list(tables), tables.__contains__
        for signal in found:
            for gate in netlist.users[signal]:
                if gate not in tables and all(map(is_known, netlist.operands[gate])):
                    tables[gate] = netlist.value(gate, tables, every_row)
                    found.append(gate)
        self._budget.spend(1 + len(found) // 8)
        return tables

    def _replaces(self, signal: int, leaves: Scope, drops_rows: bool) -> bool:
        tables = self._tables(leaves)
        while signal in tables:
            missing = self._rows.suspected(leaves) if drops_rows else 0
            if (group := self._group(signal, leaves, tables, missing)) is None:
                break
            # If one of the rows turns out to occur, it is no longer missing.
            if (cubes := self._rows.ruled_out(leaves, missing)) is not None:
                self._subtract(group, leaves, tables, missing, cubes)
                return True
        return False

    def _group(
        self, signal: int, leaves: Scope, tables: dict[int, int], missing: int
    ) -> list[int] | None:
        """The signal, and others of the remainder with which its products cancel."""
        remainder, levels = self._remainder, self._netlist.levels
        polynomials = {
            x: polynomial_of(tables[x], len(leaves), missing)
            for x in tables
            if (x,) in remainder.terms and x not in leaves
        }
        group, products = [signal], Polynomial()
        while True:
            weight = remainder.weight(group[-1])
            for monomial, coefficient in polynomials.pop(group[-1]).items():
                if len(monomial) > 1:
                    add_term_modulo(products, monomial, weight * coefficient, remainder.modulus)
            if not products:
                return group
            highest = max(products, key=len)
            if not (partners := [x for x, own in polynomials.items() if highest in own]):
                return None
            group.append(max(partners, key=levels.__getitem__))

    def _subtract(
        self,
        group: list[int],
        leaves: Scope,
        tables: dict[int, int],
        missing: int,
        cubes: list[Cube],
    ) -> None:
        """The equation is exact. Its products may be mere multiples of the modulus."""
        factor = gcd(*map(self._remainder.weight, group))
        zero: Polynomial = {}
        for signal in group:
            value = renamed(polynomial_of(tables[signal], len(leaves), missing).items(), leaves)
            weight = self._remainder.weight(signal) // factor
            add_multiple(zero, {(signal,): 1}, weight)
            add_multiple(zero, value, -weight)
        own = {x: tables[x] for x in (*leaves, *group)}
        justify = partial(self._justified, zero, leaves, own, missing, cubes)
        self._remainder.subtract(factor, Equation(zero, justify))

    def _justified(
        self,
        zero: Polynomial,
        leaves: Scope,
        tables: dict[int, int],
        missing: int,
        cubes: list[Cube],
    ) -> Step:
        context, scope = self._context, tuple(sorted(tables))
        premises = self._rows.facts(cubes) + self._netlist.premises(
            self._netlist.cone(scope, leaves)
        )
        step = context.by_cases(scope, premises)
        if variables_of(zero) == scope:
            return step
        # The rule splits only on the claim's variables, so a table has to name every leaf.
        bits = self._netlist.bits
        rows = (row for row in range(1 << len(leaves)) if not missing >> row & 1)
        table = frozenset(tuple(bits[tables[x] >> row & 1] for x in scope) for row in rows)
        return Step(CASES, [context.facts.add((scope, Table(len(scope), table)), step)])
