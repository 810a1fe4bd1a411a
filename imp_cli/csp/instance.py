"""An instance: variables, a domain, and constraints as a scope with a relation.

Variables and values are indices. A set of values is a bit mask. Every scope is strictly ascending,
so constraints on the same variables have equal scopes.
"""

from collections.abc import Callable, Iterable, Sequence
from functools import lru_cache
from typing import NamedTuple

from imp_cli.algebra.polynomial import Rational

Scope = tuple[int, ...]
Row = tuple[int, ...]
Masks = tuple[int, ...]

# Large instances repeat a few relations, so whatever depends on the relation alone is cached.
RELATION_CACHE = 1 << 16


class Table(NamedTuple):
    """The scope's values form one of the rows."""

    arity: int
    rows: frozenset[Row]

    def holds(self, row: Row) -> bool:
        return row in self.rows


class Clause(NamedTuple):
    """Some variable takes a value in its mask."""

    masks: Masks

    @property
    def arity(self) -> int:
        return len(self.masks)

    def holds(self, row: Row) -> bool:
        return any(mask >> value & 1 for mask, value in zip(self.masks, row))


class Parity(NamedTuple):
    """The number of variables that take their marked value is even (0) or odd (1)."""

    marked: Row
    bit: int

    @property
    def arity(self) -> int:
        return len(self.marked)

    def holds(self, row: Row) -> bool:
        return sum(marked == value for marked, value in zip(self.marked, row)) % 2 == self.bit


Relation = Table | Clause | Parity
Constraint = tuple[Scope, Relation]

FALSE = Clause(())


class Citation(NamedTuple):
    """A constraint as its file has it."""

    line: int | None
    text: str


class Instance(NamedTuple):
    """The i-th constraint is `relations[i]` on `scopes[i]`. The domain is ascending."""

    variables: list[str]
    domain: tuple[Rational, ...]
    scopes: list[Scope]
    relations: list[Relation]
    source: str
    name: str = ""
    description: str = ""
    # One for each constraint. They cost a second reading of the file, so they are made on demand.
    citations: Callable[[], Sequence[Citation]] = list

    @property
    def full_mask(self) -> int:
        return (1 << len(self.domain)) - 1


@lru_cache(RELATION_CACHE)
def values_in(mask: int) -> Row:
    return tuple(value for value in range(mask.bit_length()) if mask >> value & 1)


def continuations(rows: Iterable[Row], position: int) -> dict[Row, int]:
    """For each prefix before a position, the mask of the values that follow it in some row."""
    following: dict[Row, int] = {}
    for row in rows:
        prefix = row[:position]
        following[prefix] = following.get(prefix, 0) | 1 << row[position]
    return following


def normalised(variables: Sequence[int], relation: Relation) -> Constraint:
    """The same constraint on an ascending scope without repeats.

    A variable that a parity equation repeats must carry the same marked value each time.
    """
    ascending = sorted(set(variables))
    if ascending == list(variables):
        return tuple(ascending), relation
    if len(ascending) > 8:
        places = tuple(map({x: i for i, x in enumerate(ascending)}.__getitem__, variables))
    else:
        places = tuple(map(ascending.index, variables))
    kept, relation = _rearranged(relation, places)
    return tuple(ascending if kept is None else [ascending[i] for i in kept]), relation


@lru_cache(RELATION_CACHE)
def _rearranged(relation: Relation, places: Row) -> tuple[list[int] | None, Relation]:
    """Move position i to `places[i]`. Also gives the places that remain, where some cancel."""
    size = max(places, default=-1) + 1
    if isinstance(relation, Clause):
        masks = [0] * size
        for place, mask in zip(places, relation.masks):
            masks[place] |= mask
        return None, Clause(tuple(masks))
    if isinstance(relation, Parity):
        marked: dict[int, int] = {}
        for place, value in zip(places, relation.marked):
            if marked.pop(place, None) is None:
                marked[place] = value
        kept = sorted(marked)
        relation = Parity(tuple(marked[place] for place in kept), relation.bit)
        return (kept if len(kept) < size else None), relation
    source = {place: position for position, place in enumerate(places)}
    rows = (
        tuple(row[source[place]] for place in range(size))
        for row in relation.rows
        if all(value == row[source[place]] for value, place in zip(row, places))
    )
    return None, Table(size, frozenset(rows))
