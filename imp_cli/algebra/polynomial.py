"""Sparse polynomials over the rationals.

A monomial is the ascending tuple of its variables' indices, with repeats: x0²·x3 is (0, 0, 3).
A polynomial maps monomials to nonzero coefficients, so the zero polynomial is the empty dict.
"""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import chain
from math import lcm
from operator import itemgetter
from typing import NamedTuple, TypeVar

from imp_cli.rationals import Rational

Monomial = tuple[int, ...]
Polynomial = dict[Monomial, Rational]

Owner = TypeVar("Owner")

_NONE: frozenset[int] = frozenset()


class Factored(NamedTuple):
    """head + scale·Π factors: a polynomial too long to expand."""

    head: Polynomial
    scale: Rational
    factors: list[Polynomial]


def times(one: Rational, other: Rational) -> Rational:
    """The product, as an int where a whole number cancels a denominator."""
    if type(one) is int and type(other) is not int:
        numerator, denominator = other.as_integer_ratio()
        if not one % denominator:
            return one // denominator * numerator
    return one * other


def constant(value: Rational) -> Polynomial:
    return {(): value} if value else {}


def linear(variable: int, slope: Rational, offset: Rational) -> Polynomial:
    """slope·x + offset, for a nonzero slope."""
    return {(variable,): slope, **constant(offset)}


def add_term(total: Polynomial, monomial: Monomial, coefficient: Rational) -> None:
    if monomial in total:
        coefficient += total.pop(monomial)
    if coefficient:
        total[monomial] = coefficient


def add_term_modulo(
    total: Polynomial, monomial: Monomial, coefficient: Rational, modulus: int
) -> None:
    """Keeps the coefficient within half the modulus of 0. The modulus 0 changes nothing."""
    coefficient += total.pop(monomial, 0)
    if modulus and not -modulus <= 2 * coefficient <= modulus:
        coefficient = (coefficient + modulus // 2) % modulus - modulus // 2
    if coefficient:
        total[monomial] = coefficient


def collected(monomials: Sequence[Monomial], coefficients: Sequence[Rational]) -> Polynomial:
    total = dict(zip(monomials, coefficients))
    if len(total) < len(monomials) or not all(coefficients):
        total = {}
        for monomial, coefficient in zip(monomials, coefficients):
            add_term(total, monomial, coefficient)
    return total


def scaled(polynomial: Polynomial, factor: Rational) -> Polynomial:
    return {m: c * factor for m, c in polynomial.items()} if factor else {}


def difference(left: Polynomial, right: Polynomial) -> Polynomial:
    total = dict(left)
    add_multiple(total, right, -1)
    return total


def add_multiple(total: Polynomial, addend: Polynomial, factor: Rational = 1) -> None:
    for monomial, coefficient in addend.items():
        add_term(total, monomial, coefficient if factor == 1 else coefficient * factor)


def add_product(total: Polynomial, left: Polynomial, right: Polynomial, sign: int = 1) -> None:
    for first, own in left.items():
        one = own if sign > 0 else -own
        for second, other in right.items():
            monomial = tuple(sorted(first + second)) if first and second else first or second
            coefficient = one * other if type(other) is int else times(one, other)
            if monomial in total:
                coefficient += total.pop(monomial)
            if coefficient:
                total[monomial] = coefficient


def multiply(left: Polynomial, right: Polynomial) -> Polynomial:
    total: Polynomial = {}
    add_product(total, left, right)
    return total


def product(factors: Iterable[Polynomial], scale: Rational = 1) -> Polynomial:
    total = constant(scale)
    for factor in factors:
        total = multiply(total, factor)
    return total


def degree(polynomial: Polynomial) -> int:
    return max(map(len, polynomial), default=0)


def highest_power(polynomial: Polynomial) -> int:
    """Of any one variable."""
    return max((max(Counter(m).values(), default=0) for m in polynomial), default=0)


def size_of(polynomial: Polynomial) -> int:
    """The number of terms, where one of high degree counts as several."""
    return len(polynomial) + sum(map(len, polynomial)) // 16


def work_of_products(lefts: list[Polynomial], rights: list[Polynomial]) -> int:
    """The products of terms that multiplying these pairs takes.

    One of high degree counts as several.
    """
    if max(map(len, chain(*lefts, *rights)), default=0) < 16:
        return sum([len(h) * len(g) for h, g in zip(lefts, rights)])
    return sum(max(size_of(h) * len(g), len(h) * size_of(g)) for h, g in zip(lefts, rights))


def split_by(monomial: Monomial, owner_of: Callable[[int], Owner]) -> dict[Owner, Monomial]:
    """A monomial as one factor for each owner of its variables."""
    factors: dict[Owner, list[int]] = {}
    for variable in monomial:
        factors.setdefault(owner_of(variable), []).append(variable)
    return {owner: tuple(factor) for owner, factor in factors.items()}


def picker(places: Monomial) -> Callable[[Monomial], Monomial]:
    """Makes a monomial of the variables at these places of a tuple."""
    if len(places) > 1:
        return itemgetter(*places)
    return itemgetter(slice(places[0], places[0] + 1) if places else slice(0))


def variables_of(polynomial: Polynomial) -> tuple[int, ...]:
    return tuple(sorted(_NONE.union(*polynomial)))


def without_denominators(polynomial: Polynomial) -> Polynomial:
    """A positive multiple with whole coefficients."""
    scale = lcm(*{coefficient.denominator for coefficient in polynomial.values()})
    return {m: c.numerator * (scale // c.denominator) for m, c in polynomial.items()}


def substitute(polynomial: Polynomial, values: Mapping[int, Rational]) -> Polynomial:
    """Put values in for some of the variables."""
    total: Polynomial = {}
    for monomial, coefficient in polynomial.items():
        factor: Rational = 1
        rest = []
        for variable in monomial:
            if variable in values:
                factor *= values[variable]
            else:
                rest.append(variable)
        if factor:
            add_term(total, tuple(rest), coefficient if factor == 1 else coefficient * factor)
    return total


def evaluate(polynomial: Polynomial, values: Mapping[int, Rational]) -> Rational:
    """The value at a point that gives every variable of the polynomial a value."""
    return substitute(polynomial, values).get((), 0)
