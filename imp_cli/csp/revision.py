"""What one relation, or several on one scope, become under the values that variables have left."""

from collections.abc import Sequence
from functools import lru_cache
from itertools import product
from math import prod
from typing import NamedTuple

from imp_cli.csp.instance import (
    RELATION_CACHE,
    Clause,
    Masks,
    Parity,
    Relation,
    Row,
    Table,
    values_in,
)

# Clauses and parity equations on one scope become a table only up to this many rows, or where
# they are so many that the table is no larger than their own text.
_SMALL_TABLE = 1024


class Revision(NamedTuple):
    """The supported values, and the relation that remains on the positions still open."""

    masks: Masks
    open_positions: tuple[int, ...] = ()
    remaining: Relation | None = None


@lru_cache(RELATION_CACHE)
def revise(relation: Relation, masks: Masks) -> Revision | None:
    """Arc consistency on one constraint. None means that nothing satisfies it."""
    if isinstance(relation, Clause):
        return _revise_clause(relation, masks)
    if isinstance(relation, Parity):
        return _revise_parity(relation, masks)
    return _revise_table(relation, masks)


def _revise_clause(clause: Clause, masks: Masks) -> Revision | None:
    literals = [literal & mask for literal, mask in zip(clause.masks, masks)]
    if any(literal == mask for literal, mask in zip(literals, masks)):
        return Revision(masks)
    positions = tuple(i for i, literal in enumerate(literals) if literal)
    if len(positions) > 1:
        return Revision(masks, positions, Clause(tuple(literals[i] for i in positions)))
    if not positions:
        return None
    return Revision(tuple(literal or mask for literal, mask in zip(literals, masks)))


def _revise_parity(parity: Parity, masks: Masks) -> Revision | None:
    marks = [1 << value for value in parity.marked]
    bit = (parity.bit + sum(mark == mask for mark, mask in zip(marks, masks))) % 2
    positions = tuple(i for i, mask in enumerate(masks) if mask & marks[i] and mask != marks[i])
    if len(positions) > 1:
        return Revision(masks, positions, Parity(tuple(parity.marked[i] for i in positions), bit))
    if not positions:
        return None if bit else Revision(masks)
    (last,) = positions
    forced = marks[last] if bit else masks[last] ^ marks[last]
    return Revision((*masks[:last], forced, *masks[last + 1 :]))


def _revise_table(table: Table, masks: Masks) -> Revision | None:
    rows = _rows_within(table, masks)
    if not rows:
        return None
    columns = [set(column) for column in zip(*rows)]
    supported = tuple(sum(1 << value for value in column) for column in columns)
    if len(rows) == prod(map(len, columns)):
        return Revision(supported)
    positions = tuple(i for i, column in enumerate(columns) if len(column) > 1)
    if len(positions) < table.arity:
        rows = [tuple(row[i] for i in positions) for row in rows]
    elif len(rows) == len(table.rows):
        return Revision(supported, positions, table)
    return Revision(supported, positions, Table(len(positions), frozenset(rows)))


def _rows_within(table: Table, masks: Masks) -> list[Row]:
    rows = list(table.rows)
    for position, mask in enumerate(masks):
        rows = [row for row in rows if mask >> row[position] & 1]
    return rows


@lru_cache(RELATION_CACHE)
def intersection(relations: frozenset[Relation], masks: Masks) -> Relation | None:
    """The relations of one scope as one, or None where that would take too large a table."""
    tables = [relation for relation in relations if isinstance(relation, Table)]
    size = prod(mask.bit_count() for mask in masks)
    if tables:
        rows = set(_rows_within(min(tables, key=lambda table: len(table.rows)), masks))
    elif len(masks) <= 2 or size <= max(_SMALL_TABLE, 4 * len(relations)):
        rows = set(product(*map(values_in, masks)))
    else:
        return None
    for relation in relations:
        if isinstance(relation, Clause) and not tables:
            outside = (values_in(mask & ~literal) for mask, literal in zip(masks, relation.masks))
            rows.difference_update(product(*outside))
        else:
            rows = set(filter(relation.holds, rows))
    return _as_parity(list(rows), masks) or Table(len(masks), frozenset(rows))


def _as_parity(rows: Sequence[Row], masks: Masks) -> Parity | None:
    """The one parity equation that these rows spell, if they do."""
    if len(masks) < 3 or any(mask.bit_count() != 2 for mask in masks):
        return None
    if len(rows) != 1 << (len(masks) - 1):
        return None
    marked = tuple(mask.bit_length() - 1 for mask in masks)
    parity = Parity(marked, int(Parity(marked, 1).holds(rows[0])))
    return parity if all(map(parity.holds, rows)) else None
