"""Whole numbers that depend on some variables, with a literal for each threshold or value.

A `Share` is a function of one variable. A `Sum` adds up two quantities, as a node of the totaliser
does (Bailleux and Boufkhad, 2003; with weights, Joshi, Martins and Manquinho, 2015). Its literals
are made when they are first asked for, so only thresholds that matter get any.

Invariant: a literal is defined to be true just where its condition holds, but has only the clauses
that make it true. That is enough where a sum must not be too great, or not have some value.
"""

from bisect import bisect_left
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cache, partial
from itertools import product
from typing import NamedTuple

from imp_cli.algebra.polynomial import Polynomial, add_multiple, constant, difference
from imp_cli.csp.facts import CASES, COMBINE, Fact, Step
from imp_cli.csp.relations import NONNEGATIVE, ZERO, compared
from imp_cli.lazy import cached_property
from imp_cli.rationals import Rational, ratio
from imp_cli.solvers.hard.sat.binary import Binary
from imp_cli.solvers.hard.sat.cnf import Cnf

# Far above the range of any sum that is encoded so. With it, a gate switches an inequality off.
LARGE = 1 << 40


class Share:
    def __init__(
        self, cnf: Cnf, variable: int, polynomial: Polynomial, at: Mapping[int, int]
    ) -> None:
        self.polynomial = polynomial
        self.values = sorted(set(at.values()))
        self.spread = self.values[-1] - self.values[0]
        self._cnf, self._variable, self._at = cnf, variable, at
        self.at_least = cache(lambda least: self._literal(lambda own: own >= least))
        self.equal_to = cache(lambda value: self._literal(lambda own: own == value))
        self.lower_bound = cache(self._lower_bound)

    def _literal(self, holds: Callable[[int], bool]) -> int:
        mask = sum(1 << value for value, own in self._at.items() if holds(own))
        return self._cnf.within(self._variable, mask)

    def _lower_bound(self, least: int) -> Fact:
        """That it is at least so much, or its literal is false."""
        cnf, literal = self._cnf, self.at_least(least)
        bound = difference(self.polynomial, constant(least))
        add_multiple(bound, cnf.as_polynomial(-literal), LARGE)
        premises = [*cnf.presolved.domain_facts([self._variable]), *cnf.definitions_of([literal])]
        claim = compared(bound, NONNEGATIVE, cnf.presolved.instance.domain)
        return cnf.presolved.facts.add(claim, Step(CASES, premises))


class Ceiling(NamedTuple):
    """Some quantities add up to less than a bound, or else one of the literals `unless` is true."""

    unless: list[int]
    # A fact from which `cases` gets that, once each quantity has a bound of its own.
    stated: Callable[[], Fact]
    # A fact and a multiplier that give: bound − 1 − their sum + LARGE·(those literals) ≥ 0.
    linear: Callable[[], tuple[Fact, Rational]]


class Sum:
    def __init__(self, cnf: Cnf, left: "Quantity", right: "Quantity") -> None:
        self._cnf, self._domain = cnf, cnf.presolved.instance.domain
        self._parts = left, right
        self.polynomial: Polynomial = left.polynomial | right.polynomial
        self.values: list[int] = sorted({a + b for a, b in product(left.values, right.values)})
        self.binary = Binary(cnf.presolved, self.polynomial)
        self.at_least = cache(self._threshold)
        self.lower_bound = cache(self._lower_bound)
        self._in_bits = cache(lambda gate: self.binary.restated(cnf.definitions[gate]()))

    def _gate(self, operator: str, value: int) -> int:
        return self._cnf.gate(
            lambda: compared(self.polynomial | constant(-value), operator, self._domain)
        )

    def _threshold(self, least: int) -> int:
        gate = self._gate(NONNEGATIVE, least)

        @cache
        def upper_bound() -> tuple[Fact, Rational]:
            rest = constant(least - 1)
            add_multiple(rest, self._cnf.as_polynomial(gate), LARGE)
            return self.binary.inequality(-1, rest, self._in_bits(gate)), 1

        ceiling = Ceiling([gate], self._cnf.definitions[gate], upper_bound)
        keep_below(self._cnf, self._parts, least, ceiling)
        return gate

    def _lower_bound(self, least: int) -> Fact:
        gate, rest = self.at_least(least), constant(-least)
        add_multiple(rest, self._cnf.as_polynomial(-gate), LARGE)
        return self.binary.inequality(1, rest, self._in_bits(gate))

    @cached_property
    def equal_to(self) -> dict[int, int]:
        """The literal of each value, for a sum of two shares."""
        cnf, (left, right) = self._cnf, self._parts
        assert isinstance(left, Share)
        assert isinstance(right, Share)
        gates = {value: self._gate(ZERO, value) for value in self.values}
        for a, b in product(left.values, right.values):
            cnf.add_by_definitions([-left.equal_to(a), -right.equal_to(b), gates[a + b]])
        return gates

    def fixing_bits(self, gate: int) -> list[Fact]:
        """Premises by which one of those literals fixes the bits. Each pass fixes the highest."""
        return [self._in_bits(gate)] * len(self.binary.total)


Quantity = Share | Sum
# Some quantities, each with one of its values.
Reached = list[tuple[Quantity, int]]


def keep_below(cnf: Cnf, quantities: Sequence[Quantity], bound: int, ceiling: Ceiling) -> None:
    """A clause against each least way in which they add up to the bound or more."""
    for way in _ways_to_reach(quantities, bound):
        clause = [*(-quantity.at_least(value) for quantity, value in way), *ceiling.unless]
        if all(isinstance(quantity, Share) for quantity in quantities):
            cnf.add(clause, partial(_by_bounds, cnf, clause[: len(way)], ceiling))
        else:
            cnf.add(clause, partial(_by_adding_up, cnf, clause, way, ceiling))


def _ways_to_reach(quantities: Sequence[Quantity], bound: int) -> Iterator[Reached]:
    """A quantity that need only have its least value is left out."""
    if not quantities:
        if bound <= 0:
            yield []
        return
    first, *others = quantities
    least, most = (sum(each.values[end] for each in others) for end in (0, -1))
    for value in first.values[bisect_left(first.values, bound - most) :]:
        own: Reached = [(first, value)] if value > first.values[0] else []
        yield from (own + rest for rest in _ways_to_reach(others, bound - value))
        if value + least >= bound:
            return


def _by_bounds(cnf: Cnf, thresholds: list[int], ceiling: Ceiling) -> list[Fact]:
    return [*cnf.definitions_of(thresholds), ceiling.stated()]


def _by_adding_up(cnf: Cnf, clause: list[int], way: Reached, ceiling: Ceiling) -> list[Fact]:
    """The bounds add up to at most LARGE·(the clause's true literals) − 1, which is then ≥ 0."""
    fact, multiplier = ceiling.linear()
    premises = [fact, *(quantity.lower_bound(value) for quantity, value in way)]
    multipliers = [constant(ratio(each, LARGE)) for each in (multiplier, *[1] * len(way))]
    step = Step(COMBINE, cnf.presolved.domain_facts_for(premises) + premises, multipliers)
    return [cnf.presolved.facts.add(cnf.as_constraint(clause), step)]
