"""Bounds on graphs, against CSDP's floating-point solve, Macaulay2's exact one and a tabu search;
and proofs of optima."""

import json
import re
import shutil
from pathlib import Path
from typing import Any

from benchmarks import optima
from benchmarks.files import OUT, SHARED, write
from benchmarks.graphs import SDPLIB, Graph, excess, random_graph, read_graph, torus
from benchmarks.report import row, table, times
from benchmarks.tabu import tabu_cut
from benchmarks.timing import IMP, WrongAnswerError, best, run

_MACAULAY2_CAP = 120


def _macaulay2(graph: Graph) -> str:
    ideal = [f"x{i}^2 - x{i}" for i in range(1, graph.size + 1)]
    ideal += [f"x{i}*x{j}" for i, j in graph.edges]
    return f"""needsPackage "SumsOfSquares";
R = QQ[{", ".join(f"x{i}" for i in range(1, graph.size + 1))}];
f = {graph.objective};
print toString first lowerBound(-f, matrix{{{{{", ".join(ideal)}}}}}, 2, RoundTol => 3);
"""


def section(repeats: int) -> None:
    columns = "solution, bound", "tabu", "over the relaxation", "imp", "CSDP", "imp / CSDP"
    table("Bounds, s", "graph", *columns, "Macaulay2")
    for name, printed in SDPLIB.items():
        if (path := SHARED / "public" / "sdplib" / f"{name}.dat-s").exists():
            _compare(name, read_graph(path), path, printed, repeats)
        else:
            row(name, "skipped: no shared folder")
    for name, graph in (("torus, 800", torus(100, 8)), ("6%, 800", random_graph(800, 0.06))):
        _compare(name, graph, write("peer.dat-s", graph.cut_for_csdp), None, repeats)
    table("Optima, s", "instance", "optimum", "bound --exact", "verify", "certificate, kB")
    for name, text, extension in optima.instances():
        instance = write(f"instance.{extension}", text)
        seconds, found = _bound([instance, "--exact"], repeats)
        certificate = write("certificate.json", (OUT / "output").read_text())
        verifying = best([IMP, "verify", instance, certificate], 1).seconds
        size = f"{certificate.stat().st_size // 1000:,}"
        row(name, found["bound"], f"{seconds:.2f}", f"{verifying:.2f}", size)


def _bound(arguments: list[object], repeats: int) -> tuple[float, dict[str, Any]]:
    seconds = best([IMP, "bound", *arguments, "--format", "json"], repeats).seconds
    found = json.loads((OUT / "output").read_text())
    if not found["converged"]:
        raise WrongAnswerError(f"{arguments} did not converge")
    return seconds, found


def _compare(name: str, graph: Graph, for_csdp: Path, printed: str | None, repeats: int) -> None:
    """Without a printed value of the relaxation, CSDP's stands for it."""
    files = write("instance.json", graph.instance), write("f.txt", graph.objective)
    ours, found = _bound([*files, "--max"], repeats)
    cells: list[object] = ["skipped", "–", "–"]
    if shutil.which("csdp"):
        theirs = best(["csdp", for_csdp], repeats).seconds
        cells[:2] = f"{theirs:.2f}", times(ours / theirs)
        (value,) = re.findall(r"Dual objective value: (\S+)", (OUT / "output").read_text())
        printed = printed or f"{float(value):.7g}"
    if name == "theta1" and shutil.which("M2"):
        exact = run(["M2", "--script", write("peer.m2", _macaulay2(graph))], cap=_MACAULAY2_CAP)
        answer = (OUT / "output").read_text().split()[-1:] if not exact.status else ["no answer"]
        cells[2] = f"{exact.seconds:.1f} ({exact.seconds / ours:.0f}×), gives {answer[0][:30]}"
    over = f"{float(excess(printed, found['relaxation'])):.1e}" if printed else "–"
    tabu = tabu_cut(graph) if graph.is_cut else "–"
    row(name, f"{found['value']}, {found['bound']}", tabu, over, f"{ours:.2f}", *cells)
