"""A program in HiGHS, from the optional package highspy. Nothing that it says is trusted.

A call holds the interpreter, so all work with it goes through `apart`.
"""

from collections.abc import Callable, Sequence
from functools import partial
from itertools import accumulate
from math import inf
from typing import Any, TypeVar

from imp_cli.child import in_child
from imp_cli.extras import in_fresh_thread, is_installed
from imp_cli.solvers.hard.linear.program import Program, WholeRow

T = TypeVar("T")

_LARGEST_OPTION = 2**30


def has_solver() -> bool:
    return is_installed("highspy")


def apart(work: Callable[[], T]) -> T:
    """In a child process, which Ctrl-C and a timeout can end."""
    return in_child(partial(in_fresh_thread, work))


class Highs:
    """It minimises the objective. Each row is divided by its scale.

    The first rows are not the program's: they keep the atoms of one variable from adding up to
    more than 1. `sums` has the number of each.
    """

    def __init__(self, program: Program, objective: WholeRow | None = None) -> None:
        import highspy

        self.solver: Any = highspy.Highs()
        self.solver.setOptionValue("output_flag", False)
        self.solver.setOptionValue("threads", 1)
        count = len(program.columns)
        costs = [0.0] * count
        if objective is not None:
            scale = objective.scale
            for column, coefficient in objective.coefficients.items():
                costs[column] = coefficient / scale
        self.solver.addCols(count, costs, [0.0] * count, [1.0] * count, 0, [], [], [])
        wide = {x: list(own.values()) for x, own in program.atoms.items() if len(own) > 1}
        self.sums = {x: number for number, x in enumerate(wide)}
        for columns in wide.values():
            self.solver.addRow(0.0, 1.0, len(columns), columns, [1.0] * len(columns))

    def limit(self, option: str, most: int) -> None:
        self.solver.setOptionValue(option, max(1, min(most, _LARGEST_OPTION)))

    def add(self, rows: Sequence[WholeRow]) -> None:
        scaled = [(row, row.scale) for row in rows]
        lows = [-row.constant / scale for row, scale in scaled]
        highs = [low if row.is_equation else inf for low, row in zip(lows, rows)]
        *starts, count = accumulate((len(row.coefficients) for row in rows), initial=0)
        columns = [column for row in rows for column in row.coefficients]
        entries = [c / scale for row, scale in scaled for c in row.coefficients.values()]
        self.solver.addRows(len(rows), lows, highs, count, starts, columns, entries)
