"""Why a hard part stays undecided: what was tried, what is left, and what could help."""

from collections.abc import Iterator, Sequence

from imp_cli.algebra.polynomial import Polynomial, variables_of
from imp_cli.errors import UndecidedError
from imp_cli.limits import Limits
from imp_cli.solvers import obstacles
from imp_cli.solvers.hard.context import Context
from imp_cli.solvers.hard.linear.highs import has_solver
from imp_cli.solvers.hard.scheduler import Progress


def missing_solver(context: Context) -> UndecidedError:
    presolved = context.presolved
    found = obstacles.obstacles_of(presolved, context.part)
    lines = [
        "a part needs the general solver, and python-sat is not installed. Install imp's "
        "extra [sat], or run: pip install python-sat highspy",
        *(f"  not {o.solver}: {obstacles.explain(presolved, o)}" for o in found),
    ]
    return UndecidedError("\n".join(lines), presolved.instance.source)


def undecided(
    context: Context,
    existence: Progress,
    goals: Sequence[tuple[Polynomial, Progress]],
    name: str = "f",
) -> UndecidedError:
    if not context.has_sat:
        return missing_solver(context)
    samples = context.findings.samples
    lines = [f"a hard part with {len(context.part.variables):,} variables is not decided"]
    if goals:
        lines.append(_what_is_left(goals, name))
    worked_on = [progress for _, progress in goals]
    if not samples:
        lines.append("no solution was found, and no proof that there is none")
        worked_on.insert(0, existence)
    elif goals:
        lines.append(f"they add up to 0 at all {len(samples):,} solutions that were found")
    lines += _what_was_tried(worked_on, context.presolved.limits)
    if not has_solver():
        lines.append("linear programming needs a package: pip install highspy")
    return UndecidedError("\n  ".join(lines), context.presolved.instance.source)


def _what_is_left(goals: Sequence[tuple[Polynomial, Progress]], name: str) -> str:
    before = sum(len(goal) for goal, _ in goals)
    left = sum(len(progress.rest) for _, progress in goals)
    variables = {x for _, progress in goals for x in variables_of(progress.rest)}
    return f"of {name}'s {before:,} terms there, {left:,} are left, in {len(variables):,} variables"


def _what_was_tried(worked_on: Sequence[Progress], limits: Limits) -> Iterator[str]:
    """One line for each label, with the first limit that stopped it on any goal."""
    stops: dict[str, str] = {}
    for progress in worked_on:
        for label, limit in progress.endings.values():
            stops[label] = stops.get(label) or limit
    for label, limit in stops.items():
        if limit:
            yield f"tried {label}: stopped by the limit `{limit}` of {getattr(limits, limit):,}"
        else:
            yield f"tried {label}: not enough"
    if options := [f"--limit {limit}=N" for limit in dict.fromkeys(stops.values()) if limit]:
        yield f"a step that was stopped may get further with {' or '.join(options)}"
