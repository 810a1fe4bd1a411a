"""All constraints of a model, and its objective."""

from collections.abc import Collection, Iterable, Sequence
from contextlib import suppress
from functools import cache, partial
from typing import cast

from imp_cli.algebra.polynomial import Polynomial
from imp_cli.appended import Appended
from imp_cli.csp.instance import Lowered
from imp_cli.csp.relations import Constraint, Relation
from imp_cli.errors import ImpError, LimitError, placing_errors
from imp_cli.limits import Limits, is_bulk
from imp_cli.lowering.conditions import Conditions, Purpose
from imp_cli.lowering.forms import Forms
from imp_cli.lowering.logic import NoFormula
from imp_cli.model.instance import NATIVE, Model, Objective
from imp_cli.model.plain import Scope
from imp_cli.model.tree import Condition, Node, Number, Power, Product, Range, Sum, Term, nodes_in


def lowered(model: Model, limits: Limits, as_trees: Collection[int] = ()) -> Lowered:
    """The constraints in `as_trees` keep their trees."""
    written, trees, irregular = model.constraints

    @cache
    def forms_to_cite(is_earlier: bool) -> Forms:
        return Forms(model, limits, Purpose.CITING_EARLIER if is_earlier else Purpose.CITING)

    @cache
    def form(index: int, is_earlier: bool) -> Constraint:
        return forms_to_cite(is_earlier).form(written[index], trees[index])[0]

    if irregular is not None and not irregular:
        return Lowered(written, cast(Sequence[Relation], trees), form)
    forms, revised = Forms(model, limits, Purpose.SOLVING), set(as_trees)
    scopes, relations, waiting = _at_first(model, forms)
    for index in waiting:
        try:
            (scopes[index], relations[index]), is_revised = forms.form(written[index], trees[index])
        except ImpError as error:
            raise _placed(error, model, index) from None
        if is_revised:
            revised.add(index)
    if model.syntax == NATIVE and model.domain != (0, 1) and 1 in map(len, scopes):
        from imp_cli.lowering.bits import with_parities

        scopes[:], relations[:] = zip(*with_parities(model, limits, list(zip(scopes, relations))))
    for index in as_trees:
        scopes[index], relations[index] = forms.as_tree(written[index], trees[index])
    return Lowered(scopes, relations, form, revised, partial(_squared, model, limits))


class Lowering:
    """For the instances that claims and cores give rise to."""

    def __init__(self, limits: Limits) -> None:
        self._limits = limits
        # The constraints that keep their trees. The number after the last is that of a denial.
        self.as_trees: frozenset[int] = frozenset()

    def whole(self, model: Model) -> Lowered:
        count = len(model.constraints.trees)
        return lowered(model, self._limits, [i for i in self.as_trees if i < count])

    def extended(self, earlier: Lowered, model: Model) -> Lowered:
        """The last constraint is new, and was read as text."""
        last, model = len(earlier.scopes), model._replace(syntax=NATIVE)
        statement = model.constraints.scopes[last], model.constraints.trees[last]
        forms = Forms(model, self._limits, Purpose.SOLVING)
        scope, relation = (
            forms.as_tree(*statement) if last in self.as_trees else forms.form(*statement)[0]
        )

        @cache
        def form(index: int, is_earlier: bool) -> Constraint:
            if index < last:
                return earlier.form(index, is_earlier)
            return Forms(model, self._limits, Purpose.CITING).form(*statement)[0]

        scopes, relations = Appended(earlier.scopes, scope), Appended(earlier.relations, relation)
        return Lowered(scopes, relations, form, squared=partial(_squared, model, self._limits))


def with_earlier_forms(current: Lowered) -> Lowered:
    """They are formulas wherever there is one, however long. So an equation is its polynomial."""
    scopes, relations = list(current.scopes), list(current.relations)
    for index in current.revised:
        scopes[index], relations[index] = current.form(index, True)
    return Lowered(scopes, relations, current.form)


def _at_first(model: Model, forms: Forms) -> tuple[list[Scope], list[Relation], Iterable[int]]:
    """Scopes and relations that are right but for the constraints that come with them."""
    written, trees, irregular = model.constraints
    if irregular is None and is_bulk(len(trees)) and not model.own_masks:
        from imp_cli.lowering.bulk import most_forms

        return most_forms(model.constraints, forms)
    return list(written), cast(list[Relation], list(trees)), irregular or range(len(trees))


def _squared(model: Model, limits: Limits, index: int) -> list[Polynomial]:
    scope, root = model.constraints.scopes[index], model.constraints.trees[index]
    nodes = nodes_in(root) if isinstance(root, Condition) else []
    walk = Conditions(model, scope, len(nodes), limits, Purpose.SOLVING)
    found: list[Polynomial] = []
    for node in nodes:
        with suppress(NoFormula, LimitError):
            found += map(walk.polynomial, _roots_of(node))
    return found


def _roots_of(node: Node | Range) -> Sequence[Term]:
    """Terms of which it may be the square."""
    match node:
        case Power(base, Number(2)):
            return [base]
        case Product([*_, Sum() as one, Sum()]):
            return [one]
    return []


def _placed(error: ImpError, model: Model, index: int) -> ImpError:
    error.cause = f"in constraint {index + 1}: {error.cause}"
    return error.placed(model.source, model.citations()[index].line)


def objective_polynomial(model: Model, objective: Objective, limits: Limits) -> Polynomial | None:
    """None if it has a maximum, a condition or a quotient that does not multiply out."""
    scope, term = objective.term()
    walk = Conditions(model, scope, len(nodes_in(term)), limits, Purpose.CITING_EARLIER)
    with placing_errors(model.source, objective.line), suppress(NoFormula):
        return walk.logic.polynomial(walk.polynomial(term))
    return None
