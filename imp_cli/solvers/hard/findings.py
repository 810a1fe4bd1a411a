"""What the steps have learnt about a hard part. It is how one step helps another."""

from collections.abc import Callable
from typing import NamedTuple

from imp_cli.algebra.polynomial import Polynomial
from imp_cli.csp.facts import Fact, Step
from imp_cli.solvers.protocol import Assignment


class Equation(NamedTuple):
    """A polynomial that is zero on the part's solutions, and why."""

    zero: Polynomial
    justify: Callable[[], Step]


class Findings:
    """Invariant: all of it is true of the part, whatever the goal, and the lists only grow.

    So a step may be stopped anywhere, and a reader need only remember how far it has read.
    """

    def __init__(self) -> None:
        # Solutions of the part. The first is its stock solution.
        self.samples: list[Assignment] = []
        # Members that were proved on the way, for later steps to build on.
        self.members: list[Equation] = []
        # Logs the proof that there is no solution.
        self.refutation: Callable[[], Fact] | None = None
        # Whether local search has found a solution, and so is worth asking for more.
        self.local_search_works = False
        # Whether a search in floating point has found no solution. That is only a hint.
        self.seems_unsatisfiable = False
