from functools import reduce
from operator import xor
from random import Random

import pytest

from imp_cli.algebra import gf2


def rank(rows):
    pivots = {}
    for row in rows:
        while row.bit_length() in pivots:
            row ^= pivots[row.bit_length()]
        if row:
            pivots[row.bit_length()] = row
    return len(pivots)


@pytest.mark.parametrize("pass_width", [3, 8192])
def test_against_dense_elimination(monkeypatch, pass_width):
    monkeypatch.setattr(gf2, "_PASS_WIDTH", pass_width)
    rng = Random(pass_width)
    for _ in range(150):
        size = rng.randint(6, 120)
        count = int(size * rng.uniform(0.6, 1.3))
        equations = [tuple(rng.sample(range(size), rng.randint(2, 5))) for _ in range(count)]
        planted = [rng.randrange(2) for _ in range(size)]
        constants = [sum(planted[x] for x in equation) % 2 for equation in equations]
        constants[0] ^= rng.randrange(2)
        rows = [sum(1 << x for x in equation) for equation in equations]
        system = gf2.LinearSystem(range(size), equations, constants)
        if rank(2 * row + bit for row, bit in zip(rows, constants)) > rank(rows):
            assert reduce(xor, (2 * rows[i] + constants[i] for i in system.contradiction)) == 1
            continue
        assert system.contradiction is None
        assert system.rank == rank(rows)
        values = system.solve(lambda i: 2 << i)
        assert [reduce(xor, map(values.get, equation)) for equation in equations] == constants
        for target in (reduce(xor, rng.sample(rows, 3)), rng.getrandbits(size)):
            used = system.derive(x for x in range(size) if target >> x & 1)
            if rank([*rows, target]) > rank(rows):
                assert used is None
            else:
                assert reduce(xor, map(rows.__getitem__, used), 0) == target
