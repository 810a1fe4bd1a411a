"""Division by the bases of parts on disjoint variables, which unite into a basis."""

from collections.abc import Iterable, Mapping

from imp_cli.algebra.division import Division, divide
from imp_cli.algebra.orders import Order
from imp_cli.algebra.polynomial import Monomial, Polynomial, split_by, variables_of
from imp_cli.csp.presolve import Presolved
from imp_cli.limits import Budget
from imp_cli.solvers.common.loose import domain_divisor
from imp_cli.solvers.protocol import Element, FindDivisor, Local, Reduced, Solver, StartAgain

Owners = Mapping[int, Solver]


def solvers_of(polynomial: Polynomial, owners: Owners) -> list[Solver]:
    found = dict.fromkeys(map(owners.get, variables_of(polynomial)))
    return [solver for solver in found if solver is not None]


class Divisors:
    """Finds elements of the reduced basis, or without one, of a local one for some monomials.

    A variable with no owner is alone.
    """

    def __init__(
        self,
        owners: Owners,
        presolved: Presolved,
        reduced: Reduced | None,
        monomials: Iterable[Monomial] = (),
    ) -> None:
        self._owners = owners
        self._presolved = presolved
        self._reduced = reduced
        self._local: dict[Solver | int, list[Monomial]] = {}
        for monomial in () if reduced else monomials:
            for owner, factor in self._split(monomial):
                self._local.setdefault(owner, []).append(factor)
        self._finders: dict[Solver, FindDivisor] = {}
        self._found: dict[Monomial, Element | None] = {}

    def _owner_of(self, variable: int) -> Solver | int:
        return self._owners.get(variable, variable)

    def _split(self, monomial: Monomial) -> Iterable[tuple[Solver | int, Monomial]]:
        owner, *others = set(map(self._owners.get, monomial)) or {None}
        if owner is None or others:
            return split_by(monomial, self._owner_of).items()
        return ((owner, monomial),)

    def find(self, monomial: Monomial) -> Element | None:
        found = self._found
        for owner, factor in self._split(monomial):
            if factor not in found:
                found[factor] = self._divisor_of(owner, factor)
            if found[factor] is not None:
                return found[factor]
        return None

    def _divisor_of(self, owner: Solver | int, factor: Monomial) -> Element | None:
        if isinstance(owner, int):
            return domain_divisor(self._presolved, factor)
        if owner not in self._finders:
            self._finders[owner] = owner.divisors(self._reduced or Local(self._local[owner]))
        return self._finders[owner](factor)

    def divide(self, f: Polynomial, order: Order) -> Division[Element]:
        while True:
            budget = Budget(self._presolved.limits, "terms", "dividing the polynomial", 64 * len(f))
            try:
                return divide(f, order, self.find, budget)
            except StartAgain:
                self._forget()

    def is_standard(self, monomial: Monomial) -> bool:
        while True:
            try:
                return self.find(monomial) is None
            except StartAgain:
                self._forget()

    def _forget(self) -> None:
        self._finders.clear()
        self._found.clear()


def divided(
    f: Polynomial, owners: Owners, presolved: Presolved, order: Order, reduced: Reduced | None
) -> Division[Element]:
    division = Divisors(owners, presolved, reduced, f).divide(f, order)
    for solver in () if reduced else solvers_of(division.remainder, owners):
        if solver.is_tractable:
            division = division.continued(solver.settle(division.remainder, 0))
    return division
