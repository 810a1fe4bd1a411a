"""Comparisons with products of two-valued variables, as rows in which a product is one column.

*Envelopes* (McCormick, 1976) tie a product to its atoms: it is at most each, and is 1 if all are.
Alone they allow every atom to be a half. *Triangles* (Padberg, "The Boolean quadric polytope",
1989) tie the three products of three atoms together. They are taken from a chordal graph that has
every product as an edge, where they imply the inequalities of all longer cycles.

Invariant: envelopes and triangles hold for any atoms, so their proofs need no premise.
"""

from collections.abc import Iterable, Iterator
from functools import cache
from itertools import combinations
from math import prod

from imp_cli.algebra.polynomial import Monomial, Polynomial, add_multiple, constant, multiply
from imp_cli.csp.atoms import factor_at, variable_of
from imp_cli.csp.facts import CASES, Step
from imp_cli.csp.relations import NONNEGATIVE, Comparison, compared
from imp_cli.model.plain import Scope
from imp_cli.presolve.bounds import separated, shares_of
from imp_cli.solvers.hard.analyses.rows import Row, Rows
from imp_cli.solvers.hard.context import Context

_MOST_FACTORS = 4
_MOST_TRIANGLES = 5000


def with_products(context: Context, scope: Scope, comparison: Comparison) -> Polynomial | None:
    """Its form in atoms. None if a product is long, or has a variable with more than two values."""
    rows, masks = context.shared(Rows), context.presolved.masks_of(scope)
    offset, _, products = separated(comparison)
    form = rows.in_atoms(scope, shares_of(comparison, masks), offset)
    for monomial, coefficient in products:
        positions = sorted(set(map(variable_of, monomial)))
        if len(positions) > _MOST_FACTORS or any(masks[i].bit_count() > 2 for i in positions):
            return None
        term = constant(coefficient)
        for i in positions:
            own = [factor for factor in monomial if variable_of(factor) == i]
            values = context.values_of(scope[i])
            share = {v: prod(factor_at(f, v, context.domain) for f in own) for v in values}
            term = multiply(term, rows.in_atoms([scope[i]], [share], 0))
        add_multiple(form, term)
    return form


def ties(context: Context, forms: Iterable[Polynomial]) -> list[Row]:
    """The envelopes and triangles of these forms' products."""
    products = dict.fromkeys(monomial for form in forms for monomial in form if len(monomial) > 1)
    triangles = _chordal_triangles([monomial for monomial in products if len(monomial) == 2])
    products |= dict.fromkeys(pair for each in triangles for pair in combinations(each, 2))
    found = [form for monomial in products for form in _envelope(monomial)]
    found += [form for each in triangles for form in _triangle(*each)]
    return [_always_true(context, form) for form in found]


def _envelope(product: Monomial) -> Iterator[Polynomial]:
    for factor in product:
        yield {(factor,): 1, product: -1}
    yield {(): len(product) - 1, product: 1, **{(factor,): -1 for factor in product}}


def _triangle(a: int, b: int, c: int) -> Iterator[Polynomial]:
    yield {(): 1, (a,): -1, (b,): -1, (c,): -1, (a, b): 1, (a, c): 1, (b, c): 1}
    yield {(a,): 1, (a, b): -1, (a, c): -1, (b, c): 1}
    yield {(b,): 1, (a, b): -1, (a, c): 1, (b, c): -1}
    yield {(c,): 1, (a, b): 1, (a, c): -1, (b, c): -1}


def _chordal_triangles(edges: list[Monomial]) -> list[Monomial]:
    """The vertex with the fewest neighbours goes first, and they become a clique.

    >>> _chordal_triangles([(1, 2), (2, 3), (3, 4), (1, 4)])
    [(1, 2, 4), (2, 3, 4)]
    """
    neighbours: dict[int, set[int]] = {}
    for a, b in edges:
        neighbours.setdefault(a, set()).add(b)
        neighbours.setdefault(b, set()).add(a)
    triangles: list[Monomial] = []
    for _ in range(min(len(neighbours), _MOST_TRIANGLES)):
        vertex = min(neighbours, key=lambda each: len(neighbours[each]))
        others = sorted(neighbours.pop(vertex))
        if len(triangles) + len(others) ** 2 // 2 > _MOST_TRIANGLES:
            break
        triangles += [tuple(sorted((vertex, *pair))) for pair in combinations(others, 2)]
        for other in others:
            neighbours[other].update(others)
            neighbours[other] -= {other, vertex}
    return triangles


def _always_true(context: Context, form: Polynomial) -> Row:
    def fact() -> int:
        return context.facts.add(compared(form, NONNEGATIVE, context.domain), Step(CASES, []))

    return Row(form, False, cache(fact))
