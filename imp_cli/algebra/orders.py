"""Monomial orders. The variable with index 0 is the greatest."""

from collections.abc import Callable
from operator import neg
from sys import maxsize
from typing import NamedTuple

from imp_cli.algebra.polynomial import Monomial, Polynomial

SortKey = Callable[[Monomial], tuple[int, ...]]


class Order(NamedTuple):
    """A monomial order, as one sort key for each direction, since a heap yields only the least."""

    name: str
    graded: bool
    ascending: SortKey
    descending: SortKey

    def lead(self, polynomial: Polynomial) -> Monomial:
        if len(polynomial) == 1:
            return next(iter(polynomial))
        return min(polynomial, key=self.descending)


GRLEX = Order("grlex", True, lambda m: (len(m), *map(neg, m)), lambda m: (-len(m), *m))
GREVLEX = Order(
    "grevlex", True, lambda m: (len(m), *map(neg, m[::-1])), lambda m: (-len(m), *m[::-1])
)
LEX = Order("lex", False, lambda m: tuple(map(neg, m)), lambda m: (*m, maxsize))

ORDERS = {order.name: order for order in (GRLEX, GREVLEX, LEX)}
