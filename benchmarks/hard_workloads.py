"""Members outside the tractable classes, each with a nearby non-member."""

import json
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from itertools import combinations, product
from pathlib import Path
from random import Random
from typing import Any, NamedTuple

from benchmarks.circuits.designs import Design, adder, multiplier
from benchmarks.circuits.netlist import Circuit
from benchmarks.files import SHARED


class Hard(NamedTuple):
    """The instance is text, or a public file. `near` is the non-member's, where it is another."""

    instance: str | Path
    member: str
    non_member: str | None
    near: str | None = None


def _yaml(constraints: Iterable[Any], **keys: Any) -> str:
    return json.dumps({**keys, "constraints": list(constraints)})


def cnf(clauses: Sequence[Sequence[int]]) -> str:
    count = max(abs(literal) for clause in clauses for literal in clause)
    return f"p cnf {count} {len(clauses)}\n" + "".join(
        f"{' '.join(map(str, c))} 0\n" for c in clauses
    )


def cardinality(size: int = 100) -> Hard:
    k = 2 * size // 5
    f = f"sum(x[i]*x[j], i=1..{size}, j=i+1..{size}) - {k * (k - 1) // 2}"
    return Hard(_yaml([f"x1 + ... + x{size} = {k}"]), f, f + " - x1*x2*x3")


def permutations(size: int = 12) -> Hard:
    rows = [f"sum(x[{i},j], j=1..{size}) = 1" for i in range(1, size + 1)]
    columns = [f"sum(x[i,{j}], i=1..{size}) = 1" for j in range(1, size + 1)]
    both = f"i=1..{size}, j=1..{size}"
    f = f"sum(x[i,j], {both}) - {size} + sum(x[i,j]*x[k,j], {both}, k=i+1..{size})"
    return Hard(_yaml(rows + columns), f, f + " + x[1,2]*x[2,3]")


def _matchings(size: int) -> str:
    edges = list(combinations(range(size), 2))
    return _yaml(
        " + ".join(f"e{i}_{j}" for i, j in edges if v in (i, j)) + " = 1" for v in range(size)
    )


def matchings(size: int = 20) -> Hard:
    if size % 2:
        return Hard(_matchings(size), "1", "1", _matchings(size + 1))
    f = " + ".join(f"e{i}_{j}" for i, j in combinations(range(size), 2)) + f" - {size // 2}"
    return Hard(_matchings(size), f, f + " - e3_4")


def pigeons(count: int, holes: int) -> str:
    rows = [[p * holes + h + 1 for h in range(holes)] for p in range(count)]
    return cnf(rows + [[-a, -b] for column in zip(*rows) for a, b in combinations(column, 2)])


def pigeonhole(holes: int = 20) -> Hard:
    return Hard(pigeons(holes + 1, holes), "1", "1", pigeons(holes, holes))


def colouring(size: int = 300, of_triangles: bool = False) -> Hard:
    rng = Random(size)
    classes = [range(1 + colour, size + 1, 3) for colour in range(3)]
    triangles = [[rng.choice(own) for own in classes] for _ in range(size // 6)]
    edges = {tuple(sorted(pair)) for triangle in triangles for pair in combinations(triangle, 2)}
    while len(edges) < 9 * size // 5:
        edges.add(tuple(sorted(rng.choice(own) for own in rng.sample(classes, 2))))
    terms = [f"x{a}^2 + x{a}*x{b} + x{b}^2 - 3*x{a} - 3*x{b} + 2" for a, b in sorted(edges)]
    f = " + ".join([f"x{a} + x{b} + x{c} - 3" for a, b, c in triangles] if of_triangles else terms)
    text = _yaml((f"x{a} != x{b}" for a, b in sorted(edges)), domain="0..2", variables=size)
    return Hard(text, f, f + " + x1*x2*x3")


def sudoku(by_pairs: bool, box: int = 3) -> Hard:
    side = box * box
    cells = list(product(range(side), repeat=2))
    keys: list[Callable[[int, int], object]] = [
        lambda r, c: r,
        lambda r, c: c,
        lambda r, c: (r // box, c // box),
    ]
    groups: dict[object, list[str]] = {}
    for (kind, key), (r, c) in product(enumerate(keys), cells):
        groups.setdefault((kind, key(r, c)), []).append(f"x{r}_{c}")
    pairs = dict.fromkeys(
        f"{a} != {b}" for group in groups.values() for a, b in combinations(group, 2)
    )
    constraints = (
        pairs if by_pairs else [f"alldifferent({', '.join(group)})" for group in groups.values()]
    )
    f = " + ".join(f"x{r}_{c}" for r, c in cells) + f" - {side * side * (side + 1) // 2}"
    return Hard(
        _yaml(constraints, domain=f"1..{side}"),
        f,
        f + " + x0_0 - x4_4" * (side > 4) + " + x0_0 - x3_3" * (side <= 4),
    )


def circuit(build: Callable[[int], Design], bits: int, as_cnf: bool) -> Hard:
    right, f, _ = build(bits)
    text = Circuit.as_cnf if as_cnf else Circuit.as_gates
    return Hard(text(right), f, f, text(right.with_one_gate_changed()))


def tseitin_with_stray(vertices: int = 1000) -> Hard:
    """Two edges end nowhere, so the sum of all equations says that they are equal."""
    rng = Random(vertices)
    edges_at: list[list[int]] = [[] for _ in range(vertices)]
    for cycle in range(2):
        for step, vertex in enumerate(rng.sample(range(vertices), vertices)):
            edges_at[vertex] += [
                3 + cycle * vertices + step,
                3 + cycle * vertices + (step + 1) % vertices,
            ]
    edges_at[0].append(1)
    edges_at[vertices // 2].append(2)
    clauses = [
        [-edge if bit else edge for edge, bit in zip(edges, bits)]
        for edges in edges_at
        for bits in product((0, 1), repeat=len(edges))
        if sum(bits) % 2
    ]
    return Hard(cnf([*clauses, rng.sample(range(3, 2 * vertices), 3)]), "x1 - x2", "x1 - x3")


def long_clause(length: int = 30) -> Hard:
    clauses = random_3_sat(100, 300)
    signs = [1 if x % 3 == 0 else -1 for x in range(1, length + 1)]
    factors = [f"(1 - x{x})" if sign > 0 else f"x{x}" for x, sign in enumerate(signs, 1)]
    return Hard(
        cnf([*clauses, [x * s for x, s in enumerate(signs, 1)]]),
        "*".join(factors),
        "*".join(factors[:4]),
    )


def random_3_sat(size: int, count: int, seed: int = 0) -> list[list[int]]:
    rng = Random(seed)
    return [
        [x * rng.choice((1, -1)) for x in rng.sample(range(1, size + 1), 3)] for _ in range(count)
    ]


def public(name: str, member: str, non_member: str | None = None) -> Hard:
    return Hard(SHARED / "public" / name, member, non_member)


_CELLS = "sum(x[i][j], i=0..5, j=0..5) - 666"
_EPFL_SUM = "sum(2^i*(a[i] + b[i] - f[i]), i=0..127) - 2^128*cOut"

HARD: dict[str, Callable[[], Hard]] = {
    "cardinality": cardinality,
    "permutations": permutations,
    "matchings-20": matchings,
    "matchings-15": partial(matchings, 15),
    "pigeons-21": pigeonhole,
    "opb-pigeons-15": partial(public, "opb/pigeonhole_15_14.opb", "1"),
    "opb-pigeons-100": partial(public, "opb/pigeonhole_100_99.opb", "1"),
    "colouring-edges": colouring,
    "colouring-triangles": partial(colouring, of_triangles=True),
    "sudoku-pairs": partial(sudoku, True),
    "sudoku-alldifferent": partial(sudoku, False),
    "magic-square": partial(
        public, "xcsp3/MagicSquare-6-sum.xml.lzma", _CELLS, _CELLS + " + x[0][0] - x[1][1]"
    ),
    "adder-gates": partial(circuit, adder, 128, False),
    "adder-cnf": partial(circuit, adder, 128, True),
    "adder-epfl": partial(public, "aiger/adder.aig", _EPFL_SUM, _EPFL_SUM + " + a[5]*b[99]*cOut"),
    "multiplier-gates": partial(circuit, multiplier, 32, False),
    "multiplier-cnf": partial(circuit, multiplier, 32, True),
    "tseitin-stray": tseitin_with_stray,
    "x+y=z": lambda: Hard(_yaml(["x + y = z"], domain="0..99"), "x + y - z", "x + y - z + x*y"),
    "long-clause": long_clause,
}
