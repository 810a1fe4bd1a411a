"""Graphs as instances: SDPLIB's stable sets and cuts, and cuts in the shapes of Helmberg and
Rendl's Gset."""

import json
from fractions import Fraction
from itertools import combinations
from pathlib import Path
from random import Random
from typing import NamedTuple

# The values that SDPLIB 1.2 prints.
SDPLIB = {
    "theta1": "23.00000",
    "theta3": "42.16698",
    "theta4": "50.32122",
    "mcp100": "226.1574",
    "mcp250-1": "317.2643",
    "mcp500-1": "598.1485",
}


class Graph(NamedTuple):
    size: int
    # Each with its weight.
    edges: dict[tuple[int, int], int]
    is_cut: bool

    @property
    def instance(self) -> str:
        constraints = [] if self.is_cut else [f"x{i}*x{j} = 0" for i, j in self.edges]
        return json.dumps({"variables": self.size, "constraints": constraints})

    @property
    def objective(self) -> str:
        if not self.is_cut:
            return " + ".join(f"x{i}" for i in range(1, self.size + 1))
        terms = (f"{w}*x{i} + {w}*x{j} + {-2 * w}*x{i}*x{j}" for (i, j), w in self.edges.items())
        return " + ".join(terms).replace("+ -", "- ")

    @property
    def cut_for_csdp(self) -> str:
        """As SDPLIB states its cuts: a quarter of the Laplacian, and a unit diagonal."""
        degrees = dict.fromkeys(range(1, self.size + 1), 0)
        lines = [str(self.size), "1", str(self.size), " ".join(["1"] * self.size)]
        for (i, j), weight in self.edges.items():
            degrees[i] += weight
            degrees[j] += weight
            lines.append(f"0 1 {i} {j} {-weight / 4}")
        lines += [f"0 1 {i} {i} {own / 4}" for i, own in degrees.items() if own]
        return "\n".join([*lines, *(f"{i} 1 {i} {i} 1" for i in degrees), ""])


def read_graph(path: Path) -> Graph:
    lines, is_cut = path.read_text().splitlines(), path.name.startswith("mcp")
    entries = [tuple(map(int, line.split()[:4])) for line in lines[4:]]
    edges = [(i, j) for k, _, i, j in entries if i != j and (k == 0 if is_cut else k > 1)]
    return Graph(int(lines[2]), dict.fromkeys(edges, 1), is_cut)


def torus(rows: int, columns: int) -> Graph:
    """With random weights ±1."""
    rng, edges = Random(0), {}
    for i in range(rows):
        for j in range(columns):
            for other in ((i + 1) % rows * columns + j, i * columns + (j + 1) % columns):
                low, high = sorted((i * columns + j + 1, other + 1))
                edges[low, high] = rng.choice([1, -1])
    return Graph(rows * columns, edges, True)


def random_graph(size: int, density: float) -> Graph:
    rng, pairs = Random(0), combinations(range(1, size + 1), 2)
    return Graph(size, {pair: 1 for pair in pairs if rng.random() < density}, True)


def excess(printed: str, relaxation: str) -> Fraction:
    """Over a printed value, relatively. It raises an error on the wrong side of those digits."""
    half_digit = Fraction(1, 2 * 10 ** len(printed.partition(".")[2]))
    if Fraction(relaxation) < Fraction(printed) - half_digit:
        raise ValueError(f"{relaxation} is below the optimum {printed}")
    return Fraction(relaxation) / Fraction(printed) - 1
