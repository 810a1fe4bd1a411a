"""A smaller program, without the variables that cannot afford one of their two values.

This is reduced-cost fixing (Crowder, Johnson and Padberg, 1983). The duals at the root add the rows
up to one inequality, with little room. A value that takes more than that room is in no solution.
Near the optimum of a program with many columns, most of them go. That speeds the search, and since
the rows are restated without them, it also shortens the kernel's work at every leaf.
"""

from collections.abc import Iterable, Sequence
from functools import cache, partial

from imp_cli.algebra.polynomial import Polynomial, add_term
from imp_cli.csp.atoms import value_of, variable_of
from imp_cli.csp.facts import COMBINE, PART, Fact, Step
from imp_cli.csp.relations import NONNEGATIVE, ZERO, Constraint, compared, joined
from imp_cli.lazy import cached_property
from imp_cli.limits import Budget
from imp_cli.model.plain import Clause
from imp_cli.solvers.hard.analyses.rows import Row, Weighted, log_sum
from imp_cli.solvers.hard.analyses.system import System
from imp_cli.solvers.hard.context import Context
from imp_cli.solvers.hard.linear.highs import apart
from imp_cli.solvers.hard.linear.program import Multipliers, Program

# A program with fewer entries is not worth restating, nor one that would keep more of its columns.
_LEAST_ENTRIES, _MOST_KEPT = 2000, 2 / 3


class Reduced:
    """`rows` and `program` are as in `System`, but without the variables in `fixed`."""

    def __init__(self, context: Context, budget: Budget) -> None:
        self._context, self._system = context, context.shared(System)
        self.rows, self.program = self._system.rows, self._system.program
        self._multipliers = self._at_the_root(budget)
        self.fixed = self.program.forced(self._multipliers) if self._multipliers else {}
        self._unit = cache(self._log_unit)
        masks = {x: mask for x, mask in self.program.masks.items() if x not in self.fixed}
        if not 0 < len(masks) <= _MOST_KEPT * len(self.program.masks):
            self.fixed = {}
            return
        self.rows = [self._restated(row) for row in self.rows]
        self.program = Program(masks, ((row.form, row.is_equation) for row in self.rows))

    def _at_the_root(self, budget: Budget) -> Multipliers:
        from imp_cli.solvers.hard.linear.relaxation import Relaxation

        program, layout = self.program, self._system.layout()
        has_products = any(len(monomial) > 1 for monomial in program.columns)
        if layout.cost_row is None or has_products or program.entries < _LEAST_ENTRIES:
            return {}

        def solve() -> Multipliers:
            relaxation = Relaxation(program, layout, budget)
            return (
                relaxation.multipliers() if relaxation.tightened(relaxation.room({})) >= 0 else {}
            )

        return apart(solve)

    def _restated(self, row: Row) -> Row:
        form: Polynomial = {}
        for monomial, coefficient in row.form.items():
            if not monomial or (x := variable_of(*monomial)) not in self.fixed:
                add_term(form, monomial, coefficient)
            elif self.fixed[x] == value_of(*monomial):
                add_term(form, (), coefficient)
        if form == row.form:
            return row
        return Row(form, row.is_equation, cache(partial(self._log_row, row, form)))

    def _log_row(self, row: Row, form: Polynomial) -> Fact:
        context, fact = self._context, row.fact()
        reasons = context.presolved.domain_facts_for([fact])
        reasons += self.reasons(context.facts.scopes[fact])
        claim = compared(form, ZERO if row.is_equation else NONNEGATIVE, context.domain)
        return context.facts.add(claim, Step(COMBINE, [*reasons, fact], [{(): 1}]))

    def reasons(self, variables: Iterable[int]) -> list[Fact]:
        """For each of these that is fixed, the fact that says so."""
        return [self._unit(x) for x in variables if x in self.fixed]

    def _log_unit(self, variable: int) -> Fact:
        return self._context.facts.add(self._value(variable), Step(PART, [self._all_values]))

    def _value(self, variable: int) -> Constraint:
        return (variable,), Clause((1 << self.fixed[variable],))

    @cached_property
    def _all_values(self) -> Fact:
        """One pass with the sum of the rows fixes them all."""
        context, program = self._context, self._system.program
        total = compared(program.polynomial(self._multipliers), NONNEGATIVE, context.domain)
        fact = log_sum(context, total, weighted(self._system.rows, program, self._multipliers))
        claim = joined([self._value(x) for x in self.fixed], needs_all=True)
        return context.facts.add(claim, context.by_cases(claim[0], [fact]))


def weighted(rows: Sequence[Row], program: Program, multipliers: Multipliers) -> Weighted:
    """The multipliers of a program's whole rows, as those of the rows that they were made from."""
    return [(rows[i], each * program.rows[i].factor) for i, each in multipliers.items()]
