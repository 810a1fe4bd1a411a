"""Independent answers, from the set of solutions. Nothing here imports imp.

A polynomial is a dict from dense exponent tuples to Fractions.
"""

from fractions import Fraction
from math import prod

from sympy.polys.orderings import monomial_key


def parse(text, variables, may_repeat=False):
    """Read the one form in which imp prints a polynomial."""
    polynomial = {}
    for term in text.replace(" - ", " + -").split(" + "):
        coefficient, exponents = Fraction(-1 if term[0] == "-" else 1), [0] * len(variables)
        for factor in term.lstrip("-").split("*"):
            if factor[0].isdigit():
                coefficient *= Fraction(factor)
            else:
                name, _, power = factor.partition("^")
                exponents[variables.index(name)] += int(power or 1)
        assert may_repeat or tuple(exponents) not in polynomial
        if coefficient:
            polynomial[tuple(exponents)] = polynomial.get(tuple(exponents), 0) + coefficient
    return polynomial


def show(polynomial, variables):
    terms = (
        "*".join([f"({c})", *(f"{x}^{e}" for x, e in zip(variables, m) if e)])
        for m, c in polynomial.items()
    )
    return " + ".join(terms) or "0"


def value(polynomial, point):
    return sum(c * prod(x**e for x, e in zip(point, m) if e) for m, c in polynomial.items())


def degree(polynomial):
    return max(map(sum, polynomial), default=0)


def add(*polynomials):
    total = {}
    for polynomial in polynomials:
        for monomial, coefficient in polynomial.items():
            total[monomial] = total.get(monomial, 0) + coefficient
    return {monomial: coefficient for monomial, coefficient in total.items() if coefficient}


def times(left, right):
    return add(
        *({tuple(map(sum, zip(a, b))): c * d} for a, c in left.items() for b, d in right.items())
    )


def divides(one, other):
    return all(a <= b for a, b in zip(one, other))


def lead(polynomial, order):
    return max(polynomial, key=monomial_key(order))


def reduced_basis(points, size, order):
    """The reduced basis of the ideal of the points, ascending, by plain linear algebra."""
    key = monomial_key(order)
    basis, leads, rows, waiting = [], [], [], {(0,) * size}
    while waiting:
        monomial = min(waiting, key=key)
        waiting.remove(monomial)
        if any(divides(known, monomial) for known in leads):
            continue
        polynomial = {monomial: Fraction(1)}
        values = [value(polynomial, point) for point in points]
        for pivot, row, combination in rows:
            if factor := values[pivot] / row[pivot]:
                values = [a - factor * b if b else a for a, b in zip(values, row)]
                polynomial = add(polynomial, {m: -factor * c for m, c in combination.items()})
        if any(values):
            rows.append((next(i for i, v in enumerate(values) if v), values, polynomial))
            waiting |= {tuple(e + (i == j) for j, e in enumerate(monomial)) for i in range(size)}
        else:
            basis.append(polynomial)
            leads.append(monomial)
    return basis
