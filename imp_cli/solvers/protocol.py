"""What the ideal asks of the solver of one part."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import NamedTuple, Protocol

from imp_cli.algebra.polynomial import Factored, Monomial, Polynomial
from imp_cli.csp.facts import Fact, Step
from imp_cli.limits import Budget

# Variable index to value index.
Assignment = Mapping[int, int]


class Element(NamedTuple):
    """A monic basis element. Its proof is built only if a certificate asks for it."""

    lead: Monomial
    polynomial: Polynomial
    justify: Callable[[], Step]


BasisEntry = tuple[Monomial, Polynomial | Factored]
FindDivisor = Callable[[Monomial], Element | None]


class Reduced(NamedTuple):
    """Asks for the reduced basis, with a budget for each search."""

    new_budget: Callable[[], Budget]


class Local(NamedTuple):
    """Allows a basis that serves only these monomials and their divisors."""

    monomials: Sequence[Monomial]


class StartAgain(Exception):
    """A solver has discarded a wrong guess, and the division must be repeated."""


class PartBasis(Protocol):
    """A Gröbner basis for the solutions of a satisfiable part."""

    def divisors(self, wanted: Reduced | Local) -> FindDivisor:
        """Finds, for a monomial in this part's variables, an element whose lead divides it."""

    def entries(self, max_degree: int | None) -> Iterator[BasisEntry]:
        """The reduced basis, ascending. It may leave out the elements above the degree."""

    def nonzero_at(self, remainder: Polynomial) -> Assignment:
        """Changes to the part's stock solution that make a nonzero remainder not vanish."""


class Solver(Protocol):
    """The solutions of one part."""

    def solution(self) -> Assignment | None:
        """The stock solution, or None if there is no solution."""

    def refute(self) -> Fact:
        """Derive the empty constraint, for a part without solutions."""

    def structure(self) -> dict[str, object]:
        """What `imp classify` reports about a satisfiable part."""


class TractableSolver(Solver, PartBasis, Protocol):
    """A solver that knows its basis without listing solutions."""
