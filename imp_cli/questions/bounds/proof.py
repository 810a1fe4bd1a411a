"""From a proposal to an exact bound.

Invariant: f = squares + multiples of inequalities + multiples of equations + residual, exactly.
On a solution the first two are at least 0, and the third is 0. So the least value of the residual,
taken term by term, bounds f. A poor proposal gives a weak bound, and never a wrong one.

Peyrl and Parrilo, in "Computing sum of squares decompositions with rational coefficients" (2008),
round and then project, so that no residual is left. On a finite domain it can be paid for instead.
"""

from collections.abc import Callable, Sequence
from decimal import ROUND_FLOOR, Context
from fractions import Fraction
from functools import cache
from typing import NamedTuple

from imp_cli.algebra.polynomial import Polynomial, add_multiple, add_product, constant, difference
from imp_cli.csp.facts import Fact
from imp_cli.limits import Budget
from imp_cli.questions.bounds.region import Region, Squares
from imp_cli.questions.bounds.relaxation import Inequality, Relaxation
from imp_cli.questions.bounds.termwise import Termwise, is_product
from imp_cli.rationals import Rational, ratio
from imp_cli.solvers.protocol import Known

_SHORT = Context(prec=12, rounding=ROUND_FLOOR)
# A product with more terms than this in atoms is bounded by intervals.
_MOST_ATOMS = 64

# What is known, each with its multiplier.
Weighted = list[tuple[Polynomial, Known]]


class Proposal(NamedTuple):
    """f ≈ a constant + Σ weight·root² + Σ factor·inequality."""

    squares: Squares
    factors: Sequence[tuple[Rational, Inequality]]

    @property
    def weighted(self) -> Weighted:
        """The whole multiplier of each fact."""
        found: dict[int, tuple[Polynomial, Known]] = {}
        for factor, (multiplier, known) in self.factors:
            if known is not None:
                add_multiple(found.setdefault(id(known), ({}, known))[0], multiplier, factor)
        return [(h, known) for h, known in found.values() if h]

    @property
    def on_domain(self) -> Polynomial:
        """The sum of the inequalities that need no fact. These have one variable each, so a
        residual's own bound accounts for them."""
        total: Polynomial = {}
        for factor, (multiplier, known) in self.factors:
            if known is None:
                add_multiple(total, multiplier, factor)
        return total


class Proved(NamedTuple):
    """The fact states f − least ≥ 0. It is logged only if a certificate needs it."""

    least: Rational
    fact: Callable[[], Fact]


def less_multiples(f: Polynomial, weighted: Weighted) -> Polynomial:
    left = dict(f)
    for multiplier, known in weighted:
        add_product(left, multiplier, known.polynomial, -1)
    return left


def proved_by_terms(region: Region, weighted: Weighted) -> Proved:
    """With no squares. With no multiples either, this is the obvious bound."""
    return _proved_by(region, weighted, [])


def _proved_by(region: Region, weighted: Weighted, squares: Squares) -> Proved:
    residual, termwise = less_multiples(region.f, weighted), Termwise(region)
    region.arithmetic().subtract_squares(residual, squares)
    least = _shortened(termwise.least(residual)) if weighted else termwise.least(residual)

    @cache
    def fact() -> Fact:
        products = termwise.proof({m: c for m, c in residual.items() if is_product(m)})
        multiples = [(h, known.fact()) for h, known in weighted]
        surplus = difference(region.f, constant(least))
        return region.by_combining(surplus, multiples + products, squares)

    return Proved(least, fact)


def proved_about_the_centre(region: Region) -> Proved:
    """Term by term, with each variable measured from the middle of its range.

    For u and v in [−1, 1], ±2·u·v is (u ± v)² less terms in one variable. On 0 and 1 this bounds a
    cut by its edges, where f's own terms give twice as much.
    """
    squares: Squares = []
    for monomial, c in region.f.items():
        if len(monomial) == 2 and is_product(monomial):
            (a, *_, b), (d, *_, e) = (2 * region.values_of(x) for x in monomial)
            if a < b and d < e:
                across, along = e - d, b - a if c > 0 else a - b
                root: Polynomial = {monomial[:1]: 2 * across, monomial[1:]: 2 * along}
                root |= constant(-across * (a + b) - along * (d + e))
                squares.append((ratio(c, 8 * across * along), root))
    return _proved_by(region, [], squares)


def proved_by_squares(relaxation: Relaxation, proposal: Proposal) -> Proved:
    region, weighted = relaxation.region, proposal.weighted
    left = difference(less_multiples(region.f, weighted), on_domain := proposal.on_domain)
    region.arithmetic().subtract_squares(left, proposal.squares)
    residual, equations = relaxation.reduction(left)
    add_multiple(residual, on_domain)
    apart = _take_out_unsuited(relaxation, residual)
    budget = Budget(region.ideal.limits, "search", "bounding the residual", 100 * len(residual))
    termwise = Termwise(region)
    least = region.arithmetic(budget).least(residual) + termwise.least(apart)
    least = _shortened(least) if proposal.squares else least

    @cache
    def fact() -> Fact:
        multiples = [(h, known.fact()) for h, known in weighted]
        multiples += [(h, log()) for h, log in equations]
        surplus = difference(region.f, constant(least))
        return region.by_combining(surplus, multiples + termwise.proof(apart), proposal.squares)

    return Proved(least, fact)


def _take_out_unsuited(relaxation: Relaxation, residual: Polynomial) -> Polynomial:
    """The products that atoms would bound badly or slowly: above the degree, or on wide domains."""
    region = relaxation.region
    widest = max((len(region.values_of(x)) for x in region.variables), default=1)
    unsuited = [
        m
        for m in residual
        if len(m) > relaxation.degree
        or (widest ** len(m) > _MOST_ATOMS and region.count_of_atoms(m) > _MOST_ATOMS)
    ]
    return {m: residual.pop(m) for m in unsuited if is_product(m)}


def _shortened(number: Rational) -> Rational:
    """Rounded down to a few digits, unless it is short."""
    if number.denominator.bit_length() <= 16:
        return ratio(number, 1)
    return ratio(Fraction(_SHORT.divide(number.numerator, number.denominator)), 1)
