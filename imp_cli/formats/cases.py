"""Case lists for `imp batch`."""

import os
from typing import NamedTuple

from imp_cli.certificate.model import CLAIM_VERDICTS, VERDICTS
from imp_cli.errors import ImpError
from imp_cli.formats.documents.document import Node, read_document
from imp_cli.formats.documents.numbers import parse_value
from imp_cli.formats.files.source import STDIN, Source, from_text
from imp_cli.limits import LONGEST_TIMEOUT, Limits
from imp_cli.model.instance import MAX, MIN, SENSES
from imp_cli.rationals import Rational

_KEYS = (
    "name",
    "instance",
    "polynomial",
    "claim",
    "file",
    "implies",
    "expect",
    "core",
    "timeout",
    "at-most",
    "at-least",
    "degree",
    "exact",
    "sense",
)
_QUESTIONS = ("polynomial", "claim", "file", "implies")
_SENSES = {"at-most": MAX, "at-least": MIN}


class Bounding(NamedTuple):
    """What a case asks of a bound. Without a sense, it is that of the instance's objective."""

    sense: str | None
    claim: Rational | None
    degree: int | None
    is_exact: bool


class Case(NamedTuple):
    """`fault` says why an entry cannot be run."""

    number: int
    name: str
    instance: str = ""
    text: Source | None = None
    file: str | None = None
    expect: str = ""
    timeout: float | None = None
    fault: str | None = None
    bounding: Bounding | None = None
    implies: str | None = None
    wants_core: bool = False


def read_cases(source: Source, limits: Limits) -> list[Case]:
    """A bad entry becomes a case with a fault, so that the others still run."""
    root = read_document(source, limits)
    if isinstance(root.value, dict):
        root = root.fields(("cases",), "a case list").get("cases", root)
    cases = []
    for number, node in enumerate(root.items("the cases"), 1):
        try:
            cases.append(_case(number, node, os.path.dirname(source.name), limits))
        except ImpError as error:
            cases.append(Case(number, f"case {number}", fault=str(node.place(error))))
    if not cases:
        raise root.error("there is no case here")
    return cases


def _case(number: int, node: Node, folder: str, limits: Limits) -> Case:
    fields = {
        key: field for key, field in node.fields(_KEYS, "a case").items() if field.value is not None
    }
    bounding = _bounding(node, fields, limits)
    for key in ("instance",) if bounding else ("instance", "expect"):
        if key not in fields:
            raise node.error(f"the case lacks the key `{key}`")
    if sum(key in fields for key in _QUESTIONS) not in (1, 1 - bool(bounding)):
        raise node.error(
            "a case has either `polynomial` or `claim` (a text), or `file` or `implies` (a path)"
        )
    texts = {key: field.text(key) for key, field in fields.items()}
    timeout = parse_value(texts["timeout"], limits) if "timeout" in fields else None
    if timeout is not None and not 0 < timeout <= LONGEST_TIMEOUT:
        raise fields["timeout"].error(
            f"the timeout is in seconds, above 0 and up to {LONGEST_TIMEOUT:,}"
        )

    def path(key: str) -> str:
        joined = os.path.join(folder, texts[key])
        return os.path.join(os.curdir, joined) if joined == STDIN else joined

    key = next((key for key in _QUESTIONS if key in fields), "")
    subject = " ".join(texts[key].split())[:60] if key else "objective"
    is_inline = key in ("polynomial", "claim")
    return Case(
        number,
        texts.get("name")
        or f"{texts['instance']}: {subject if is_inline or not key else texts[key]}",
        path("instance"),
        from_text(f"{node.source.name}, {key} of case {number}", texts[key]) if is_inline else None,
        path("file") if "file" in fields else None,
        "" if bounding else fields["expect"].choice(VERDICTS + CLAIM_VERDICTS, "`expect`"),
        None if timeout is None else float(timeout),
        bounding=bounding,
        implies=path("implies") if "implies" in fields else None,
        wants_core=_is_set(fields, "core"),
    )


def _bounding(node: Node, fields: dict[str, Node], limits: Limits) -> Bounding | None:
    """None for a case that expects a verdict."""
    thresholds, is_exact = [key for key in _SENSES if key in fields], _is_set(fields, "exact")
    if len(thresholds) + ("expect" in fields) > 1:
        raise node.error("a case has only one of `expect`, `at-most` and `at-least`")
    if is_exact and "expect" in fields:
        raise fields["exact"].error("`exact` asks for a bound, and does not go with `expect`")
    is_bound = bool(thresholds) or is_exact
    degree = _number(fields["degree"], limits) if "degree" in fields else None
    if degree is not None and (not is_bound or degree < 0 or degree % 2):
        raise fields["degree"].error(
            "`degree` is even, and goes with `at-most`, `at-least` or `exact`"
        )
    if "sense" in fields and (thresholds or not is_exact):
        raise fields["sense"].error("`sense` goes with `exact` alone")
    if not is_bound:
        return None
    if stray := fields.keys() & {"claim", "implies", "core"}:
        raise fields[min(stray)].error(f"`{min(stray)}` goes with `expect`")
    sense = fields["sense"].choice(SENSES, "`sense`") if "sense" in fields else None
    claim = None
    for key in thresholds:
        sense, claim = _SENSES[key], _number(fields[key], limits)
    return Bounding(sense, claim, None if degree is None else int(degree), is_exact)


def _is_set(fields: dict[str, Node], key: str) -> bool:
    return key in fields and fields[key].choice(("true", "false"), f"`{key}`") == "true"


def _number(node: Node, limits: Limits) -> Rational:
    with node.placing_errors():
        return parse_value(node.value, limits)
