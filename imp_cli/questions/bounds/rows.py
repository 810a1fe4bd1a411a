"""The constraints of a region as equations and inequalities, with no search and no elimination.

A row has atoms only for variables with more than two values.
Invariant: every solution satisfies every row, and the row's fact states it.
"""

from collections.abc import Iterator
from functools import cache, partial
from itertools import filterfalse, product
from math import prod

from imp_cli.algebra.polynomial import Polynomial, add_multiple, scaled, substitute, variables_of
from imp_cli.csp.atoms import count_of, values_in, variable_of, without_atoms
from imp_cli.csp.facts import Fact
from imp_cli.csp.relations import NONZERO, ZERO, Comparison, Distinct
from imp_cli.limits import Budget
from imp_cli.model.plain import Clause, Parity, Scope, Table
from imp_cli.questions.bounds.region import Region
from imp_cli.solvers.protocol import Known

# A table or a parity equation gives a row for each tuple that it forbids, if those are few.
_MOST_FORBIDDEN = 32


def rows_of(region: Region) -> list[Known]:
    found: dict[object, Known] = {}
    for row in (*comparisons_of(region), *_of_other_constraints(region)):
        polynomial = _without_fixed(region, _with_fewer_atoms(region, row.polynomial))
        key = frozenset(polynomial.items()), row.is_equation
        found.setdefault(key, row._replace(polynomial=polynomial))
    return list(found.values())


def comparisons_of(region: Region) -> Iterator[Known]:
    """As the file has them, tabulated or not, and those that presolve has taken from formulas."""
    facts, masks, own = region.presolved.facts, region.masks, region.constrained
    stated = [fact for x in sorted(own) for fact in region.presolved.formulas_from.get(x, ())]
    derived = [fact for _, part in region.parts for fact in part.constraints if fact >= facts.given]
    for fact in stated + derived:
        # The log has a table in place of a small formula.
        source = region.ideal.instance if fact < facts.given else facts
        scope, relation = source.scopes[fact], source.relations[fact]
        if not isinstance(relation, Comparison) or facts.is_view(fact):
            continue
        is_inside = all(x in own or masks[x].bit_count() == 1 for x in scope)
        if is_inside and not relation.modulus and relation.operator != NONZERO:
            yield Known(relation.on(scope), relation.operator == ZERO, partial(int, fact))


def _of_other_constraints(region: Region) -> Iterator[Known]:
    for _, part in region.parts:
        for fact in part.constraints:
            scope, relation = region.presolved.facts.constraint(fact)
            if isinstance(relation, Clause):
                yield Known(count_of(scope, relation.masks, -1), False, partial(int, fact))
            elif isinstance(relation, Table | Parity | Distinct) and not _is_wide_comparison(
                region, fact
            ):
                for p in _exclusions(region, scope, relation):
                    yield Known(p, False, cache(partial(region.by_cases, p, fact)))


def _is_wide_comparison(region: Region, fact: Fact) -> bool:
    """Then it is a row already, and the tuples that it forbids would be many weak ones."""
    origin = region.presolved.facts.origin(fact)
    relation = region.ideal.instance.relations[origin]
    is_row = (
        isinstance(relation, Comparison) and not relation.modulus and relation.operator != NONZERO
    )
    return is_row and relation.arity > 3


def _exclusions(
    region: Region, scope: Scope, relation: Table | Parity | Distinct
) -> Iterator[Polynomial]:
    """At most so many of some atoms hold."""
    columns = [values_in(region.masks[x]) for x in scope]
    if isinstance(relation, Distinct):
        for value in sorted(set().union(*columns)):
            if len(takers := [x for x in scope if region.masks[x] >> value & 1]) > 1:
                yield scaled(count_of(takers, [1 << value] * len(takers), -1), -1)
        return
    allowed = len(relation.rows) if isinstance(relation, Table) else 0
    if prod(map(len, columns)) <= allowed + _MOST_FORBIDDEN:
        for row in filterfalse(relation.holds, product(*columns)):
            yield scaled(count_of(scope, [1 << value for value in row], 1 - len(row)), -1)


def _without_fixed(region: Region, polynomial: Polynomial) -> Polynomial:
    """A variable with one value is in no part, and so perhaps not in the region."""
    values = {x: region.values_of(x) for x in variables_of(polynomial) if x >= 0}
    return substitute(polynomial, {x: own[0] for x, own in values.items() if len(own) == 1})


def _with_fewer_atoms(region: Region, polynomial: Polynomial) -> Polynomial:
    masks, total = region.masks, dict(polynomial)
    linear = {
        m: total.pop(m)
        for m in polynomial
        if m and m[0] < 0 and all(masks[variable_of(f)].bit_count() <= 2 for f in m)
    }
    add_multiple(total, without_atoms(linear, masks.__getitem__, region.domain, Budget.unlimited()))
    return total
