"""Questions to the SAT solver: a solution of a part with given values, or why there is none.

Short calls share one solver, which keeps what it learns and writes no proof. A long call, and any
refutation that a certificate comes to need, runs afresh with a proof. Propagation is tried before
that, since its proofs are shorter.

Invariant: the shared solver gets a cube only as assumptions, so all that it learns follows from the
part, and serves every later question.
"""

from collections.abc import Iterable, Sequence

from imp_cli.csp.facts import CASES, Fact, Step
from imp_cli.errors import LimitError
from imp_cli.lazy import cached_property
from imp_cli.model.plain import Clause
from imp_cli.presolve.parts import Part
from imp_cli.presolve.state import Presolved
from imp_cli.solvers.hard.propagation import Propagator
from imp_cli.solvers.hard.sat import cadical
from imp_cli.solvers.hard.sat.encoding import Encoding
from imp_cli.solvers.hard.sat.lrat import Lemmas, with_selectors
from imp_cli.solvers.protocol import Assignment

# Some variables with a value each.
Cube = tuple[tuple[int, int], ...]
# A clause of the encoding's literals.
Claim = tuple[int, ...]

# A call of up to this many conflicts is short.
QUICK = 3000
# What a budget is charged for one conflict.
STEPS_PER_CONFLICT = 20
_PROPAGATION_STEPS, _PROPAGATION_IN_ALL = 20_000, 100_000


class OutOfConflicts(LimitError):
    limit = "conflicts"


class Search:
    def __init__(self, presolved: Presolved, part: Part) -> None:
        self._presolved = presolved
        self._part = part
        self.propagator = Propagator(presolved)
        self._by_propagation: dict[Cube, Fact] = {}
        self._proved: dict[Claim, Fact] = {}
        # Cubes whose proofs are likely to be wanted, so that one run of the solver gives them all.
        self._expected: dict[Cube, None] = {}

    @cached_property
    def encoding(self) -> Encoding:
        return Encoding(self._presolved, self._part)

    @cached_property
    def _session(self) -> cadical.Cadical:
        return cadical.Cadical(self.encoding.clauses, len(self.encoding.atoms) - 1)

    @cached_property
    def _lemmas(self) -> Lemmas:
        return Lemmas(self.encoding)

    @property
    def conflicts(self) -> int:
        """Those of all short calls so far."""
        return self._session.conflicts

    def find_quickly(self, cube: Cube, conflicts: int = QUICK) -> Assignment | Cube | None:
        """A solution with these values, or some of them that no solution has, or None."""
        assumptions = self._literals(cube)
        if self._denial(cube) in self._proved:
            return cube
        answer = self._session.solve(
            assumptions, min(conflicts, QUICK, self._presolved.limits.conflicts)
        )
        if answer is False:
            failed = set(self._session.failed(assumptions))
            return tuple(pair for pair, literal in zip(cube, assumptions) if literal in failed)
        return self._solution(answer) if isinstance(answer, list) else None

    def find(self, cube: Cube, conflicts: int) -> Assignment | Cube:
        found = self.find_quickly(cube)
        return (self.find_any([cube], conflicts) or cube) if found is None else found

    def find_any(self, cubes: Sequence[Cube], conflicts: int) -> Assignment | None:
        """A solution with the values of one of the cubes, or None once all are refuted."""
        return self.deny_any([self._denial(cube) for cube in cubes], conflicts)

    def deny_any(self, claims: Sequence[Claim], conflicts: int) -> Assignment | None:
        """A solution in which one of the clauses fails, or None once all are proved."""
        left = [list(claim) for claim in dict.fromkeys(claims) if claim not in self._proved]
        if not left:
            return None
        clauses, calls = with_selectors(self.encoding, left)
        answers, proof = cadical.solve_with_proof(
            clauses, len(self.encoding.atoms) - 1, calls, conflicts
        )
        if isinstance(answers[-1], list):
            return self._solution(answers[-1])
        if answers[-1] is None:
            raise self.out_of_conflicts()
        self._proved.update(zip(map(tuple, left), self._lemmas.of_claims(proof, left)))
        return None

    def out_of_conflicts(self) -> OutOfConflicts:
        return OutOfConflicts(
            self._presolved.limits.exceeded("conflicts", "one call of the SAT solver").cause
        )

    def fact_of(self, claim: Claim) -> Fact:
        return self._proved[claim]

    def prefer(self, values: Assignment, others: Iterable[int] = ()) -> None:
        """What the short calls try first: these values, and these literals."""
        literals = self.encoding.literals
        wanted = (
            lit if v == value else -lit
            for x, value in values.items()
            for v, lit in literals[x].items()
        )
        self._session.prefer([*others, *wanted])

    def expect(self, cubes: Iterable[Cube]) -> None:
        """Say that these are in no solution, and that `exclude` is likely to be asked for them."""
        self._expected.update(dict.fromkeys(cubes))

    def exclude(self, cubes: Sequence[Cube]) -> list[Fact]:
        """For each cube that is known to be in no solution, a fact that rules it out."""
        # Past so much work, one run of the solver is quicker for all the rest.
        end, waiting = self.propagator.work + _PROPAGATION_IN_ALL, []
        for cube in (*cubes, *self._expected):
            steps = min(_PROPAGATION_STEPS, end - self.propagator.work)
            if not self.refutes_by_propagation(cube, steps):
                waiting.append(cube)
        # Finding a proof again, without what the first solver had learnt, may take longer.
        found = self.find_any(waiting, max(self._presolved.limits.conflicts, 50 * QUICK))
        assert found is None
        self._expected.clear()
        return [
            self._by_propagation[c] if c in self._by_propagation else self._proved[self._denial(c)]
            for c in cubes
        ]

    def refutes_by_propagation(self, cube: Cube, steps: int) -> bool:
        if cube not in self._by_propagation:
            if self._proved and self._denial(cube) in self._proved:
                return False
            premises = self.propagator.refute({x: 1 << value for x, value in cube}, steps)
            if premises is None:
                return False
            everything, pairs = self._presolved.instance.full_mask, sorted(cube)
            claim = tuple(x for x, _ in pairs), Clause(tuple(everything ^ 1 << v for _, v in pairs))
            self._by_propagation[cube] = self._presolved.facts.add(claim, Step(CASES, premises))
        return True

    def _literals(self, cube: Cube) -> list[int]:
        literals = self.encoding.literals
        return [literals[x][value] for x, value in cube]

    def _denial(self, cube: Cube) -> Claim:
        return tuple([-literal for literal in self._literals(cube)])

    def _solution(self, model: list[int]) -> Assignment:
        return self.encoding.values_in(model, self._part.variables)
