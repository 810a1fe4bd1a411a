"""What the Python interface gives back. Everything public here is promised for good."""

from typing import TYPE_CHECKING

from imp_cli.algebra.polynomial import Polynomial
from imp_cli.api import display
from imp_cli.api.session import Session
from imp_cli.certificate import model
from imp_cli.certificate.model import Answer, Certificate, ClaimCertificate, is_yes
from imp_cli.formats.polynomials.sympy_bridge import to_expression, to_number

if TYPE_CHECKING:
    from sympy import Expr, Rational, Symbol


class Result:
    """A verified verdict with its certificate. It is true for a member and for an implied claim."""

    def __init__(self, session: Session, certificate: Answer) -> None:
        self._session = session
        self._answer = certificate
        # What is said of polynomials is None, or empty, for a claim.
        self._identity = certificate if isinstance(certificate, Certificate) else None

    def __bool__(self) -> bool:
        return self.member

    def __repr__(self) -> str:
        return display.result_repr(self._session, self._answer)

    def _repr_html_(self) -> str:
        return display.result_html(self._session, self._answer)

    def _expression(self, polynomial: Polynomial) -> "Expr":
        return to_expression(polynomial, self._session.instance.variables)

    @property
    def verdict(self) -> str:
        return self._answer.verdict

    @property
    def member(self) -> bool:
        return is_yes(self.verdict)

    implied = member

    @property
    def claim(self) -> str | None:
        return self._answer.claim.text if isinstance(self._answer, ClaimCertificate) else None

    @property
    def origin(self) -> str | None:
        """For a claim of `implies`, which domain or constraint it is."""
        answer = self._answer
        return (answer.claim.origin or None) if isinstance(answer, ClaimCertificate) else None

    @property
    def polynomial(self) -> "Expr | None":
        if self._identity is None or not self._identity.has_polynomial:
            return None
        return self._expression(self._identity.polynomial)

    @property
    def terms(self) -> "list[tuple[Expr, Expr]]":
        """The pairs (h, g) with f = Σ h·g + remainder."""
        terms = self._identity.terms if self._identity else ()
        return [(self._expression(h), self._expression(g)) for h, g, _ in terms]

    @property
    def remainder(self) -> "Expr | None":
        """None where the general solver found a witness without dividing."""
        remainder = self._identity and self._identity.remainder
        return None if remainder is None else self._expression(remainder)

    @property
    def witness(self) -> "dict[Symbol, Rational] | None":
        """A solution at which the polynomial is not zero, or the claim fails."""
        if self._answer.witness is None:
            return None
        values = [to_number(value) for value in self._session.instance.domain]
        return dict(zip(symbols_of(self._session), map(values.__getitem__, self._answer.witness)))

    @property
    def value(self) -> "Rational | None":
        """The polynomial's value at the witness."""
        value = self._identity and self._identity.value
        return None if value is None else to_number(value)

    @property
    def degree(self) -> int | None:
        """Of a proof from the input's own polynomials, or of a bound's relaxation."""
        return self._identity and self._identity.degree

    @property
    def core(self) -> list[int] | None:
        """The numbers, from 1, of constraints that suffice."""
        return self._answer.core and [index + 1 for index in self._answer.core.constraints]

    @property
    def minimal(self) -> bool:
        """Whether no constraint of the core can be left out."""
        return self._answer.core is not None and self._answer.core.is_minimal

    def explain(self) -> str:
        """The derivation in words, as `imp check --explain` gives it."""
        return self._session.explanation(self._answer) + self._session.core_text(self._answer)

    def to_yaml(self) -> str:
        return self._session.writer.yaml(self._answer)

    def to_json(self) -> str:
        return self._session.writer.json(self._answer)


class Bound(Result):
    """A verified bound. Where there is no solution, it is the proof of that, and has no numbers."""

    def __bool__(self) -> bool:
        return True

    @property
    def _numbers(self) -> model.Bound | None:
        return self._identity and self._identity.bound

    @property
    def sense(self) -> str | None:
        return self._numbers and self._numbers.sense

    @property
    def relaxation(self) -> "Rational | None":
        """What the lemmas prove. An objective that is no polynomial has none."""
        relaxation = self._numbers and self._numbers.relaxation
        return None if relaxation is None else to_number(relaxation)

    @property
    def bound(self) -> "Rational | None":
        """The relaxation, rounded to a value that f may take; or what search has proved."""
        return self._numbers and to_number(self._numbers.bound)

    @property
    def optimal(self) -> bool:
        return self._numbers is not None and self._numbers.optimal

    @property
    def converged(self) -> bool | None:
        """Whether the relaxation was solved to its tolerance. None if the certificate is silent."""
        return self._numbers and self._numbers.converged


class Implication(tuple[Result, ...]):
    """A result for each claim of another instance. It is true just if all are implied."""

    def __bool__(self) -> bool:
        return all(self)

    @property
    def failed(self) -> list[Result]:
        return [result for result in self if not result]

    def to_yaml(self) -> str:
        return "---\n".join(result.to_yaml() for result in self)

    def to_json(self) -> str:
        return "".join(result.to_json() for result in self)


def symbols_of(session: Session) -> "tuple[Symbol, ...]":
    variables = session.instance.variables
    return tuple(to_expression({(x,): 1}, variables) for x in range(len(variables)))
