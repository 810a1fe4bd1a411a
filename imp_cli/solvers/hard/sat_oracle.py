"""CaDiCaL, through the optional package python-sat."""

from collections.abc import Sequence
from typing import Any

from imp_cli.limits import Budget, Limits

# Python handles the timeout's signal only between calls, so the solver returns this often.
_CONFLICTS_PER_CALL = 1000


def is_installed() -> bool:
    try:
        import pysat.solvers  # noqa: F401
    except ImportError:
        return False
    return True


class SatOracle:
    """Answers many questions about one CNF, and keeps the DRUP proof of all that it learns."""

    def __init__(self, clauses: list[list[int]], variables: int, limits: Limits) -> None:
        from pysat.solvers import Cadical195

        self._limits = limits
        self._solver: Any = Cadical195(with_proof=True)
        # A tautology on the last variable makes every model complete.
        for clause in (*clauses, [variables, -variables]):
            self._solver.add_clause(clause)

    def model(self, assumptions: Sequence[int]) -> list[int] | None:
        import pysolvers

        budget = Budget(self._limits, "conflicts", "one call of the SAT solver")
        while True:
            self._solver.conf_budget(_CONFLICTS_PER_CALL)
            try:
                satisfiable = self._solver.solve_limited(assumptions=assumptions)
            except pysolvers.error as error:
                # python-sat takes over Ctrl-C while it runs, and reports it in this way.
                if "interrupt" in str(error):
                    raise KeyboardInterrupt from None
                raise
            if satisfiable is not None:
                return list(self._solver.get_model()) if satisfiable else None
            budget.spend(_CONFLICTS_PER_CALL)

    def failed_assumptions(self) -> list[int]:
        """Those of the last call that suffice for its conflict."""
        return list(self._solver.get_core() or ())

    def proof(self) -> list[tuple[bool, list[int]]]:
        """Each clause learnt (True) or forgotten (False) so far, in order."""
        return [
            (not line.startswith("d"), [int(word) for word in line.lstrip("d").split()[:-1]])
            for line in self._solver.get_proof()
        ]
