"""Certificates, lists of polynomials and statements, in the chosen format."""

from collections.abc import Callable, Iterable
from contextlib import ExitStack
from functools import partial
from itertools import chain
from typing import TextIO

from imp_cli import phases
from imp_cli.algebra.polynomial import Factored, Polynomial
from imp_cli.api.session import Session
from imp_cli.certificate.model import Answer, Certificate, ClaimCertificate, Question
from imp_cli.child import meanwhile
from imp_cli.cli.progress import Progress
from imp_cli.formats.certificates.witness import has_no_solution
from imp_cli.formats.documents.data_writer import flow, json_text
from imp_cli.formats.files.text import elided, listed, printable
from imp_cli.rationals import number_text

CERTIFICATE_FORMATS = ("pretty", "yaml", "json", "latex")

# In terms and lemmas: from here on a second process saves more than it costs.
_LONG_CERTIFICATE = 4000


def data_writer(session: Session, format_: str) -> Callable[[Answer], str] | None:
    return {"json": session.writer.json, "yaml": session.writer.yaml}.get(format_)


def checked_and_drafted(
    session: Session, question: Question, basis: str, degree: int | None, format_: str
) -> tuple[Answer, str]:
    """A verified certificate. If it is long, also its text, which is made while it is verified."""
    with ExitStack() as stack:
        draft: Callable[[], str] = str

        def start(certificate: Answer) -> None:
            nonlocal draft
            proofs = (
                certificate.proofs if isinstance(certificate, ClaimCertificate) else [certificate]
            )
            is_long = (
                sum(len(each.terms) + len(each.lemmas) for each in proofs) >= _LONG_CERTIFICATE
            )
            if is_long and (as_data := data_writer(session, format_)):
                draft = stack.enter_context(meanwhile(partial(as_data, certificate)))

        certificate = session.check(question, basis, degree, start)
        phases.begin("writing the certificate")
        return certificate, draft()


def write_certificate(
    session: Session,
    certificate: Answer,
    format_: str,
    stream: TextIO,
    is_first: bool,
    explain: bool,
    draft: str = "",
) -> None:
    if not is_first:
        stream.write({"yaml": "---\n", "json": ""}.get(format_, "\n"))
    if as_data := data_writer(session, format_):
        stream.write(draft or as_data(certificate))
        return
    from imp_cli.formats.certificates.explanation import core_lines, derivation, is_short

    is_wanted = explain or is_short(certificate, session.instance)
    steps = list(derivation(certificate, session.instance)) if is_wanted else []
    core = core_lines(certificate, session.instance)
    if format_ == "latex":
        from imp_cli.formats.certificates.latex import latex_certificate

        stream.write(latex_certificate(certificate, session.instance, steps + core))
    else:
        from imp_cli.cli.rendering import show_certificate

        show_certificate(session, certificate, steps, core, stream)


def write_polynomials(
    session: Session,
    polynomials: Iterable[Polynomial | Factored],
    format_: str,
    stream: TextIO,
    progress: Progress,
) -> int:
    """Returns the number of lines."""
    remaining = iter(polynomials)
    if (first := next(remaining, None)) is None:
        stream.write({"yaml": "[]\n", "latex": "% empty\n"}.get(format_, ""))
        return 0
    polynomials = chain([first], remaining)
    if format_ == "latex":
        from imp_cli.formats.certificates.latex import latex_polynomials

        lines = latex_polynomials(polynomials, session.instance.variables, session.order)
    elif format_ == "json":
        lines = map(json_text, map(session.text, polynomials))
    elif format_ == "yaml":
        lines = (f"- {flow(session.text(polynomial))}\n" for polynomial in polynomials)
    else:
        lines = (session.text(polynomial) + "\n" for polynomial in polynomials)
    shares_terminal = stream.isatty()
    count = 0
    for count, line in enumerate(lines, 1):
        if shares_terminal:
            progress.pause()
        stream.write(line)
        # The first lines go out at once, and later ones by the buffer.
        if count & (count - 1) == 0 or count % 1024 == 0:
            stream.flush()
            progress.count = f"{count:,} polynomials written"
    return count


def statement(session: Session, answer: Answer, shorten: bool) -> str:
    """What a valid certificate proves."""
    instance = printable(session.instance.source)
    if answer.core is not None:
        numbers = [str(index + 1) for index in answer.core.constraints]
        chosen = (
            f"constraint{'s' * (len(numbers) > 1)} {listed(numbers)}" if numbers else "the domains"
        )
        instance = f"{elided(chosen, 300) if shorten else chosen} of {instance}"
    ending = ", which has none" if has_no_solution(answer, session.instance) else ""
    if isinstance(answer, ClaimCertificate):
        claim = printable(elided(answer.claim.text, 300) if shorten else answer.claim.text)
        outcome = "holds on every" if answer.witness is None else "fails at a"
        return f"valid: {answer.verdict}: {claim} {outcome} solution of {instance}{ending}\n"
    return _about_polynomial(session.subject(answer), answer, instance + ending, shorten)


def _about_polynomial(f: str, certificate: Certificate, instance: str, shorten: bool) -> str:
    f = elided(f, 300) if shorten else f
    if certificate.bound is not None:
        from imp_cli.formats.certificates.bounds import inequality_text

        claim = f"{f} {inequality_text(certificate.bound)}"
        line = f"valid: bound: {claim} on every solution of {instance}"
        if certificate.value is not None:
            line += f", and is {number_text(certificate.value)} at one"
        return line + "\n"
    if certificate.value is not None:
        value = number_text(certificate.value)
        return f"valid: non-member: {f} is {value} at a solution of {instance}\n"
    return f"valid: member: {f} is 0 on every solution of {instance}\n"
