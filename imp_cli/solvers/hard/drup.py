"""Turns a DRUP proof into lemmas that name their premises.

The proof is checked backwards from its goals, as drat-trim does: each needed clause is shown
again by unit propagation, which tells which earlier clauses it needs. The verifier then has no
search to do, and the certificate carries nothing unused.
"""

from collections import defaultdict
from collections.abc import Sequence

from imp_cli.errors import InternalError


def needed_steps(
    given: Sequence[list[int]], proof: Sequence[tuple[bool, list[int]]], goals: Sequence[list[int]]
) -> tuple[list[list[int]], dict[int, list[int]]]:
    """All clauses, given ones first and goals last, and the premises of each needed derived one."""
    clauses = [list(clause) for clause in given]
    forgotten_before: dict[int, list[int]] = defaultdict(list)
    learnt: dict[frozenset[int], list[int]] = defaultdict(list)
    for is_learnt, clause in proof:
        copies = learnt[frozenset(clause)]
        if is_learnt:
            copies.append(len(clauses))
            clauses.append(clause)
        elif copies and len(clause) > 1:
            forgotten_before[len(clauses)].append(copies.pop())
    first_goal = len(clauses)
    clauses += map(list, goals)

    propagator = _Propagator(clauses)
    forgotten = {index for indices in forgotten_before.values() for index in indices}
    propagator.watch([index for index in range(first_goal) if index not in forgotten])
    needed = set(range(first_goal, len(clauses)))
    steps = {}
    for index in reversed(range(len(given), len(clauses))):
        if index in needed:
            premises = propagator.premises_of(index)
            if premises is None:
                # An incremental solver restores clauses that it forgot, without saying so.
                propagator.watch(sorted(forgotten))
                forgotten.clear()
                premises = propagator.premises_of(index)
            if premises is None:
                raise InternalError("the SAT solver's proof has a step that does not follow")
            steps[index] = premises
            needed.update(premises)
        revived = forgotten.intersection(forgotten_before.get(index, ()))
        forgotten -= revived
        propagator.watch(sorted(revived))
    return clauses, dict(reversed(steps.items()))


class _Propagator:
    """Unit propagation with two watched literals. It must be asked in descending order."""

    def __init__(self, clauses: list[list[int]]) -> None:
        self._clauses = clauses
        self._watchers: dict[int, list[int]] = defaultdict(list)
        self._short: list[int] = []

    def watch(self, indices: list[int]) -> None:
        for index in indices:
            clause = self._clauses[index]
            if len(clause) < 2:
                self._short.append(index)
            else:
                self._watchers[clause[0]].append(index)
                self._watchers[clause[1]].append(index)

    def premises_of(self, goal: int) -> list[int] | None:
        """Earlier clauses that conflict, in this order, once the goal is taken to be false."""
        clauses = self._clauses
        reasons = {-literal: -1 for literal in clauses[goal]}
        conflict = self._assign_units(goal, reasons)
        if conflict is None:
            conflict = self._propagate(goal, reasons)
        if conflict is None:
            return None
        premises, wanted = [conflict], {-literal for literal in clauses[conflict]}
        for literal, reason in reversed(reasons.items()):
            if literal in wanted and reason >= 0:
                premises.append(reason)
                wanted.update([-other for other in clauses[reason]])
        return premises[::-1]

    def _assign_units(self, goal: int, reasons: dict[int, int]) -> int | None:
        for index in self._short:
            if index < goal:
                clause = self._clauses[index]
                if not clause or -clause[0] in reasons:
                    return index
                reasons.setdefault(clause[0], index)
        return None

    def _propagate(self, goal: int, reasons: dict[int, int]) -> int | None:
        clauses, watchers = self._clauses, self._watchers
        trail = list(reasons)
        for true in trail:
            watching = watchers[-true]
            kept = watchers[-true] = []
            for position, index in enumerate(watching):
                if index >= goal:
                    continue
                clause = clauses[index]
                other = clause[0] + clause[1] + true
                if other in reasons:
                    kept.append(index)
                    continue
                for place in range(2, len(clause)):
                    literal = clause[place]
                    if -literal not in reasons:
                        clause[0], clause[1], clause[place] = other, literal, -true
                        watchers[literal].append(index)
                        break
                else:
                    if -other in reasons:
                        kept += watching[position:]
                        return index
                    kept.append(index)
                    reasons[other] = index
                    trail.append(other)
        return None
