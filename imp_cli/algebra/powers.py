"""Polynomials with exponents, in which putting values in costs little at any degree."""

from collections.abc import Mapping
from itertools import groupby

from imp_cli.algebra.polynomial import Polynomial, Rational

# Each variable with its exponent, ascending.
Powers = tuple[tuple[int, int], ...]
InPowers = dict[Powers, Rational]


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


def _horner(coefficients: Mapping[int, Rational], value: Rational) -> Rational:
    total: Rational = 0
    above = max(coefficients)
    for exponent in sorted(coefficients, reverse=True):
        total, above = total * value ** (above - exponent) + coefficients[exponent], exponent
    return total * value**above
