"""Questions outside the tractable classes: against CP-SAT, and against plain CaDiCaL."""

import sys
from pathlib import Path

from benchmarks.files import SHARED, write
from benchmarks.hard_workloads import HARD, cnf, random_3_sat
from benchmarks.report import row, table, times
from benchmarks.rivals import cp_sat
from benchmarks.timing import IMP, best, checked, failing_share

_PLAIN_CADICAL = """
import sys
from pysat.solvers import Cadical195
lines = [line.split() for line in open(sys.argv[1]) if line[0] not in "cp%"]
solver, clause = Cadical195(), []
for literal in (int(word) for line in lines for word in line):
    if literal:
        clause.append(literal)
    elif clause:
        solver.add_clause(clause)
        clause = []
sys.exit(solver.solve())
"""
_SATLIB = {"hole6": 0, "ssa0432-003": 0, "par8-1": 1, "aim-100-1_6-yes1-1": 1, "flat125-1": 1}
# Seeds that give unsatisfiable formulas of 200 variables and 860 clauses.
_UNSATISFIABLE = (0, 2, 3)


def _as_file(instance: str | Path) -> Path:
    if isinstance(instance, Path):
        return instance
    return write("instance.cnf" if instance.startswith("p cnf") else "instance.json", instance)


def against_cp_sat(repeats: int) -> None:
    members = "member", "in failing steps", "CP-SAT", "CP-SAT / imp"
    table("Hard parts, s", "workload", *members, "non-member", "in failing steps", "CP-SAT")
    for name, build in HARD.items():
        load = build()
        if isinstance(load.instance, Path) and not load.instance.exists():
            row(name, "skipped: no shared folder")
            continue
        files = _as_file(load.instance), write("f.txt", load.member)
        ours, theirs = checked(*files, repeats)[0].seconds, cp_sat(*files, "member")
        cells: list[object] = [
            f"{ours:.2f}",
            failing_share(*files),
            theirs,
            theirs.over(ours),
            *"–––",
        ]
        if load.non_member:
            files = _as_file(load.near or load.instance), write("f.txt", load.non_member)
            witness = checked(*files, repeats, "non-member")[0].seconds
            cells[4:] = f"{witness:.2f}", failing_share(*files), cp_sat(*files, "non-member")
        row(name, *cells)


def against_cadical(repeats: int) -> None:
    table("Satisfiability, s", "file", "imp", "CaDiCaL", "ratio")
    files = [(SHARED / "satlib" / f"{name}.cnf", status) for name, status in _SATLIB.items()]
    for seed in _UNSATISFIABLE:
        files.append((write(f"random-200-{seed}.cnf", cnf(random_3_sat(200, 860, seed))), 0))
    for path, status in files:
        if path.exists():
            verdict = "non-member" if status else "member"
            ours = best([IMP, "check", path, "-e", "1", "--expect", verdict], repeats).seconds
            theirs = best([sys.executable, "-c", _PLAIN_CADICAL, path], repeats, status).seconds
            row(path.stem, f"{ours:.2f}", f"{theirs:.2f}", times(ours / theirs))
