"""What `imp` spends in steps that fail: `python -m benchmarks.step_times REPORT ARGUMENTS`.

It runs the command in this process, and watches the scheduler from outside. A turn *fails* if it
leaves the goal no shorter, and finds no refutation, first solution or witness. Times are the
processor's, child processes included, so other load on the machine matters little. Nothing else of
the benchmark is imported, since that would add to the total.
"""

import gc
import json
import os
import resource
import sys
from pathlib import Path
from typing import NamedTuple

from imp_cli.cli import main as command
from imp_cli.solvers.hard import scheduler
from imp_cli.solvers.hard.context import Context
from imp_cli.solvers.hard.step import HardStep, Outcome, Turn


class Spent(NamedTuple):
    label: str
    seconds: float
    has_failed: bool


def _clock() -> float:
    usages = map(resource.getrusage, (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))
    return sum(usage.ru_utime + usage.ru_stime for usage in usages)


def _watched_turns() -> list[Spent]:
    """A list that grows as the scheduler works. Turns on guesses count with the guessing step's."""
    turns, take_turn = list[Spent](), scheduler._run

    def timed(
        context: Context, step: HardStep, turn: Turn, progress: scheduler.Progress
    ) -> Outcome | None:
        start, earlier, known = _clock(), len(turns), len(context.findings.samples)
        outcome = take_turn(context, step, turn, progress)
        has_helped = (
            (outcome is not None and len(outcome.rest) < len(turn.goal))
            or context.findings.refutation is not None
            or context.has_witness(turn.goal, known)
        )
        turns[earlier:] = [Spent(step.label, _clock() - start, not has_helped)]
        return outcome

    scheduler._run = timed
    return turns


def main(report: str, *arguments: str) -> None:
    # As the command itself does.
    gc.disable()
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    turns = _watched_turns()
    status = command.run(list(arguments))
    Path(report).write_text(json.dumps([_clock(), turns]))
    sys.exit(status)


if __name__ == "__main__":
    main(*sys.argv[1:])
