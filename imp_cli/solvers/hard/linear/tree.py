"""Branch and bound (Land and Doig, 1960), depth first, which keeps a proof of what it closes.

The proof that a box is dead seldom needs every split above it, so it is kept for the widest box
that it covers. Where that takes in the other half of a split, that half is never visited.

Invariant: every entry of `dead` is exactly true, and cites only earlier entries. A solution
lies in the box of `path`, or in the second half of a split on it whose first is still open. That
holds wherever the budget runs out, so a later turn goes on from there.
"""

from collections.abc import Callable
from typing import NamedTuple

from imp_cli.csp.atoms import values_in
from imp_cli.csp.facts import Fact
from imp_cli.limits import Budget
from imp_cli.model.plain import Scope
from imp_cli.solvers.hard.linear.program import Box, Layout, Program
from imp_cli.solvers.hard.linear.proofs import ByConstraint, ByHalves, ByRows, Dead
from imp_cli.solvers.hard.linear.relaxation import Relaxation
from imp_cli.solvers.hard.linear.splits import Split, Splitter, around
from imp_cli.solvers.protocol import Assignment

# A constraint that these values break, if there is one, with its variables.
FindBroken = Callable[[Assignment], tuple[Fact, Scope] | None]


class _Level(NamedTuple):
    split: Split
    # That of the half which is being searched.
    box: Box
    # Once the first half is dead, its place in `dead`.
    first: int | None = None


class Tree:
    """Plain data between turns, so that a child process can hand it back."""

    def __init__(self, layout: Layout) -> None:
        self.dead: list[Dead] = []
        self.solution: Assignment | None = None
        self._layout = layout
        self._splitter = Splitter()
        self._path: list[_Level] = []

    @property
    def is_closed(self) -> bool:
        return bool(self.dead) and not self.dead[-1].box

    def grow(self, program: Program, find_broken: FindBroken, budget: Budget) -> None:
        """Until there is a solution, or the whole is dead."""
        relaxation = Relaxation(program, self._layout, budget)
        while self.solution is None and not self.is_closed:
            box = self._path[-1].box if self._path else {}
            found = self._visit(program, relaxation, box, find_broken)
            if isinstance(found, Split):
                self._path.append(_Level(found, box | {found.variable: found.first}))
            elif isinstance(found, Dead):
                self._back_up(program, found)
            else:
                self.solution = found

    def _visit(
        self, program: Program, relaxation: Relaxation, box: Box, find_broken: FindBroken
    ) -> Dead | Split | Assignment:
        room = relaxation.room(box)
        if self._path:
            self._splitter.learn(self._path[-1].split, self._path[-1].first is None, room)
        room = relaxation.tightened(room)
        if room < 0 and (wider := program.excluded(found := relaxation.multipliers(), box)):
            return ByRows(wider[0], found, wider[1])
        ranks = relaxation.mean_ranks()
        if split := self._splitter.choose(program, relaxation, box, room, ranks):
            return split
        # The rows need not say all that the constraints do, and rounding errors may hide the rest.
        masks = {**program.masks, **box}
        values = {x: _nearest(program.masks[x], masks[x], rank) for x, rank in zip(masks, ranks)}
        if (broken := find_broken(values)) is None:
            return values
        fact, scope = broken
        for x in scope:
            if x in masks and masks[x].bit_count() > 1:
                return around(x, masks[x], values[x])
        return ByConstraint({x: box[x] for x in scope if x in box}, fact)

    def _back_up(self, program: Program, dead: Dead) -> None:
        """To the nearest half that is still open."""
        self.dead.append(dead)
        while self._path:
            split, box, first = self._path.pop()
            x, last = split.variable, len(self.dead) - 1
            if not (split.first | split.second) & ~self.dead[last].box.get(x, -1):
                continue
            if first is None:
                self._path.append(_Level(split, box | {x: split.second}, last))
                return
            one, other = self.dead[first].box, self.dead[last].box
            both = {y: one.get(y, -1) & other.get(y, -1) for y in one | other}
            both[x] = one[x] | other[x]
            if both[x] == program.masks[x]:
                del both[x]
            self.dead.append(ByHalves(both, (first, last)))


def _nearest(own: int, left: int, rank: float) -> int:
    """Of the values that are left, the one whose rank among its own is nearest."""
    ranks = {value: i for i, value in enumerate(values_in(own))}
    return min(values_in(left), key=lambda value: abs(ranks[value] - rank))
