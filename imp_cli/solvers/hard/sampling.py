"""Varied solutions of a hard part, by running a circuit, or by short searches at random.

Each solution joins the part's samples. They are not uniform, and nothing is concluded from them
but that they are solutions.
"""

from contextlib import suppress
from random import Random

from imp_cli.algebra.polynomial import Polynomial, substitute, variables_of
from imp_cli.errors import LimitError
from imp_cli.lazy import cached_property
from imp_cli.limits import Budget
from imp_cli.solvers.hard.analyses.definitions import Definitions
from imp_cli.solvers.hard.annealing import annealed
from imp_cli.solvers.hard.circuits.netlist import RUNS, Netlist
from imp_cli.solvers.hard.context import Context
from imp_cli.solvers.hard.search import STEPS_PER_CONFLICT
from imp_cli.solvers.protocol import Assignment

CONFLICTS_PER_SAMPLE = 500
# A part is taken for a circuit if it has this many variables for each that is not defined.
_VARIABLES_PER_INPUT = 1.5
_CALLS_PER_SAMPLE = 8
_FORCED = 6
_DRAWS_FOR_A_WITNESS = 12
_TRIAL_STEPS = 200_000


class Sampler:
    def __init__(self, context: Context) -> None:
        self._context = context
        self._samples = context.findings.samples
        self._failures = 0
        self._has_tried_annealing = False
        # Those that are still to be tried, for as long as each is a solution.
        self._runs = Random(0).sample(range(RUNS), RUNS) if context.is_boolean else []

    def draw(self, budget: Budget) -> bool:
        """Try to add a sample: by the SAT solver, and by local search once that keeps failing."""
        context, found = self._context, self._by_running(budget)
        while found is None and context.has_sat and self._failures <= 1 + len(self._samples) // 4:
            found = self._by_sat(budget)
            self._failures += found is None
        if found is None and self._samples and not self._has_tried_annealing:
            found = self._by_first_annealing()
        if found is None and context.findings.local_search_works:
            found = annealed(context, budget)
        if found is not None:
            self._samples.append(found)
        return found is not None

    @cached_property
    def _is_circuit(self) -> bool:
        inputs = self._context.shared(Definitions).inputs
        return len(self._context.part.variables) >= _VARIABLES_PER_INPUT * len(inputs)

    def _by_running(self, budget: Budget) -> Assignment | None:
        if self._runs and self._is_circuit:
            budget.spend(self._context.size // 4)
            values = self._context.shared(Netlist).values_in(self._runs.pop())
            if self._context.first_broken(values) is None:
                return values
            self._runs = []
        return None

    def _by_first_annealing(self) -> Assignment | None:
        """A short trial, in case the first solution came from elsewhere."""
        context, self._has_tried_annealing = self._context, True
        trial = Budget(context.presolved.limits._replace(search=_TRIAL_STEPS), "search", "")
        with suppress(LimitError):
            if (found := annealed(context, trial)) is not None:
                context.findings.local_search_works = True
            return found
        return None

    def _by_sat(self, budget: Budget) -> Assignment | None:
        context = self._context
        search, choose = context.search, context.random.choice
        values = {x: choose(context.values_of(x)) for x in context.part.variables}
        inputs = context.shared(Definitions).inputs
        # A circuit is run forwards, since guessing its inner signals is as hard as inverting it.
        # Elsewhere a few values are forced, or the solver's first decisions would always win.
        forced = context.random.sample(context.part.variables, min(_FORCED, len(values) // 4))
        cube = tuple((x, values[x]) for x in (inputs if self._is_circuit else forced))
        before, atoms = search.conflicts, len(search.encoding.atoms)
        search.prefer(values, [choose((i, -i)) for i in range(1, atoms)])
        for calls_left in reversed(range(_CALLS_PER_SAMPLE)):
            found = search.find_quickly(cube if calls_left else (), CONFLICTS_PER_SAMPLE)
            if not found or not isinstance(found, tuple):
                break
            # No solution has all of these inputs, so they are left free.
            cube = tuple(pair for pair in cube if pair not in found)
        budget.spend(2 * atoms + (search.conflicts - before) * STEPS_PER_CONFLICT)
        return None if isinstance(found, tuple) else found

    def seek_witness(self, goal: Polynomial, budget: Budget) -> None:
        """Draw a few more samples, if there are any, until the goal is nonzero at one."""
        if not self._samples:
            return
        with suppress(LimitError):
            for _ in range(_DRAWS_FOR_A_WITNESS):
                if not self.draw(budget) or self._context.value_at(goal, self._samples[-1]):
                    return

    def aim_at(self, polynomial: Polynomial) -> None:
        """Try for a sample at which a polynomial is not zero, taking its variables to be free."""
        context = self._context
        cube = {}
        for x in variables_of(polynomial):
            for value in context.values_of(x):
                if rest := substitute(polynomial, {x: context.domain[value]}):
                    polynomial, cube[x] = rest, value
                    break
        self.try_values(cube)

    def try_run(self, run: int) -> None:
        """A run of the netlist is a sample if it satisfies the other constraints too."""
        values = self._context.shared(Netlist).values_in(run)
        if self._context.first_broken(values) is None:
            self._samples.append(values)

    def try_values(self, values: Assignment) -> None:
        """Try for a sample that has them."""
        context = self._context
        if context.has_sat:
            found = context.search.find_quickly(tuple(values.items()))
            if isinstance(found, dict):
                self._samples.append(found)
