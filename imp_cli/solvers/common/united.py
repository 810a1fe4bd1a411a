"""Division by the bases of parts on disjoint variables, which unite into a basis."""

from collections.abc import Mapping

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


def divided(
    f: Polynomial, owners: Owners, presolved: Presolved, order: Order, reduced: Reduced | None
) -> Division[Element]:
    """By the reduced basis, or without one, by a local one. A variable with no owner is alone."""

    def owner_of(variable: int) -> Solver | int:
        return owners.get(variable, variable)

    local: dict[Solver | int, list[Monomial]] = {}
    for monomial in () if reduced else f:
        for owner, factor in split_by(monomial, owner_of).items():
            local.setdefault(owner, []).append(factor)
    finders: dict[Solver, FindDivisor] = {}
    found: dict[Monomial, Element | None] = {}

    def divisor_of(owner: Solver | int, factor: Monomial) -> Element | None:
        if isinstance(owner, int):
            return domain_divisor(presolved, factor)
        if owner not in finders:
            finders[owner] = owner.divisors(reduced or Local(local[owner]))
        return finders[owner](factor)

    def find_divisor(monomial: Monomial) -> Element | None:
        for owner, factor in split_by(monomial, owner_of).items():
            if factor not in found:
                found[factor] = divisor_of(owner, factor)
            if found[factor] is not None:
                return found[factor]
        return None

    while True:
        budget = Budget(presolved.limits, "terms", "dividing the polynomial", 64 * len(f))
        try:
            division = divide(f, order, find_divisor, budget)
            break
        except StartAgain:
            finders.clear()
            found.clear()
    for solver in () if reduced else solvers_of(division.remainder, owners):
        if solver.is_tractable:
            division = division.continued(solver.settle(division.remainder, 0))
    return division
