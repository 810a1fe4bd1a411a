"""The affine and semilattice solvers: against xor3 at scale, and against other systems."""

from benchmarks.files import instance_file, write
from benchmarks.peers import time_of
from benchmarks.report import against, row, seconds, table
from benchmarks.rivals import Timed, cp_sat
from benchmarks.systems import Question, systems
from benchmarks.targets import LARGE, SMALL, both_verdicts
from benchmarks.timing import checked
from benchmarks.workloads import LARGER_DOMAINS, workload

_PEER_SIZES = {"mod-3": 600, "mod-4": 600, "mod-7": 100, "tseitin-mod-3": 600, "precedences": 100}


def scale(repeats: int) -> None:
    table(
        f"Larger domains at n = {LARGE:,}",
        "workload",
        "member / non-member, s",
        "over xor3 ≤ 5",
        "MiB < 1024",
        "growth ≤ 13",
    )
    baseline = 0.0
    for family in ("xor3", *LARGER_DOMAINS):
        small, large = (
            [check for check, _ in both_verdicts(family, n, repeats)[1]] for n in (SMALL, LARGE)
        )
        times = [run.seconds for run in large]
        baseline = baseline or max(times)
        growth = max(after.seconds / before.seconds for after, before in zip(large, small))
        memory = max(run.mebibytes for run in large)
        row(
            family,
            seconds(times),
            against(max(times) / baseline, 5),
            f"{memory:.0f}",
            against(growth, 13),
        )


def rivals(repeats: int, cap: float) -> None:
    table(
        "Members on larger domains, s",
        "workload",
        "n",
        "imp",
        "Singular slimgb",
        "CP-SAT",
        "Singular / imp ≥ 100",
    )
    singular = systems()["Singular slimgb"]
    for family, size in _PEER_SIZES.items():
        load = workload(family, size)
        member = load.member(12)
        question = Question(
            instance_file(load), member, load.non_member(1) if load.planted else "0"
        )
        ours = checked(question.instance, write("f.txt", member), repeats)[0].seconds
        patience = max(cap, round(110 * ours))
        theirs = Timed(None)
        if singular.program:
            found = time_of("Singular", singular, question, patience)
            theirs = Timed(found or patience, found is None)
        by_search = cp_sat(question.instance, write("f.txt", member), "member")
        row(
            family,
            size,
            f"{ours:.2f}",
            theirs if singular.program else "skipped",
            by_search,
            theirs.over(ours),
        )
