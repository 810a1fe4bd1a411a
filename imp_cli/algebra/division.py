"""Division by a Gröbner basis whose elements are produced on demand."""

from collections.abc import Callable
from heapq import heapify, heappop, heappush
from typing import Generic, NamedTuple, Protocol, TypeVar

from imp_cli.algebra.orders import Order
from imp_cli.algebra.polynomial import Monomial, Polynomial, add_multiple, times
from imp_cli.limits import Budget


class Divisor(Protocol):
    """A monic polynomial with its leading monomial."""

    @property
    def lead(self) -> Monomial: ...

    @property
    def polynomial(self) -> Polynomial: ...


D = TypeVar("D", bound=Divisor)


class Division(NamedTuple, Generic[D]):
    """f = Σ quotient·divisor + remainder."""

    terms: list[tuple[Polynomial, D]]
    remainder: Polynomial

    def continued(self, later: "Division[D]") -> "Division[D]":
        """Followed by a division of the remainder. No divisor is listed twice."""
        if not later.terms:
            return Division(self.terms, later.remainder)
        merged: dict[object, tuple[Polynomial, D]] = {}
        for quotient, divisor in (*self.terms, *later.terms):
            key = frozenset(divisor.polynomial.items())
            add_multiple(merged.setdefault(key, ({}, divisor))[0], quotient)
        return Division([term for term in merged.values() if term[0]], later.remainder)


def divide(
    dividend: Polynomial,
    order: Order,
    find_divisor: Callable[[Monomial], D | None],
    budget: Budget,
) -> Division[D]:
    """Reduce terms greatest first, so that no quotient·divisor exceeds the dividend's lead.

    `find_divisor` gives a basis element whose lead divides the monomial, the same for each lead.
    """
    descending = order.descending
    pending = dict(dividend)
    queue = [(descending(monomial), monomial) for monomial in pending]
    heapify(queue)
    terms: dict[Monomial, tuple[Polynomial, D]] = {}
    remainder: Polynomial = {}
    while queue:
        monomial = heappop(queue)[1]
        coefficient = pending.pop(monomial)
        if not coefficient:
            continue
        divisor = find_divisor(monomial)
        if divisor is None:
            remainder[monomial] = coefficient
            continue
        lead = divisor.lead
        budget.spend(len(divisor.polynomial) * (1 + len(monomial) // 16))
        cofactor = quotient_of(monomial, lead)
        terms.setdefault(lead, ({}, divisor))[0][cofactor] = coefficient
        for tail, tail_coefficient in divisor.polynomial.items():
            if tail == lead:
                continue
            shifted = tuple(sorted(tail + cofactor)) if cofactor else tail
            if shifted in pending:
                pending[shifted] -= times(coefficient, tail_coefficient)
            else:
                pending[shifted] = times(-coefficient, tail_coefficient)
                heappush(queue, (descending(shifted), shifted))
    return Division(list(terms.values()), remainder)


def quotient_of(monomial: Monomial, divisor: Monomial) -> Monomial:
    rest = list(monomial)
    for variable in divisor:
        rest.remove(variable)
    return tuple(rest)


def minimal_divisor(
    monomial: Monomial, is_reducible: Callable[[Monomial], bool]
) -> Monomial | None:
    """A minimal reducible divisor, where every multiple of a reducible monomial is reducible.

    Short prefixes come first, since a test costs more the higher the degree.
    """
    for end in range(1, len(monomial) + 1):
        if is_reducible(monomial[:end]):
            return shrink(monomial[:end], is_reducible)
    return None


def shrink(monomial: Monomial, is_wanted: Callable[[Monomial], bool]) -> Monomial:
    """Drop variables one by one for as long as what is left is wanted."""
    for position in reversed(range(len(monomial))):
        smaller = monomial[:position] + monomial[position + 1 :]
        if smaller and is_wanted(smaller):
            monomial = smaller
    return monomial
