"""Rows as a matrix of whole numbers, with a column for each atom or product of atoms.

A *box* leaves each variable some of its values. Every column lies in [0, 1], and at most one of a
variable's atoms is 1. The kernel bounds a polynomial by just these facts, so a bound that is found
here is one that the rule `combine` will find too.
"""

from collections.abc import Iterable, Mapping, Sequence
from math import lcm
from typing import NamedTuple

from imp_cli.algebra.polynomial import Monomial, Polynomial
from imp_cli.csp.atoms import atom, values_in

# The values that some variables are kept to, as masks. The others keep all of their own.
Box = dict[int, int]
# For some rows, by their numbers.
Multipliers = dict[int, int]


class WholeRow(NamedTuple):
    """constant + Σ coefficient·column is 0, or at least 0. It is `factor` times the given form."""

    constant: int
    coefficients: dict[int, int]
    is_equation: bool
    factor: int = 1

    @property
    def scale(self) -> int:
        """Divided by this, a row of any size fits floating point."""
        return max(1, abs(self.constant) >> 20, *map(abs, self.coefficients.values()))

    def opposite(self) -> "WholeRow":
        coefficients = {column: -c for column, c in self.coefficients.items()}
        return self._replace(constant=-self.constant, coefficients=coefficients)


class Layout(NamedTuple):
    """The numbers of the rows that are in the program, and that of the cost row."""

    active: list[int]
    cost_row: int | None


class Program:
    def __init__(self, masks: Mapping[int, int], forms: Iterable[tuple[Polynomial, bool]]) -> None:
        self.masks = masks
        self.variables = list(masks)
        self.columns: dict[Monomial, int] = {}
        # For each variable, the column of each value but its least.
        self.atoms = {
            x: {value: self._column((atom(x, value),)) for value in values_in(mask)[1:]}
            for x, mask in masks.items()
        }
        self.rows = [self.whole(*each) for each in forms]
        self.entries = sum(len(row.coefficients) for row in self.rows)
        self._exclusive = [list(own.values()) for own in self.atoms.values() if len(own) > 1]

    def _column(self, monomial: Monomial) -> int:
        return self.columns.setdefault(monomial, len(self.columns))

    def whole(self, form: Polynomial, is_equation: bool) -> WholeRow:
        factor = lcm(*{c.denominator for c in form.values()})
        coefficients = {self._column(m): int(c * factor) for m, c in form.items() if m}
        return WholeRow(int(form.get((), 0) * factor), coefficients, is_equation, factor)

    def excluded(self, multipliers: Multipliers, path: Box) -> tuple[Box, int] | None:
        """If these multiples of rows add up to less than 0 throughout a box: a wider box of which
        that is still true, and the most that the sum gains where one variable leaves it.

        The latest variables of the path are freed first, so that the search may jump back far.
        """
        constant, total = self._sum(multipliers)
        gains = {
            x: self._best(total, x, self.masks[x]) - self._best(total, x, path[x]) for x in path
        }
        room = sum(gains.values()) - constant - self._greatest(total)
        if room <= 0:
            return None
        for x in reversed(path):
            if gains[x] < room:
                room -= gains.pop(x)
        return {x: path[x] for x in gains}, max(gains.values(), default=1)

    def forced(self, multipliers: Multipliers) -> dict[int, int]:
        """The two-valued variables that must take one value, if the sum of rows is to reach 0."""
        constant, total = self._sum(multipliers)
        room = constant + self._greatest(total)
        return {
            x: value if total[column] > 0 else values_in(self.masks[x])[0]
            for x, own in self.atoms.items()
            for value, column in own.items()
            if len(own) == 1 and 0 <= room < abs(total[column])
        }

    def polynomial(self, multipliers: Multipliers) -> Polynomial:
        """Of the sum of rows."""
        constant, total = self._sum(multipliers)
        return {m: c for m, c in (((), constant), *zip(self.columns, total)) if c}

    def _sum(self, multipliers: Multipliers) -> tuple[int, list[int]]:
        constant, total = 0, [0] * len(self.columns)
        for number, multiplier in multipliers.items():
            row = self.rows[number]
            constant += multiplier * row.constant
            for column, coefficient in row.coefficients.items():
                total[column] += multiplier * coefficient
        return constant, total

    def _greatest(self, coefficients: Sequence[int]) -> int:
        """Of Σ coefficient·column."""
        most = sum([c for c in coefficients if c > 0])
        for columns in self._exclusive:
            positive = [c for column in columns if (c := coefficients[column]) > 0]
            most -= sum(positive) - max(positive, default=0)
        return most

    def _best(self, coefficients: Sequence[int], variable: int, mask: int) -> int:
        own = self.atoms[variable]
        return max(coefficients[own[value]] if value in own else 0 for value in values_in(mask))
