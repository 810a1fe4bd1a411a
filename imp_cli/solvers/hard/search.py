"""Questions to the SAT solver: a solution of a part with given values, or why there is none."""

from collections.abc import Sequence
from functools import cached_property

from imp_cli.csp.facts import CASES, Fact, Step
from imp_cli.csp.parts import Part
from imp_cli.csp.presolve import Presolved
from imp_cli.csp.relations import Clause
from imp_cli.errors import LimitError, UndecidedError
from imp_cli.solvers import obstacles
from imp_cli.solvers.hard.propagation import Propagator
from imp_cli.solvers.hard.sat import cadical
from imp_cli.solvers.hard.sat.encoding import Encoding
from imp_cli.solvers.hard.sat.lrat import Lemmas, with_selectors
from imp_cli.solvers.protocol import Assignment

# Some variables with a value each.
Cube = tuple[tuple[int, int], ...]

# A call of up to this many conflicts is short.
QUICK = 1000
_PROPAGATION_STEPS = 20_000


class OutOfConflicts(LimitError):
    pass


class Search:
    def __init__(self, presolved: Presolved, part: Part) -> None:
        self._presolved = presolved
        self._part = part
        self.propagator = Propagator(presolved)
        self._proved: dict[Cube, Fact] = {}

    @cached_property
    def encoding(self) -> Encoding:
        presolved = self._presolved
        if cadical.is_installed():
            return Encoding(presolved, self._part)
        found = obstacles.obstacles_of(presolved, self._part)
        lines = [
            "a part needs the general solver, and python-sat is not installed. Install imp's "
            "extra [sat], or run: pip install python-sat",
            *(f"  not {o.solver}: {obstacles.explain(presolved, o)}" for o in found),
        ]
        raise UndecidedError("\n".join(lines), presolved.instance.source)

    @cached_property
    def _session(self) -> cadical.Cadical:
        encoding = self.encoding
        return cadical.Cadical(encoding.clauses, len(encoding.atoms) - 1)

    @cached_property
    def _lemmas(self) -> Lemmas:
        return Lemmas(self.encoding)

    def find(self, cube: Cube, conflicts: int) -> Assignment | Cube:
        """A solution with these values, or some of them that no solution has."""
        if cube in self._proved:
            return cube
        assumptions = self._literals(cube)
        answer = self._session.solve(assumptions, min(conflicts, QUICK))
        if answer is False:
            failed = set(self._session.failed(assumptions))
            return tuple(pair for pair, literal in zip(cube, assumptions) if literal in failed)
        if answer is None:
            answer = self._solve_afresh([cube], conflicts) if conflicts > QUICK else None
        if answer is None:
            raise self._out_of_conflicts()
        return self._solution(answer) if isinstance(answer, list) else cube

    def exclude(self, cubes: Sequence[Cube]) -> list[Fact]:
        """For each cube that `find` has shown to be in no solution, a fact that rules it out."""
        for cube in cubes:
            self.exclude_by_propagation(cube, _PROPAGATION_STEPS)
        left = [cube for cube in dict.fromkeys(cubes) if cube not in self._proved]
        # Finding the proof again, without what the first solver had learnt, may take longer.
        if (
            left
            and self._solve_afresh(left, max(self._presolved.limits.conflicts, 50 * QUICK))
            is not False
        ):
            raise self._out_of_conflicts()
        return [self._proved[cube] for cube in cubes]

    def exclude_by_propagation(self, cube: Cube, steps: int) -> bool:
        if cube not in self._proved:
            premises = self.propagator.refute({x: 1 << value for x, value in cube}, steps)
            if premises is None:
                return False
            everything, pairs = self._presolved.instance.full_mask, sorted(cube)
            claim = tuple(x for x, _ in pairs), Clause(tuple(everything ^ 1 << v for _, v in pairs))
            self._proved[cube] = self._presolved.facts.add(claim, Step(CASES, premises))
        return True

    def _solve_afresh(self, cubes: list[Cube], conflicts: int) -> cadical.Answer:
        goals = [[-literal for literal in self._literals(cube)] for cube in cubes]
        clauses, calls = with_selectors(self.encoding, goals)
        answers, proof = cadical.solve_with_proof(
            clauses, len(self.encoding.atoms) - 1, calls, conflicts
        )
        if answers[-1] is False:
            self._proved.update(zip(cubes, self._lemmas.of_goals(proof, goals)))
        return answers[-1]

    def _literals(self, cube: Cube) -> list[int]:
        literals = self.encoding.literals
        return [literals[x][value] for x, value in cube]

    def _solution(self, model: list[int]) -> Assignment:
        value_in = self.encoding.value_in
        return {x: value_in(model, x) for x in self._part.variables}

    def _out_of_conflicts(self) -> OutOfConflicts:
        return OutOfConflicts(
            self._presolved.limits.exceeded("conflicts", "one call of the SAT solver").cause
        )
