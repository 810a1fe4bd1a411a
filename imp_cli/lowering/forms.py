"""One constraint as a relation.

A certificate cites its *form*, which docs/forms.md defines, however long that is. The solvers get
the form too, unless it is long or there is none. Then they get the tree itself, or a table if the
constraint divides and has few rows. The kernel asks for the form where a step needs it.
"""

from collections.abc import Iterator
from contextlib import suppress
from itertools import product
from math import prod
from typing import TYPE_CHECKING, NamedTuple

from imp_cli.csp.atoms import values_in
from imp_cli.csp.relations import Constraint, Relation, as_written, normalised
from imp_cli.errors import InputError, LimitError
from imp_cli.lazy import cached_property
from imp_cli.limits import Budget, Limits
from imp_cli.lowering.conditions import Conditions, Purpose
from imp_cli.lowering.logic import NoFormula
from imp_cli.model import tree
from imp_cli.model.evaluation import Evaluator
from imp_cli.model.instance import AIGER, Model
from imp_cli.model.plain import Plain, Scope, Table

if TYPE_CHECKING:
    from imp_cli.lowering.tables import Tables

# For the solvers, a constraint that divides is tabulated up to so many rows.
_SMALL_TABLE = 4096


class Template(NamedTuple):
    """The form of a tree, on some of its positions. It serves every scope with the same values."""

    positions: Scope
    relation: Relation
    # Whether it may not serve a certificate of formats 1 and 2.
    is_revised: bool


class Forms:
    def __init__(self, model: Model, limits: Limits, purpose: Purpose) -> None:
        self._model = model
        self._limits = limits
        self._purpose = purpose
        self._evaluator = Evaluator(limits, Budget(limits, "terms", "evaluating a constraint"))
        self._templates: dict[object, Template] = {}
        # Later tables compare equal relations quickly if they are one object.
        self._shared: dict[Relation, Relation] = {}

    def form(self, scope: Scope, root: tree.Tree) -> tuple[Constraint, bool]:
        """Also gives whether it is revised."""
        if isinstance(root, Plain):
            return normalised(scope, root), False
        if isinstance(root, tree.Tuples):
            return self._tables.form(scope, root), False
        positions, relation, is_revised = self.template(scope, root)
        variables, relation = normalised([scope[i] for i in positions], relation)
        return (variables, self._shared.setdefault(relation, relation)), is_revised

    def template(self, scope: Scope, root: tree.Condition) -> Template:
        own = self._model.own_masks
        key = (root, *[own[x] for x in scope]) if own else root
        if (known := self._templates.get(key)) is None:
            (variables, relation), is_revised = self._new_form(scope, root)
            position = {x: i for i, x in enumerate(scope)}
            positions = tuple([position[x] for x in variables])
            known = self._templates[key] = Template(positions, relation, is_revised)
        return known

    def as_tree(self, scope: Scope, root: tree.Tree) -> Constraint:
        return as_written(scope, root, self._model.domain, self._evaluator)

    @cached_property
    def _tables(self) -> "Tables":
        from imp_cli.lowering.tables import Tables

        return Tables(self._model, self._limits)

    def _new_form(self, scope: Scope, root: tree.Condition) -> tuple[Constraint, bool]:
        if self._model.syntax == AIGER:
            return self._tabulated(scope, root), False
        nodes = tree.nodes_in(root)
        self._refuse_negative_exponents(scope, root)
        walk = Conditions(self._model, scope, len(nodes), self._limits, self._purpose)
        is_for_solvers, needs_rows = self._purpose is Purpose.SOLVING, any(map(_divides, nodes))
        try:
            form = walk.form(root)
        except NoFormula:
            form = None
        except LimitError as error:
            # A degree too high for a polynomial may still be cheap on each row.
            needs_rows |= error.limit == "exponent"
            if error.limit != "exponent" and not (error.limit == "terms" and is_for_solvers):
                raise
            form = None
        if is_for_solvers:
            is_tabulated = walk.has_atoms_for_a_term if form else needs_rows
            most = min(_SMALL_TABLE, self._limits.table)
        else:
            # Stored certificates make many passes with such a constraint.
            is_tabulated, most = form is None and needs_rows, self._limits.table
        if is_tabulated and self._rows(scope) <= most:
            return self._tabulated(scope, root), False
        return form or self.as_tree(scope, root), form is None or walk.has_new_form

    def _rows(self, scope: Scope) -> int:
        return prod(self._model.mask_of(x).bit_count() for x in scope)

    def _tabulated(self, scope: Scope, root: tree.Condition) -> Constraint:
        variables, written = self.as_tree(scope, root)
        rows = product(*(values_in(self._model.mask_of(x)) for x in variables))
        return variables, Table(len(variables), frozenset(filter(written.holds, rows)))

    def _refuse_negative_exponents(self, scope: Scope, root: tree.Condition) -> None:
        """Systems differ on them, so one that can be seen is not quietly taken as undefined."""
        model = self._model
        for exponent in _unguarded_exponents(root):
            if _is_plainly_natural(exponent):
                continue
            positions = sorted(tree.positions_in(exponent))
            if self._rows(tuple([scope[i] for i in positions])) > _SMALL_TABLE:
                continue
            columns = [
                [model.domain[v] for v in values_in(model.mask_of(scope[i]))] for i in positions
            ]
            for values in product(*columns):
                with suppress(ArithmeticError):
                    value = self._evaluator.value(exponent, dict(zip(positions, values)))
                    if value < 0 or value.denominator != 1:
                        raise InputError(
                            "imp does not read a negative exponent here, or a fraction"
                        )


def _unguarded_exponents(node: tree.Node | tree.Range) -> Iterator[tree.Term]:
    """Those outside the branches of an `if`, and other than a plain number."""
    waiting = [node]
    for each in waiting:
        waiting += [each.condition] if isinstance(each, tree.If) else tree.children(each)
        if isinstance(each, tree.Power) and _divides(each):
            yield each.exponent


def _is_plainly_natural(term: tree.Node | tree.Range) -> bool:
    """Where it is defined, and whatever its variables are."""
    match term:
        case tree.Number(value):
            return value >= 0 and value.denominator == 1
        case tree.If(_, then, otherwise):
            return _is_plainly_natural(then) and _is_plainly_natural(otherwise)
        case tree.Sum(weights, terms):
            return all(map(_is_plainly_natural, [*map(tree.Number, weights), *terms]))
        case tree.Product() | tree.Power() | tree.Quotient() | tree.Remainder():
            return all(map(_is_plainly_natural, tree.children(term)))
    return False


def _divides(node: tree.Node | tree.Range) -> bool:
    """Or raises to an exponent that is no plain natural number: it is no polynomial either way."""
    if isinstance(node, tree.Power):
        return not (isinstance(node.exponent, tree.Number) and node.exponent.value >= 0)
    return isinstance(node, tree.Quotient | tree.Remainder)
