"""Polynomials with exponents, in which putting values in costs little at any degree."""

from collections.abc import Callable, Mapping
from functools import lru_cache
from itertools import groupby, islice

from imp_cli.algebra.polynomial import Nameless, Polynomial, Rational, ratio

# Each variable with its exponent, ascending.
Powers = tuple[tuple[int, int], ...]
InPowers = dict[Powers, Rational]

# Roots are sought only while the substitutions touch no more terms than this.
_MOST_FOR_ROOTS = 500


def in_powers(polynomial: Polynomial) -> InPowers:
    return {tuple([(x, len(list(run))) for x, run in groupby(m)]): c for m, c in polynomial.items()}


def with_values(polynomial: InPowers, values: Mapping[int, Rational]) -> InPowers:
    """The first of the variables goes in by Horner's rule, which avoids long products."""
    first = next(iter(values), None)
    if first is None:
        return polynomial
    columns: dict[Powers, dict[int, Rational]] = {}
    for powers, coefficient in polynomial.items():
        rest, own = [], 0
        for variable, exponent in powers:
            if variable == first:
                own = exponent
            elif variable in values:
                coefficient *= values[variable] ** exponent
            else:
                rest.append((variable, exponent))
        column = columns.setdefault(tuple(rest), {})
        column[own] = column.get(own, 0) + coefficient
    return {m: c for m, column in columns.items() if (c := _horner(column, values[first]))}


@lru_cache(8)
def root_finder(domain: tuple[Rational, ...]) -> Callable[[Nameless], tuple[int, ...]]:
    """Gives for each variable the mask of the values that alone make a short polynomial zero."""

    @lru_cache(4096)
    def roots_of(nameless: Nameless) -> tuple[int, ...]:
        degrees, places, coefficients = nameless
        variables, factors = sorted(set(places)), iter(places)
        if len(variables) * len(domain) * (len(degrees) + len(places) // 16) > _MOST_FOR_ROOTS:
            return ()
        terms = ((tuple(islice(factors, d)), ratio(*c)) for d, c in zip(degrees, coefficients))
        powers = in_powers(dict(terms))
        return tuple(
            sum(1 << i for i, value in enumerate(domain) if not with_values(powers, {x: value}))
            for x in variables
        )

    return roots_of


def _horner(coefficients: Mapping[int, Rational], value: Rational) -> Rational:
    total: Rational = 0
    above = max(coefficients)
    for exponent in sorted(coefficients, reverse=True):
        total, above = total * value ** (above - exponent) + coefficients[exponent], exponent
    return total * value**above
