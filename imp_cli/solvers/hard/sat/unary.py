"""A comparison with one variable in each term, as clauses that propagate all that its bounds do.

Adders on bits are small, but tell the SAT solver little until most inputs are set. So they are kept
for what would take too many clauses here:

- On few variables, each least way to break an inequality gets a clause on thresholds. This is the
  order encoding (Tamura, Taga, Kitagawa and Banbara, 2009). For x + 2 ≤ y, those are
  x ≥ a → y ≥ a + 2. An equation or disequality also says what each choice of values leaves.
- On more, the terms are added up in a balanced tree of `Sum`s, which is a totaliser.
- A disequality on four variables says that two sums of two do not cancel. Such sums are shared, so
  that all constraints on the distance x − y speak of the same literals.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import cache, partial
from itertools import product
from math import prod
from typing import NamedTuple

from imp_cli.algebra.polynomial import Monomial, Polynomial, add_multiple, constant, scaled
from imp_cli.csp.atoms import granularity, renamed, variable_of
from imp_cli.csp.facts import COMBINE, Fact, Step
from imp_cli.csp.relations import NONZERO, ZERO, Comparison, compared
from imp_cli.model.plain import Scope
from imp_cli.presolve.bounds import separated, shares_of
from imp_cli.rationals import Rational, ratio
from imp_cli.solvers.hard.sat.binary import Binary
from imp_cli.solvers.hard.sat.cnf import Cnf
from imp_cli.solvers.hard.sat.quantities import LARGE, Ceiling, Quantity, Share, Sum, keep_below

FEW_VARIABLES = 3
# For one comparison, and for all of a part.
_MOST_CLAUSES, _MOST_IN_ALL = 6_000, 400_000


class Terms(NamedTuple):
    """offset + Σ shares is a polynomial times `factor`, and all of these are whole."""

    offset: int
    shares: list[Share]
    factor: Rational


class Stated(NamedTuple):
    """Why the comparison holds: it is a fact, or this gate is on and the fact defines it."""

    fact: Callable[[], Fact]
    gate: int = 0
    # With a gate: the comparison's polynomial in binary.
    binary: Binary | None = None

    @property
    def unless(self) -> list[int]:
        return [-self.gate] if self.gate else []


_Method = Callable[[Scope, Comparison, Stated], None]


class Unary:
    def __init__(self, cnf: Cnf) -> None:
        self._cnf, self._facts = cnf, cnf.presolved.facts
        self._domain = cnf.presolved.instance.domain
        self._shares: dict[frozenset[tuple[Monomial, Rational]], Share] = {}
        self._sum = cache(partial(Sum, cnf))
        self._clauses_left = _MOST_IN_ALL

    def add(self, scope: Scope, comparison: Comparison, fact: Fact) -> bool:
        """Whether it has taken the comparison."""
        add = self._method_for(scope, comparison, is_conditional=False)
        if add is not None:
            add(scope, comparison, Stated(lambda: fact))
        return add is not None

    def gate(self, scope: Scope, comparison: Comparison) -> int | None:
        """A literal that implies the comparison, if it takes that."""
        cnf, add = self._cnf, self._method_for(scope, comparison, is_conditional=True)
        if add is None:
            return None
        binary = None
        if len(self._terms(scope, comparison, 1).shares) > FEW_VARIABLES:
            binary = Binary(cnf.presolved, comparison.on(scope))
        gate = cnf.gate(lambda: (scope, comparison))
        add(scope, comparison, Stated(cnf.definitions[gate], gate, binary))
        return gate

    def _method_for(
        self, scope: Scope, comparison: Comparison, is_conditional: bool
    ) -> _Method | None:
        has_gates = max(scope, default=0) >= len(self._cnf.presolved.masks)
        if comparison.modulus or separated(comparison).products or has_gates:
            return None
        terms = self._terms(scope, comparison, 1)
        sizes = sorted(map(_size, terms.shares))
        if not 0 < sum(share.spread for share in terms.shares) < LARGE // 8 - abs(terms.offset):
            return None
        if comparison.operator != NONZERO:
            add, count = self._add_bounds, _clauses_for_bounds(terms)
        elif len(sizes) <= FEW_VARIABLES:
            add, count = self._add_unequal_values, prod(sizes[:-1])
        elif len(sizes) == 4 and not is_conditional:
            add, count = self._add_unequal_pairs, prod(sizes[2:])
        else:
            return None
        return (
            partial(self._counted, add) if count <= min(_MOST_CLAUSES, self._clauses_left) else None
        )

    def _counted(self, add: _Method, scope: Scope, comparison: Comparison, stated: Stated) -> None:
        before = len(self._cnf.clauses)
        add(scope, comparison, stated)
        self._clauses_left -= len(self._cnf.clauses) - before

    def _terms(self, scope: Scope, comparison: Comparison, sign: int) -> Terms:
        factor = ratio(sign, granularity(dict(comparison.terms), self._domain))
        own: list[Polynomial] = [{} for _ in scope]
        for monomial, coefficient in comparison.terms:
            if monomial:
                own[variable_of(monomial[0])][monomial] = coefficient
        offset, shares = int(separated(comparison).constant * factor), []
        for x, terms, at in zip(scope, own, shares_of(comparison, self._cnf.masks_of(scope))):
            polynomial = scaled(renamed(terms.items(), scope), factor)
            if (key := frozenset(polynomial.items())) not in self._shares:
                whole = {value: int(added * factor) for value, added in at.items()}
                self._shares[key] = Share(self._cnf, x, polynomial, whole)
            if (share := self._shares[key]).spread:
                shares.append(share)
            else:
                offset += share.values[0]
        return Terms(offset, shares, factor)

    def _add_bounds(self, scope: Scope, comparison: Comparison, stated: Stated) -> None:
        """p ≥ 0 keeps −p below 1, and p = 0 also keeps p there."""
        for sign in (-1, 1) if comparison.operator == ZERO else (-1,):
            offset, shares, factor = self._terms(scope, comparison, sign)
            quantities: Sequence[Quantity] = sorted(shares, key=_size)
            if len(shares) > FEW_VARIABLES:
                quantities = [self._tree(half) for half in _halves(shares)]
            linear = cache(partial(self._linear, stated, factor))
            keep_below(
                self._cnf, quantities, 1 - offset, Ceiling(stated.unless, stated.fact, linear)
            )
        if comparison.operator == ZERO and len(shares) <= FEW_VARIABLES:
            *others, last = sorted(shares, key=_size)
            for chosen, wanted in _choices(offset, others):
                own = [last.equal_to(wanted)] if wanted in last.values else []
                self._cnf.add_by_definitions(chosen + own, stated.unless, stated.fact)

    def _tree(self, shares: Sequence[Share]) -> Quantity:
        return shares[0] if len(shares) == 1 else self._sum(*map(self._tree, _halves(shares)))

    def _linear(self, stated: Stated, factor: Rational) -> tuple[Fact, Rational]:
        """For `Ceiling.linear`: that −factor·p ≥ 0, unless the gate is off."""
        if stated.binary is None:
            return stated.fact(), -factor
        size, sign = (-factor, 1) if factor < 0 else (factor, -1)
        rest = scaled(self._cnf.as_polynomial(-stated.gate), ratio(LARGE, size))
        return stated.binary.inequality(sign, rest, stated.binary.restated(stated.fact())), size

    def _add_unequal_values(self, scope: Scope, comparison: Comparison, stated: Stated) -> None:
        offset, shares, _ = self._terms(scope, comparison, 1)
        *others, last = sorted(shares, key=_size)
        for chosen, barred in _choices(offset, others):
            if barred in last.values:
                clause = [*chosen, -last.equal_to(barred)]
                self._cnf.add_by_definitions(clause, stated.unless, stated.fact)

    def _add_unequal_pairs(self, scope: Scope, comparison: Comparison, stated: Stated) -> None:
        offset, shares, factor = self._terms(scope, comparison, 1)
        opposites = self._terms(scope, comparison, -1).shares
        signs = [1 if share.polynomial[max(share.polynomial)] > 0 else -1 for share in shares]
        # Differences are likelier than sums to recur. Each is taken with its first term positive.
        partner = signs.index(-signs[0]) if -signs[0] in signs else 1
        pairs = [
            (signs[i], self._sum(*((shares if signs[i] > 0 else opposites)[k] for k in (i, j))))
            for i, j in ((0, partner), sorted({1, 2, 3} - {partner}))
        ]

        @cache
        def in_bits() -> Fact:
            total, premises, multipliers = constant(offset), [stated.fact()], [constant(1)]
            for sign, pair in pairs:
                add_multiple(total, pair.binary.total, sign)
                premises += pair.binary.equation
                multipliers += [constant(ratio(sign, factor)) for _ in pair.binary.equation]
            claim = compared(scaled(total, ratio(1, factor)), NONZERO, self._domain)
            reasons = self._cnf.presolved.domain_facts(scope)
            return self._facts.add(claim, Step(COMBINE, reasons + premises, multipliers))

        (sign, one), (other_sign, other) = pairs

        def premises(gate: int, other_gate: int) -> list[Fact]:
            return [*one.fixing_bits(gate), *other.fixing_bits(other_gate), in_bits()]

        for value, gate in one.equal_to.items():
            if other_gate := other.equal_to.get(-other_sign * (offset + sign * value)):
                self._cnf.add([-gate, -other_gate], partial(premises, gate, other_gate))


def _size(share: Share) -> int:
    return len(share.values)


def _halves(shares: Sequence[Share]) -> tuple[Sequence[Share], Sequence[Share]]:
    return shares[: len(shares) // 2], shares[len(shares) // 2 :]


def _choices(offset: int, shares: Sequence[Share]) -> Iterator[tuple[list[int], int]]:
    """For each choice of their values: the clause against it, and what would make the sum 0."""
    for values in product(*(share.values for share in shares)):
        yield [-share.equal_to(v) for share, v in zip(shares, values)], -offset - sum(values)


def _clauses_for_bounds(terms: Terms) -> int:
    """An estimate for one direction."""
    offset, shares, _ = terms
    if len(shares) <= FEW_VARIABLES:
        return prod(sorted(map(_size, shares))[:-1])
    # A sum needs no threshold that is further from either of its ends than 0 is from the whole's.
    window = 2 + min(abs(offset + sum(share.values[end] for share in shares)) for end in (0, -1))

    def values_and_clauses(own: Sequence[Share]) -> tuple[int, int]:
        if len(own) == 1:
            return _size(own[0]), 0
        (left, for_left), (right, for_right) = map(values_and_clauses, _halves(own))
        values = min(left * right, 1 + sum(share.spread for share in own))
        thresholds = 1 if own is shares else min(values, window)
        # Listing a sum's values counts a little too.
        here = thresholds * min(left, right, window) // 2 + left * right // 100 * (
            own is not shares
        )
        return values, for_left + for_right + here

    return values_and_clauses(shares)[1]
