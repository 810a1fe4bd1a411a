"""A worker process: prepares one instance, and answers its cases in turn."""

import os
import signal
import time
import warnings
from collections.abc import Sequence
from multiprocessing import parent_process
from multiprocessing.connection import Connection
from typing import Any, NamedTuple

from imp_cli import phases
from imp_cli.algebra.orders import ORDERS
from imp_cli.algebra.polynomial import Polynomial
from imp_cli.api.session import Session
from imp_cli.certificate.model import Answer, Certificate, ClaimCertificate, Question, is_yes
from imp_cli.child import Deadline, end_with
from imp_cli.errors import ImpError, InputError, UndecidedError
from imp_cli.formats.cases import Bounding, Case
from imp_cli.formats.certificates.bounds import interval_text, why_open
from imp_cli.formats.certificates.witness import witness_text
from imp_cli.formats.files.source import read_source
from imp_cli.limits import Limits, is_out_of_memory
from imp_cli.rationals import number_text

PASSED, FAILED, BAD_INPUT, UNDECIDED, CRASHED = (
    "passed",
    "failed",
    "bad input",
    "undecided",
    "crashed",
)
PHASE_BYTES = 100
# Of the polynomial's variables, in a counterexample.
_MOST_SHOWN = 200
# Of another instance's constraints that fail.
_MOST_NAMED = 10


class Settings(NamedTuple):
    order: str
    limits: Limits
    timeout: float | None
    keep_certificates: bool


class Outcome(NamedTuple):
    case: Case
    status: str
    detail: str
    seconds: float = 0.0
    certificate: str | None = None
    warnings: tuple[str, ...] = ()


def serve(cases: Sequence[Case], settings: Settings, results: Connection, phase: Any) -> None:
    """The parent keeps the clock and handles Ctrl-C; it ends this process when it must."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    # In shared memory, the phase outlives this process.
    phases.observe(lambda text: setattr(phase, "value", text.encode()[:PHASE_BYTES]))
    phases.begin("reading the instance")
    if hasattr(os, "fork") and (parent := parent_process()):
        end_with(os.getppid(), parent.sentinel)
    session: Session | ImpError | None = None
    for case in cases:
        start = time.monotonic()
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            session = session or _prepared(case.instance, settings)
            outcome = _outcome(case, session, settings, start)
        messages = tuple(str(warning.message) for warning in caught)
        results.send(outcome._replace(seconds=time.monotonic() - start, warnings=messages))


def _prepared(path: str, settings: Settings) -> Session | ImpError:
    try:
        return Session(read_source(path, settings.limits), ORDERS[settings.order], settings.limits)
    except ImpError as error:
        return error
    except MemoryError:
        return UndecidedError("out of memory")


def _outcome(case: Case, session: Session | ImpError, settings: Settings, start: float) -> Outcome:
    try:
        if isinstance(session, ImpError):
            raise session
        phases.begin("reading the polynomials")
        source = read_source(case.file, settings.limits) if case.file else case.text
        if case.bounding is not None:
            polynomials = session.asking.polynomials(source) if source else []
            return _bounded(case, case.bounding, session, polynomials, settings)
        questions: list[Question] = (
            session.asking.questions(source, expect=case.expect) if source else []
        )
        if case.implies is not None:
            questions += session.claims_of(read_source(case.implies, settings.limits))
        answers = [session.check(question) for question in questions]
        if case.wants_core:
            answers = _with_cores(session, answers, start, case.timeout or settings.timeout)
        return _judged(case, answers, session, settings)
    except InputError as error:
        return Outcome(case, BAD_INPUT, str(error))
    except UndecidedError as error:
        return Outcome(case, UNDECIDED, str(error))
    except Exception as error:
        if is_out_of_memory(error):
            return Outcome(case, UNDECIDED, "out of memory")
        return Outcome(case, CRASHED, f"a bug in imp: {type(error).__name__}: {error}")


def _with_cores(
    session: Session, answers: list[Answer], start: float, timeout: float | None
) -> list[Answer]:
    from imp_cli.api.cores import with_cores

    deadline = None if timeout is None else Deadline(start + timeout, timeout)
    return with_cores(session, answers, "auto", deadline)[0]


def _judged(case: Case, answers: list[Answer], session: Session, settings: Settings) -> Outcome:
    text = "---\n".join(map(session.writer.yaml, answers)) if settings.keep_certificates else None
    unexpected = [
        (number, answer)
        for number, answer in enumerate(answers, 1)
        if is_yes(answer.verdict) != is_yes(case.expect)
    ]
    # Another instance is one question, which fails if any of its claims does.
    is_met = case.implies and not is_yes(case.expect) and len(unexpected) < len(answers)
    if is_met or not unexpected:
        cores = (
            session.core_text(answer).rstrip().replace("\n ", ";")
            for answer in answers
            if answer.core
        )
        return Outcome(case, PASSED, "; ".join([case.expect, *cores]), certificate=text)
    number, first = unexpected[0]
    detail = f"expected {case.expect}, found {first.verdict}"
    if case.implies and is_yes(case.expect):
        origins = [a.claim.origin for _, a in unexpected if isinstance(a, ClaimCertificate)]
        detail += f" ({', '.join(origins[:_MOST_NAMED])}{', …' * (len(origins) > _MOST_NAMED)})"
    elif len(answers) > 1 and not case.implies:
        detail += f" ({'claim' if isinstance(first, ClaimCertificate) else 'polynomial'} {number})"
    return Outcome(case, FAILED, detail + _counterexample(first, session), certificate=text)


def _counterexample(certificate: Answer, session: Session) -> str:
    if certificate.witness is None:
        return ""
    text, hidden = witness_text(certificate, session.instance, _MOST_SHOWN)
    return f"; {text}" + f", and {hidden:,} more, which --certificates keeps" * bool(hidden)


def _bounded(
    case: Case,
    asked: Bounding,
    session: Session,
    polynomials: Sequence[Polynomial | None],
    settings: Settings,
) -> Outcome:
    from imp_cli.questions.bounds import question

    sense, claim, degree, is_exact = asked
    certificates = []
    for f in polynomials or [None]:
        stated = question.Question(*session.objective(f, sense), degree, claim, is_exact=is_exact)
        *_, best = session.bounds(stated)
        certificates.append(best.certificate)
    text = (
        "---\n".join(map(session.writer.yaml, certificates)) if settings.keep_certificates else None
    )
    for each in certificates:
        if claim is not None and each.meets(claim) is False:
            detail = f"a solution passes {number_text(claim)}: {_interval(each)}"
            return Outcome(case, FAILED, detail + _counterexample(each, session), certificate=text)
    for each in certificates:
        if cause := why_open(each, claim, is_exact):
            return Outcome(case, UNDECIDED, cause, certificate=text)
    return Outcome(case, PASSED, _interval(certificates[0]), certificate=text)


def _interval(certificate: Certificate) -> str:
    bound = certificate.bound
    return "there is no solution" if bound is None else interval_text(bound, certificate.value)
