"""The kernel's arithmetic, made quick for the long quadratic forms of a bound.

Long squares are added up by Kronecker substitution: a root's coefficients are the digits of one
long number, so that one product of numbers does a whole row of the Gram matrix.

Invariant: every result equals that of the plain `Arithmetic`.
"""

from collections import Counter, defaultdict
from fractions import Fraction
from functools import cache
from math import lcm

from imp_cli.algebra.polynomial import Monomial, Polynomial, add_multiple, without_denominators
from imp_cli.certificate.arithmetic import Arithmetic
from imp_cli.rationals import Rational, ratio

# In terms. Shorter polynomials take the plain way, and so do numbers with more bits than this.
_LONG_ROOT, _LONG_POLYNOMIAL, _SHORT_NUMBER = 8, 32, 512
# Packing pays while the Gram matrix has at most so many entries for each product of two terms.
_MOST_ENTRIES_PER_PRODUCT = 4
# A packed root is cut short once it has so many digits that are no longer needed.
_SPARE_DIGITS = 16


class QuickArithmetic(Arithmetic):
    def _gram(self, roots: list[Polynomial]) -> Polynomial:
        long = [root for root in roots if _suits_packing(root)]
        entries = len(set().union(*long)) ** 2
        if not long or entries > _MOST_ENTRIES_PER_PRODUCT * sum(len(root) ** 2 for root in long):
            return super()._gram(roots)
        gram = _packed_gram(long)
        add_multiple(gram, super()._gram([root for root in roots if not _suits_packing(root)]))
        return gram

    def _subtract_multiple(self, total: Polynomial, addend: Polynomial, weight: Rational) -> None:
        if not weight or not self._are_many_and_short(addend, {(): weight}, total):
            super()._subtract_multiple(total, addend, weight)
            return
        top, bottom = weight.as_integer_ratio()
        difference: Polynomial = {m: Fraction(-top * c, bottom) for m, c in addend.items()}
        add_multiple(difference, total)
        total.clear()
        total.update(difference)

    def least(self, polynomial: Polynomial) -> Rational:
        """Where each variable has two values, no two terms in atoms are on the same variables."""
        factors = set().union(*polynomial)
        is_on_pairs = all(f >= 0 and self._mask_of(f).bit_count() <= 2 for f in factors)
        if not (is_on_pairs and self._are_many_and_short(polynomial)):
            return super().least(polynomial)
        terms = self._in_atoms_by_pairs(without_denominators(polynomial))
        whole = terms.pop((), 0) + sum([c for c in terms.values() if c < 0])
        return ratio(whole, lcm(*{c.denominator for c in polynomial.values()}))

    def in_atoms(self, polynomial: Polynomial) -> Polynomial:
        if not self._are_many_and_short(polynomial):
            return super().in_atoms(polynomial)
        return self._in_atoms_by_pairs(polynomial)

    def _in_atoms_by_pairs(self, polynomial: Polynomial) -> Polynomial:
        """A product of two variables with two values each is written out at once."""
        line_of = cache(self._line)
        total: dict[Monomial, Rational] = defaultdict(int)
        others: Polynomial = {}
        for monomial, c in polynomial.items():
            is_pair = len(monomial) == 2 and monomial[0] != monomial[1]
            if is_pair and (one := line_of(monomial[0])) and (other := line_of(monomial[1])):
                (a, b, x), (d, e, y) = one, other
                # An atom's number falls as its variable's rises.
                total[y + x] += c * b * e
                if a or d:
                    total[x] += c * b * d
                    total[y] += c * a * e
                    total[()] += c * a * d
            else:
                others[monomial] = c
        self._budget.spend(len(polynomial) - len(others))
        add_multiple(total, super().in_atoms(others))
        return {monomial: c for monomial, c in total.items() if c}

    def _line(self, factor: int) -> tuple[Rational, Rational, Monomial] | None:
        """A variable with two short values, as base + slope·atom."""
        if factor < 0 or self._mask_of(factor).bit_count() != 2:
            return None
        terms = self._power_in_atoms(factor, (factor,))
        if self._meter.common_length([terms]) > _SHORT_NUMBER:
            return None
        (an_atom,) = filter(None, terms)
        return terms.get((), 0), terms[an_atom], an_atom

    def _are_many_and_short(self, first: Polynomial, *others: Polynomial) -> bool:
        is_long = len(first) >= _LONG_POLYNOMIAL
        return is_long and self._meter.common_length([first, *others]) <= _SHORT_NUMBER


def _suits_packing(root: Polynomial) -> bool:
    numbers = root.values()
    if len(root) < _LONG_ROOT or set(map(type, numbers)) != {int}:
        return False
    return int(max(max(numbers), -min(numbers))).bit_length() <= _SHORT_NUMBER


def _packed_gram(roots: list[Polynomial]) -> Polynomial:
    """Σ root², for whole coefficients."""
    # With the commonest monomials in the lowest digits, a triangular factor gives short numbers.
    monomials = [m for m, _ in Counter(m for root in roots for m in root).most_common()]
    place = {monomial: i for i, monomial in enumerate(monomials)}
    greatest = max(max(max(root.values()), -min(root.values())) for root in roots)
    width = int(len(roots) * greatest**2).bit_length() // 8 + 1
    # Half of a digit's range is added to it, so that none is negative.
    half = 1 << 8 * width - 1
    zero = half.to_bytes(width, "little")
    rows = [0] * len(monomials)
    for root in roots:
        terms = [(place[m], int(c)) for m, c in root.items()]
        digits = [zero] * (max(terms)[0] + 1)
        for i, c in terms:
            digits[i] = (c + half).to_bytes(width, "little")
        packed = _number(b"".join(digits)) - _number(zero * len(digits))
        # A row needs only its digits up to the diagonal, and carries never run downwards.
        for i, c in sorted(terms, reverse=True):
            if packed.bit_length() > 8 * width * (i + _SPARE_DIGITS):
                packed &= (1 << 8 * width * (i + 1)) - 1
            rows[i] += c * packed
    gram: dict[Monomial, Rational] = defaultdict(int)
    halves = _number(zero * len(monomials))
    for i, (one, row) in enumerate(zip(monomials, rows)):
        data = (row + halves & (1 << 8 * width * (i + 1)) - 1).to_bytes(width * (i + 1), "little")
        for j, other in enumerate(monomials[: i + 1]):
            if (digit := data[j * width : (j + 1) * width]) != zero:
                gram[tuple(sorted(one + other))] += (_number(digit) - half) * (1 + (i != j))
    return {monomial: c for monomial, c in gram.items() if c}


def _number(digits: bytes) -> int:
    return int.from_bytes(digits, "little")
