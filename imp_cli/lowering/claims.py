"""A part of a claim as a short polynomial that is 0 just where it holds, or as a denial."""

from contextlib import suppress
from itertools import product
from math import prod

from imp_cli.algebra.polynomial import Polynomial
from imp_cli.csp.atoms import atom, values_in, without_atoms
from imp_cli.csp.instance import Instance
from imp_cli.errors import LimitError
from imp_cli.limits import Budget, Limits
from imp_cli.lowering.instance import Lowering
from imp_cli.lowering.logic import NoFormula
from imp_cli.lowering.polynomials import Ring
from imp_cli.model import tree
from imp_cli.model.claims import Part, denied
from imp_cli.model.definitions import difference
from imp_cli.model.evaluation import Evaluator

# An indicator has up to a term for each row, and its degree grows with the values of a variable.
_FEW_ROWS = 64
# An equation may take this much work to expand, and so much more for each of its nodes.
_SHORT_EXPANSION, _STEPS_PER_NODE = 4096, 64


class Parts:
    def __init__(self, instance: Instance, lowering: Lowering, limits: Limits) -> None:
        self._instance = instance
        self._lowering = lowering
        self._limits = limits

    def with_denial(self, part: Part) -> Instance:
        model = denied(self._instance.model, part)
        return Instance(model, self._lowering.extended(self._instance.lowered, model))

    def of_equation(self, part: Part) -> Polynomial | None:
        (scope, condition), limits = part, self._limits
        match condition:
            case tree.Compare(left, "=", right, 0):
                most = _SHORT_EXPANSION + _STEPS_PER_NODE * len(tree.nodes_in(condition))
                budget = Budget(limits._replace(terms=min(most, limits.terms // 2)), "terms", "")
                with suppress(NoFormula, LimitError):
                    return Ring(scope, limits, budget).polynomial(difference(left, right))
        return None

    def indicator_of_failure(self, part: Part) -> Polynomial | None:
        (scope, condition), model = part, self._instance.model
        columns = [values_in(model.mask_of(x)) for x in scope]
        if prod(map(len, columns)) > _FEW_ROWS:
            return None
        evaluator = Evaluator(self._limits, Budget(self._limits, "terms", "evaluating the claim"))
        failures: Polynomial = {
            tuple(sorted(map(atom, scope, row))): 1
            for row in product(*columns)
            if not evaluator.accepts(condition, row, model.domain)
        }
        return without_atoms(failures, model.mask_of, model.domain, Budget.unlimited())
