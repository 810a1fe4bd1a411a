from fractions import Fraction
from itertools import product
from math import prod
from random import Random

import pytest
import sympy

from imp_cli.algebra.cyclotomic import fourier


@pytest.mark.parametrize(
    ("m", "lengths"), [(2, [2, 2]), (7, [7]), (12, [3, 4]), (105, [3, 5]), (9, [])]
)
@pytest.mark.parametrize("sign", [1, -1])
def test_fourier_against_sympy(m, lengths, sign):
    rng, t = Random(m), sympy.Symbol("t")
    minimal = sympy.cyclotomic_poly(m, t, polys=True)
    entries = [0, 0, 1, -1, 10**30, -(10**30), Fraction(-1, 3)]
    table = [rng.choices(entries, k=rng.randint(0, minimal.degree())) for _ in range(prod(lengths))]
    points = list(product(*map(range, lengths)))
    for frequencies, found in zip(points, fourier(m, sign, lengths, table), strict=True):
        total = [0] * m
        for point, number in zip(points, table):
            turn = sum(sign * m // k * j * h for k, j, h in zip(lengths, frequencies, point))
            for power, coefficient in enumerate(number):
                total[(power + turn) % m] += coefficient
        rest = sympy.Poly(total[::-1], t, domain="QQ").rem(minimal)
        assert list(found) == [rest.nth(power) for power in range(minimal.degree())]
