"""Detects the polymorphism of each part, and says why the others fail."""

from collections.abc import Callable, Iterable
from functools import partial
from itertools import repeat
from typing import NamedTuple

from imp_cli.algebra.orders import Order
from imp_cli.csp.facts import Fact
from imp_cli.csp.instance import Masks, Relation
from imp_cli.csp.parts import Part
from imp_cli.csp.polymorphisms.discriminator import implications
from imp_cli.csp.polymorphisms.minority import parity_equations
from imp_cli.csp.polymorphisms.semilattice import horn_rules
from imp_cli.csp.polymorphisms.violation import Violation
from imp_cli.csp.presolve import Presolved
from imp_cli.csp.revision import revise
from imp_cli.limits import Limits
from imp_cli.solvers.protocol import TractableSolver

GENERAL = "general"

# In order of preference, where a part has several polymorphisms.
TESTS: dict[str, Callable[[Relation, Masks], object]] = {
    "minority": parity_equations,
    "dual-discriminator": implications,
    "horn": horn_rules,
    "dual-horn": partial(horn_rules, dual=True),
}

# For each distinct relation with the values left to it: a constraint, and the positions of its
# scope that the relation is on (None for all).
Shapes = dict[tuple[Relation, Masks], tuple[Fact, tuple[int, ...] | None]]


class Obstacle(NamedTuple):
    """A constraint that is not closed under a solver's polymorphism."""

    solver: str
    fact: Fact
    positions: tuple[int, ...] | None
    masks: Masks
    violation: Violation


def shapes_of(presolved: Presolved, part: Part) -> Shapes:
    """Each distinct relation of a part, with the values left to it, and its first constraint."""
    facts, last_first = presolved.facts, part.constraints[::-1]
    relations = map(facts.relations.__getitem__, last_first)
    masks = set(map(presolved.masks.__getitem__, part.variables))
    if len(masks) == 1:
        distinct = dict(zip(relations, last_first)).items()
        return {(relation, (*masks,) * relation.arity): (fact, None) for relation, fact in distinct}
    all_masks = map(presolved.masks_of, map(facts.scopes.__getitem__, last_first))
    return dict(zip(zip(relations, all_masks), zip(last_first, repeat(None))))


def dissolved_shapes(presolved: Presolved) -> Shapes:
    """The relations before propagation, to name an instance that propagation alone settles."""
    shapes: Shapes = {}
    relations = map(presolved.facts.relations.__getitem__, presolved.initial)
    for relation, fact in dict(zip(relations, presolved.initial)).items():
        revision = revise(relation, (presolved.instance.full_mask,) * relation.arity)
        if revision is not None and revision.remaining is not None:
            masks = tuple(revision.masks[i] for i in revision.open_positions)
            shapes[revision.remaining, masks] = fact, revision.open_positions
    return shapes


def obstacles(solver: str, shapes: Shapes) -> Iterable[Obstacle]:
    for shape, (fact, positions) in shapes.items():
        if solver != GENERAL and isinstance(found := TESTS[solver](*shape), Violation):
            yield Obstacle(solver, fact, positions, shape[1], found)


def first_obstacle(solver: str, shapes: Shapes) -> Obstacle | None:
    return min(obstacles(solver, shapes), key=lambda obstacle: obstacle.fact, default=None)


def detect(shapes: Shapes) -> str:
    return next((solver for solver in TESTS if not any(obstacles(solver, shapes))), GENERAL)


def tractable_solver(
    name: str, presolved: Presolved, part: Part, order: Order, limits: Limits
) -> TractableSolver:
    # A run pays the import of only the solvers that it needs.
    if name == "minority":
        from imp_cli.solvers.minority import MinoritySolver

        return MinoritySolver(presolved, part, order, limits)
    if name == "dual-discriminator":
        from imp_cli.solvers.discriminator import DiscriminatorSolver

        return DiscriminatorSolver(presolved, part, order, limits)
    from imp_cli.solvers.horn import HornSolver

    return HornSolver(presolved, part, order, limits, dual=name == "dual-horn")
