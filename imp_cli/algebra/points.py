"""The ideal of finitely many points, by the algorithm of Buchberger and Möller.

Monomials are taken in ascending order. One whose values at the points are independent of those
before it is standard; otherwise the dependence is an element of the reduced basis. The work stops
at the greatest monomial asked about, so a question of low degree stays cheap.
"""

from collections.abc import Iterator, Mapping, Sequence
from heapq import heapify, heappop, heappush
from itertools import zip_longest
from math import gcd, lcm
from operator import mul

from imp_cli.algebra.division import minimal_divisor
from imp_cli.algebra.orders import Order
from imp_cli.algebra.polynomial import Monomial, Polynomial, Rational, ratio
from imp_cli.limits import Budget

Vector = tuple[Rational, ...]

# A row operation handles about this many entries in the time of one search step.
_ENTRIES_PER_STEP = 10


class PointIdeal:
    """The polynomials that vanish on distinct points, given as one column for each variable."""

    def __init__(self, columns: Mapping[int, Vector], order: Order, budget: Budget) -> None:
        self._columns = columns
        self._size = len(next(iter(columns.values())))
        self._order = order
        self._budget = budget
        # A row is: values at the points, a slot for the monomial being reduced, and the weights
        # of the standard monomials that give those values. All entries are whole.
        self._rows: list[tuple[int, list[int]]] = [(0, [1] * self._size + [0, 1])]
        self._standard: dict[Monomial, None] = {(): None}
        self._standard_variables: list[int] = []
        self._tails: dict[Vector, Polynomial] = {}
        self._leads: list[Monomial] = []
        self._products: set[Monomial] = set()
        self._queue: list[tuple[tuple[int, ...], Monomial]] = [
            (order.ascending((x,)), (x,)) for x in columns
        ]
        heapify(self._queue)

    def is_standard(self, monomial: Monomial) -> bool:
        key = self._order.ascending(monomial)
        while self._queue and len(self._rows) < self._size and self._queue[0][0] <= key:
            self._advance()
        return monomial in self._standard

    def lead_dividing(self, monomial: Monomial) -> Monomial | None:
        return minimal_divisor(monomial, lambda divisor: not self.is_standard(divisor))

    def leads(self, max_degree: int | None = None) -> Iterator[Monomial]:
        """The leading monomials of the reduced basis, ascending. Later ones may pass the degree."""
        given = 0
        while given < len(self._leads) or self._queue:
            if given < len(self._leads):
                yield self._leads[given]
                given += 1
            elif (
                self._order.graded
                and max_degree is not None
                and (len(self._queue[0][1]) > max_degree)
            ):
                return
            else:
                self._advance()

    def element(self, lead: Monomial) -> Polynomial:
        values = self._values(lead)
        if values not in self._tails:
            self._record_tail(values, self._reduce(values))
        return {lead: 1, **self._tails[values]}

    def _advance(self) -> None:
        monomial = heappop(self._queue)[1]
        if any(
            monomial[:i] + monomial[i + 1 :] not in self._standard for i in range(len(monomial))
        ):
            return
        if len(self._rows) < self._size and (values := self._values(monomial)) not in self._tails:
            row = self._reduce(values)
            pivot = next((i for i in range(self._size) if row[i]), None)
            if pivot is not None:
                self._add_standard(monomial, pivot, row)
                return
            self._record_tail(values, row)
        self._leads.append(monomial)

    def _add_standard(self, monomial: Monomial, pivot: int, row: list[int]) -> None:
        row.append(row[self._size])
        row[self._size] = 0
        self._rows.append((pivot, row))
        self._standard[monomial] = None
        if len(monomial) == 1:
            self._standard_variables.append(monomial[0])
        for variable in self._standard_variables:
            multiple = tuple(sorted((*monomial, variable)))
            if multiple not in self._products:
                self._products.add(multiple)
                heappush(self._queue, (self._order.ascending(multiple), multiple))

    def _values(self, monomial: Monomial) -> Vector:
        values = self._columns[monomial[0]]
        for variable in monomial[1:]:
            values = tuple(map(mul, values, self._columns[variable]))
        return values

    def _reduce(self, values: Vector) -> list[int]:
        scale = lcm(*{value.denominator for value in values})
        row = [value.numerator * (scale // value.denominator) for value in values]
        row += [scale] + [0] * len(self._rows)
        for pivot, other in self._rows:
            if row[pivot]:
                self._budget.spend(len(row) // _ENTRIES_PER_STEP)
                common = gcd(row[pivot], other[pivot])
                keep, take = other[pivot] // common, row[pivot] // common
                row = [keep * a - take * b for a, b in zip_longest(row, other, fillvalue=0)]
                common = gcd(*row)
                if common > 1:
                    row = [entry // common for entry in row]
        return row

    def _record_tail(self, values: Vector, row: Sequence[int]) -> None:
        own, *weights = row[self._size :]
        self._tails[values] = {m: ratio(w, own) for m, w in zip(self._standard, weights) if w}
