"""Varied solutions of a hard part. No search here is long."""

from collections.abc import Callable, Sequence

from imp_cli.algebra.polynomial import Polynomial, substitute, variables_of
from imp_cli.limits import Budget
from imp_cli.solvers.hard.annealing import annealed
from imp_cli.solvers.hard.context import Context

_CONFLICTS = 500
_STEPS_PER_CONFLICT = 20
# A part is taken for a circuit if it has this many variables for each that is not defined.
_VARIABLES_PER_INPUT = 1.5


class Sampler:
    def __init__(self, context: Context, inputs: Callable[[], Sequence[int]]) -> None:
        self._context = context
        self._inputs = inputs
        self._failures = 0
        self.local_search_works = False

    def draw(self, budget: Budget) -> bool:
        """Add a sample, with random values tried first. It gives up where that keeps failing."""
        context = self._context
        search, choose = context.search, context.random.choice
        if not context.has_sat or self._failures > 1 + len(context.samples) // 4:
            return self._by_local_search(budget)
        values = {x: choose(context.values_of(x)) for x in context.part.variables}
        inputs = self._inputs()
        # A circuit is run forwards, since guessing its inner signals is as hard as inverting it.
        cube = (
            {x: values[x] for x in inputs}
            if len(values) >= _VARIABLES_PER_INPUT * len(inputs)
            else {}
        )
        before, count = search.conflicts, len(search.encoding.atoms)
        search.prefer(values, [choose((i, -i)) for i in range(1, count)])
        for _ in range(8):
            found = search.find_quickly(tuple(cube.items()), _CONFLICTS)
            if not found or not isinstance(found, tuple):
                break
            cube = {x: value for x, value in cube.items() if (x, value) not in found}
        budget.spend(2 * count + (search.conflicts - before) * _STEPS_PER_CONFLICT)
        if found is None or isinstance(found, tuple):
            self._failures += 1
            return self.draw(budget)
        context.samples.append(found)
        return True

    def _by_local_search(self, budget: Budget) -> bool:
        found = annealed(self._context, budget) if self.local_search_works else None
        self._context.samples += filter(None, [found])
        return found is not None

    def aim_at(self, polynomial: Polynomial) -> None:
        """Try for a sample at which a polynomial is not zero, taking its variables to be free."""
        context = self._context
        cube = {}
        for x in variables_of(polynomial):
            for value in context.values_of(x):
                if rest := substitute(polynomial, {x: context.domain[value]}):
                    polynomial, cube[x] = rest, value
                    break
        found = context.search.find_quickly(tuple(cube.items())) if context.has_sat else None
        if found is not None and not isinstance(found, tuple):
            context.samples.append(found)

    def cover(self, goal: Polynomial, budget: Budget) -> None:
        """Aim at each term that is zero at every sample: chance seldom finds where it is not."""
        context, domain = self._context, self._context.domain
        for monomial in goal if context.has_sat and context.samples else ():
            budget.spend(len(context.samples))
            if any(all(domain[sample[x]] for x in monomial) for sample in context.samples):
                continue
            options = {x: [v for v in context.values_of(x) if domain[v]] for x in monomial}
            cube = tuple((x, context.random.choice(own)) for x, own in options.items())
            before = context.search.conflicts
            found = context.search.find_quickly(cube, _CONFLICTS)
            budget.spend(10 + (context.search.conflicts - before) * _STEPS_PER_CONFLICT)
            if found is not None and not isinstance(found, tuple):
                context.samples.append(found)
                budget.spend(len(found) + len(goal))
                if context.value_at(goal, found):
                    return
