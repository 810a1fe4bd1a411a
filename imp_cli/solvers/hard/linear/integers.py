"""HiGHS's own integer solver. Its cuts and heuristics find solutions that a plain tree misses.

It gives no proof, so it can only propose a solution, which is then checked exactly.
"""

from typing import Any

from highspy import HighsVarType

from imp_cli.csp.atoms import values_in
from imp_cli.limits import Budget
from imp_cli.solvers.hard.linear.highs import Highs
from imp_cli.solvers.hard.linear.program import Layout, Program
from imp_cli.solvers.protocol import Assignment

_STEPS_PER_ENTRY = 40
# What each call of `charge` costs: so many steps, and one for so many entries.
_STEPS_PER_CHECK, _ENTRIES_PER_STEP = 100, 10


def proposed_solution(program: Program, layout: Layout, budget: Budget) -> Assignment | None:
    """None if its search ends without one."""
    # Its work at the root is hard to interrupt, so that is paid for in advance.
    budget.spend(_STEPS_PER_ENTRY * program.entries)
    cost = None if layout.cost_row is None else program.rows[layout.cost_row]
    # The cost row is a constraint here, and as the objective it also guides the search.
    highs = Highs(program, cost and cost.opposite())
    highs.add(program.rows)
    count = sum(map(len, program.atoms.values()))
    highs.solver.changeColsIntegrality(count, range(count), [HighsVarType.kInteger] * count)
    # Its presolve cannot be held to a budget.
    highs.solver.setOptionValue("presolve", "off")
    highs.limit("mip_max_improving_sols", 1)
    entries, spent = len(program.columns) + program.entries, 0

    def charge(event: Any) -> None:
        """HiGHS calls this between pieces of its work, and at the same places in every run."""
        nonlocal spent
        spent += _STEPS_PER_CHECK + entries // _ENTRIES_PER_STEP
        event.data_in.user_interrupt = spent > budget.left

    highs.solver.cbMipInterrupt.subscribe(charge)
    highs.solver.run()
    solution = highs.solver.getSolution()
    if not solution.value_valid:
        budget.spend(spent)
        return None
    point = solution.col_value
    return {
        x: next((v for v, j in own.items() if point[j] > 0.5), values_in(program.masks[x])[0])
        for x, own in program.atoms.items()
    }
