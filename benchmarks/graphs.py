"""SDPLIB's graphs as instances: stable sets for its theta files, and cuts for its mcp files."""

import json
from fractions import Fraction
from pathlib import Path
from typing import NamedTuple

# The values that SDPLIB 1.2 prints.
SDPLIB = {
    "theta1": "23.00000",
    "theta3": "42.16698",
    "theta4": "50.32122",
    "mcp100": "226.1574",
    "mcp250-1": "317.2643",
}


class Graph(NamedTuple):
    size: int
    edges: list[tuple[int, int]]
    is_cut: bool

    @property
    def instance(self) -> str:
        constraints = [] if self.is_cut else [f"x{i}*x{j} = 0" for i, j in self.edges]
        return json.dumps({"variables": self.size, "constraints": constraints})

    @property
    def objective(self) -> str:
        if self.is_cut:
            return " + ".join(f"x{i} + x{j} - 2*x{i}*x{j}" for i, j in self.edges)
        return " + ".join(f"x{i}" for i in range(1, self.size + 1))


def read_graph(path: Path) -> Graph:
    lines, is_cut = path.read_text().splitlines(), path.name.startswith("mcp")
    entries = [tuple(map(int, line.split()[:4])) for line in lines[4:]]
    edges = [(i, j) for k, _, i, j in entries if i != j and (k == 0 if is_cut else k > 1)]
    return Graph(int(lines[2]), edges, is_cut)


def excess(name: str, relaxation: str) -> Fraction:
    """Over the printed value, relatively. It raises an error on the wrong side of those digits."""
    printed = SDPLIB[name]
    half_digit = Fraction(1, 2 * 10 ** len(printed.partition(".")[2]))
    if Fraction(relaxation) < Fraction(printed) - half_digit:
        raise ValueError(f"{relaxation} is below the optimum {printed} of {name}")
    return Fraction(relaxation) / Fraction(printed) - 1
