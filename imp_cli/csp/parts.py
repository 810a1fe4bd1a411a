"""The connected parts of a presolved instance."""

from bisect import bisect_right
from typing import NamedTuple

from imp_cli.csp.facts import Fact
from imp_cli.csp.presolve import Presolved
from imp_cli.csp.relations import Masks, Relation

# For each distinct relation with the values left to it: a constraint, and the positions of its
# scope that the relation is on (None for all).
Shapes = dict[tuple[Relation, Masks], tuple[Fact, tuple[int, ...] | None]]


class Part(NamedTuple):
    """Ascending variables, and the constraints that connect them. Detection fills in `shapes`."""

    variables: list[int]
    constraints: list[Fact]
    shapes: Shapes

    def has(self, variable: int) -> bool:
        return self.variables[bisect_right(self.variables, variable) - 1] == variable


def connected_parts(presolved: Presolved) -> list[Part]:
    """The parts in the order of their first constraints. A loose variable is in none."""
    scopes = list(map(presolved.facts.scopes.__getitem__, presolved.constraints))
    group_of = [[variable] for variable in range(len(presolved.masks))]
    for scope in scopes:
        group = group_of[scope[0]]
        for variable in scope:
            other = group_of[variable]
            if other is not group:
                if len(other) > len(group):
                    group, other = other, group
                group += other
                for moved in other:
                    group_of[moved] = group
    parts: dict[int, Part] = {}
    for fact, scope in zip(presolved.constraints, scopes):
        group = group_of[scope[0]]
        if group[0] not in parts:
            parts[group[0]] = Part(sorted(group), [], {})
        parts[group[0]].constraints.append(fact)
    return list(parts.values())
