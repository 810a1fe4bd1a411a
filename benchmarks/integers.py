"""Whether integer problems have a solution, against CP-SAT."""

from pathlib import Path

from benchmarks.files import SHARED, write
from benchmarks.integer_workloads import INTEGERS
from benchmarks.report import row, table
from benchmarks.rivals import cp_sat
from benchmarks.timing import checked, failing_share

_COLUMNS = "imp", "in failing steps", "CP-SAT", "CP-SAT / imp"


def _cells(instance: Path, verdict: str, repeats: int) -> list[object]:
    files = instance, write("f.txt", "1")
    ours = checked(*files, repeats, verdict)[0].seconds
    theirs = cp_sat(*files, verdict)
    return [f"{ours:.2f}", failing_share(*files), theirs, theirs.over(ours)]


def against_cp_sat(repeats: int) -> None:
    table("Integer problems, s", "workload", "bound", "solution", *_COLUMNS)
    for name, (within, optimum) in INTEGERS.items():
        for bound, verdict, answer in (
            (optimum - 1, "member", "no"),
            (optimum, "non-member", "yes"),
        ):
            text = within(bound)
            instance = write("instance.opb" if text.startswith("*") else "instance.json", text)
            row(name, bound, answer, *_cells(instance, verdict, repeats))
    table("MIPLIB, s", "file", *_COLUMNS)
    for path in sorted(SHARED.glob("public/miplib/*.opb")):
        # The name says whether it is satisfiable or unsatisfiable.
        row(
            path.stem,
            *_cells(path, "member" if path.stem.endswith(".u") else "non-member", repeats),
        )
    table("XCSP3, s", "file", *_COLUMNS)
    for path in sorted(SHARED.glob("public/xcsp3/*.xml.lzma")):
        row(path.name.partition(".")[0], *_cells(path, "non-member", repeats))
