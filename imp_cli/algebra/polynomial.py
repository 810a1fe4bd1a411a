"""Sparse polynomials over the rationals.

A monomial is the ascending tuple of its variables' indices, with repeats: x0²·x3 is (0, 0, 3).
A polynomial maps monomials to nonzero coefficients, so the zero polynomial is the empty dict.
"""

from collections.abc import Callable, Iterable, Mapping
from decimal import Decimal
from fractions import Fraction
from math import lcm
from typing import NamedTuple, TypeVar

Rational = int | Fraction
Monomial = tuple[int, ...]
Polynomial = dict[Monomial, Rational]

Owner = TypeVar("Owner")


class Factored(NamedTuple):
    """head + scale·Π factors: a polynomial too long to expand."""

    head: Polynomial
    scale: Rational
    factors: list[Polynomial]


def ratio(numerator: Rational, denominator: Rational) -> Rational:
    """The exact quotient, as an int where it is whole, since ints are far quicker."""
    quotient = Fraction(numerator, denominator)
    return quotient.numerator if quotient.denominator == 1 else quotient


def times(one: Rational, other: Rational) -> Rational:
    """The product, as an int where a whole number cancels a denominator."""
    if type(one) is int and type(other) is not int and not one % other.denominator:
        return one // other.denominator * other.numerator
    return one * other


def number_text(value: Rational) -> str:
    """Long numbers pass through Decimal, since `str` refuses them."""
    try:
        return str(value)
    except ValueError:
        numerator, denominator = (f"{Decimal(part):f}" for part in value.as_integer_ratio())
        return numerator if denominator == "1" else f"{numerator}/{denominator}"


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


def add_multiple(total: Polynomial, addend: Polynomial, factor: Rational = 1) -> None:
    for monomial, coefficient in addend.items():
        add_term(total, monomial, coefficient if factor == 1 else coefficient * factor)


def add_product(total: Polynomial, left: Polynomial, right: Polynomial) -> None:
    for first, first_coefficient in left.items():
        for second, coefficient in right.items():
            monomial = tuple(sorted(first + second)) if first and second else first or second
            add_term(total, monomial, times(first_coefficient, coefficient))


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


def size_of(polynomial: Polynomial) -> int:
    """The number of terms, where one of high degree counts as several."""
    return len(polynomial) + sum(map(len, polynomial)) // 16


def split_by(monomial: Monomial, owner_of: Callable[[int], Owner]) -> dict[Owner, Monomial]:
    """A monomial as one factor for each owner of its variables."""
    factors: dict[Owner, list[int]] = {}
    for variable in monomial:
        factors.setdefault(owner_of(variable), []).append(variable)
    return {owner: tuple(factor) for owner, factor in factors.items()}


def variables_of(polynomial: Polynomial) -> tuple[int, ...]:
    return tuple(sorted({variable for monomial in polynomial for variable in monomial}))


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
