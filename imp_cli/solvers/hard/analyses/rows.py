"""The part's linear equations and inequalities, in the atoms [x = a].

Each variable's least value has no atom: it is what is left when the others are 0. So on the values
0, 1 and 2, the row of x − 1 ≥ 0 is [x = 1] + 2·[x = 2] − 1.

Invariant: every row holds on the part's solutions. Its proof is logged only if it is asked for.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cache, partial
from itertools import combinations
from typing import NamedTuple

from imp_cli.algebra.polynomial import Polynomial, add_multiple, constant, scaled
from imp_cli.csp.atoms import atom, count_of, renamed, values_in, variable_of
from imp_cli.csp.facts import COMBINE, SQUEEZE, Fact, Step
from imp_cli.csp.relations import (
    NONNEGATIVE,
    NONZERO,
    ZERO,
    Comparison,
    Constraint,
    Distinct,
    compared,
)
from imp_cli.lazy import cached_property
from imp_cli.limits import Budget
from imp_cli.model.plain import Clause, Scope, Table
from imp_cli.presolve.bounds import separated, shares_of, without_fixed
from imp_cli.presolve.revision import is_small
from imp_cli.rationals import Rational, ratio
from imp_cli.solvers.hard.analyses.cliques import Conflicts, Literal
from imp_cli.solvers.hard.context import Context
from imp_cli.solvers.hard.findings import Equation
from imp_cli.solvers.hard.sat.cnf import next_values

_MOST_TABLE_CLAUSES = 64


class Row(NamedTuple):
    """`fact` states that `form` is 0, or at least 0."""

    form: Polynomial
    is_equation: bool
    fact: Callable[[], Fact]


Weighted = list[tuple[Row, Rational]]


def log_sum(context: Context, claim: Constraint, weighted: Weighted) -> Fact:
    """The fact that follows from these multiples of rows."""
    premises = [row.fact() for row, _ in weighted]
    reasons = context.presolved.domain_facts_for(premises, claim[0])
    multipliers = [constant(multiplier) for _, multiplier in weighted]
    return context.facts.add(claim, Step(COMBINE, reasons + premises, multipliers))


class Rows:
    def __init__(self, context: Context) -> None:
        self._context = context
        self._facts = context.facts
        self._implied: tuple[list[Row], list[Row]] | None = None

    def in_atoms(
        self, scope: Sequence[int], shares: Sequence[Mapping[int, Rational]], offset: Rational
    ) -> Polynomial:
        form: Polynomial = {}
        for variable, share in zip(scope, shares):
            least, *others = self._context.values_of(variable)
            base = share.get(least, 0)
            offset += base
            form.update(
                ((atom(variable, v),), step) for v in others if (step := share.get(v, 0) - base)
            )
        return form | constant(offset)

    def of_comparison(self, scope: Scope, comparison: Comparison) -> Polynomial | None:
        """None unless every term has a single variable."""
        offset, _, products = separated(comparison)
        shares = shares_of(comparison, self._context.presolved.masks_of(scope))
        return None if products else self.in_atoms(scope, shares, offset)

    @cached_property
    def comparisons(self) -> list[tuple[Fact, Scope, Comparison]]:
        """The equations and inequalities with no modulus."""
        return [
            (fact, scope, comparison)
            for fact, scope, comparison in self.all_comparisons
            if not comparison.modulus and comparison.operator != NONZERO
        ]

    @cached_property
    def all_comparisons(self) -> list[tuple[Fact, Scope, Comparison]]:
        """As the file has them, tabulated or not, and those that presolve has taken from
        formulas."""
        context, facts = self._context, self._facts
        written = context.presolved.instance.relations
        stated = [
            (fact, written[fact])
            for x in context.part.variables
            for fact in context.presolved.formulas_from.get(x, ())
        ]
        for fact in context.part.constraints:
            origin = fact
            while facts.is_view(origin):
                origin = facts.step(origin).premises[-1]
            if origin >= facts.given:
                stated.append((fact, facts.relations[fact]))
        masks = context.presolved.masks
        return [
            (fact, facts.scopes[fact], relation)
            for fact, relation in stated
            if isinstance(relation, Comparison)
            and all(masks[x].bit_count() == 1 or context.part.has(x) for x in facts.scopes[fact])
        ]

    @cached_property
    def conflicts(self) -> Conflicts:
        return Conflicts(self._context)

    @cached_property
    def stated(self) -> list[Row]:
        """The comparisons with one variable in each term, and the clauses that say: just one."""
        return [
            Row(form, comparison.operator == ZERO, partial(int, fact))
            for fact, scope, comparison in self.comparisons
            if (form := self.of_comparison(scope, comparison))
        ] + self._exactly_ones

    @cached_property
    def _exactly_ones(self) -> list[Row]:
        rows = []
        for fact in self._context.part.constraints:
            scope, relation = self._facts.constraint(fact)
            if isinstance(relation, Clause) and len(scope) > 2:
                rows.append(self._exactly_one(fact, scope, relation))
        return [row for row in rows if row]

    def equations(self) -> Iterator[Equation]:
        """The stated ones, as polynomials in the variables."""
        context = self._context
        for fact, scope, comparison in self.comparisons:
            masks = context.presolved.masks_of(scope)
            # A small one is a table by now, and found among that one's equations.
            if comparison.operator != ZERO or is_small(masks):
                continue
            local = without_fixed(comparison, masks)
            has_atoms = any(factor < 0 for monomial in local for factor in monomial)
            if not has_atoms:
                zero = renamed(local.items(), scope)
                yield Equation(zero, partial(self._restated, scope, partial(int, fact)))
        for form, _, derive in self._exactly_ones:
            scope = tuple(variable_of(*monomial) for monomial in form if monomial)
            if all(len(context.values_of(x)) == 2 for x in scope):
                yield Equation(self._in_variables(form), partial(self._restated, scope, derive))

    def _in_variables(self, form: Polynomial) -> Polynomial:
        """On two values, the atom of x is (x − low) / (high − low)."""
        context, total = self._context, constant(form.get((), 0))
        for monomial, coefficient in form.items():
            if monomial:
                x = variable_of(*monomial)
                low, high = (context.domain[value] for value in context.values_of(x))
                add_multiple(total, {(x,): 1, (): -low}, ratio(coefficient, high - low))
        return total

    def _restated(self, scope: Scope, fact: Callable[[], Fact]) -> Step:
        return Step(COMBINE, [*self._context.presolved.domain_facts(scope), fact()], [{(): 1}])

    def inequalities(self, budget: Budget) -> tuple[list[Row], list[Row]]:
        """Those that count: cliques and all-different. And those that are mere clauses."""
        self._implied = self._implied or self._inequalities(budget)
        return self._implied

    def _inequalities(self, budget: Budget) -> tuple[list[Row], list[Row]]:
        found, masks = self.conflicts.cliques(budget), self._context.presolved.masks
        # Each literal takes a look at all values of its variable.
        budget.spend(sum(masks[x].bit_count() for clique in found for x, _ in clique) // 2)
        cliques = [
            self._at_most_one(each, partial(self.conflicts.premises, each)) for each in found
        ]
        # A clique of two is a clause.
        clauses = [row for row in cliques if len(row.form) <= 3]
        counting = [row for row in cliques if len(row.form) > 3]
        for fact in self._context.part.constraints:
            scope, relation = self._facts.constraint(fact)
            budget.spend(len(scope))
            if isinstance(relation, Distinct):
                counting += self._each_value_once(fact, scope)
            elif isinstance(relation, Clause):
                clauses.append(Row(self._surplus(scope, relation.masks), False, partial(int, fact)))
            elif isinstance(relation, Table) and len(scope) > 2:
                clauses += self._clauses_of(fact, scope, relation)
        return counting, clauses

    def _each_value_once(self, fact: Fact, scope: Scope) -> list[Row]:
        takers: dict[int, list[Literal]] = {}
        for x in scope:
            for value in self._context.values_of(x):
                takers.setdefault(value, []).append((x, value))
        return [self._at_most_one(literals, lambda: [fact]) for literals in takers.values()]

    def _surplus(self, scope: Sequence[int], masks: Sequence[int]) -> Polynomial:
        """The number of variables that take a value in their masks, less 1."""
        return self.in_atoms(scope, [dict.fromkeys(values_in(mask), 1) for mask in masks], -1)

    def _clauses_of(self, fact: Fact, scope: Scope, table: Table) -> Iterator[Row]:
        masks = self._context.presolved.masks_of(scope)
        found = next_values(table, masks)
        if len(found) > _MOST_TABLE_CLAUSES:
            return
        for prefix, allowed in found:
            own = (*(mask ^ 1 << value for mask, value in zip(masks, prefix)), allowed)
            claim = scope[: len(own)], Clause(own)
            derive = partial(self._derived, claim, scope, [fact])
            yield Row(self._surplus(claim[0], own), False, derive)

    def _derived(self, claim: Constraint, scope: Scope, premises: list[Fact]) -> Fact:
        return self._facts.add(claim, self._context.by_cases(scope, premises))

    def _at_most_one(self, literals: Sequence[Literal], premises: Callable[[], list[Fact]]) -> Row:
        masks: dict[int, int] = {}
        for x, value in sorted(literals):
            masks[x] = masks.get(x, 0) | 1 << value

        @cache
        def fact() -> Fact:
            spare = scaled(count_of(masks, masks.values(), -1), -1)
            return self._derived(
                compared(spare, NONNEGATIVE, self._context.domain), tuple(masks), premises()
            )

        return Row(scaled(self._surplus(list(masks), list(masks.values())), -1), False, fact)

    def _exactly_one(self, fact: Fact, scope: Scope, clause: Clause) -> Row | None:
        """A clause whose literals exclude each other in pairs."""
        masks = self._context.presolved.masks_of(scope)
        literals = [(x, v) for x, a, b in zip(scope, clause.masks, masks) for v in values_in(a & b)]
        if len(literals) > len(scope) or not all(
            self.conflicts.are_in_conflict(*pair) for pair in combinations(literals, 2)
        ):
            return None
        at_most = self._at_most_one(literals, partial(self.conflicts.premises, literals))

        @cache
        def equation() -> Fact:
            context, p = self._context, count_of(scope, [1 << value for _, value in literals], -1)
            step = Step(COMBINE, [*context.presolved.domain_facts(scope), fact], [{(): 1}])
            at_least = self._facts.add(compared(p, NONNEGATIVE, context.domain), step)
            return self._facts.add(
                compared(p, ZERO, context.domain), Step(SQUEEZE, [at_least, at_most.fact()])
            )

        return Row(scaled(at_most.form, -1), True, equation)
