"""What one value leaves to the other variables of a region.

Invariant: a solution within the masks that takes the value is within the narrowed masks. The facts
of the trail show that, in one pass.
"""

from imp_cli.csp.facts import Fact
from imp_cli.csp.relations import Comparison
from imp_cli.presolve.revision import by_bounds, revise
from imp_cli.presolve.state import Presolved

# For the variables that have lost values since presolve, those that are left.
Narrowed = dict[int, int]


class Propagation:
    """`work` counts the steps taken so far, and `trail` has the facts that last narrowed."""

    def __init__(self, presolved: Presolved) -> None:
        self._presolved = presolved
        self.work = 0
        self.trail: list[Fact] = []

    def changes(self, masks: Narrowed, variable: int, value: int) -> Narrowed | None:
        """None on a conflict."""
        presolved, facts = self._presolved, self._presolved.facts
        trial, self.trail = {variable: 1 << value}, []
        queue = [variable] if trial[variable] != masks.get(variable) else []
        for changed in queue:
            for fact in presolved.constraints_on[changed]:
                scope, relation = facts.constraint(fact)
                before = tuple([trial.get(x) or masks.get(x) or presolved.masks[x] for x in scope])
                self.work += 1 + len(scope) // 4 + max(before).bit_length() // 16
                # A sum is not tabulated, since its masks seldom recur here.
                if isinstance(relation, Comparison):
                    revision = by_bounds(relation, before)
                else:
                    revision = revise(relation, before)
                if revision is None or revision.masks != before:
                    self.trail.append(fact)
                if revision is None:
                    return None
                for x, old, new in zip(scope, before, revision.masks):
                    if old != new:
                        trial[x] = new
                        queue.append(x)
        return trial
