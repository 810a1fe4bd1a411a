"""Split on the goal's variables, and refute every case in which it is not zero.

The search is depth first, over *cubes*: values for the first few variables. A cube is closed when
the goal is 0 under it, or when propagation or the SAT solver shows that no solution has it.

Invariant: every solution at which the goal is nonzero extends a cube that is still waiting, or one
that is put off for a long call. So once none is left, the dead ends prove the goal by `cases`.

For the goal x·y on 0 and 1, the cubes (x=0) and (x=1, y=0) make it 0. That leaves (x=1, y=1), which
is either a dead end or part of a witness.
"""

from collections.abc import Callable
from functools import partial
from math import prod

from imp_cli.algebra.polynomial import Polynomial, substitute, variables_of
from imp_cli.csp.facts import Step
from imp_cli.limits import Budget
from imp_cli.model.plain import Scope
from imp_cli.solvers.common.coefficients import Piece
from imp_cli.solvers.hard.context import Context
from imp_cli.solvers.hard.search import QUICK, STEPS_PER_CONFLICT, Cube
from imp_cli.solvers.hard.step import Outcome, Turn
from imp_cli.solvers.protocol import Assignment

# A case that a short call leaves open is given to a long one anyway.
_CONFLICTS_PER_CASE = 300
_FEW_CASES = 256


def has_few_cases(context: Context, goal: Polynomial) -> bool:
    """A single term has few, since a branch ends as soon as one factor is 0."""
    sizes = (len(context.values_of(x)) for x in variables_of(goal)[:64])
    return len(goal) == 1 or prod(sizes) <= _FEW_CASES


def by_cases(context: Context, turn: Turn) -> Outcome | None:
    """A solution at which the goal is not zero joins the samples."""
    justify = zero_where(context, turn, ())
    return None if justify is None else Outcome([Piece({(): 1}, turn.goal, justify)], {})


def zero_where(context: Context, turn: Turn, given: Cube) -> Callable[[], Step] | None:
    """The step that rules out every nonzero case under these values of other variables."""
    split = _Split(context, turn, given)
    if not split.closes_every_branch():
        return None
    if split.put_off and (witness := context.search.find_any(split.put_off, turn.conflicts)):
        context.findings.samples.append(witness)
        return None
    context.search.expect(split.dead_ends)
    return partial(_justified, context, split.scope, split.dead_ends + split.put_off)


class _Split:
    def __init__(self, context: Context, turn: Turn, given: Cube) -> None:
        self._context = context
        self._turn = turn
        self._given = given
        self._uses_sat = turn.conflicts > 0 and context.has_sat
        self.scope = (*(x for x, _ in given), *variables_of(turn.goal))
        # Cubes that no solution has, and whole cases that a short call has left open.
        self.dead_ends: list[Cube] = []
        self.put_off: list[Cube] = []

    def closes_every_branch(self) -> bool:
        """Those that are put off count as closed."""
        context, budget, samples = self._context, self._turn.budget, self._context.findings.samples
        what = "trying the values of the polynomial's variables"
        points = Budget(context.presolved.limits, "points", what)
        look = _look if self._uses_sat else _propagate
        stock = samples[0] if self._uses_sat and samples and not self._given else None
        # A cube, the goal under all but its last value, and a solution with it if one is known.
        waiting: list[tuple[Cube, Polynomial, Assignment | None]] = [
            (self._given, self._turn.goal, stock)
        ]
        while waiting:
            cube, rest, solution = waiting.pop()
            budget.spend(2 + len(rest) // 4 + len(self.dead_ends) // 16)
            if cube:
                x, value = cube[-1]
                rest = substitute(rest, {x: context.domain[value]})
            if not rest or any(map(set(cube).issuperset, self.dead_ends)):
                continue
            if cube and solution is None:
                found = look(context, cube, budget)
                if isinstance(found, tuple):
                    self.dead_ends.append(found)
                    continue
                if (solution := found) is not None:
                    points.spend(1)
                    if context.value_at(rest, solution):
                        samples.append(solution)
                        return False
            if len(cube) < len(self.scope):
                x = self.scope[len(cube)]
                for value in reversed(context.values_of(x)):
                    kept = solution if solution and solution[x] == value else None
                    waiting.append(((*cube, (x, value)), rest, kept))
            elif solution is not None or not self._uses_sat:
                return False
            elif self._turn.conflicts > QUICK:
                self.put_off.append(cube)
            else:
                raise context.search.out_of_conflicts()
        return True


def _look(context: Context, cube: Cube, budget: Budget) -> Assignment | Cube | None:
    """A solution with the cube, or a dead end within it, or None."""
    search = context.search
    before = search.conflicts
    found = search.find_quickly(cube, _CONFLICTS_PER_CASE)
    size = len(context.part.variables) // 4 if isinstance(found, dict) else len(cube)
    budget.spend(10 + size + (search.conflicts - before) * STEPS_PER_CONFLICT)
    return found


def _propagate(context: Context, cube: Cube, budget: Budget) -> Cube | None:
    propagator = context.search.propagator
    before = propagator.work
    is_refuted = context.search.refutes_by_propagation(cube, budget.left // 4)
    budget.spend(2 * (propagator.work - before))
    return cube if is_refuted else None


def _justified(context: Context, scope: Scope, cubes: list[Cube]) -> Step:
    return context.by_cases(scope, list(dict.fromkeys(context.search.exclude(cubes))))
