"""The values of a polynomial differ by whole multiples of one number, so a bound may be rounded."""

from contextlib import suppress
from math import ceil, prod
from typing import NamedTuple

from imp_cli.certificate.speed.quadratic import QuickArithmetic
from imp_cli.csp.atoms import common_measure, granularity
from imp_cli.errors import LimitError
from imp_cli.limits import Budget
from imp_cli.questions.bounds.region import Region
from imp_cli.rationals import Rational, ratio

# The kernel rounds in atoms. A polynomial may have so many there, and so many more for each term.
_MOST_ATOMS, _ATOMS_PER_TERM = 500_000, 64


class Lattice(NamedTuple):
    base: Rational
    step: Rational
    # Whether the rule `combine` can afford to round.
    is_checkable: bool = False

    def rounded_up(self, number: Rational) -> Rational:
        return ratio(self.base + ceil(ratio(number - self.base, self.step)) * self.step, 1)


def lattice_of(region: Region) -> Lattice:
    f, instance = region.f, region.ideal.instance
    own = {x: instance.mask_of(x).bit_count() for x in region.variables}
    if sum(prod(map(own.__getitem__, set(m))) for m in f) <= _MOST_ATOMS + _ATOMS_PER_TERM * len(f):
        budget = Budget(region.ideal.limits, "search", "rounding the bound", 100 * len(f))
        with suppress(LimitError):
            terms = QuickArithmetic(instance.mask_of, instance.domain, budget).in_atoms(f)
            return Lattice(terms.pop((), 0), common_measure(terms.values()), is_checkable=True)
    return Lattice(f.get((), 0), granularity({m: c for m, c in f.items() if m}, region.domain))
