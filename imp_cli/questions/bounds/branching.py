"""Branch and bound on semidefinite relaxations, for a region with few variables and few values.

The open node with the weakest bound goes first. `subproblem.py` relaxes it, and `tree.py` makes
the proof.

Invariant: every solution meets the decisions of a node that is open or pruned. So the least of
their bounds is proved at any time.
"""

from collections.abc import Iterator
from fractions import Fraction
from functools import cache
from heapq import heappop, heappush
from itertools import count
from typing import NamedTuple

import numpy as np

from imp_cli import phases
from imp_cli.algebra.polynomial import constant, difference
from imp_cli.csp.atoms import values_in
from imp_cli.csp.facts import Fact
from imp_cli.questions.bounds.centring import Array
from imp_cli.questions.bounds.interval import Interval
from imp_cli.questions.bounds.program import Program
from imp_cli.questions.bounds.proof import Proposal, Proved
from imp_cli.questions.bounds.propagation import Narrowed, Propagation
from imp_cli.questions.bounds.region import Region
from imp_cli.questions.bounds.relaxation import Inequality
from imp_cli.questions.bounds.semidefinite import Solving
from imp_cli.questions.bounds.subproblem import Cuts, Subproblem
from imp_cli.questions.bounds.tree import Node, TreeProof
from imp_cli.questions.bounds.witnesses import Witnesses
from imp_cli.rationals import Rational
from imp_cli.solvers.protocol import Known

_MOST_VARIABLES, _MOST_VALUES = 150, 8
_CUTS_PER_VARIABLE, _MOST_ROUNDS = 4, 20
# Another round of cuts follows one that closed this share of what was missing.
_GOOD_PROGRESS = Fraction(15, 100)
# A node that cannot be pruned is solved only this well, and a cut with less weight is dropped.
_ROUGHLY, _SLACK = 1e-4, 1e-3
_NO_SQUARES = Proposal([], [])


def suits_branching(region: Region) -> bool:
    counts = [len(region.values_of(x)) for x in region.variables]
    return max(counts, default=1) <= _MOST_VALUES and sum(n > 1 for n in counts) <= _MOST_VARIABLES


class _Open(NamedTuple):
    """`least` may be an ancestor's bound."""

    least: Rational
    number: int
    node: Node
    masks: Narrowed
    trail: list[Fact]
    cuts: list[Inequality]


class Branching:
    def __init__(
        self, region: Region, rows: list[Known], interval: Interval, witnesses: Witnesses
    ) -> None:
        self._region = region
        self._interval = interval
        self._witnesses = witnesses
        self._cuts = Cuts(region, rows)
        self._proof = TreeProof(region)
        self._propagation = Propagation(region.presolved)
        self._numbers = count(0, -1)
        self._visited = 0
        self._root = Node({}, self._proof.leaf({}, _NO_SQUARES))
        masks = {x: region.masks[x] for x in region.variables}
        self._open = [_Open(self._root.leaf.least, next(self._numbers), self._root, masks, [], [])]

    def steps(self) -> Iterator[None]:
        """One for each node, until the question is answered."""
        while not (self._is_enough(least := self._open[0].least) or self._interval.is_answered):
            self._visited += 1
            text = self._interval.text(max(least, self._interval.bound))
            phases.begin(f"branching, at node {self._visited:,}, {text}")
            self._work_on(heappop(self._open))
            yield

    def proved(self) -> Proved:
        region, lattice, least = self._region, self._interval.lattice, self._open[0].least
        rounded = lattice.rounded_up(least) if lattice.is_checkable else least

        @cache
        def fact() -> Fact:
            of_tree = self._proof.fact(self._root, least)
            return region.by_combining(
                difference(region.f, constant(rounded)), [({(): 1}, of_tree)]
            )

        return Proved(rounded, fact)

    def _is_enough(self, least: Rational) -> bool:
        return self._interval.is_answered_by(least)

    def _work_on(self, item: _Open) -> None:
        node, masks = item.node, item.masks
        values = self._proof.values_at(node.decisions)
        subproblem = Subproblem(self._region, self._cuts, values, item.cuts)
        if not subproblem.free:
            point = {x: masks[x].bit_length() - 1 for x in self._region.variables}
            self._witnesses.polish(self._region.solution_with(point))
            heappush(self._open, item)
            return
        # A value that propagation has forced needs no relaxation: its other branches conflict.
        variable = next((x for x in subproblem.free if masks[x].bit_count() == 1), None)
        if variable is None:
            variable = self._most_open(subproblem, self._relax(node, subproblem))
        item = item._replace(least=max(item.least, node.leaf.least), cuts=subproblem.cuts)
        if self._is_enough(item.least):
            heappush(self._open, item)
            return
        for value in values_in(self._region.masks[variable]):
            node.children.append(self._child(item, variable, value))

    def _child(self, parent: _Open, variable: int, value: int) -> Node:
        decisions = parent.node.decisions | {variable: value}
        child = Node(decisions, self._proof.leaf(decisions, _NO_SQUARES))
        if not parent.masks[variable] >> value & 1:
            child.conflict = parent.trail
            return child
        changes = self._propagation.changes(parent.masks, variable, value)
        trail = parent.trail + self._propagation.trail
        if changes is None:
            child.conflict = trail
        else:
            least, masks = max(parent.least, child.leaf.least), parent.masks | changes
            heappush(
                self._open, _Open(least, next(self._numbers), child, masks, trail, parent.cuts)
            )
        return child

    def _relax(self, node: Node, subproblem: Subproblem) -> Array | None:
        """Add cuts while they help. Gives the second moments, and leaves the cuts that bind."""
        moments, earlier = None, None
        for _ in range(_MOST_ROUNDS):
            solving = self._solved(subproblem)
            if solving.best is None or solving.latest is None:
                break
            program, estimate = solving.program, solving.estimate
            moments = program.second_moments(solving.latest.moments, subproblem.free)
            subproblem.keep(program.binding(solving.best, _SLACK))
            is_last = self._is_enough(estimate) or (
                earlier is not None
                and estimate - earlier < _GOOD_PROGRESS * (self._interval.target - earlier)
            )
            most = _CUTS_PER_VARIABLE * len(subproblem.free)
            if is_last or not (violated := subproblem.violated(moments, most)):
                break
            subproblem.cuts, earlier = subproblem.cuts + violated, estimate
        if solving.best is not None and solving.latest is not None:
            leaf = self._proof.leaf(node.decisions, solving.program.proposal(solving.best))
            node.leaf = max(node.leaf, leaf, key=lambda each: each.least)
            if not self._is_enough(node.leaf.least):
                self._witnesses.draw(solving.gaussian(self._region.variables))
        return moments

    def _solved(self, subproblem: Subproblem) -> Solving:
        solving = Solving(Program(subproblem))
        margin = solving.program.scale / Fraction(10**7)
        for iterate in solving.by_interior_points():
            if self._is_enough(solving.estimate - margin):
                break
            reach = solving.program.unscaled(solving.program.costs @ iterate.moments)
            if solving.error_of(iterate) < _ROUGHLY and not self._is_enough(reach + margin):
                break
        return solving

    def _most_open(self, subproblem: Subproblem, moments: Array | None) -> int:
        """A variable that is in doubt, and on which much of f depends."""
        region, free = self._region, subproblem.free
        if moments is None:
            return free[0]
        terms = {
            m: c * region.magnitude(m) for m, c in subproblem.normal_form(region.f).items() if m
        }
        scale = max((max(c, -c) for c in terms.values()), default=1)
        weights = dict.fromkeys(free, 0.1)
        for monomial, c in terms.items():
            for x in monomial:
                weights[x] += abs(float(c / scale))
        variances = np.diag(moments)[1:] - moments[0, 1:] ** 2
        return free[int(np.argmax(variances * np.sqrt(list(weights.values()))))]
