"""Where to split a box: on the variable whose two halves both lose the most room.

This is reliability branching (Achterberg, Koch and Martin, "Branching rules revisited", 2005). A
variable's *pseudocosts* are the room that it has cost so far for each unit that it was pushed down,
or up. One that has none yet is tried out, by solving both halves. Each leaf is a lemma that the
kernel must check, so a small tree is worth many such trials.
"""

from math import inf
from typing import NamedTuple

import numpy as np

from imp_cli.csp.atoms import values_in
from imp_cli.solvers.hard.linear.program import Box, Program
from imp_cli.solvers.hard.linear.relaxation import Relaxation

_WHOLE = 1e-6
_TINY_LOSS = 1e-9
# So many losses of each half make a variable's pseudocosts reliable.
_RELIABLE = 2
# The trials at one box end after so many in a row that are no better than the best.
_LOOKAHEAD = 6


class Split(NamedTuple):
    """Two masks that share out a variable's values, in the order in which they are searched."""

    variable: int
    first: int
    second: int
    # The room before the split, and how far the point lies above the lower half, from 0 to 1.
    room: float = 0.0
    fraction: float = 0.0

    def swapped(self) -> "Split":
        return self._replace(first=self.second, second=self.first)

    def push(self, is_first: bool) -> tuple[bool, float]:
        """Whether that half moves the point up, and how far."""
        is_up = (self.first > self.second) == is_first
        return is_up, 1 - self.fraction if is_up else self.fraction


def around(variable: int, mask: int, value: int) -> Split:
    """With the half of that value first."""
    lower = mask & (2 << value) - 1
    first = 1 << value if lower == mask else lower
    return Split(variable, first, mask ^ first)


class Splitter:
    def __init__(self) -> None:
        # For a variable and whether it went up: its losses for a unit in all, and their number.
        self._losses: dict[tuple[int, bool], tuple[float, int]] = {}

    def learn(self, split: Split, is_first: bool, room: float) -> float:
        """From the room in one half. Gives what that half has lost."""
        is_up, distance = split.push(is_first)
        loss = max(0.0, split.room - room if room > -inf else 2 * split.room)
        if split.fraction:
            total, count = self._losses.get((split.variable, is_up), (0.0, 0))
            self._losses[split.variable, is_up] = total + loss / distance, count + 1
        return loss

    def choose(
        self, program: Program, relaxation: Relaxation, box: Box, room: float, ranks: np.ndarray
    ) -> Split | None:
        """None if the point gives every variable a whole rank."""
        rated = [(self._expected(split), split) for split in _candidates(program, box, room, ranks)]
        rated.sort(key=lambda each: _score(*each), reverse=True)
        best, best_score, in_vain = None, -inf, 0
        for losses, split in rated:
            if not self._is_reliable(split.variable):
                halves = (box | {split.variable: mask} for mask in (split.first, split.second))
                rooms = [relaxation.room(half) for half in halves]
                losses = self.learn(split, True, rooms[0]), self.learn(split, False, rooms[1])
                if min(rooms) < 0:
                    return split if rooms[0] < 0 else split.swapped()
            in_vain += 1
            if (score := _score(losses, split)) > best_score:
                # A solution is likelier in the half with more room.
                best = split if losses[0] < losses[1] else split.swapped()
                best_score, in_vain = score, 0
            if in_vain == _LOOKAHEAD:
                break
        return best

    def _is_reliable(self, variable: int) -> bool:
        counts = (self._losses.get((variable, is_up), (0, 0))[1] for is_up in (False, True))
        return min(counts) >= _RELIABLE

    def _expected(self, split: Split) -> tuple[float, float]:
        """The losses of both halves. A variable that was never tried goes to the front."""
        down, downs = self._losses.get((split.variable, False), (split.room, 1))
        up, ups = self._losses.get((split.variable, True), (split.room, 1))
        return split.fraction * down / downs, (1 - split.fraction) * up / ups


def _score(losses: tuple[float, float], split: Split) -> float:
    """Where nothing is lost, the most fractional variable wins."""
    down, up = losses
    return max(down, _TINY_LOSS * split.fraction) * max(up, _TINY_LOSS * (1 - split.fraction))


def _candidates(program: Program, box: Box, room: float, ranks: np.ndarray) -> list[Split]:
    """Each has its lower half first."""
    splits = []
    for place in np.flatnonzero(abs(ranks - ranks.round()) > _WHOLE).tolist():
        x, (rank, fraction) = program.variables[place], divmod(float(ranks[place]), 1)
        own = program.masks[x]
        mask, below = box.get(x, own), sum(1 << v for v in values_in(own)[: int(rank) + 1])
        if mask & below and mask & ~below:
            splits.append(Split(x, mask & below, mask & ~below, max(room, 0.0), fraction))
    return splits
