"""The steps on a hard part, in the order of their turns. `step.py` explains the columns.

To add a step, write its function in `steps/`, and give it a row here. A step that should go early
in some cases has a second row for those; it still gets one turn at each effort.
"""

from functools import partial

from imp_cli.solvers.hard.context import Context
from imp_cli.solvers.hard.scheduler import prove_guess
from imp_cli.solvers.hard.step import HardStep, Outcome, Turn
from imp_cli.solvers.hard.steps.aiming import aim_at_terms
from imp_cli.solvers.hard.steps.branching import (
    by_branching,
    by_integer_solver,
    has_long_costs,
    is_large_with_long_costs,
    is_program,
)
from imp_cli.solvers.hard.steps.cases import by_cases, has_few_cases
from imp_cli.solvers.hard.steps.congruences import refute_by_congruences
from imp_cli.solvers.hard.steps.counting import (
    by_counting,
    has_wide_inequalities,
    refute_by_counting,
)
from imp_cli.solvers.hard.steps.disequalities import has_disequality, refute_disequality
from imp_cli.solvers.hard.steps.guessing import by_guessing
from imp_cli.solvers.hard.steps.multiples import by_multiples
from imp_cli.solvers.hard.steps.nonzero import by_bits
from imp_cli.solvers.hard.steps.rewriting import by_rewriting
from imp_cli.solvers.hard.steps.searching import (
    has_trees,
    may_have_solutions,
    search_by_sat,
    search_locally,
    search_near_subset,
    search_small_encoding,
)
from imp_cli.solvers.hard.steps.subsets import by_subsets, refute_by_subsets
from imp_cli.solvers.protocol import BRIEF, EFFORTS, FULL, LONG


def _by_guessing(context: Context, turn: Turn) -> Outcome | None:
    """Its guesses go to the other steps of this table."""
    return by_guessing(context, turn, partial(prove_guess, context, _ON_GUESSES))


_CASES = HardStep(
    "refuting the nonzero cases", by_cases, EFFORTS, is_retried=True, proves_guesses=True
)

# To show that a polynomial is zero on the part, or to find a solution at which it is not.
ON_GOALS = (
    # A goal with few cases is quickest to settle by trying them.
    _CASES._replace(applies=has_few_cases),
    HardStep("rewriting by definitions", by_rewriting, proves_guesses=True),
    HardStep("combining multiples of equations", by_multiples, proves_guesses=True),
    HardStep("using tractable subsets", by_subsets, proves_guesses=True),
    HardStep("linear programming", by_counting, proves_guesses=True, overhead=50_000),
    HardStep("aiming samples at single terms", aim_at_terms),
    HardStep("guessing relations from samples", _by_guessing, is_retried=True),
    _CASES,
    HardStep("refuting f ≠ 0 in binary", by_bits, [LONG, FULL], is_retried=True),
)

_ON_GUESSES = tuple(step for step in ON_GOALS if step.proves_guesses)

_SAT = HardStep("searching for a solution", search_by_sat)
_COUNTING = HardStep("linear programming", refute_by_counting)
_LOCAL_SEARCH = HardStep("local search", search_locally, applies=may_have_solutions)
_BRANCHING = HardStep("branching on linear programs", by_branching, applies=is_program)
_INTEGERS = HardStep("integer programming", by_integer_solver, applies=is_program)

# To find a first solution, or to show that there is none. That is the goal 1: every solution is a
# witness against it, and a refutation proves it.
ON_EXISTENCE = (
    HardStep(
        "refuting a disequality by algebra",
        refute_disequality,
        applies=has_disequality,
        is_retried=True,
    ),
    # A tree is quick to evaluate, and its circuit is costly to encode.
    _LOCAL_SEARCH._replace(efforts=[BRIEF], applies=has_trees),
    # The short fractions of counting are slow to find among many rows.
    _BRANCHING._replace(applies=is_large_with_long_costs),
    # Wide inequalities are costly to encode, and are what counting refutes.
    _COUNTING._replace(efforts=[BRIEF], applies=has_wide_inequalities),
    # Clauses say little of a sum with many weights, and a linear program says much.
    _BRANCHING._replace(applies=has_long_costs),
    _INTEGERS._replace(applies=has_long_costs),
    # A short call of the SAT solver goes before the other steps, and a long one after them.
    _SAT._replace(efforts=[BRIEF]),
    HardStep("using tractable subsets", refute_by_subsets),
    HardStep("taking the equations modulo primes", refute_by_congruences),
    _COUNTING,
    HardStep("searching from a tractable subset's solution", search_near_subset),
    _LOCAL_SEARCH,
    _SAT,
    HardStep("searching for a solution", search_small_encoding, [BRIEF]),
    _BRANCHING,
    _INTEGERS,
)
