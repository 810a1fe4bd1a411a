"""A linear program that is solved again and again, in one box after another.

One inequality, the *cost row*, is not among its constraints: the program makes that row as great
as it can. Where even that is below 0, the duals show that the box has no solution. Where it is not,
the *room* that is left tells the search how near it has come.

Rows that only strengthen the program wait in a *pool*, until a point violates them.
"""

from collections.abc import Sequence
from math import inf

import numpy as np
from highspy import HighsModelStatus

from imp_cli.csp.atoms import values_in
from imp_cli.limits import Budget
from imp_cli.solvers.hard.linear.highs import Highs
from imp_cli.solvers.hard.linear.program import Box, Layout, Multipliers, Program

_TOLERANCE = 1e-6
_ROWS_AT_ONCE = 300
# Multipliers are kept to so many binary digits.
_PRECISION = 32
# What a budget is charged for one call, and how many entries of the matrix make one step of it.
_STEPS_PER_CALL, _ENTRIES_PER_STEP = 30, 1000


class Relaxation:
    """It adds to `layout.active` what it takes from the pool."""

    def __init__(self, program: Program, layout: Layout, budget: Budget) -> None:
        self._program, self._budget = program, budget
        self._active, self._cost_row = layout
        self._scales = [row.scale for row in program.rows]
        cost = None if self._cost_row is None else program.rows[self._cost_row]
        self._offset = cost.constant / cost.scale if cost else 0.0
        self._highs = Highs(program, cost and cost.opposite())
        self._solver = self._highs.solver
        self._solver.setOptionValue("presolve", "off")
        self._entries = len(program.columns)
        self._add(self._active)
        self._highs.limit(
            "simplex_iteration_limit", 1 + budget.left * _ENTRIES_PER_STEP // self._entries
        )
        self._pool = _Pool(program, {*self._active, self._cost_row})
        self._box: Box = {}
        # For the column of each atom: the place of its variable, and the rank of its value.
        sizes = [len(own) for own in program.atoms.values()]
        self._owners = np.repeat(np.arange(len(sizes)), sizes)
        self._ranks = np.array([rank for size in sizes for rank in range(1, size + 1)])

    def _add(self, numbers: Sequence[int]) -> None:
        rows = [self._program.rows[number] for number in numbers]
        self._highs.add(rows)
        self._entries += sum(20 + len(row.coefficients) for row in rows)

    def room(self, box: Box) -> float:
        """The greatest value of the cost row in a box, over its scale. −∞ if there is no point."""
        for x in self._box.keys() | box.keys():
            if self._box.get(x) != box.get(x):
                self._keep_to(x, box.get(x) or self._program.masks[x])
        self._box = box
        self._solver.run()
        iterations = self._solver.getInfoValue("simplex_iteration_count")[1]
        self._budget.spend(_STEPS_PER_CALL + (10 + iterations) * self._entries // _ENTRIES_PER_STEP)
        if self._solver.getModelStatus() == HighsModelStatus.kInfeasible:
            return -inf
        return float(self._offset - self._solver.getObjectiveValue())

    def _keep_to(self, variable: int, mask: int) -> None:
        own = self._program.atoms[variable]
        # Without its least value, one of the variable's atoms is 1.
        least = float(values_in(mask)[0] in own)
        if len(own) > 1:
            self._solver.changeRowBounds(self._highs.sums[variable], least, 1.0)
        for value, column in own.items():
            self._solver.changeColBounds(column, 0.0 if len(own) > 1 else least, mask >> value & 1)

    def tightened(self, room: float) -> float:
        """The room in the last box, once its point violates no row of the pool."""
        while room >= 0 and (violated := self._pool.take_violated(self._point())):
            self._active += violated
            self._add(violated)
            room = self.room(self._box)
        return room

    def _point(self) -> np.ndarray:
        return np.nan_to_num(np.array(self._solver.getSolution().col_value))

    def mean_ranks(self) -> np.ndarray:
        """For each variable in order, where among its values the last point puts it on average."""
        weighted = self._ranks * self._point()[: len(self._ranks)]
        return np.bincount(self._owners, weighted, len(self._program.variables))

    def multipliers(self) -> Multipliers:
        """Those that the last call proposes, to show that its box has no solution."""
        weights: dict[int, float] = {}
        if self._solver.getModelStatus() == HighsModelStatus.kInfeasible:
            duals = self._solver.getDualRay()[2].tolist()
        else:
            duals = self._solver.getSolution().row_dual
            weights = {} if self._cost_row is None else {self._cost_row: 1.0}
        rows = self._program.rows
        for number, y in zip(self._active, duals[len(self._highs.sums) :]):
            if 0 < (abs(y) if rows[number].is_equation else y) < inf:
                weights[number] = y
        largest = max(map(abs, weights.values()), default=1.0)
        unit = max((self._scales[number] for number in weights), default=1)
        whole = {
            number: round(y / largest * 2**_PRECISION) * unit // self._scales[number]
            for number, y in weights.items()
        }
        return {number: multiplier for number, multiplier in whole.items() if multiplier}


class _Pool:
    """Inequalities, as the arrays of a sparse matrix."""

    def __init__(self, program: Program, taken: set[int | None]) -> None:
        self._numbers = [number for number in range(len(program.rows)) if number not in taken]
        scaled = [(row := program.rows[number], row.scale) for number in self._numbers]
        self._constants = np.array([row.constant / scale for row, scale in scaled])
        self._rows = np.array(
            [i for i, (row, _) in enumerate(scaled) for _ in row.coefficients], int
        )
        self._columns = np.array([j for row, _ in scaled for j in row.coefficients], int)
        self._entries = np.array([c / s for row, s in scaled for c in row.coefficients.values()])

    def take_violated(self, point: np.ndarray) -> list[int]:
        terms = self._entries * point[self._columns]
        values = self._constants + np.bincount(self._rows, terms, len(self._numbers))
        violated = np.flatnonzero(values < -_TOLERANCE)
        worst = violated[np.argsort(values[violated], kind="stable")[:_ROWS_AT_ONCE]]
        self._constants[worst] = inf
        return [self._numbers[i] for i in worst]
