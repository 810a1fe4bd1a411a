"""Generators of an instance's ideal: each domain polynomial, and a few for each constraint.

With the domain polynomials the ideal is radical, so any polynomials with the right zeros will do.
"""

from collections.abc import Iterator
from math import prod

from imp_cli.algebra.orders import GREVLEX
from imp_cli.algebra.points import PointIdeal
from imp_cli.algebra.polynomial import (
    Factored,
    Polynomial,
    add_multiple,
    constant,
    linear,
    product,
    ratio,
)
from imp_cli.csp.instance import Clause, Instance, Parity, Row, Table, continuations, values_in
from imp_cli.limits import Budget, Limits

# Up to this many rows a table is given by its reduced basis, whose low degrees suit the peers.
_SMALL_TABLE = 128
_LONGEST_EXPANDED = 64


def generators(instance: Instance, limits: Limits, expand: bool) -> Iterator[Polynomial | Factored]:
    """Long products stay factored unless `expand` is set."""
    budget = Budget(limits, "terms", "expanding the constraints", 64 * len(instance.scopes))
    bases: dict[Table, list[Polynomial]] = {}

    def finished(polynomial: Factored) -> Polynomial | Factored:
        size = prod(map(len, polynomial.factors))
        if size > _LONGEST_EXPANDED and not expand:
            return polynomial
        budget.spend(size)
        expanded = product(polynomial.factors, polynomial.scale)
        add_multiple(expanded, polynomial.head)
        return expanded

    for variable in range(len(instance.variables)):
        yield _zero_on(instance, variable, instance.full_mask)
    for scope, relation in zip(instance.scopes, instance.relations):
        if isinstance(relation, Clause):
            factors = [_zero_on(instance, x, mask) for x, mask in zip(scope, relation.masks)]
            yield finished(Factored({}, 1, factors))
        elif isinstance(relation, Parity):
            # Its variables are 0 or 1, by the domain or by another constraint.
            signs = [linear(x, -2, 1) for x in scope]
            yield finished(Factored(constant(ratio(2 * relation.bit - 1, 2)), ratio(1, 2), signs))
        elif not relation.rows:
            yield constant(1)
        elif len(relation.rows) > _SMALL_TABLE:
            yield from map(finished, _by_prefixes(instance, scope, relation))
        elif scope:
            if relation not in bases:
                bases[relation] = _table_basis(instance, relation, limits)
            for polynomial in bases[relation]:
                yield {tuple(scope[i] for i in m): c for m, c in polynomial.items()}


def _zero_on(instance: Instance, variable: int, mask: int) -> Polynomial:
    return product(linear(variable, 1, -instance.domain[value]) for value in values_in(mask))


def _table_basis(instance: Instance, table: Table, limits: Limits) -> list[Polynomial]:
    columns = zip(*sorted(table.rows))
    vectors = {i: tuple(instance.domain[v] for v in column) for i, column in enumerate(columns)}
    ideal = PointIdeal(vectors, GREVLEX, Budget(limits, "search", "the basis of a relation"))
    domains = [_zero_on(instance, i, instance.full_mask) for i in vectors]
    return [g for g in map(ideal.element, ideal.leads()) if g not in domains]


def _by_prefixes(instance: Instance, scope: Row, table: Table) -> Iterator[Factored]:
    """For each prefix of a row: nonzero only at that prefix with a next value that no row has."""
    everything = instance.full_mask
    for position, variable in enumerate(scope):
        for prefix, allowed in continuations(sorted(table.rows), position).items():
            if allowed != everything:
                here = [_zero_on(instance, x, everything ^ 1 << v) for x, v in zip(scope, prefix)]
                yield Factored({}, 1, [*here, _zero_on(instance, variable, allowed)])
