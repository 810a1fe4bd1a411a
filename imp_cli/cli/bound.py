"""The command `imp bound`."""

import sys
import time
from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING, Any, TextIO

import click

from imp_cli import phases
from imp_cli.api.session import Session
from imp_cli.certificate.model import Certificate
from imp_cli.child import streamed
from imp_cli.cli import options, status
from imp_cli.cli.progress import Progress
from imp_cli.cli.reporting import report
from imp_cli.cli.running import (
    chosen_format,
    given_polynomials,
    is_terminal,
    open_session,
    output_stream,
    time_limit,
)
from imp_cli.cli.writing import CERTIFICATE_FORMATS, data_writer, write_certificate
from imp_cli.errors import ImpError, InputError, TimeLimitError, UndecidedError
from imp_cli.formats.documents.numbers import parse_value
from imp_cli.formats.files.source import STDIN
from imp_cli.limits import Limits
from imp_cli.model.instance import MAX, MIN
from imp_cli.rationals import Rational

if TYPE_CHECKING:
    from imp_cli.questions.bounds.question import Question, Report

# In seconds after the timeout.
_TIME_TO_WRITE = 0.7


def _number(
    context: click.Context, parameter: click.Parameter, text: str | None
) -> Rational | None:
    try:
        return None if text is None else parse_value(text, Limits())
    except ImpError as error:
        raise click.BadParameter(error.cause) from None


@click.command(short_help="Prove a sum-of-squares bound on a polynomial.")
@options.instance
@click.argument("file", metavar="[POLY]", required=False, type=options.PATH)
@options.expressions
@click.option("--min", "lower", is_flag=True, help="A lower bound on the least value.")
@click.option("--max", "upper", is_flag=True, help="An upper bound on the greatest value.")
@options.degree("The relaxation's even degree.  [default: 2, or what the polynomial needs]")
@click.option("--at-most", metavar="C", callback=_number, help="Decide whether always f ≤ C.")
@click.option("--at-least", metavar="C", callback=_number, help="Decide whether always f ≥ C.")
@click.option("--exact", is_flag=True, help="Close the gap by search, and prove the optimum.")
@options.formats(*CERTIFICATE_FORMATS)
@options.together(
    options.order,
    options.solver,
    options.output,
    options.timeout("Stop after this long, with the best bound proved so far."),
    options.limit,
)
def bound(
    instance: str,
    file: str | None,
    expressions: tuple[str, ...],
    lower: bool,
    upper: bool,
    degree: int | None,
    at_most: Rational | None,
    at_least: Rational | None,
    exact: bool,
    format_: str | None,
    output: str | None,
    timeout: float | None,
    **shared: Any,
) -> int:
    """Bound a polynomial f over the solutions of INSTANCE, and find a good solution.

    Without POLY or -e, f is the file's own objective. With --at-most or --at-least, the status is
    0 if that is proved, 1 if a solution refutes it, and else 3. With --exact, it is 3 unless the
    optimum is proved.
    """
    from imp_cli.formats.certificates.bounds import why_open
    from imp_cli.questions.bounds.question import Question

    lower, upper = lower or at_least is not None, upper or at_most is not None
    if lower and upper:
        raise click.UsageError("--min and --at-least do not go with --max and --at-most")
    files, sense = (file,) if file else (), MIN if lower else MAX if upper else None
    if (files or expressions) and sense is None:
        raise click.UsageError("give --min or --max")
    claim = at_least if lower else at_most
    format_ = chosen_format(
        format_, output, CERTIFICATE_FORMATS, "pretty" if is_terminal(output) else "yaml"
    )
    deadline, best, timed_out = timeout and time.monotonic() + timeout, None, None
    with output_stream(output, (instance, *files)) as stream:
        try:
            with time_limit(timeout, _TIME_TO_WRITE), Progress() as progress:
                session = open_session(instance, files, **shared)
                given = given_polynomials(session, files, expressions, False)
                if len(given) > 1:
                    raise InputError(f"a bound is on one polynomial, not {len(given)}", file)
                f, sense = session.objective(given[0] if given else None, sense)
                question = Question(f, sense, degree, claim, deadline, exact)
                # The child must not start while the progress line's thread holds a lock.
                progress.pause()
                with streamed(partial(_drafted_bounds, session, question, format_)) as found:
                    progress.resume()
                    for best in found:  # noqa: B007
                        pass
        except TimeLimitError as error:
            if best is None:
                raise
            timed_out = error
        assert best is not None
        phases.begin("writing the certificate")
        (certificate, notes), draft = best
        write_certificate(session, certificate, format_, stream, True, False, draft)
        if format_ == "pretty":
            _say_verdict(certificate, question, stream)
    if output not in (None, STDIN) and is_terminal(None):
        _summarise(certificate, question)
    if certificate.bound is None:
        notes = ["the instance is unsatisfiable; the certificate proves that"]
    elif timed_out:
        notes = [*notes, f"{timed_out}; this is the best bound proved so far"]
    for note in notes:
        report("note", note)
    if cause := why_open(certificate, claim, exact):
        raise UndecidedError(cause)
    return status.YES if claim is None or certificate.meets(claim) else status.NO


def _drafted_bounds(
    session: Session, question: "Question", format_: str
) -> Iterator[tuple["Report", str]]:
    """Each with its text, since after the timeout there is no time to make that."""
    as_data = data_writer(session, format_)
    for found in session.bounds(question):
        yield found, as_data(found.certificate) if as_data else ""


def _summarise(certificate: Certificate, question: "Question") -> None:
    from imp_cli.formats.certificates.bounds import interval_text

    if certificate.bound is not None:
        click.echo(interval_text(certificate.bound, certificate.value))
    _say_verdict(certificate, question, sys.stdout)


def _say_verdict(certificate: Certificate, question: "Question", stream: TextIO) -> None:
    """On the claim, if there is one and it is settled."""
    if question.claim is not None and (holds := certificate.meets(question.claim)) is not None:
        from imp_cli.cli.rendering import show_summary
        from imp_cli.formats.certificates.bounds import claim_text

        show_summary([claim_text(certificate, question.sense, question.claim)], holds, stream)
