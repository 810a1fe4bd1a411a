"""Why a hard part stays undecided: what was tried, what is left, and what could help."""

from collections.abc import Sequence

from imp_cli.algebra.polynomial import Polynomial, variables_of
from imp_cli.errors import UndecidedError
from imp_cli.solvers import obstacles
from imp_cli.solvers.hard.context import Context
from imp_cli.solvers.hard.prover import Progress
from imp_cli.solvers.hard.steps.counting import has_solver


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
    context: Context, existence: Progress, goals: Sequence[tuple[Polynomial, Progress]]
) -> UndecidedError:
    if not context.has_sat:
        return missing_solver(context)
    lines = [f"a hard part with {len(context.part.variables):,} variables is not decided"]
    endings = {} if context.samples else dict(existence.endings)
    if goals:
        before, left = sum(len(goal) for goal, _ in goals), [progress.rest for _, progress in goals]
        variables = {x for rest in left for x in variables_of(rest)}
        remaining = f"{sum(map(len, left)):,} are left, in {len(variables):,} variables"
        lines.append(f"of f's {before:,} terms there, {remaining}")
    if not context.samples:
        lines.append("no solution was found, and no proof that there is none")
    elif goals:
        lines.append(f"they add up to 0 at all {len(context.samples):,} solutions that were found")
    for _, progress in goals:
        for name, limit in progress.endings.items():
            endings[name] = endings.get(name) or limit
    limits = context.presolved.limits
    for name, limit in endings.items():
        ending = (
            f"stopped by the limit `{limit}` of {getattr(limits, limit):,}"
            if limit
            else "not enough"
        )
        lines.append(f"tried {name}: {ending}")
    options = [f"--limit {limit}=N" for limit in dict.fromkeys(endings.values()) if limit]
    lines += [f"a step that was stopped may get further with {' or '.join(options)}"] * bool(
        options
    )
    lines += ["linear programming needs a package: pip install highspy"] * (not has_solver())
    return UndecidedError("\n  ".join(lines), context.presolved.instance.source)
