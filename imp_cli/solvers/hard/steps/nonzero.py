"""The last resort: add the goal up in binary, and ask the SAT solver about each bit."""

from imp_cli.algebra.polynomial import Polynomial
from imp_cli.csp.facts import COMBINE, Step
from imp_cli.csp.relations import ZERO, compared
from imp_cli.limits import Budget
from imp_cli.solvers.common.coefficients import Piece
from imp_cli.solvers.hard.context import Context, Outcome

_STEPS_PER_BIT = 100


def by_bits(context: Context, goal: Polynomial, budget: Budget, conflicts: int) -> Outcome | None:
    """It needs a sample at which the goal is zero, since only then do bits spell 0."""
    if not context.samples:
        return None
    search = context.search
    widths = {
        x: (len(context.values_of(x)) - 1).bit_length() for monomial in goal for x in monomial
    }
    for monomial, coefficient in goal.items():
        bits = coefficient.numerator.bit_count() * coefficient.denominator.bit_length()
        for x in set(monomial):
            bits *= widths[x] * monomial.count(x)
        budget.spend(_STEPS_PER_BIT * bits)
    scope, comparison = compared(goal, ZERO, context.domain)
    circuit = search.encoding.adders.circuit(scope, comparison)
    units = [
        (literal if -circuit.offset >> bit & 1 else -literal,) for bit, literal in circuit.outputs
    ]
    if (solution := search.deny_any(units, conflicts)) is not None:
        context.samples.append(solution)
        return None

    def justify() -> Step:
        equations, multipliers = search.encoding.adders.equations(circuit)
        reasons = context.presolved.domain_facts(scope) + list(map(search.fact_of, units))
        return Step(
            COMBINE, reasons + equations, [{m: -c for m, c in each.items()} for each in multipliers]
        )

    return Outcome([Piece({(): 1}, goal, justify)], {})
