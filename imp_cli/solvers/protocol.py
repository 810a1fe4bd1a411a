"""What the ideal asks of the solver of one part.

A question divides f by the elements that `divisors` gives, and lets `settle` take out what they
leave. A remainder of 0 shows a member. For any other, `nonzero_at` gives a witness.

Invariant: every element vanishes on the part's solutions, and can prove that on demand.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from typing import NamedTuple, Protocol

from imp_cli.algebra.division import Division
from imp_cli.algebra.polynomial import Factored, Monomial, Polynomial
from imp_cli.csp.facts import Fact, Step
from imp_cli.errors import UndecidedError
from imp_cli.limits import Budget
from imp_cli.model.plain import Scope

# Each allows several times the work of the one before. The first needs no search.
GLANCE, BRIEF, LONG, FULL = EFFORTS = range(4)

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
    """Asks for the reduced basis, with a budget for each search.

    Unless that `is_required`, a part that is not tractable may give fewer elements.
    """

    new_budget: Callable[[], Budget]
    is_required: bool


class Local(NamedTuple):
    """Allows a basis that serves only these monomials and their divisors.

    In a first pass, whose remainder is divided again, any elements may be missing.
    """

    monomials: Sequence[Monomial]
    is_first_pass: bool = False


class Known(NamedTuple):
    """A polynomial that a fact shows to be 0 on the solutions, or at least 0."""

    polynomial: Polynomial
    is_equation: bool
    fact: Callable[[], Fact]


class ProvedBasis(Hashable, Protocol):
    """The reduced basis on some variables of a part. It is found as far as it is asked for."""

    @property
    def points(self) -> Sequence[Assignment]:
        """At these solutions, the standard monomials so far are independent."""

    def stage(self, number: int) -> list[Element] | None:
        """From 1: the elements of that degree, or in `lex` all. None is past the end."""

    def divisor(self, monomial: Monomial) -> Element | None: ...

    def reaches(self, degree: int) -> bool:
        """Whether every element up to the degree has been found by now."""


def at_degree(degree: int) -> str:
    """For the phases of a graded `ProvedBasis`."""
    return f"for degree {degree} (the basis is complete up to degree {degree - 1})"


class StartAgain(Exception):
    """A solver has discarded a wrong guess, and the division must be repeated."""


class Solver(ABC):
    """The solutions of one part, and their ideal."""

    # A tractable part is solved at once, and settles a remainder whole. Any other does what it
    # can with each effort in turn, and only when an answer needs it.
    is_tractable = True

    @abstractmethod
    def solution(self) -> Assignment | None:
        """The stock solution, or None if there is no solution."""

    @abstractmethod
    def refute(self) -> Fact:
        """Derive the empty constraint, for a part without solutions."""

    @abstractmethod
    def divisors(self, wanted: Reduced | Local) -> FindDivisor:
        """Finds, for a monomial in this part's variables, an element whose lead divides it."""

    @abstractmethod
    def nonzero_at(self, remainder: Polynomial) -> Assignment:
        """Changes to the part's stock solution that make a settled remainder not vanish."""

    def entries(self, max_degree: int | None) -> Iterator[BasisEntry]:
        """For a tractable part, the reduced basis, ascending. Those above the degree may lack."""
        raise NotImplementedError

    def proved_basis(self, variables: Scope) -> ProvedBasis:
        """For any other part, that of the members in these variables."""
        raise NotImplementedError

    def settle(self, remainder: Polynomial, effort: int) -> Division[Element]:
        """Take out what this part makes zero and its local divisors have left."""
        return Division([], remainder)

    def attempt(self, effort: int) -> bool:
        """Try to learn whether there is a solution. Once this is true, `solution` may be asked."""
        return True

    def samples(self, remainder: Polynomial, effort: int) -> Iterator[Assignment]:
        """Solutions at which to try a remainder, for a part that is not tractable."""
        return iter(())

    def undecided(self, remainder: Polynomial | None) -> UndecidedError:
        """Why the greatest effort has not settled a remainder, or without one, solved the part."""
        return UndecidedError("the part is not decided")

    def known(self, degree: int) -> list[Known]:
        """For a part that is not tractable, what can stand in for its basis up to a degree."""
        return []

    def affordable_basis(self, degree: int) -> list[Known]:
        """For such a part once it is solved, the true basis up to that degree or a lower one."""
        return []

    def near(self, wishes: Assignment) -> Assignment | None:
        """A solution with many of these values, if the solver has a way to look for one."""
        return None

    def structure(self) -> dict[str, object]:
        """What `imp classify` reports about a satisfiable part."""
        return {}
