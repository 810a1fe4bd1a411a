"""A certificate as the plain data of its YAML and JSON forms."""

from typing import Any

from imp_cli.certificate.model import FORMAT, Certificate, Lemma
from imp_cli.csp.facts import Step
from imp_cli.csp.instance import Clause, Instance, Parity, values_in
from imp_cli.formats.numbers import number_datum, number_text
from imp_cli.formats.polynomial_writer import PolynomialWriter

AUXILIARY = "#"


class CertificateWriter:
    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        self._data = [number_datum(value) for value in instance.domain]
        self._texts = [number_text(value) for value in instance.domain]

    def data(self, certificate: Certificate) -> dict[str, Any]:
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
            values = map(self._data.__getitem__, certificate.witness)
            data["witness"] = dict(zip(self._instance.variables, values))
            data["value"] = number_text(certificate.value)
        if certificate.lemmas:
            data["lemmas"] = [
                {"id": f"L{number}", **self._claim(lemma), **self._step(lemma.step)}
                for number, lemma in enumerate(certificate.lemmas, 1)
            ]
        return data

    def _step(self, step: Step) -> dict[str, Any]:
        given = len(self._instance.scopes)
        premises = [i + 1 if i < given else f"L{i - given + 1}" for i in step.premises]
        return {"by": step.rule, "from": premises}

    def _claim(self, lemma: Lemma) -> dict[str, Any]:
        variables, relation, texts = self._instance.variables, lemma.relation, self._texts
        count = len(variables)
        names = [variables[x] if x < count else f"{AUXILIARY}{x - count + 1}" for x in lemma.scope]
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
