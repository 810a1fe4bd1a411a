"""A search tree as a proof, by the rules `combine` and `cases` alone.

A node has *decisions* x = a. Write f' for f with those values put in, and d for the number of
decisions that a point breaks. For a number M that is large enough, every node has the lemma

    f' − bound + M·d ≥ 0.

- At a leaf, f' − bound is squares, multiples of constraints and a residual. If a constraint has a
  decided variable, that identity is off by multiples of the atoms of d, which M outweighs.
- At a leaf with a conflict, d ≥ 1 follows by cases.
- Any other node's lemma is the sum of its children's, each times the atom of its decision.

The root has no decisions, so its lemma is the bound. Without constraints, M is 0.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cache
from math import ceil
from typing import NamedTuple

from imp_cli.algebra.polynomial import (
    Polynomial,
    add_multiple,
    add_term,
    constant,
    difference,
    substitute,
    variables_of,
)
from imp_cli.csp.atoms import atom, count_of, values_in, without_atoms
from imp_cli.csp.facts import CASES, Fact, Step
from imp_cli.limits import Budget
from imp_cli.model.plain import Clause
from imp_cli.questions.bounds.proof import Proposal, less_multiples
from imp_cli.questions.bounds.region import Region
from imp_cli.questions.bounds.termwise import Termwise, is_product
from imp_cli.rationals import Rational


class Leaf(NamedTuple):
    """f' ≥ least where the decisions hold."""

    least: Rational
    proposal: Proposal
    # For each atom that breaks a decision, what the identity is off by there.
    corrections: dict[int, Polynomial]
    # The products above degree 2, which are bounded one by one.
    apart: Polynomial


@dataclass(eq=False)
class Node:
    # Each variable with the index of its value, in the order of the decisions.
    decisions: dict[int, int]
    leaf: Leaf
    # The facts that lead from the decisions to a conflict, if there is one.
    conflict: list[Fact] | None = None
    children: list["Node"] = field(default_factory=list)


class TreeProof:
    def __init__(self, region: Region) -> None:
        self._region = region
        self._facts = region.presolved.facts
        self._termwise = Termwise(region)
        self._atom_fact = cache(lambda an_atom: region.by_cases({(an_atom,): 1}))

    def values_at(self, decisions: dict[int, int]) -> dict[int, Rational]:
        """With those that presolve has fixed."""
        region = self._region
        fixed = {x: own[0] for x in region.variables if len(own := region.values_of(x)) == 1}
        return fixed | {x: region.domain[value] for x, value in decisions.items()}

    def leaf(self, decisions: dict[int, int], proposal: Proposal) -> Leaf:
        region = self._region
        corrections: dict[int, Polynomial] = {}
        left = less_multiples({}, proposal.weighted)
        for x in sorted(decisions.keys() & variables_of(left)):
            at = {v: substitute(left, {x: region.domain[v]}) for v in values_in(region.masks[x])}
            left = at.pop(decisions[x])
            corrections |= {atom(x, v): difference(there, left) for v, there in at.items()}
        add_multiple(left, substitute(region.f, self.values_at(decisions)))
        arithmetic = region.arithmetic()
        arithmetic.subtract_squares(left, proposal.squares)
        apart = {m: left.pop(m) for m in list(left) if len(m) > 2 and is_product(m)}
        least = arithmetic.least(left) + self._termwise.least(apart)
        return Leaf(least, proposal, corrections, apart)

    def fact(self, root: Node, bound: Rational) -> Fact:
        """That f − bound ≥ 0. Every branch must have a conflict, or a leaf that reaches it."""
        nodes, region = list(_needed(root, bound)), self._region
        weight = ceil(max((n for node in nodes for n in self._needs(node, bound)), default=0))
        facts: dict[Node, Fact] = {}
        for node in reversed(nodes):
            p = substitute(region.f, self.values_at(node.decisions))
            add_term(p, (), -bound)
            add_multiple(p, count_of(*self._departures(node)), weight)
            if node.leaf.least >= bound:
                facts[node] = self._of_leaf(p, node.leaf, weight)
            elif node.conflict is not None:
                multiples = [(constant(weight), self._refuted(node))]
                facts[node] = region.by_combining(
                    p, multiples + self._termwise.proof(node.leaf.apart)
                )
            else:
                multiples = [(self._last_atom(child), facts.pop(child)) for child in node.children]
                facts[node] = region.by_combining(p, multiples)
        return facts[root]

    def _needs(self, node: Node, bound: Rational) -> list[Rational]:
        """Numbers that M must reach."""
        if node.leaf.least >= bound:
            least = self._region.arithmetic().least
            return [max(0, -least(each)) for each in node.leaf.corrections.values()]
        return [] if node.conflict is None else [bound - node.leaf.least]

    def _departures(self, node: Node) -> tuple[tuple[int, ...], tuple[int, ...]]:
        """The decided variables, and the values that break their decisions."""
        scope = tuple(sorted(node.decisions))
        return scope, tuple(self._region.masks[x] ^ 1 << node.decisions[x] for x in scope)

    def _of_leaf(self, p: Polynomial, leaf: Leaf, weight: int) -> Fact:
        multiples = [(h, known.fact()) for h, known in leaf.proposal.weighted]
        for an_atom, correction in leaf.corrections.items():
            if multiplier := difference(correction, constant(-weight)):
                multiples.append((multiplier, self._atom_fact(an_atom)))
        multiples += self._termwise.proof(leaf.apart)
        return self._region.by_combining(p, multiples, leaf.proposal.squares)

    def _refuted(self, node: Node) -> Fact:
        scope, masks = self._departures(node)
        trail = node.conflict or []
        reasons = self._region.presolved.domain_facts_for(trail, scope)
        return self._facts.add((scope, Clause(masks)), Step(CASES, reasons + trail))

    def _last_atom(self, node: Node) -> Polynomial:
        """In the variable itself, so that most terms of the children's sum cancel at once."""
        region, last = self._region, atom(*next(reversed(node.decisions.items())))
        return without_atoms(
            {(last,): 1}, region.masks.__getitem__, region.domain, Budget.unlimited()
        )


def _needed(root: Node, bound: Rational) -> Iterator[Node]:
    """Each before its children."""
    stack = [root]
    while stack:
        yield (node := stack.pop())
        if node.leaf.least < bound:
            stack += node.children
