"""Instances whose optimum `imp bound --exact` is to prove."""

import json
from collections.abc import Iterable, Iterator
from itertools import combinations_with_replacement
from random import Random

from benchmarks.files import SHARED
from benchmarks.graphs import torus


def _quadratic(terms: Iterable[tuple[tuple[int, ...], int]]) -> str:
    return " + ".join(f"{c}*x{i}*x{j}" for (i, j), c in terms).replace("+ -", "- ")


def _qubo(size: int, *constraints: str) -> str:
    rng, pairs = Random(0), combinations_with_replacement(range(1, size + 1), 2)
    f = _quadratic((pair, rng.randint(-10, 10)) for pair in pairs)
    return json.dumps({"variables": size, "constraints": constraints, "minimize": f})


def _spin_glass(side: int) -> str:
    f = _quadratic(torus(side, side).edges.items())
    return json.dumps({"variables": side**2, "domain": [-1, 1], "minimize": f})


def _golomb_ruler(marks: int, most: int) -> str:
    constraints = [
        "m[1] = 0",
        f"m[i] < m[i+1] for i in 1..{marks - 1}",
        f"alldifferent(m[j] - m[i] for i in 1..{marks}, j in i+1..{marks})",
    ]
    variables = {f"m[1..{marks}]": f"0..{most}"}
    return json.dumps(
        {"variables": variables, "constraints": constraints, "minimize": f"m[{marks}]"}
    )


def _with_its_cost(text: str) -> str:
    """These files bound their cost in the first constraint, as −cost >= a number."""
    _, cost, *others = text.splitlines()
    return "\n".join([f"min: {cost.partition('>=')[0].replace('-', '+')};", *others, ""])


def instances() -> Iterator[tuple[str, str, str]]:
    """Each with a name, and the extension of its file."""
    yield "QUBO, 21 bits", _qubo(21), "json"
    yield "QUBO, 50 bits", _qubo(50), "json"
    yield "QUBO, 8 of 24 bits", _qubo(24, "x1 + ... + x24 = 8"), "json"
    yield "spin glass, 6×6 torus", _spin_glass(6), "json"
    yield "spin glass, 10×10 torus", _spin_glass(10), "json"
    yield "Golomb ruler, 7 marks", _golomb_ruler(7, 30), "json"
    if (path := SHARED / "public" / "miplib" / "p0040.0.s.opb").exists():
        yield "p0040", _with_its_cost(path.read_text()), "opb"
