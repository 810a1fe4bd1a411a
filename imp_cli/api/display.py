"""How a problem and a result show themselves: as a `repr`, and as HTML in a notebook.

Both stay short at any size, and neither solves anything.
"""

import re
from collections.abc import Iterable, Sequence
from html import escape
from itertools import islice, takewhile

from imp_cli.algebra.polynomial import Polynomial
from imp_cli.api.session import Session
from imp_cli.certificate.model import Answer, Certificate, ClaimCertificate
from imp_cli.formats.certificates.bounds import interval_text
from imp_cli.formats.certificates.witness import has_no_solution, verdict_text, witness_text
from imp_cli.formats.files.text import counted, elided, quoted
from imp_cli.model.instance import Model
from imp_cli.rationals import number_text

_IN_REPR, _IN_NOTEBOOK = 100, 400
_MOST_ROWS = 20
_MOST_VALUES = 8


def problem_repr(model: Model) -> str:
    name = f" {quoted(model.name)}" if model.name else ""
    return f"<Problem{name}: {_size_of(model)}>"


def result_repr(session: Session, answer: Answer) -> str:
    question = elided(_question(session, answer), _IN_REPR)
    if isinstance(answer, Certificate) and answer.bound is not None:
        interval = elided(interval_text(answer.bound, answer.value), _IN_REPR)
        return f"<bound: {interval}; f = {question}>"
    remarks = [question]
    if answer.witness is not None:
        remarks.append(_witness(session, answer, _IN_REPR))
    if has_no_solution(answer, session.instance):
        remarks.append("there is no solution")
    if answer.core is not None:
        remarks.append(elided(f"core {[i + 1 for i in answer.core.constraints]}", _IN_REPR))
    return f"<{answer.verdict}: {'; '.join(remarks)}>"


def _question(session: Session, answer: Answer) -> str:
    return answer.claim.text if isinstance(answer, ClaimCertificate) else session.subject(answer)


def problem_html(session: Session) -> str:
    """The start of what `imp show` prints."""
    lines = session.shown()
    head = list(takewhile(lambda line: not line.startswith("constraints:"), lines))
    count = len(session.model.constraints.scopes)
    shown = [*_first_of(head, len(head)), "constraints:" if count else "constraints: []"]
    shown += _first_of(lines, count)
    if objective := session.model.objective:
        # Its own line comes after all constraints.
        shown += [f"{objective.sense}imize: …"] if count > _MOST_ROWS else lines
    text = "\n".join(elided(line.rstrip("\n"), _IN_NOTEBOOK) for line in shown if line)
    return _block(f"<p><b>Problem:</b> {_size_of(session.model)}</p><pre>{escape(text)}</pre>")


def result_html(session: Session, answer: Answer) -> str:
    """The verdict, with its identity or its witness."""
    if isinstance(answer, ClaimCertificate):
        rows, proofs = [escape(elided(answer.claim.text, _IN_NOTEBOOK))], answer.proofs
    else:
        rows, proofs = _identity(session, answer), [answer]
    if answer.witness is not None:
        rows.append(escape(_witness(session, answer, _IN_NOTEBOOK)))
    if answer.core is not None:
        lines = session.core_text(answer).splitlines()
        rows += _first_of((escape(elided(line, _IN_NOTEBOOK)) for line in lines), len(lines))
    verdict = escape(elided(verdict_text(answer, session.instance), _IN_NOTEBOOK))
    lemmas = counted(sum(len(proof.lemmas) for proof in proofs), "lemma")
    about = "; ".join(filter(None, [", ".join(answer.solvers), lemmas, "verified"]))
    return _block(f"<p><b>{verdict}</b></p><p>{'<br>'.join(rows)}</p><p><small>{about}</small></p>")


def _identity(session: Session, certificate: Certificate) -> list[str]:
    def typeset(text: str) -> str:
        text = escape(elided(text, _IN_NOTEBOOK))
        return re.sub(r"\^(\d+)", r"<sup>\1</sup>", text).replace("*", "·")

    def formula(polynomial: Polynomial) -> str:
        return typeset(session.text(polynomial))

    terms = certificate.terms
    summands = _first_of((f"({formula(h)}) · ({formula(g)})" for h, g, _ in terms), len(terms))
    if terms and certificate.remainder:
        summands.append(f"({formula(certificate.remainder)})")
    rows = [f"f = {typeset(session.subject(certificate))}"]
    rows += [f"&emsp;{'+' if place else '='} {each}" for place, each in enumerate(summands)]
    return rows


def _size_of(model: Model) -> str:
    values: Sequence[str] = [number_text(value) for value in model.domain]
    if len(values) > _MOST_VALUES:
        values = [*values[:2], "…", values[-1]]
    variables = counted(len(model.variables), "variable")
    constraints = counted(len(model.constraints.scopes), "constraint")
    return f"{variables} with values in {{{elided(', '.join(values), _IN_REPR)}}}, {constraints}"


def _witness(session: Session, certificate: Answer, most: int) -> str:
    text, hidden = witness_text(certificate, session.instance, _MOST_ROWS)
    return elided(text + ", …" if hidden else text, most)


def _first_of(rows: Iterable[str], count: int) -> list[str]:
    shown = list(islice(rows, min(count, _MOST_ROWS)))
    return shown if count <= _MOST_ROWS else [*shown, f"  … and {count - _MOST_ROWS:,} more"]


def _block(html: str) -> str:
    """The classes keep MathJax from taking a user's dollar signs for mathematics."""
    return f'<div class="mathjax_ignore tex2jax_ignore">{html}</div>'
