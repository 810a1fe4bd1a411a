"""The Python interface. Everything public here is promised for good."""

import json
import os
import time
from collections.abc import Collection, Iterator, Mapping
from typing import TYPE_CHECKING, Any

from imp_cli.algebra.orders import ORDERS
from imp_cli.algebra.polynomial import Polynomial
from imp_cli.api.mappings import instance_text
from imp_cli.api.session import Session
from imp_cli.certificate.model import BASES, INPUT, MEMBER, SOLVERS, Certificate
from imp_cli.csp.instance import SENSES
from imp_cli.errors import InputError
from imp_cli.export import TARGETS
from imp_cli.formats.certificates.bounds import interval_text
from imp_cli.formats.documents.data_writer import json_text, with_long_numbers_as_text
from imp_cli.formats.files.source import Source, from_text, read_source
from imp_cli.formats.polynomials.reader import read_polynomial
from imp_cli.formats.polynomials.sympy_bridge import expression_text, to_expression, to_number
from imp_cli.limits import LONGEST_TIMEOUT, limits_from

if TYPE_CHECKING:
    from sympy import Expr, Rational, Symbol


def load(
    path: str | os.PathLike[str],
    *,
    order: str = "grlex",
    solver: str | None = None,
    limits: Mapping[str, int] | None = None,
) -> "Problem":
    """Read an instance file, in any format that the command reads."""
    source = read_source(os.fspath(path), limits_from(limits or {}))
    return _problem(source, order, solver, limits)


def loads(
    instance: str | Mapping[str, object],
    *,
    order: str = "grlex",
    solver: str | None = None,
    limits: Mapping[str, int] | None = None,
) -> "Problem":
    """Read an instance from its text, or from a mapping with the keys of an instance file."""
    if not isinstance(instance, str):
        instance = instance_text(instance, limits_from(limits or {}))
    return _problem(from_text("<instance>", instance), order, solver, limits)


def _problem(
    source: Source, order: str, solver: str | None, limits: Mapping[str, int] | None
) -> "Problem":
    _require_choice("order", order, ORDERS)
    if solver is not None:
        _require_choice("solver", solver, SOLVERS)
    return Problem(Session(source, ORDERS[order], limits_from(limits or {}), solver))


def _require_choice(name: str, value: str, choices: Collection[str]) -> None:
    if value not in tuple(choices):
        raise InputError(f"{name} is one of {', '.join(choices)}, not {value!r}")


def _require_degree(degree: int | None) -> None:
    if degree is not None and (not isinstance(degree, int) or degree < 0):
        raise InputError(f"degree is a whole number from 0, not {degree!r}")


class Result:
    """A verified verdict with its certificate. It is true exactly for a member."""

    def __init__(self, session: Session, certificate: Certificate) -> None:
        self._session = session
        self._certificate = certificate

    def __bool__(self) -> bool:
        return self.member

    def __repr__(self) -> str:
        return f"<{self._certificate.verdict}: {self._session.text(self._certificate.polynomial)}>"

    def _expression(self, polynomial: Polynomial) -> "Expr":
        return to_expression(polynomial, self._session.instance.variables)

    @property
    def member(self) -> bool:
        return self._certificate.verdict == MEMBER

    @property
    def polynomial(self) -> "Expr":
        return self._expression(self._certificate.polynomial)

    @property
    def terms(self) -> "list[tuple[Expr, Expr]]":
        """The pairs (h, g) with f = Σ h·g + remainder."""
        return [(self._expression(h), self._expression(g)) for h, g, _ in self._certificate.terms]

    @property
    def remainder(self) -> "Expr | None":
        """None where the general solver found a witness without dividing."""
        remainder = self._certificate.remainder
        return None if remainder is None else self._expression(remainder)

    @property
    def witness(self) -> "dict[Symbol, Rational] | None":
        """For a non-member, a solution at which the polynomial is not zero."""
        if self._certificate.witness is None:
            return None
        values = [to_number(value) for value in self._session.instance.domain]
        return dict(
            zip(_symbols(self._session), map(values.__getitem__, self._certificate.witness))
        )

    @property
    def value(self) -> "Rational | None":
        """The polynomial's value at the witness."""
        return None if self._certificate.value is None else to_number(self._certificate.value)

    @property
    def degree(self) -> int | None:
        """Of a proof from the input's own polynomials, or of a bound's relaxation."""
        return self._certificate.degree

    def explain(self) -> str:
        """The derivation in words, as `imp check --explain` gives it."""
        return self._session.explanation(self._certificate)

    def to_yaml(self) -> str:
        return self._session.writer.yaml(self._certificate)

    def to_json(self) -> str:
        return self._session.writer.json(self._certificate)


class Bound(Result):
    """A verified bound. Where there is no solution, it is the proof of that, and has no numbers."""

    def __bool__(self) -> bool:
        return True

    def __repr__(self) -> str:
        bound = self._certificate.bound
        return (
            f"<bound: {interval_text(bound, self._certificate.value) if bound else 'no solution'}>"
        )

    @property
    def sense(self) -> str | None:
        return self._certificate.bound and self._certificate.bound.sense

    @property
    def relaxation(self) -> "Rational | None":
        """What the squares prove."""
        return self._certificate.bound and to_number(self._certificate.bound.relaxation)

    @property
    def bound(self) -> "Rational | None":
        """The relaxation, rounded to a value that the polynomial may take."""
        return self._certificate.bound and to_number(self._certificate.bound.bound)

    @property
    def optimal(self) -> bool:
        return self._certificate.bound is not None and self._certificate.bound.optimal


def _symbols(session: Session) -> "tuple[Symbol, ...]":
    variables = session.instance.variables
    return tuple(to_expression({(x,): 1}, variables) for x in range(len(variables)))


class Problem:
    """An instance, from `load` or `loads`. A polynomial is text or a SymPy expression."""

    def __init__(self, session: Session) -> None:
        self._session = session

    @property
    def variables(self) -> "tuple[Symbol, ...]":
        """The variables, the greatest first."""
        return _symbols(self._session)

    def check(
        self, polynomial: "str | Expr", *, basis: str = "auto", degree: int | None = None
    ) -> Result:
        _require_choice("basis", basis, ("auto", *BASES))
        _require_degree(degree)
        if degree is not None and basis != INPUT:
            raise InputError("degree goes with basis='input'")
        return Result(self._session, self._session.check(self._read(polynomial), basis, degree))

    def bound(
        self,
        polynomial: "str | Expr | None" = None,
        sense: str | None = None,
        *,
        degree: int | None = None,
        timeout: float | None = None,
    ) -> Bound:
        """A proved bound on the `min` or `max` of a polynomial, or of the file's objective."""
        from imp_cli.questions.bounds.search import Question

        if sense is not None:
            _require_choice("sense", sense, SENSES)
        _require_degree(degree)
        if timeout is not None and not (
            isinstance(timeout, int | float) and 0 < timeout <= LONGEST_TIMEOUT
        ):
            raise InputError(f"timeout is in seconds, above 0 and up to {LONGEST_TIMEOUT:,}")
        deadline = None if timeout is None else time.monotonic() + timeout
        f = None if polynomial is None else self._read(polynomial)
        question = Question(*self._session.objective(f, sense), degree, None, deadline)
        *_, best = self._session.bounds(question)
        return Bound(self._session, best)

    def reduce(self, polynomial: "str | Expr") -> "Expr":
        """The unique normal form."""
        remainder = self._session.ideal.normal_form(self._read(polynomial))
        return to_expression(remainder, self._session.instance.variables)

    def basis(self, degree: int | None = None, *, standard: bool = False) -> "Iterator[Expr]":
        """The reduced Gröbner basis, or its standard monomials: ascending, up to the degree."""
        _require_degree(degree)
        variables = self._session.instance.variables
        if standard:
            return (to_expression({m: 1}, variables) for m in self._session.ideal.standard(degree))
        return (to_expression(g, variables) for g in self._session.ideal.basis(degree))

    def classify(self) -> dict[str, Any]:
        """The data of `imp classify --format json`."""
        from imp_cli.questions.classification import classify

        data = with_long_numbers_as_text(
            classify(self._session.ideal_in_parts(self._session.order))
        )
        report: dict[str, Any] = json.loads(json_text(data))
        return report

    def verify(
        self, certificate: str | Result, polynomial: "str | Expr | None" = None
    ) -> list[Result]:
        """What the text of one or more certificates proves. Raises InvalidCertificateError."""
        about = None if polynomial is None else [self._read(polynomial)]
        verified = self._session.verify(_certificate_source(certificate), about)
        return [(Bound if each.bound else Result)(self._session, each) for each in verified]

    def export(self, to: str, certificate: str | Result | None = None) -> str:
        """The ideal for another system, or with a certificate, a script that checks it there."""
        from imp_cli.export.scripts import export_lines

        _require_choice("to", to, TARGETS)
        session = self._session
        given = (
            () if certificate is None else session.certificates(_certificate_source(certificate))
        )
        return "".join(
            export_lines(session.instance, to, session.order, session.limits, list(given))
        )

    def _read(self, polynomial: "str | Expr") -> Polynomial:
        names = self._session.names
        text = polynomial if isinstance(polynomial, str) else expression_text(polynomial, names)
        return read_polynomial(from_text("<polynomial>", text), names, self._session.limits)


def _certificate_source(certificate: str | Result) -> Source:
    if not isinstance(certificate, str | Result):
        raise InputError("a certificate is a Result, or the text of its YAML or JSON")
    text = certificate if isinstance(certificate, str) else certificate.to_json()
    return from_text("<certificate>", text)
