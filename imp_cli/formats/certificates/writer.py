"""A certificate as YAML or JSON."""

import json
from collections.abc import Callable
from functools import cache, lru_cache
from operator import add
from typing import Any

from imp_cli.algebra.polynomial import number_text
from imp_cli.certificate.model import FORMAT, Certificate, Lemma
from imp_cli.csp.facts import Step
from imp_cli.csp.instance import Clause, Instance, Parity, Row, values_in
from imp_cli.formats.documents.data_writer import Written, flow, json_text, yaml_text
from imp_cli.formats.documents.numbers import number_datum
from imp_cli.formats.polynomials.writer import PolynomialWriter

AUXILIARY = "#"

# The witnesses of one instance differ little, so their text is kept in pieces of this many values.
_PIECE = 256


def variable_name(instance: Instance, variable: int) -> str:
    count = len(instance.variables)
    return (
        instance.variables[variable] if variable < count else f"{AUXILIARY}{variable - count + 1}"
    )


class CertificateWriter:
    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        self._data = [number_datum(value) for value in instance.domain]
        self._texts = [number_text(value) for value in instance.domain]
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
            "format": FORMAT,
            "polynomial": text(certificate.polynomial),
            "solvers": list(certificate.solvers),
            "order": certificate.order.name,
            "basis": certificate.basis,
        }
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
                {"id": f"L{number}", **self._claim(lemma), **self._step(lemma.step)}
                for number, lemma in enumerate(certificate.lemmas, 1)
            ]
        return data

    def _write_witness_keys(self, dump: Callable[[Any], str]) -> tuple[list[str], list[str]]:
        return [dump(name) + ": " for name in self._instance.variables], list(map(dump, self._data))

    def _write_witness_piece(self, dump: Callable[[Any], str], start: int, values: Row) -> str:
        keys, texts = self._witness_keys(dump)
        return ", ".join(map(add, keys[start : start + _PIECE], map(texts.__getitem__, values)))

    def _step(self, step: Step) -> dict[str, Any]:
        given = len(self._instance.scopes)
        premises = [i + 1 if i < given else f"L{i - given + 1}" for i in step.premises]
        return {"by": step.rule, "from": premises}

    def _claim(self, lemma: Lemma) -> dict[str, Any]:
        relation, texts = lemma.relation, self._texts
        names = [variable_name(self._instance, x) for x in lemma.scope]
        if isinstance(relation, Clause):
            return {
                "clause": [
                    x + end for x, mask in zip(names, relation.masks) for end in self._endings(mask)
                ]
            }
        if isinstance(relation, Parity):
            atoms = [
                x if texts[v] == "1" else f"{x}={texts[v]}" for x, v in zip(names, relation.marked)
            ]
            return {"xor": atoms, "equals": relation.bit}
        return {
            "scope": names,
            "tuples": [[self._data[v] for v in row] for row in sorted(relation.rows)],
        }

    def _endings(self, mask: int) -> list[str]:
        """What follows a variable's name in the literals that allow it these values."""
        excluded = self._instance.full_mask ^ mask
        if excluded.bit_count() == 1 and mask.bit_count() > 1:
            return [f"!={self._texts[excluded.bit_length() - 1]}"]
        return [f"={self._texts[value]}" for value in values_in(mask)]
