"""Terms multiplied out."""

from collections.abc import Sequence

from imp_cli.algebra.meter import Meter
from imp_cli.algebra.polynomial import Polynomial, collected, constant
from imp_cli.csp.atoms import scope_of
from imp_cli.limits import Budget, Limits
from imp_cli.lowering.logic import NoFormula
from imp_cli.model import tree
from imp_cli.model.evaluation import Evaluator

_FEW_FACTORS = 3


class Polynomials:
    """For sums, products and powers. A subclass says what the other terms are."""

    def __init__(self, scope: Sequence[int], limits: Limits, budget: Budget) -> None:
        self.scope = scope
        self.limits = limits
        self.evaluator = Evaluator(limits, budget)
        self._budget = budget
        self._meter = Meter(budget)

    def polynomial(self, term: tree.Term) -> Polynomial:
        match term:
            case tree.Variable():
                return {(self.scope[term.position],): 1}
            case tree.Number():
                return constant(term.value)
            case tree.Sum():
                return self._sum(term)
            case tree.Product():
                return self.product([self.polynomial(factor) for factor in term.terms])
            case tree.Monomials():
                return self._bounded(collected(term.products, term.weights))
            case tree.Reciprocal():
                return constant(self.evaluator.value(term, ()))
            case tree.Power(base, tree.Number(int(exponent))) if exponent >= 0:
                return self._meter.power(self.polynomial(base), exponent, self.limits)
        return self.other(term)

    def _sum(self, term: tree.Sum) -> Polynomial:
        total: Polynomial = {}
        for weight, each in zip(term.weights, term.terms):
            if isinstance(each, tree.Variable):
                self._meter.add_term(total, (self.scope[each.position],), weight)
            else:
                self._meter.add_multiple(total, self.polynomial(each), weight)
                self._bounded(total)
        return total

    def _bounded(self, polynomial: Polynomial) -> Polynomial:
        self.limits.require("terms", len(polynomial), "the polynomial has too many terms")
        return polynomial

    def product(self, factors: list[Polynomial]) -> Polynomial:
        if len(factors) > _FEW_FACTORS:
            self._give_up_if_vast(factors)
        return self._meter.product_of(factors, self.limits)

    def _give_up_if_vast(self, factors: list[Polynomial]) -> None:
        """Factors with no variable in common multiply their terms, so the cost is known at once."""
        terms, seen = 1, set[int]()
        for factor in factors if all(factors) else ():
            variables = scope_of(factor)
            terms *= len(factor) if seen.isdisjoint(variables) else 1
            seen.update(variables)
            if terms > max(1, self._budget.left):
                self._budget.spend(terms)

    def other(self, term: tree.Term) -> Polynomial:
        raise AssertionError("a question has only sums, products and powers")


class Ring(Polynomials):
    """Multiplies out every product, and takes nothing else."""

    def other(self, term: tree.Term) -> Polynomial:
        raise NoFormula
