"""Branching on linear programs: a first solution, or a refutation with one `combine` for each leaf.

Let S ≥ 0 be a sum of rows that is below 0 throughout a box, and gains at most M for each variable
that leaves it. If n variables do, then M·n − S > 0. So M·n − M ≥ 0 leaves a residual above −M, and
the kernel's rounding accepts it. This is the clause against the box, in a scale at which every
multiplier is whole. The clauses of two halves give that of their union by `cases`.
"""

from contextlib import suppress
from functools import partial
from typing import TYPE_CHECKING

from imp_cli.algebra.polynomial import Polynomial, scaled
from imp_cli.csp.atoms import count_of, scope_of
from imp_cli.csp.facts import Fact
from imp_cli.csp.relations import FALSE, NONNEGATIVE, Distinct, Junction, Written, compared
from imp_cli.errors import LimitError
from imp_cli.limits import Budget
from imp_cli.model.plain import Clause, Parity, Scope
from imp_cli.solvers.hard.analyses.fixing import Reduced, weighted
from imp_cli.solvers.hard.analyses.rows import log_sum
from imp_cli.solvers.hard.analyses.system import System, richness
from imp_cli.solvers.hard.context import Context
from imp_cli.solvers.hard.linear.highs import apart, has_solver
from imp_cli.solvers.hard.linear.proofs import ByHalves, ByRows, Dead, needed
from imp_cli.solvers.hard.sat.unary import FEW_VARIABLES
from imp_cli.solvers.hard.step import Turn
from imp_cli.solvers.protocol import Assignment

if TYPE_CHECKING:
    from imp_cli.solvers.hard.linear.tree import Tree

# In occurrences of variables.
_LARGE = 3000


def has_long_costs(context: Context, goal: Polynomial) -> bool:
    """Whether an inequality weighs most of the variables, with weights that differ."""
    system = context.shared(System)
    if system.cost_row is None or _is_mostly_logic(context):
        return False
    variables, weights = richness(system.stated[system.cost_row])
    return weights > 1 and variables > max(FEW_VARIABLES, len(context.part.variables) // 2)


def _is_mostly_logic(context: Context) -> bool:
    """A point of halves satisfies parities and long clauses with both signs, so rows say little."""
    constraints = map(context.facts.relations.__getitem__, context.part.constraints)
    count = sum(
        isinstance(each, Parity)
        or (isinstance(each, Clause) and len(each.masks) > 2 and len(set(each.masks)) > 1)
        for each in constraints
    )
    return 2 * count > len(context.part.constraints)


def is_large_with_long_costs(context: Context, goal: Polynomial) -> bool:
    return context.size > _LARGE and has_long_costs(context, goal)


def is_program(context: Context, goal: Polynomial) -> bool:
    """Whether the part has a wide sum, and nothing of which rows say little."""
    relations = map(context.facts.relations.__getitem__, context.part.constraints)
    return not any(isinstance(each, Distinct | Junction | Written) for each in relations) and any(
        len(scope_of(row.form)) > FEW_VARIABLES for row in context.shared(System).stated
    )


class _Branching:
    """What one turn leaves to the next."""

    def __init__(self, context: Context) -> None:
        self._context = context
        self._reduced: Reduced | None = None
        self.tree: Tree | None = None

    def reduced(self, budget: Budget) -> Reduced:
        self._reduced = self._reduced or Reduced(self._context, budget)
        return self._reduced


def by_branching(context: Context, turn: Turn) -> None:
    system, branching = context.shared(System), context.shared(_Branching)
    if not (system.stated and has_solver()):
        return
    from imp_cli.solvers.hard.linear.tree import Tree

    reduced = branching.reduced(turn.budget)

    def grown() -> Tree:
        tree = branching.tree or Tree(system.layout())
        with suppress(LimitError):
            tree.grow(reduced.program, partial(_broken, context, reduced), turn.budget)
        return tree

    tree = branching.tree = apart(grown)
    if tree.solution is not None:
        context.findings.samples.append({**tree.solution, **reduced.fixed})
    elif tree.is_closed:
        context.findings.refutation = partial(_log, context, reduced, tree.dead)
    else:
        raise context.presolved.limits.exceeded("search", "branching")


def by_integer_solver(context: Context, turn: Turn) -> None:
    system = context.shared(System)
    if not (system.stated and has_solver()):
        return
    from imp_cli.solvers.hard.linear.integers import proposed_solution

    reduced = context.shared(_Branching).reduced(turn.budget)
    found = apart(partial(proposed_solution, reduced.program, system.layout(), turn.budget))
    if found is None:
        context.findings.seems_unsatisfiable = True
    elif _broken(context, reduced, found) is None:
        context.findings.samples.append({**found, **reduced.fixed})


def _broken(context: Context, reduced: Reduced, chosen: Assignment) -> tuple[Fact, Scope] | None:
    return context.first_broken({**chosen, **reduced.fixed})


def _log(context: Context, reduced: Reduced, dead: list[Dead]) -> Fact:
    """The fact that the last box is dead."""
    facts: dict[int, Fact] = {}
    for place in needed(dead):
        entry = dead[place]
        scope = tuple(sorted(entry.box))
        outside = tuple(context.presolved.masks[x] & ~entry.box[x] for x in scope)
        if isinstance(entry, ByRows):
            clause = scaled(count_of(scope, outside, -1), entry.gain)
            claim = compared(clause, NONNEGATIVE, context.domain) if scope else ((), FALSE)
            rows = weighted(reduced.rows, reduced.program, entry.multipliers)
            facts[place] = log_sum(context, claim, rows)
            continue
        if isinstance(entry, ByHalves):
            cited = [facts[half] for half in entry.halves]
        else:
            cited = [*reduced.reasons(context.facts.scopes[entry.fact]), entry.fact]
        facts[place] = context.facts.add((scope, Clause(outside)), context.by_cases(scope, cited))
    return facts[len(dead) - 1]
