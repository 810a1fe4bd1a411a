"""Circuits against their specifications. The slowest of each family is looked at closely."""

from statistics import median

from benchmarks.circuits.workloads import families
from benchmarks.files import write
from benchmarks.report import row, seconds, table
from benchmarks.rivals import cp_sat
from benchmarks.timing import IMP, WrongAnswerError, failing_share, run

_CAP = 120.0
_UNDECIDED = 3


def _timed(instance: object, question: str, status: int, repeats: int) -> float | None:
    """None if it is undecided within the cap."""
    command = [IMP, "check", instance, write("f.txt", question), "--timeout", _CAP]
    runs = [run(command)]
    if runs[0].status == _UNDECIDED:
        return None
    runs += [run(command) for _ in range(repeats - 1)]
    if any(each.status != status for each in runs):
        raise WrongAnswerError(f"{command} gave {runs}, not status {status}")
    return min(runs).seconds


def against_cp_sat(repeats: int) -> None:
    yes_columns = "yes: median / most", "the slowest", "in failing steps", "CP-SAT"
    no_columns = "no: median / most", "in failing steps", "CP-SAT"
    table("Circuits, s", "family", "decided", *yes_columns, *no_columns, "undecided")
    for title, family in families():
        yes, no = dict[str, float](), dict[str, float]()
        for name, build in family.items():
            for status, (times, asked) in enumerate(zip((yes, no), build())):
                if (found := _timed(*asked, status, repeats)) is not None:
                    times[name] = found
        if not (yes and no):
            row(title, "none decided" if family else "skipped: its files or programs are missing")
            continue
        slowest = max(yes, key=yes.__getitem__)
        about = []
        for (instance, question), verdict in zip(family[slowest](), ("member", "non-member")):
            files = instance, write("f.txt", question)
            about.append((failing_share(*files), cp_sat(*files, verdict)))
        ours = [seconds([median(times.values()), max(times.values())]) for times in (yes, no)]
        undecided = "; ".join(name for name in family if name not in yes or name not in no)
        count = f"{len(yes) + len(no)} of {2 * len(family)}"
        row(title, count, ours[0], slowest, *about[0], ours[1], *about[1], undecided or "–")
