"""The Python interface. Everything public here is promised for good."""

import json
import os
import time
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from functools import partial
from math import inf
from typing import TYPE_CHECKING, Any, TypeAlias, TypeVar, cast

from imp_cli.algebra.orders import ORDERS
from imp_cli.algebra.polynomial import Factored, Polynomial
from imp_cli.api import display
from imp_cli.api.mappings import instance_source
from imp_cli.api.results import Bound, Implication, Result, symbols_of
from imp_cli.api.session import Session
from imp_cli.certificate.model import (
    BASES,
    BOUND,
    INPUT,
    LOCAL,
    SOLVERS,
    Answer,
    Certificate,
    Question,
)
from imp_cli.child import Deadline, in_child, streamed
from imp_cli.errors import InputError, TimeLimitError
from imp_cli.export import TARGETS
from imp_cli.formats.documents.data_writer import json_text, with_long_numbers_as_text
from imp_cli.formats.files.source import Source, from_text, read_source
from imp_cli.formats.polynomials.sympy_bridge import to_expression
from imp_cli.formats.text.from_sympy import parse_sympy_polynomial
from imp_cli.limits import LONGEST_TIMEOUT, limits_from
from imp_cli.model.instance import SENSES

if TYPE_CHECKING:
    from sympy import Expr, Symbol
    from sympy.logic.boolalg import Boolean

    Asked: TypeAlias = str | Expr | Boolean | Mapping[str, object]

# In seconds. A bound may take this much longer than its timeout, to prove what it has found.
_BOUND_GRACE = 0.5
_POLYNOMIAL = "<polynomial>"

T = TypeVar("T")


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
    if isinstance(instance, str):
        source = from_text("<instance>", instance)
    else:
        source = instance_source("<instance>", instance, limits_from(limits or {}))
    return _problem(source, order, solver, limits)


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


def _deadline(timeout: float | None) -> Deadline | None:
    if timeout is None:
        return None
    if not (isinstance(timeout, int | float) and 0 < timeout <= LONGEST_TIMEOUT):
        raise InputError(f"timeout is in seconds, above 0 and up to {LONGEST_TIMEOUT:,}")
    return Deadline(time.monotonic() + timeout, timeout)


class Problem:
    """An instance, from `load` or `loads`. A question is text or a SymPy expression."""

    def __init__(self, session: Session) -> None:
        self._session = session
        # The time of the quickest check in a child process, which includes the preparation.
        self._quickest = inf

    def __repr__(self) -> str:
        return display.problem_repr(self._session.model)

    def _repr_html_(self) -> str:
        return display.problem_html(self._session)

    @property
    def variables(self) -> "tuple[Symbol, ...]":
        """The variables, the greatest first."""
        return symbols_of(self._session)

    def check(
        self,
        polynomial: "Asked",
        *,
        basis: str = "auto",
        degree: int | None = None,
        core: bool = False,
        timeout: float | None = None,
    ) -> Result:
        """Whether a polynomial is 0, or a claim holds, on every solution."""
        _require_choice("basis", basis, ("auto", *BASES))
        _require_degree(degree)
        if degree is not None and basis != INPUT:
            raise InputError("degree goes with basis='input'")
        if core and basis not in ("auto", LOCAL):
            raise InputError(f"core does not go with basis={basis!r}")

        def work() -> list[Answer]:
            return [self._session.check(self._question(polynomial), basis, degree)]

        return self._results(work, core, basis, timeout)[0]

    def implies(
        self, other: "Problem", *, core: bool = False, timeout: float | None = None
    ) -> Implication:
        """The other's domains and constraints, as claims."""
        if not isinstance(other, Problem):
            raise InputError("implies takes a Problem, from `load` or `loads`")
        session = self._session

        def work() -> list[Answer]:
            return list(map(session.check, session.asking.of_instance(other._session.model)))

        return Implication(self._results(work, core, "auto", timeout))

    def _results(
        self, work: Callable[[], list[Answer]], core: bool, basis: str, timeout: float | None
    ) -> list[Result]:
        deadline, start = _deadline(timeout), time.monotonic()
        if deadline is None:
            answers = work()
        else:
            if 2 * self._quickest < deadline.seconds:
                # What a child prepares is lost with it. This is now known to fit the time.
                _ = self._session.ideal
            answers = in_child(work, deadline)
            self._quickest = min(self._quickest, time.monotonic() - start)
        if core:
            from imp_cli.api.cores import with_cores

            answers = with_cores(self._session, answers, basis, deadline)[0]
        return [Result(self._session, answer) for answer in answers]

    def bound(
        self,
        polynomial: "str | Expr | None" = None,
        sense: str | None = None,
        *,
        degree: int | None = None,
        exact: bool = False,
        timeout: float | None = None,
    ) -> Bound:
        """A proved bound on the `min` or `max` of a polynomial, or of the file's objective.

        With `exact`, search closes the gap, and `optimal` says whether it could.
        """
        from imp_cli.questions.bounds import question, start

        if sense is not None:
            _require_choice("sense", sense, SENSES)
        _require_degree(degree)
        deadline = _deadline(timeout)
        start.load_solver()

        def better_bounds() -> Iterator[Certificate]:
            f = None if polynomial is None else self._read(polynomial)
            end = None if deadline is None else deadline.end
            asked = question.Question(*self._session.objective(f, sense), degree, None, end, exact)
            return (report.certificate for report in self._session.bounds(asked))

        if deadline is None:
            # The instance is prepared here, so that later questions share it.
            prepared = better_bounds()
            return Bound(self._session, _last_in_time(lambda: prepared, None))
        latest = max(deadline.end, time.monotonic()) + _BOUND_GRACE
        return Bound(self._session, _last_in_time(better_bounds, deadline._replace(end=latest)))

    def reduce(self, polynomial: "str | Expr") -> "Expr":
        """The unique normal form."""
        remainder = self._session.normal_form(self._read(polynomial))
        return to_expression(remainder, self._session.instance.variables)

    def basis(
        self,
        degree: int | None = None,
        *,
        among: "str | Symbol | Iterable[str | Symbol] | None" = None,
        standard: bool = False,
        timeout: float | None = None,
    ) -> "Iterator[Expr]":
        """The reduced Gröbner basis, or its standard monomials: ascending, up to the degree."""
        _require_degree(degree)
        deadline, variables = _deadline(timeout), self._session.instance.variables

        is_list = isinstance(among, Iterable) and not isinstance(among, str)
        texts = map(str, cast(Iterable[object], among) if is_list else [among])
        chosen = None if among is None else self._session.asking.variables(texts, "<among>")
        listing = partial(self._session.basis, degree, chosen, standard)

        def from_child() -> Iterator[Polynomial | Factored]:
            with streamed(listing, deadline) as elements:
                yield from elements

        elements = listing() if deadline is None else from_child()
        return (to_expression(g, variables) for g in elements)

    def classify(self) -> dict[str, Any]:
        """The data of `imp classify --format json`."""
        from imp_cli.questions.classification import classify

        data = with_long_numbers_as_text(
            classify(self._session.ideal_in_parts(self._session.order))
        )
        report: dict[str, Any] = json.loads(json_text(data))
        return report

    def verify(
        self, certificate: str | Result | Implication, polynomial: "Asked | Problem | None" = None
    ) -> list[Result]:
        """What the text of one or more certificates proves. Raises InvalidCertificateError."""
        session = self._session
        about: Sequence[Question] | None = None
        if isinstance(polynomial, Problem):
            about = session.asking.of_instance(polynomial._session.model)
        elif polynomial is not None:
            about = [self._question(polynomial)]
        return [
            (Bound if each.verdict == BOUND else Result)(session, each)
            for each in session.verify(_certificate_source(certificate), about)
        ]

    def show(self) -> str:
        """The instance as it was read, in YAML: the text of `imp show`."""
        return "".join(self._session.shown())

    def export(self, to: str, certificate: str | Result | None = None) -> str:
        """The ideal for another system, or with a certificate, a script that checks it there."""
        from imp_cli.export.scripts import export_lines

        _require_choice("to", to, TARGETS)
        session = self._session
        given = (
            () if certificate is None else session.of_polynomials(_certificate_source(certificate))
        )
        return "".join(
            export_lines(session.in_polynomials, to, session.order, session.limits, list(given))
        )

    def _read(self, polynomial: "str | Expr") -> Polynomial:
        session = self._session
        if isinstance(polynomial, str):
            return _only(session.asking.polynomials(from_text(_POLYNOMIAL, polynomial)))
        term = parse_sympy_polynomial(polynomial, session.names, session.limits)
        return session.asking.expanded(term)

    def _question(self, asked: "Asked") -> Question:
        asking = self._session.asking
        if isinstance(asked, Mapping):
            return asking.claim(instance_source(_POLYNOMIAL, asked, self._session.limits).text)
        if isinstance(asked, bool):
            raise InputError(f"this is already {asked}; for a SymPy equation write Eq(a, b)")
        if isinstance(asked, str):
            return _only(asking.questions(from_text(_POLYNOMIAL, asked)))
        return asking.from_sympy(asked)


def _only(found: Sequence[T]) -> T:
    if len(found) > 1:
        raise InputError(f"expected one polynomial, found {len(found)}", _POLYNOMIAL)
    return found[0]


def _last_in_time(
    search: Callable[[], Iterable[Certificate]], deadline: Deadline | None
) -> Certificate:
    """The search runs in a child even with no deadline, since SCS holds Ctrl-C and prints."""
    best = None
    try:
        with streamed(search, deadline) as found:
            for best in found:  # noqa: B007
                pass
    except TimeLimitError:
        if best is None:
            raise
    assert best is not None
    return best


def _certificate_source(certificate: str | Result | Implication) -> Source:
    if not isinstance(certificate, str | Result | Implication):
        raise InputError("a certificate is a Result, or the text of its YAML or JSON")
    text = certificate if isinstance(certificate, str) else certificate.to_json()
    return from_text("<certificate>", text)
