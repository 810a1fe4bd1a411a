"""Skips the steps that are known to be valid, or that one cheap pass settles."""

from collections.abc import Hashable
from itertools import compress, product
from math import prod

from imp_cli.algebra.polynomial import Polynomial
from imp_cli.certificate.claims import in_any_order, vanishing_polynomial
from imp_cli.certificate.derivation import Derivation
from imp_cli.certificate.effort import STEPS_PER_ITEM
from imp_cli.certificate.speed.arithmetic import QuickTools
from imp_cli.certificate.speed.passes import Narrowings, RememberedPasses
from imp_cli.certificate.speed.patterns import roots_of, without_names
from imp_cli.certificate.speed.rows import TableValues
from imp_cli.certificate.trees.forms import CitedForms
from imp_cli.csp.atoms import values_in
from imp_cli.csp.facts import CASES, PART, SIGNS, Step
from imp_cli.csp.instance import Instance
from imp_cli.csp.relations import Comparison, Constraint, Junction
from imp_cli.errors import LimitError
from imp_cli.limits import Budget, Limits
from imp_cli.model.plain import Clause, Masks, Scope, Table

# Steps with up to so many premises recur, but for the names of their variables.
_RECURRING = 64
# On a table with so many entries, a polynomial is evaluated at all rows at once.
_MANY_VALUES = 1024


class Memory:
    """What one certificate leaves to the next."""

    def __init__(self) -> None:
        self.valid_shapes: set[Hashable] = set()
        # Valid lemmas that cite only constraints, and have no auxiliary variable.
        self.direct_lemmas: dict[Constraint, Step] = {}
        self.narrowings: Narrowings = {}


class QuickDerivation(Derivation):
    def __init__(
        self, instance: Instance, forms: CitedForms, limits: Limits, budget: Budget, memory: Memory
    ) -> None:
        domain = instance.domain
        passes = RememberedPasses(domain, budget, memory.narrowings)
        super().__init__(instance, forms, limits, passes)
        self._tools = QuickTools(instance.model, limits, passes, self._mentioned)
        self._memory = memory
        self._last_table: TableValues | None = None
        # A shortcut that fails must not use up the work that the rule may need.
        self._trial = RememberedPasses(domain, Budget.unlimited(), memory.narrowings)
        self._table_budget = Budget(limits, "search", "")
        self._roots_of = roots_of(domain)
        self._last_conjunction: tuple[Constraint | None, set[object]] = None, set()

    def _check_lemma(self, claim: Constraint, step: Step) -> None:
        if self._memory.direct_lemmas.get(claim) == step:
            return
        super()._check_lemma(claim, step)
        cites_lemmas = max(step.premises, default=-1) >= self._given
        has_auxiliaries = max(claim[0], default=-1) >= len(self._instance.variables)
        if not (cites_lemmas or has_auxiliaries):
            self._memory.direct_lemmas[claim] = step

    def _check_claim(self, claim: Constraint, step: Step, premises: list[Constraint]) -> None:
        if step.rule in (CASES, SIGNS) and (g := vanishing_polynomial(claim)) is not None:
            self._check_vanishing(g, step, premises)
        elif not self._is_plainly_valid(claim, step, premises):
            shape = self._shape(step, *claim, premises)
            if shape not in self._memory.valid_shapes:
                super()._check_claim(claim, step, premises)
                self._remember(shape)

    def _check_vanishing(self, g: Polynomial, step: Step, premises: list[Constraint]) -> None:
        scope, nameless = without_names(g)
        roots = self._roots_of(nameless) if step.rule == CASES else ()
        if any(roots) and self._conflicts_outside(scope, roots, premises):
            return
        shape = self._shape(step, scope, nameless, premises)
        if shape not in self._memory.valid_shapes:
            if not (step.rule == CASES and premises and self._is_zero_on_table(g, premises[-1])):
                super()._check_vanishing(g, step, premises)
            self._remember(shape)

    def _is_zero_on_table(self, g: Polynomial, premise: Constraint) -> bool:
        """Then every case of g's variables makes it zero, or conflicts with the table."""
        scope, table = premise
        if not isinstance(table, Table) or len(table.rows) * len(scope) < _MANY_VALUES:
            return False
        values = self._last_table
        if values is None or values.constraint != premise:
            values = TableValues(scope, table, self._instance.domain, self._table_budget)
            self._last_table = values
        try:
            return values.are_zeros_of(g)
        except LimitError:
            return False

    def _is_plainly_valid(self, claim: Constraint, step: Step, premises: list[Constraint]) -> bool:
        scope, relation = claim
        if step.rule == CASES and isinstance(relation, Clause):
            return self._conflicts_outside(scope, relation.masks, premises)
        if step.rule == CASES and isinstance(relation, Table) and premises:
            return self._lists_the_rows_left(scope, relation, premises)
        if step.rule == PART and premises:
            return in_any_order(claim) in self._parts(premises[-1])
        return False

    def _conflicts_outside(self, scope: Scope, masks: Masks, premises: list[Constraint]) -> bool:
        """Whether one pass conflicts when no variable takes a value in its mask.

        Each such value settles the claim. So if this conflicts, so does every case that is open.
        """
        everything = self._instance.full_mask
        if everything in masks:
            return True
        state = {x: everything ^ mask for x, mask in zip(scope, masks)}
        self._trial.budget.left = STEPS_PER_ITEM * (len(scope) + len(premises))
        try:
            return self._trial.run(state, premises) is None
        except LimitError:
            return False

    def _lists_the_rows_left(self, scope: Scope, table: Table, premises: list[Constraint]) -> bool:
        """Whether the table has every row that the premises on the last one's scope allow, after a
        pass with the others. Then each case outside the table conflicts with one of them."""
        own = premises[-1][0]
        relations = [relation for variables, relation in premises if variables == own]
        if not all(isinstance(each, Table | Comparison | Junction) for each in relations):
            return False
        state = self._tools.own_values(premises)
        self._trial.budget.left = allowance = STEPS_PER_ITEM * (len(table.rows) + len(premises))
        try:
            self._trial.run(state, [premise for premise in premises if premise[0] != own])
        except LimitError:
            return False
        values = [values_in(self._tools.values(state, x)) for x in own]
        is_open = [len(each) > 1 for each in values]
        work = len(relations) * len(own) * prod(map(len, values))
        if tuple(compress(own, is_open)) != scope or work > allowance // 4:
            return False
        unlisted = (
            row for row in product(*values) if tuple(compress(row, is_open)) not in table.rows
        )
        return not any(all(each.holds(row) for each in relations) for row in unlisted)

    def _parts(self, premise: Constraint) -> set[object]:
        """Of an `all`. The steps that take it apart come one after another."""
        scope, whole = premise
        if not (isinstance(whole, Junction) and whole.needs_all):
            return set()
        if self._last_conjunction[0] != premise:
            self._last_conjunction = premise, {in_any_order(part) for part in whole.on(scope)}
        return self._last_conjunction[1]

    def _shape(
        self, step: Step, scope: Scope, claim: Hashable, premises: list[Constraint]
    ) -> Hashable | None:
        """All that `cases` and `signs` see of a step: its variables are numbered as they come."""
        if step.rule not in (CASES, SIGNS) or len(premises) > _RECURRING:
            return None
        numbers = {x: number for number, x in enumerate(scope)}
        variables = [numbers.setdefault(x, len(numbers)) for own, _ in premises for x in own]
        relations = [relation for _, relation in premises]
        own_values = map(self._instance.mask_of, numbers) if self._instance.own_masks else ()
        return step.rule, claim, tuple(relations), tuple(variables), tuple(own_values)

    def _remember(self, shape: Hashable | None) -> None:
        if shape is not None:
            self._memory.valid_shapes.add(shape)
