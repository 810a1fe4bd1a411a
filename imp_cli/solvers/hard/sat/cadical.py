"""CaDiCaL, through the optional package python-sat.

A call holds the interpreter, so neither Ctrl-C nor the timeout can reach it, and python-sat's own
answer to Ctrl-C leaves the solver broken. So only short calls run here, with that answer turned
off. A long one runs whole in a child process, since cutting it into slices would ruin its search.
"""

import io
import os
import tempfile
from collections.abc import Iterable, Sequence
from typing import IO, Any, NamedTuple

from imp_cli.child import in_child
from imp_cli.errors import UndecidedError

# A model; or False, for none; or None, where the conflicts ran out.
Answer = list[int] | bool | None


class Cadical:
    def __init__(
        self, clauses: Iterable[list[int]], variables: int, proof: IO[bytes] | None = None
    ) -> None:
        import pysolvers
        from pysat.solvers import Cadical195

        self._library = pysolvers
        self._solver: Any = Cadical195()
        self._variables = variables
        self._always_assumed: list[int] = []
        if proof is not None:
            self._solver.configure({"lrat": 1, "binary": 0})
            self._solver.prfile = proof
            self._solver.prfp = pysolvers.cadical195_tracepr(self._solver.cadical, proof)
        self.add(clauses)

    def add(self, clauses: Iterable[list[int]]) -> None:
        add, handle = self._library.cadical195_add_cl, self._solver.cadical
        for clause in clauses:
            add(handle, clause)

    def solve(self, assumptions: Sequence[int], conflicts: int) -> Answer:
        self._solver.conf_budget(min(conflicts, 2**31 - 1))
        assumed = [*assumptions, *self._always_assumed]
        status = self._library.cadical195_solve_lim(self._solver.cadical, assumed, False)
        if status <= 0:
            return False if status else None
        model: list[int] = self._library.cadical195_model(self._solver.cadical) or []
        # The model ends at the last variable that some clause has.
        return model[: self._variables] + list(range(-len(model) - 1, -self._variables - 1, -1))

    @property
    def conflicts(self) -> int:
        return int(self._solver.accum_stats()["conflicts"])

    def failed(self, assumptions: Sequence[int]) -> list[int]:
        """Those of the last call's assumptions that suffice for its conflict."""
        return list(self._library.cadical195_core(self._solver.cadical, assumptions) or ())

    def prefer(self, literals: Sequence[int]) -> None:
        # With no assumption, CaDiCaL first tries a few "lucky" assignments, whatever the phases.
        self._always_assumed = [self._variables + 1]
        self._solver.set_phases([each for each in literals if abs(each) <= self._variables])


class Traced(NamedTuple):
    answers: list[Answer]
    proof: bytes


def solve_with_proof(
    clauses: Sequence[list[int]], variables: int, calls: Sequence[list[int]], conflicts: int
) -> Traced:
    """Solve afresh under each list of assumptions, until one is not refuted. The proof is LRAT."""
    try:
        with tempfile.TemporaryFile(buffering=0) as file:

            def work() -> list[Answer]:
                # The solver closes the file that it is given.
                own = io.FileIO(os.dup(file.fileno()), "w")
                solver, answers = Cadical(clauses, variables, own), list[Answer]()
                for assumptions in calls:
                    answers.append(solver.solve(assumptions, conflicts))
                    if answers[-1] is not False:
                        break
                return answers

            answers = in_child(work)
            if False not in answers:
                return Traced(answers, b"")
            # CaDiCaL does not report a write that fails. One more fails in the same way.
            file.seek(0, os.SEEK_END)
            file.write(b"\n")
            file.seek(0)
            return Traced(answers, file.readall())
    except OSError as error:
        raise UndecidedError(
            f"the SAT solver's temporary proof file cannot be written: {error.strerror or error}"
        ) from None
