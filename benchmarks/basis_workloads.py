"""Hard instances whose truncated bases are known, by the number of their standard monomials."""

import json
import re
from collections.abc import Callable, Iterable
from functools import partial
from itertools import combinations, permutations, product
from math import comb, factorial
from random import Random
from typing import Any, NamedTuple

from benchmarks.circuits.designs import adder


class Truncated(NamedTuple):
    """At degree 1, `standard` is one more than the dimension. Without a degree it counts the
    solutions. It is None where it is not known."""

    document: dict[str, Any]
    degree: int | None
    standard: int | None
    among: str | None = None

    @property
    def text(self) -> str:
        return json.dumps(self.document)


def _sum(names: Iterable[str]) -> str:
    return " + ".join(names)


def permutation_matrices(n: int, degree: int | None) -> Truncated:
    rows = [f"{_sum(f'x{i}_{j}' for j in range(n))} = 1" for i in range(n)]
    columns = [f"{_sum(f'x{i}_{j}' for i in range(n))} = 1" for j in range(n)]
    # The squares of the dimensions of the symmetric group's representations with long first rows.
    sizes = [1, (n - 1) ** 2, (n * (n - 3) // 2) ** 2 + comb(n - 1, 2) ** 2]
    standard = factorial(n) if degree is None else sum(sizes[: degree + 1])
    return Truncated({"constraints": rows + columns}, degree, standard)


def linear_orders(n: int) -> Truncated:
    either = [f"x{i}_{j} + x{j}_{i} = 1" for i, j in combinations(range(n), 2)]
    triples = permutations(range(n), 3)
    transitive = [f"x{i}_{j} + x{j}_{k} - x{i}_{k} <= 1" for i, j, k in triples]
    return Truncated({"constraints": either + transitive}, 1, 1 + comb(n, 2))


def _degrees(n: int, degree: int) -> list[str]:
    edges = list(combinations(range(n), 2))
    return [f"{_sum(f'e{i}_{j}' for i, j in edges if v in (i, j))} = {degree}" for v in range(n)]


def _no_cycles(n: int, largest: int) -> list[str]:
    sets = (own for size in range(3, largest + 1) for own in combinations(range(n), size))
    return [
        f"{_sum(f'e{i}_{j}' for i, j in combinations(own, 2))} <= {len(own) - 1}" for own in sets
    ]


def tours(n: int) -> Truncated:
    constraints = _degrees(n, 2) + _no_cycles(n, n // 2)
    return Truncated({"constraints": constraints}, 1, 1 + n * (n - 3) // 2)


def spanning_trees(n: int) -> Truncated:
    total = f"{_sum(f'e{i}_{j}' for i, j in combinations(range(n), 2))} = {n - 1}"
    return Truncated({"constraints": [total, *_no_cycles(n, n - 1)]}, 1, comb(n, 2))


def magic_squares(n: int, dimension: int) -> Truncated:
    cells = [[f"m{i}_{j}" for j in range(n)] for i in range(n)]
    diagonals = [cells[i][i] for i in range(n)], [cells[i][~i] for i in range(n)]
    lines = [f"{_sum(own)} = {n * (n * n + 1) // 2}" for own in (*cells, *zip(*cells), *diagonals)]
    different = f"alldifferent({', '.join(name for own in cells for name in own)})"
    return Truncated(
        {"domain": f"1..{n * n}", "constraints": [different, *lines]}, 1, 1 + dimension
    )


def subsets(k: int, n: int, degree: int | None) -> Truncated:
    return Truncated({"constraints": [f"x1 + ... + x{n} = {k}"]}, degree, comb(n, degree or k))


def matchings(n: int, standard: int) -> Truncated:
    return Truncated({"constraints": _degrees(n, 1)}, 2, standard)


def sum_of_words(bits: int) -> Truncated:
    circuit, specification, _ = adder(bits)
    among = ", ".join(re.findall(r"x\d+", specification))
    return Truncated(json.loads(circuit.as_gates()), 1, 3 * bits + 1, among)


def majority(size: int, seed: int = 0) -> Truncated:
    """Binary relations on 0, 1 and 2 that are closed under the majority that Bharathi and
    Mastrolilli's conclusion leaves open."""
    rng = Random(seed)
    planted, constraints = [rng.randrange(3) for _ in range(size)], list[Any]()
    while len(constraints) < size + size // 4:
        y = 1 + len(constraints) % (size - 1)
        x = rng.randrange(y)
        rows = {(planted[x], planted[y]), *rng.sample(list(product(range(3), repeat=2)), 5)}
        while new := {tuple(map(_majority, *t)) for t in permutations(rows, 3)} - rows:
            rows |= {(a, b) for a, b in new}
        if len(rows) < 9 and all(len(set(column)) == 3 for column in zip(*rows)):
            constraints.append({"scope": [f"x{x + 1}", f"x{y + 1}"], "tuples": sorted(rows)})
    return Truncated({"domain": "0..2", "variables": size, "constraints": constraints}, 2, None)


def _majority(a: int, b: int, c: int) -> int:
    return a if a in (b, c) else b if b == c else (b - a) % 3


def mixed_signs(size: int, seed: int = 0) -> Truncated:
    """On 0..3. With an odd number of values, the middle one would make a semilattice."""
    rng = Random(seed)
    planted, constraints = [rng.randrange(4) for _ in range(size)], []
    for count in range(size + size // 4):
        y = 1 + count % (size - 1)
        x, a, b = rng.randrange(y), rng.choice([-1, 1]), rng.choice([-1, 1])
        if a * planted[x] + b * planted[y] > (middle := 3 * (a + b) // 2):
            a, b, middle = -a, -b, -middle
        constraints.append(f"{a}*x{x + 1} + {b}*x{y + 1} <= {middle}".replace("+ -", "- "))
    return Truncated({"domain": "0..3", "variables": size, "constraints": constraints}, 2, None)


TRUNCATED: dict[str, Callable[[], Truncated]] = {
    "permutation matrices of order 12": partial(permutation_matrices, 12, 1),
    "linear orders on 12": partial(linear_orders, 12),
    "tours on 10 cities": partial(tours, 10),
    "spanning trees of K7": partial(spanning_trees, 7),
    "magic squares of order 4": partial(magic_squares, 4, 7),
    "magic squares of order 5": partial(magic_squares, 5, 14),
    "a 16-bit adder, among its inputs and outputs": partial(sum_of_words, 16),
    "10 of 30": partial(subsets, 10, 30, 2),
    "permutation matrices of order 8": partial(permutation_matrices, 8, 2),
    "matchings of K12": partial(matchings, 12, 946),
    "a majority on 60 variables": partial(majority, 60),
    "inequalities with mixed signs on 60 variables": partial(mixed_signs, 60),
    "permutation matrices of order 6": partial(permutation_matrices, 6, None),
    "7 of 14": partial(subsets, 7, 14, None),
}
