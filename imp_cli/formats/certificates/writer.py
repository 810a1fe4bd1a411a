"""A certificate as YAML or JSON."""

import json
from collections.abc import Callable, Sequence
from functools import cache, lru_cache
from json.encoder import encode_basestring_ascii as json_string
from operator import add
from typing import Any, NamedTuple

from imp_cli.certificate.model import (
    Answer,
    Bound,
    Certificate,
    ClaimCertificate,
    Lemma,
    Term,
    is_by_denial,
)
from imp_cli.csp.facts import Step
from imp_cli.csp.instance import Instance
from imp_cli.formats.certificates.claims import ClaimWriter
from imp_cli.formats.documents.data_writer import (
    Written,
    WrittenItems,
    as_keys,
    flow,
    json_text,
    scalar,
    yaml_text,
)
from imp_cli.formats.polynomials.writer import PolynomialWriter
from imp_cli.lazy import cached_property
from imp_cli.model.plain import Row
from imp_cli.rationals import number_text

# The witnesses of one instance differ little, so their text is kept in pieces of this many values.
_PIECE = 256
_OF_PROOFS = ("polynomial", "terms", "lemmas")
# Certificates about one instance often share lemmas.
_REMEMBERED_LEMMAS = 16_384


class _Syntax(NamedTuple):
    """How data and text are written, and the quotes around a word that YAML leaves bare."""

    data: Callable[[Any], str]
    text: Callable[[str], str]
    quote: str


_YAML, _JSON = _Syntax(flow, scalar, ""), _Syntax(json.dumps, json_string, '"')


class CertificateWriter:
    def __init__(self, instance: Instance, has_denial: bool = False) -> None:
        self._instance = instance
        self._given = len(instance.scopes) + has_denial
        self._claims = ClaimWriter(instance)
        self._known_lemmas: dict[object, tuple[Step, str]] = {}
        self._witness_keys = cache(self._write_witness_keys)
        self._witness_piece = lru_cache(4096)(self._write_witness_piece)

    def yaml(self, answer: Answer) -> str:
        return yaml_text(self._fields(answer, _YAML))

    def json(self, answer: Answer) -> str:
        return json_text(self._fields(answer, _JSON))

    def _fields(self, answer: Answer, syntax: _Syntax) -> dict[str, Any]:
        data: dict[str, Any] = {"verdict": answer.verdict, "format": answer.format}
        if answer.core is not None:
            data["core"] = [index + 1 for index in answer.core.constraints]
            data["minimal"] = answer.core.is_minimal
        if isinstance(answer, Certificate):
            return self._of_polynomial(answer, data, syntax)
        data["claim"] = answer.claim.text
        if answer.claim.origin:
            data["origin"] = answer.claim.origin
        data |= {"solvers": list(answer.solvers), "order": answer.order.name}
        if answer.witness is not None:
            return data | {"witness": self._witness(answer.witness, syntax)}
        return data | self._proofs(answer, syntax)

    def _proofs(self, answer: ClaimCertificate, syntax: _Syntax) -> dict[str, Any]:
        proofs = WrittenItems([self._proof(each, syntax) for each in answer.proofs])
        return ({"whole": True} if answer.is_whole else {}) | {"proofs": proofs}

    @cached_property
    def _with_denial(self) -> "CertificateWriter":
        return CertificateWriter(self._instance, has_denial=True)

    def _proof(self, proof: Certificate, syntax: _Syntax) -> str:
        writer = self._with_denial if is_by_denial(proof) else self
        fields = writer._of_polynomial(proof, {}, syntax)
        kept = {key: value for key, value in fields.items() if key in _OF_PROOFS}
        text = yaml_text(kept) if syntax is _YAML else json_text(kept)
        return text.rstrip("\n").replace("\n", "\n  ")

    def _of_polynomial(
        self, certificate: Certificate, opening: dict[str, Any], syntax: _Syntax
    ) -> dict[str, Any]:
        text = PolynomialWriter(self._instance.variables, certificate.order)
        data = opening | {
            "polynomial": text(certificate.polynomial),
            "solvers": list(certificate.solvers),
            "order": certificate.order.name,
            "basis": certificate.basis,
        }
        if certificate.degree is not None:
            data["degree"] = certificate.degree
        if certificate.bound is not None:
            data = {"verdict": None, **_of_bound(certificate.bound), **data}
        if not certificate.has_polynomial:
            del data["polynomial"], data["basis"]
        if certificate.remainder is not None:
            data["terms"] = WrittenItems(self._terms(certificate.terms, text, syntax))
            data["remainder"] = text(certificate.remainder)
        if certificate.witness is not None and certificate.value is not None:
            data["witness"] = self._witness(certificate.witness, syntax)
            data["value"] = number_text(certificate.value)
        if certificate.lemmas:
            data["lemmas"] = WrittenItems(self._lemmas(certificate.lemmas, syntax))
        if certificate.by_claim is not None:
            data["claim"] = certificate.by_claim.claim.text
            data |= self._proofs(certificate.by_claim, syntax)
        return data

    def _witness(self, values: Sequence[int], syntax: _Syntax) -> Written:
        witness = tuple(values)
        starts = range(0, len(witness), _PIECE)
        pieces = [self._witness_piece(syntax, i, witness[i : i + _PIECE]) for i in starts]
        return Written(f"{{{', '.join(pieces)}}}")

    def _write_witness_keys(self, syntax: _Syntax) -> tuple[list[str], list[str]]:
        names = self._instance.variables
        keys = as_keys(names) if syntax is _YAML else list(map(json_string, names))
        return keys, [f": {syntax.data(value)}" for value in self._claims.data]

    def _write_witness_piece(self, syntax: _Syntax, start: int, values: Row) -> str:
        keys, texts = self._witness_keys(syntax)
        return ", ".join(map(add, keys[start : start + _PIECE], map(texts.__getitem__, values)))

    def _terms(self, terms: Sequence[Term], text: PolynomialWriter, syntax: _Syntax) -> list[str]:
        _, quoted, q = syntax
        h_key, g_key = f"{q}h{q}", f"{q}g{q}"
        return [
            f"{{{h_key}: {quoted(text(h))}, {g_key}: {quoted(text(g))}, {self._step(by, syntax)}}}"
            for h, g, by in terms
        ]

    def _lemmas(self, lemmas: Sequence[Lemma], syntax: _Syntax) -> list[str]:
        q, known, lines = syntax.quote, self._known_lemmas, []
        for number, (scope, relation, step) in enumerate(lemmas, 1):
            earlier, text = known.get((q, scope, relation), (None, ""))
            if earlier != step:
                claim = syntax.data(self._claims.claim(scope, relation))[1:-1]
                text = f"{claim}, {self._step(step, syntax)}"
                if len(known) < _REMEMBERED_LEMMAS:
                    known[q, scope, relation] = step, text
            lines.append(f"{{{q}id{q}: {q}L{number}{q}, {text}}}")
        return lines

    def _step(self, step: Step, syntax: _Syntax) -> str:
        rule, premises, multipliers, squares = step
        q, given = syntax.quote, self._given
        cited = ", ".join(
            [f"{i + 1}" if i < given else f"{q}L{i - given + 1}{q}" for i in premises]
        )
        text = f"{q}by{q}: {q}{rule}{q}, {q}from{q}: [{cited}]"
        if multipliers:
            text += f", {q}times{q}: {syntax.data(list(map(self._claims.polynomial, multipliers)))}"
        if squares:
            pairs = [[number_text(w), self._claims.polynomial(root)] for w, root in squares]
            text += f", {q}squares{q}: {syntax.data(pairs)}"
        return text


def _of_bound(bound: Bound) -> dict[str, Any]:
    data = {
        "sense": bound.sense,
        "bound": number_text(bound.bound),
        "relaxation": None if bound.relaxation is None else number_text(bound.relaxation),
        "optimal": bound.optimal,
        "converged": bound.converged,
    }
    return {key: value for key, value in data.items() if value is not None}
