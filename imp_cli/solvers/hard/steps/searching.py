"""Searches for a first solution. Those by the SAT solver may find a refutation instead."""

from contextlib import suppress

from imp_cli.algebra.polynomial import Polynomial
from imp_cli.csp.relations import Written
from imp_cli.solvers.hard.analyses.subsets import EQUATIONAL, Subsets
from imp_cli.solvers.hard.annealing import annealed, suits_annealing
from imp_cli.solvers.hard.context import Context
from imp_cli.solvers.hard.search import QUICK, OutOfConflicts
from imp_cli.solvers.hard.step import Turn

_CLAUSES_TIMES_CONFLICTS = 100_000_000


def search_by_sat(context: Context, turn: Turn) -> None:
    if not context.has_sat:
        return
    search = context.search
    # The empty cube asks for any solution, and comes back if there is none.
    if turn.conflicts <= QUICK:
        found = search.find_quickly(())
    else:
        found = search.find_any([()], turn.conflicts) or ()
    if found is None:
        raise search.out_of_conflicts()
    if isinstance(found, tuple):
        context.findings.refutation = lambda: search.exclude([()])[0]
    else:
        context.findings.samples.append(found)


def search_small_encoding(context: Context, turn: Turn) -> None:
    """On few clauses a conflict costs little, so a brief effort affords a longer call.

    It matters only where a long local search would else come between this and the next call.
    """
    if not (context.has_sat and suits_annealing(context)):
        return
    affordable = _CLAUSES_TIMES_CONFLICTS // (1 + len(context.search.encoding.clauses))
    conflicts = min(affordable, context.presolved.limits.conflicts // 4)
    if conflicts > 2 * QUICK:
        search_by_sat(context, turn._replace(conflicts=conflicts))


def search_near_subset(context: Context, turn: Turn) -> None:
    """Start at a solution of the equations, which the SAT solver would be slow to eliminate."""
    subsets = context.shared(Subsets)
    values: dict[int, int] = {}
    for kind in EQUATIONAL:
        for solver in dict.fromkeys(subsets.owners(kind).values()):
            values.update(solver.solution() or {})
    if values and context.has_sat:
        context.search.prefer(values)
        # The call is always short, so a greater effort would only repeat it.
        with suppress(OutOfConflicts):
            search_by_sat(context, turn._replace(conflicts=QUICK))


def search_locally(context: Context, turn: Turn) -> None:
    if (solution := annealed(context, turn.budget)) is not None:
        context.findings.samples.append(solution)
        context.findings.local_search_works = True


def has_trees(context: Context, goal: Polynomial) -> bool:
    relations = context.facts.relations
    return any(isinstance(relations[fact], Written) for fact in context.part.constraints)


def may_have_solutions(context: Context, goal: Polynomial) -> bool:
    return not context.findings.seems_unsatisfiable
