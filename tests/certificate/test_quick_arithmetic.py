"""The quick arithmetic against the plain one, and both against values at points."""

from fractions import Fraction
from math import prod
from random import Random

import pytest

from imp_cli.certificate.arithmetic import Arithmetic
from imp_cli.certificate.speed.quadratic import QuickArithmetic
from imp_cli.limits import Budget, Limits
from tests.questions.test_properties import SEEDS

DOMAIN = (-3, -1, 0, Fraction(1, 2), 1)
COUNT = 14


def random_root(rng):
    size = rng.choice([1, 10**3, 2**40, 2**64 - 1])
    degrees = rng.choice([[0, 1, 1, 1], [0, 1, 2]])
    monomials = (sorted(rng.choices(range(COUNT), k=rng.choice(degrees))) for _ in range(60))
    root = {tuple(m): rng.choice([size, -size, rng.randint(1, size)]) for m in monomials}
    return rng.choice([root, root, root, {(0,): 2}, root | {(): Fraction(1, 3)}])


def value(polynomial, point):
    return sum(c * prod(point[x] for x in monomial) for monomial, c in polynomial.items())


@pytest.mark.parametrize("seed", range(SEEDS // 2))
def test_both_give_the_same_residual_and_bound(seed):
    rng = Random(seed)
    sizes = rng.choices(rng.choice([[2], [1, 2, 2], [2, 3]]), k=COUNT)
    values = [rng.sample(range(len(DOMAIN)), size) for size in sizes]
    masks = [sum(1 << v for v in own) for own in values]
    weights = [Fraction(3, 2**70), 5, 0]
    squares = [(rng.choice(weights), random_root(rng)) for _ in range(rng.randint(1, 9))]
    f, results = random_root(rng), []
    for kind in (Arithmetic, QuickArithmetic):
        arithmetic, left = kind(masks.__getitem__, DOMAIN, Budget.unlimited()), dict(f)
        arithmetic.subtract_squares(left, squares)
        results.append((left, arithmetic.in_atoms(left), arithmetic.least(left)))
    assert results[0] == results[1]
    point = [DOMAIN[rng.choice(own)] for own in values]
    expected = value(f, point) - sum(w * value(root, point) ** 2 for w, root in squares)
    assert results[0][2] <= value(left, point) == expected


def test_sparse_squares_are_paid_for_by_their_terms():
    budget, left = Budget(Limits(search=5000), "search", ""), {}
    squares = [(1, {(x,): 1, (x + 1,): -1}) for x in range(3000)]
    Arithmetic(lambda _: 3, (0, 1), budget).subtract_squares(left, squares)
    assert len(left) == 6001
