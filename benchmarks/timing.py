"""Whole-process time and peak memory."""

import json
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from benchmarks.files import OUT

IMP = str(Path(sys.executable).with_name("imp"))

# Linux counts a parent's memory in its child's peak, so a small process does the launching.
_LAUNCHER = """
import json, os, signal, subprocess, sys, time
cap, output, *command = sys.argv[1:]
with open(output, "wb") as stream:
    start = time.perf_counter()
    child = subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=stream, process_group=0)
    for number in (signal.SIGALRM, signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: os.killpg(child.pid, signal.SIGKILL))
    signal.setitimer(signal.ITIMER_REAL, float(cap))
    _, status, usage = os.wait4(child.pid, 0)
    seconds = time.perf_counter() - start
mebibytes = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
print(json.dumps([seconds, mebibytes, os.waitstatus_to_exitcode(status)]))
"""


class WrongAnswerError(Exception):
    pass


class Run(NamedTuple):
    seconds: float
    mebibytes: float
    status: int


def run(command: Sequence[object], output: Path = OUT / "output", cap: float = 600) -> Run:
    arguments = [sys.executable, "-S", "-c", _LAUNCHER, *map(str, (cap, output, *command))]
    done = subprocess.run(arguments, capture_output=True, text=True, check=True)
    return Run(*json.loads(done.stdout))


def best(
    command: Sequence[object], repeats: int, status: int = 0, output: Path = OUT / "output"
) -> Run:
    """The quickest of several runs, since noise only ever adds time."""
    runs = [run(command, output) for _ in range(repeats)]
    if any(each.status != status for each in runs):
        raise WrongAnswerError(f"{command} gave {runs}, not status {status}")
    return min(runs)


def checked(
    instance: Path, question: Path | str, repeats: int, verdict: str = "member"
) -> tuple[Run, Run]:
    """Times `imp check` and then `imp verify`. The verdicts must be the known ones, and verify."""
    certificate = OUT / "certificate.yaml"
    check = best([IMP, "check", instance, question, "--expect", verdict], repeats, 0, certificate)
    return check, best([IMP, "verify", instance, certificate, question], 1)


def failing_share(instance: Path, question: Path) -> str:
    """The share of `imp check`'s time that goes to steps that fail, as a cell of a table."""
    report = OUT / "steps.json"
    run([sys.executable, "-m", "benchmarks.step_times", report, "check", instance, question])
    total, turns = json.loads(report.read_text())
    return f"{sum(seconds for _, seconds, has_failed in turns if has_failed) / total:.0%}"
