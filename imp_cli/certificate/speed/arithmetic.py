"""Arithmetic that expands each variable on the same values only once, in all steps together.

The leaves of a branching proof are many sums of the same linear rows.
"""

from collections.abc import Callable, Sequence

from imp_cli.algebra.polynomial import Monomial, Polynomial
from imp_cli.certificate.arithmetic import Arithmetic
from imp_cli.certificate.passes import State
from imp_cli.certificate.speed.quadratic import QuickArithmetic
from imp_cli.certificate.tools import Tools
from imp_cli.csp.atoms import RELATION_CACHE, variable_of
from imp_cli.lazy import cached_property
from imp_cli.limits import Budget
from imp_cli.rationals import Rational

# For a monomial of one factor and its variable's values: the terms in atoms, if they are whole.
Expansions = dict[tuple[Monomial, int], list[tuple[Monomial, int]] | None]

# Longer numbers must be paid for, so they take the kernel's own way.
_SHORT = 1 << 256


def _is_short(number: Rational) -> bool:
    return type(number) is int and -_SHORT < number < _SHORT


class RememberedArithmetic(QuickArithmetic):
    def __init__(
        self,
        mask_of: Callable[[int], int],
        domain: Sequence[Rational],
        budget: Budget,
        known: Expansions,
    ) -> None:
        super().__init__(mask_of, domain, budget)
        self._known = known

    def in_atoms(self, polynomial: Polynomial) -> Polynomial:
        total: Polynomial = {}
        steps = 0
        for monomial, coefficient in polynomial.items():
            terms = self._expansion(monomial) if _is_short(coefficient) else None
            if terms is None:
                return super().in_atoms(polynomial)
            steps += len(monomial) + len(terms) // 4
            for term, own in terms:
                total[term] = total.get(term, 0) + own * coefficient
        self._budget.spend(steps)
        return {term: coefficient for term, coefficient in total.items() if coefficient}

    def _expansion(self, monomial: Monomial) -> list[tuple[Monomial, int]] | None:
        if len(monomial) != 1:
            return None if monomial else [((), 1)]
        variable = variable_of(monomial[0])
        key = monomial, self._mask_of(variable)
        if key not in self._known:
            if len(self._known) >= RELATION_CACHE:
                self._known.clear()
            terms = self._power_in_atoms(variable, monomial)
            is_whole = all(map(_is_short, terms.values()))
            self._known[key] = [(m, int(c)) for m, c in terms.items()] if is_whole else None
        return self._known[key]


class QuickTools(Tools):
    @cached_property
    def _expansions(self) -> Expansions:
        return {}

    def arithmetic(self, state: State | None = None) -> Arithmetic:
        narrowed, own = state or {}, self.model.mask_of
        return RememberedArithmetic(
            lambda x: narrowed.get(x) or own(x), self.domain, self.budget, self._expansions
        )
