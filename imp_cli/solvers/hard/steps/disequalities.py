"""Refute a constraint p ≠ 0, perhaps mod m, by showing that p is 0.

The denial of a claimed equation or congruence is such a constraint, and a SAT solver is slow to see
what algebra does. Without a modulus, p is a goal for two other steps. With one, Gaussian
elimination looks for p among the part's linear equations and congruences.

Only the instance's last constraint is tried, which a denial is. A model's own p ≠ 0 is seldom the
whole of a contradiction.
"""

from collections.abc import Callable
from contextlib import suppress
from copy import copy
from functools import partial
from math import gcd

from imp_cli.algebra.modular import Form, ModularSystem
from imp_cli.algebra.polynomial import Polynomial, constant, scaled
from imp_cli.csp.atoms import common_measure, scope_of, without_atoms
from imp_cli.csp.facts import CASES, COMBINE, Fact, Step
from imp_cli.csp.relations import FALSE, NONZERO, ZERO, Comparison, compared
from imp_cli.errors import LimitError
from imp_cli.model.plain import Scope
from imp_cli.rationals import ratio
from imp_cli.solvers.common.bases.evidence import as_known
from imp_cli.solvers.common.coefficients import Piece
from imp_cli.solvers.hard.analyses.rows import Rows
from imp_cli.solvers.hard.context import Context
from imp_cli.solvers.hard.step import StepFunction, Turn
from imp_cli.solvers.hard.steps.circuits import by_whole_adders, is_about_a_circuit, multiple_of
from imp_cli.solvers.hard.steps.multiples import by_multiples
from imp_cli.solvers.hard.steps.rewriting import by_rewriting

# The elimination factors its modulus by trial division.
_GREATEST_MODULUS = 2**32
# No atom has this number.
_CONSTANT = 0

# Premises with their multipliers. They are logged only when they are asked for.
Multiples = Callable[[], list[tuple[Fact, Polynomial]]]


def has_disequality(context: Context, goal: Polynomial) -> bool:
    return _disequality(context) is not None


def _disequality(context: Context) -> tuple[Fact, Scope, Comparison] | None:
    """A narrow one is a table by now, which search handles well."""
    facts = context.facts
    for fact in reversed(context.part.constraints):
        scope, relation = facts.constraint(fact)
        is_disequality = isinstance(relation, Comparison) and relation.operator == NONZERO
        if is_disequality and len(scope) > 2 and facts.origin(fact) == facts.given - 1:
            assert isinstance(relation, Comparison)
            return fact, scope, relation
    return None


def refute_disequality(context: Context, turn: Turn) -> None:
    if (found := _disequality(context)) is None:
        return
    fact, scope, comparison = found
    if not comparison.modulus:
        multiples = _by_equations(context, scope, comparison, turn)
    elif (multiples := _by_elimination(context, scope, comparison, turn)) is None:
        multiples = _by_circuit(context, scope, comparison, turn)
    if multiples is not None:
        context.findings.refutation = partial(_refutation, context, fact, comparison, multiples)


def _by_equations(
    context: Context, scope: Scope, comparison: Comparison, turn: Turn
) -> Multiples | None:
    goal = _as_goal(context, scope, comparison, turn)
    steps: list[StepFunction] = [by_whole_adders] if is_about_a_circuit(context, goal) else []
    for step in (*steps, by_rewriting, by_multiples):
        if context.findings.samples:
            break
        with suppress(LimitError):
            outcome = step(context, turn._replace(goal=goal, budget=copy(turn.budget)))
            if outcome is not None and not outcome.rest:
                return partial(_logged, context, outcome.pieces)
    return None


def _by_circuit(
    context: Context, scope: Scope, comparison: Comparison, turn: Turn
) -> Multiples | None:
    goal = _as_goal(context, scope, comparison, turn)
    if common_measure(goal.values()).denominator > 1 or not is_about_a_circuit(context, goal):
        return None
    pieces = multiple_of(context, turn._replace(goal=goal), comparison.modulus)
    return None if pieces is None else partial(_logged, context, pieces)


def _as_goal(context: Context, scope: Scope, comparison: Comparison, turn: Turn) -> Polynomial:
    mask_of = context.presolved.masks.__getitem__
    plain = without_atoms(comparison.on(scope), mask_of, context.domain, turn.budget)
    return context.product(constant(1), plain)


def _logged(context: Context, pieces: list[Piece]) -> list[tuple[Fact, Polynomial]]:
    return [
        (as_known(context.presolved, zero, justify).fact(), multiplier)
        for multiplier, zero, justify in pieces
    ]


def _by_elimination(
    context: Context, scope: Scope, comparison: Comparison, turn: Turn
) -> Multiples | None:
    rows, modulus = context.shared(Rows), comparison.modulus
    goal = rows.of_comparison(scope, comparison)
    if goal is None or modulus > _GREATEST_MODULUS or common_measure(goal.values()).denominator > 1:
        return None
    # Each with the least factor that makes it a congruence with this modulus.
    known = [
        (fact, form, modulus // gcd(modulus, each.modulus) if each.modulus else ratio(1, unit))
        for fact, own, each in rows.all_comparisons
        if each.operator == ZERO and (form := rows.of_comparison(own, each))
        if (unit := common_measure(form.values())).denominator == 1 or not each.modulus
    ]
    forms = [_as_form(scaled(form, factor)) for _, form, factor in known]
    turn.budget.spend(sum(map(len, forms)) * (8 + len(forms) // 64))
    columns = sorted({column for form in forms for column in form})
    found = ModularSystem(columns, forms, [0] * len(forms), modulus).derive(_as_form(goal))
    if found is None:
        return None
    return lambda: [(known[i][0], constant(c * known[i][2])) for i, c in sorted(found.items()) if c]


def _as_form(row: Polynomial) -> Form:
    return {monomial[0] if monomial else _CONSTANT: int(c) for monomial, c in row.items()}


def _refutation(context: Context, fact: Fact, comparison: Comparison, multiples: Multiples) -> Fact:
    """Taking the multiples from p leaves 0 ≠ 0."""
    found = multiples()
    premises = [*(premise for premise, _ in found), fact]
    multipliers = [*(scaled(multiplier, -1) for _, multiplier in found), constant(1)]
    reasons = context.presolved.domain_facts_for(
        premises, scope_of(m for each in multipliers for m in each)
    )
    absurd = compared({}, NONZERO, context.domain, comparison.modulus)
    lemma = context.facts.add(absurd, Step(COMBINE, reasons + premises, multipliers))
    return context.facts.derive((), FALSE, CASES, [lemma])
