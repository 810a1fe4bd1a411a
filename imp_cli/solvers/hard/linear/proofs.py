"""The three ways in which a box is *dead*, which is to say that it has no solution."""

from collections.abc import Sequence
from typing import NamedTuple

from imp_cli.csp.facts import Fact
from imp_cli.solvers.hard.linear.program import Box, Multipliers


class ByRows(NamedTuple):
    """These multiples of rows add up to less than 0 throughout it."""

    box: Box
    multipliers: Multipliers
    # The most that their sum gains where one variable leaves the box.
    gain: int


class ByConstraint(NamedTuple):
    """It fixes the variables of a constraint, to values that break it."""

    box: Box
    fact: Fact


class ByHalves(NamedTuple):
    """Two earlier dead boxes cover it. They are given by their places in the proof."""

    box: Box
    halves: tuple[int, int]


Dead = ByRows | ByConstraint | ByHalves


def needed(proof: Sequence[Dead]) -> list[int]:
    """The places of the entries that the last rests on, in order."""
    wanted = {len(proof) - 1}
    for place in reversed(range(len(proof))):
        if place in wanted and isinstance(entry := proof[place], ByHalves):
            wanted.update(entry.halves)
    return sorted(wanted)
