"""Polynomials whose factors may be *atoms*: [x = a] is 1 where x takes the value a, and else 0.

A factor is a variable's index, or for an atom a negative number. So the arithmetic of
`algebra.polynomial` serves unchanged.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from fractions import Fraction
from functools import lru_cache
from math import gcd, lcm

from imp_cli.algebra.polynomial import (
    Monomial,
    Polynomial,
    add_multiple,
    add_term,
    linear,
    multiply,
)
from imp_cli.limits import Budget
from imp_cli.rationals import Rational, ratio

# Large instances repeat a few relations, so whatever depends on the relation alone is cached.
RELATION_CACHE = 1 << 16

_VALUE_BITS = 24


def atom(variable: int, value: int) -> int:
    return ~(variable << _VALUE_BITS | value)


def variable_of(factor: int) -> int:
    return factor if factor >= 0 else ~factor >> _VALUE_BITS


def value_of(an_atom: int) -> int:
    return ~an_atom & (1 << _VALUE_BITS) - 1


def factor_at(factor: int, value: int, domain: Sequence[Rational]) -> Rational:
    """A factor's value, where its variable takes the value with this index."""
    return domain[value] if factor >= 0 else int(value_of(factor) == value)


def scope_of(monomials: Iterable[Monomial]) -> tuple[int, ...]:
    factors = {factor for monomial in monomials for factor in monomial}
    return tuple(sorted(set(map(variable_of, factors))))


def renamed(
    terms: Iterable[tuple[Monomial, Rational]], name: Sequence[int] | Mapping[int, int]
) -> Polynomial:
    total: Polynomial = {}
    for monomial, coefficient in terms:
        factors = [name[f] if f >= 0 else atom(name[variable_of(f)], value_of(f)) for f in monomial]
        add_term(total, tuple(sorted(factors)), coefficient)
    return total


@lru_cache(RELATION_CACHE)
def values_in(mask: int) -> tuple[int, ...]:
    """A set of values is a bit mask."""
    return tuple(value for value in range(mask.bit_length()) if mask >> value & 1)


def count_of(variables: Iterable[int], masks: Iterable[int], offset: int = 0) -> Polynomial:
    """The number of variables that take a value in their mask, plus the offset."""
    total: Polynomial = {(): offset} if offset else {}
    for variable, mask in zip(variables, masks):
        for value in values_in(mask):
            add_term(total, (atom(variable, value),), 1)
    return total


def common_measure(numbers: Iterable[Rational]) -> Rational:
    """The greatest number of which all are whole multiples, or 1 if all are 0."""
    distinct = set(numbers)
    top = gcd(*(number.numerator for number in distinct))
    return ratio(top or 1, lcm(*(number.denominator for number in distinct)))


def granularity(polynomial: Polynomial, domain: Sequence[Rational]) -> Rational:
    """A number of which every value of the polynomial is a whole multiple."""
    unit = Fraction(1, lcm(*{value.denominator for value in domain}))
    if unit == 1:
        return common_measure(polynomial.values())
    return common_measure(c * unit ** sum(f >= 0 for f in m) for m, c in polynomial.items())


def without_atoms(
    polynomial: Polynomial,
    mask_of: Callable[[int], int],
    domain: Sequence[Rational],
    budget: Budget,
) -> Polynomial:
    """The same function of the variables, with each atom as its Lagrange polynomial."""
    total: Polynomial = {}
    for monomial, coefficient in polynomial.items():
        term: Polynomial = {tuple(f for f in monomial if f >= 0): 1}
        # Dividing only once keeps the products in whole numbers.
        divisor: Rational = 1
        for x, value in ((variable_of(f), value_of(f)) for f in monomial if f < 0):
            term = term if mask_of(x) >> value & 1 else {}
            for other in values_in(mask_of(x) & ~(1 << value)):
                divisor *= domain[value] - domain[other]
                budget.spend(len(term))
                term = multiply(term, linear(x, 1, -domain[other]))
        add_multiple(total, term, ratio(coefficient, divisor))
    return total
