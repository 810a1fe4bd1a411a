"""All the rows that are known of a part, as one linear program."""

from contextlib import suppress
from functools import partial
from itertools import chain

from imp_cli.csp.atoms import scope_of
from imp_cli.csp.relations import ZERO
from imp_cli.errors import LimitError
from imp_cli.lazy import cached_property
from imp_cli.limits import Budget
from imp_cli.presolve.bounds import separated
from imp_cli.solvers.hard.analyses.quadratic import ties, with_products
from imp_cli.solvers.hard.analyses.rows import Row, Rows
from imp_cli.solvers.hard.context import Context
from imp_cli.solvers.hard.linear.program import Layout, Program

_STEPS_FOR_ROWS = 250_000


def richness(row: Row) -> tuple[int, int]:
    """The numbers of its variables, and of its weights apart from their signs."""
    weights = {max(c, -c) for monomial, c in row.form.items() if monomial}
    return len(scope_of(row.form)), len(weights)


class System:
    """Row i of `program` is a multiple of `rows[i]`. The stated rows come first."""

    def __init__(self, context: Context) -> None:
        self._context = context
        linear = context.shared(Rows)
        self.stated = linear.stated + [
            Row(form, comparison.operator == ZERO, partial(int, fact))
            for fact, scope, comparison in linear.comparisons
            if separated(comparison).products
            and (form := with_products(context, scope, comparison))
        ]
        inequalities = [i for i, row in enumerate(self.stated) if not row.is_equation]
        # A bound on a cost is likely to be the longest inequality, and to have the most weights.
        self.cost_row = max(inequalities, key=lambda i: richness(self.stated[i]), default=None)

    @cached_property
    def rows(self) -> list[Row]:
        """Implied rows only strengthen the program, so it does without them if they are many."""
        context, implied = self._context, list[Row]()
        budget = Budget(
            context.presolved.limits._replace(search=_STEPS_FOR_ROWS),
            "search",
            "",
            12 * context.size,
        )
        with suppress(LimitError):
            implied += chain(*context.shared(Rows).inequalities(budget))
        return [*self.stated, *implied, *ties(context, (row.form for row in self.stated))]

    @cached_property
    def program(self) -> Program:
        masks = {x: self._context.presolved.masks[x] for x in self._context.part.variables}
        return Program(masks, ((row.form, row.is_equation) for row in self.rows))

    def layout(self) -> Layout:
        active = [number for number in range(len(self.stated)) if number != self.cost_row]
        return Layout(active, self.cost_row)
