"""Semilattices on values, each given by its order. The operation is the greatest lower bound."""

from collections.abc import Iterator
from functools import lru_cache, reduce
from itertools import combinations, permutations, product
from operator import and_
from typing import NamedTuple

from imp_cli.csp.atoms import RELATION_CACHE, values_in

# On up to this many values, every semilattice is tried.
_FEW_VALUES = 4


class Semilattice(NamedTuple):
    """`upsets` pairs each value with the mask of those at or above it; min and max need none."""

    name: str
    upsets: tuple[tuple[int, int], ...] = ()

    def above(self, value: int) -> int:
        if self.upsets:
            return dict(self.upsets)[value]
        return -1 << value if self.name == "min" else (2 << value) - 1

    def meet(self, mask: int) -> int:
        """Of a set of values that is not empty."""
        if self.upsets:
            return next(value for value, upset in reversed(self.upsets) if not mask & ~upset)
        return (mask & -mask if self.name == "min" else mask).bit_length() - 1

    def ascending(self, mask: int) -> tuple[int, ...]:
        """The values in an order that has each after those below it."""
        if self.upsets:
            return tuple(value for value, _ in self.upsets if mask >> value & 1)
        return values_in(mask)[:: 1 if self.name == "min" else -1]


MIN, MAX = Semilattice("min"), Semilattice("max")


@lru_cache(RELATION_CACHE)
def semilattices(mask: int) -> list[Semilattice]:
    return [MIN, MAX, *(_all_on(values_in(mask)) if 2 < mask.bit_count() <= _FEW_VALUES else ())]


def _all_on(values: tuple[int, ...]) -> Iterator[Semilattice]:
    seen = set()
    for ascending, choice in product(
        permutations(values), product((1, 0), repeat=len(values) * (len(values) - 1) // 2)
    ):
        upsets = {value: 1 << value for value in ascending}
        for (low, high), is_below in zip(combinations(ascending, 2), choice):
            upsets[low] |= is_below << high
        key = frozenset(upsets.items())
        if key not in seen and _has_meets(upsets):
            seen.add(key)
            yield Semilattice("other", tuple(upsets.items()))


def _has_meets(upsets: dict[int, int]) -> bool:
    if any(upsets[high] & ~upset for upset in upsets.values() for high in values_in(upset)):
        return False
    for pair in combinations(upsets, 2):
        below = [low for low, upset in upsets.items() if all(upset >> value & 1 for value in pair)]
        if not below or not reduce(and_, map(upsets.__getitem__, below)) >> below[-1] & 1:
            return False
    return True
