"""From a proposal to an exact bound.

Invariant: f = squares + multiples of inequalities + multiples of equations + residual, exactly.
On a solution the first two are at least 0, and the third is 0. So the least value of the residual,
taken term by term, bounds f. A poor proposal gives a weak bound, and never a wrong one.

Peyrl and Parrilo, in "Computing sum of squares decompositions with rational coefficients" (2008),
round and then project, so that no residual is left. On a finite domain it can be paid for instead.
"""

from decimal import ROUND_FLOOR, Context
from fractions import Fraction
from math import ceil
from typing import TYPE_CHECKING, NamedTuple

from imp_cli.algebra.polynomial import Polynomial, add_multiple, constant, difference
from imp_cli.certificate.arithmetic import Arithmetic
from imp_cli.csp.atoms import common_measure
from imp_cli.csp.facts import COMBINE, Fact, Step
from imp_cli.csp.relations import NONNEGATIVE, compared
from imp_cli.limits import Budget
from imp_cli.questions.bounds.relaxation import Inequality, Relaxation
from imp_cli.rationals import Rational, ratio

if TYPE_CHECKING:
    from imp_cli.questions.bounds.semidefinite import Proposal

_SHORT = Context(prec=12, rounding=ROUND_FLOOR)


class Proved(NamedTuple):
    """The fact states f − least ≥ 0."""

    least: Rational
    fact: Fact


def proved_bound(relaxation: Relaxation, f: Polynomial, proposal: "Proposal | None") -> Proved:
    presolved, domain = relaxation.ideal.presolved, relaxation.ideal.instance.domain
    arithmetic = Arithmetic(presolved.masks.__getitem__, domain, Budget.unlimited())
    weight, roots, weighted = proposal or (1, [], [])
    squares, left = [(weight, root) for root in roots], dict(f)
    arithmetic.subtract_squares(left, squares)
    for factor, inequality in weighted:
        add_multiple(left, inequality.polynomial, -factor)
    inequalities, on_domain = _by_fact(weighted)
    residual, equations = relaxation.reduction(left)
    # These have one variable each, so the residual's own bound accounts for them.
    add_multiple(residual, on_domain)
    kept = [*inequalities, *((h, log()) for h, log in equations)]
    least = _budgeted(relaxation, residual).least(residual)
    least = _shortened(least) if roots else least
    claim = difference(f, constant(least))
    premises = [fact for _, fact in kept]
    reasons = presolved.domain_facts_for(premises, relaxation.variables)
    step = Step(COMBINE, reasons + premises, [h for h, _ in kept], squares)
    return Proved(least, presolved.facts.add(compared(claim, NONNEGATIVE, domain), step))


def _by_fact(
    weighted: list[tuple[Rational, Inequality]],
) -> tuple[list[tuple[Polynomial, Fact]], Polynomial]:
    """The whole multiplier of each fact, and the sum of the inequalities that need no fact."""
    multipliers: dict[int, tuple[Polynomial, Fact]] = {}
    on_domain: Polynomial = {}
    for factor, (multiplier, known) in weighted:
        if known is None:
            add_multiple(on_domain, multiplier, factor)
            continue
        if id(known) not in multipliers:
            multipliers[id(known)] = {}, known.fact()
        add_multiple(multipliers[id(known)][0], multiplier, factor)
    return list(multipliers.values()), on_domain


def _budgeted(relaxation: Relaxation, polynomial: Polynomial) -> Arithmetic:
    ideal = relaxation.ideal
    budget = Budget(ideal.limits, "search", "bounding the residual", 100 * len(polynomial))
    return Arithmetic(ideal.presolved.masks.__getitem__, ideal.instance.domain, budget)


def _shortened(number: Rational) -> Rational:
    return ratio(Fraction(_SHORT.divide(number.numerator, number.denominator)), 1)


class Lattice:
    """The values of a polynomial differ by whole multiples of one number."""

    def __init__(self, relaxation: Relaxation, f: Polynomial) -> None:
        instance = relaxation.ideal.instance
        budget = Budget(relaxation.ideal.limits, "search", "rounding the bound", 100 * len(f))
        terms = Arithmetic(instance.mask_of, instance.domain, budget).in_atoms(f)
        self._base = terms.pop((), 0)
        self._step = common_measure(terms.values())

    def rounded_up(self, number: Rational) -> Rational:
        return ratio(self._base + ceil(ratio(number - self._base, self._step)) * self._step, 1)
