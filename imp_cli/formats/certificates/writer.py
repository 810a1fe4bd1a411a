"""A certificate as YAML or JSON."""

import json
from collections.abc import Callable
from functools import cache, lru_cache
from json.encoder import encode_basestring_ascii as json_string
from operator import add
from typing import Any

from imp_cli.algebra.polynomial import number_text
from imp_cli.certificate.model import Certificate
from imp_cli.csp.facts import Step
from imp_cli.csp.instance import Instance
from imp_cli.csp.relations import Row
from imp_cli.formats.certificates.claims import ClaimWriter
from imp_cli.formats.documents.data_writer import Written, as_keys, flow, json_text, yaml_text
from imp_cli.formats.polynomials.writer import PolynomialWriter

# The witnesses of one instance differ little, so their text is kept in pieces of this many values.
_PIECE = 256


class CertificateWriter:
    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        self._claims = ClaimWriter(instance)
        self._witness_keys = cache(self._write_witness_keys)
        self._witness_piece = lru_cache(4096)(self._write_witness_piece)

    def yaml(self, certificate: Certificate) -> str:
        return yaml_text(self._fields(certificate, flow))

    def json(self, certificate: Certificate) -> str:
        return json_text(self._fields(certificate, json.dumps))

    def _fields(self, certificate: Certificate, dump: Callable[[Any], str]) -> dict[str, Any]:
        text = PolynomialWriter(self._instance.variables, certificate.order)
        data: dict[str, Any] = {
            "verdict": certificate.verdict,
            "format": certificate.format,
            "polynomial": text(certificate.polynomial),
            "solvers": list(certificate.solvers),
            "order": certificate.order.name,
            "basis": certificate.basis,
        }
        if certificate.degree is not None:
            data["degree"] = certificate.degree
        if certificate.bound is not None:
            sense, relaxation, bound, optimal = certificate.bound
            numbers = {"bound": number_text(bound), "relaxation": number_text(relaxation)}
            data = {"verdict": None, "sense": sense, **numbers, "optimal": optimal, **data}
        if certificate.remainder is not None:
            data["terms"] = [
                {"h": text(h), "g": text(g), **self._step(step)} for h, g, step in certificate.terms
            ]
            data["remainder"] = text(certificate.remainder)
        if certificate.witness is not None and certificate.value is not None:
            witness = tuple(certificate.witness)
            starts = range(0, len(witness), _PIECE)
            pieces = [self._witness_piece(dump, i, witness[i : i + _PIECE]) for i in starts]
            data["witness"] = Written(f"{{{', '.join(pieces)}}}")
            data["value"] = number_text(certificate.value)
        if certificate.lemmas:
            data["lemmas"] = [
                {
                    "id": f"L{number}",
                    **self._claims.claim(lemma.scope, lemma.relation),
                    **self._step(lemma.step),
                }
                for number, lemma in enumerate(certificate.lemmas, 1)
            ]
        return data

    def _write_witness_keys(self, dump: Callable[[Any], str]) -> tuple[list[str], list[str]]:
        names = self._instance.variables
        keys = as_keys(names) if dump is flow else list(map(json_string, names))
        return keys, [f": {dump(value)}" for value in self._claims.data]

    def _write_witness_piece(self, dump: Callable[[Any], str], start: int, values: Row) -> str:
        keys, texts = self._witness_keys(dump)
        return ", ".join(map(add, keys[start : start + _PIECE], map(texts.__getitem__, values)))

    def _step(self, step: Step) -> dict[str, Any]:
        given = len(self._instance.scopes)
        premises = [i + 1 if i < given else f"L{i - given + 1}" for i in step.premises]
        data: dict[str, Any] = {"by": step.rule, "from": premises}
        if step.multipliers:
            data["times"] = list(map(self._claims.polynomial, step.multipliers))
        if step.squares:
            data["squares"] = [
                [number_text(weight), self._claims.polynomial(root)]
                for weight, root in step.squares
            ]
        return data
