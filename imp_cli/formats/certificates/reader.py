"""Certificates from YAML or JSON.

What is malformed is an InputError. What is well formed but names a variable or a value that the
instance lacks is a certificate for some other instance, and so an invalid one.
"""

from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Any

from imp_cli.algebra.orders import ORDERS, Order
from imp_cli.certificate.model import (
    BASES,
    BOUND,
    CLAIM_VERDICTS,
    FIRST_FORMAT,
    FORMATS,
    IMPLIED,
    LOCAL,
    MEMBER,
    SOLVERS,
    THIRD_FORMAT,
    VERDICTS,
    Answer,
    Bound,
    Certificate,
    ClaimCertificate,
    Core,
    is_by_denial,
)
from imp_cli.csp.facts import SIGNS
from imp_cli.csp.instance import Instance
from imp_cli.errors import InputError, InvalidCertificateError, UnknownNameError
from imp_cli.formats.certificates.proof_reader import ProofReader
from imp_cli.formats.documents.document import Node, read_documents
from imp_cli.formats.documents.numbers import parse_value
from imp_cli.formats.files.source import Source
from imp_cli.formats.files.text import listed, quoted
from imp_cli.formats.polynomials.reader import expansion_budget
from imp_cli.formats.text.names import Names
from imp_cli.lazy import cached_property
from imp_cli.limits import Budget, Limits
from imp_cli.model.instance import SENSES
from imp_cli.rationals import Rational

if TYPE_CHECKING:
    from imp_cli.formats.claims.parser import ClaimParser

_REQUIRED = ("verdict", "format", "polynomial", "solvers", "order", "basis")
_OF_IDENTITIES = ("terms", "remainder")
_OPTIONAL = ("witness", "value", "lemmas", "degree")
_OF_BOUNDS = ("sense", "relaxation", "bound", "optimal")
_OF_BOUNDS_BY_CLAIMS = ("claim", "proofs")
# A bound on an objective that is no polynomial has none of these.
_OF_RELAXATIONS = ("polynomial", "basis", "relaxation", "lemmas", "degree")
_OF_CLAIMS = ("verdict", "format", "claim", "solvers", "order")
_OF_CORES = ("core", "minimal")


def read_certificates(
    source: Source, instance: Instance, names: Names, limits: Limits
) -> Iterator[Answer]:
    documents = read_documents(source, limits)
    if not documents:
        raise InputError("there is no certificate here", source.name)
    reader = _Reader(instance, names, limits, expansion_budget(source, limits))
    for document in documents:
        try:
            yield reader.answer(document)
        except UnknownNameError as error:
            raise InvalidCertificateError(error.cause, error.source, error.line) from None


def _fields(
    root: Node, what: str, required: tuple[str, ...], optional: tuple[str, ...]
) -> dict[str, Node]:
    fields = root.fields(required + optional, f"a {what}")
    for key in required:
        if key not in fields:
            raise root.error(f"the {what} lacks the key `{key}`")
    return fields


def _keys_of_bound(root: Node) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """The required ones, and the others."""
    required, others = _REQUIRED + _OF_BOUNDS, (*_OPTIONAL, "converged")
    if root.field("claim") is None:
        return required, others
    absent = _OF_RELAXATIONS if root.field("polynomial") is None else ()
    return (
        tuple(key for key in required + _OF_BOUNDS_BY_CLAIMS if key not in absent),
        tuple(key for key in (*others, "whole") if key not in absent),
    )


def _truth(node: Node, what: str) -> bool:
    return node.choice(("true", "false"), what) == "true"


def _solvers(node: Node) -> list[str]:
    return [each.choice(SOLVERS, "a solver") for each in node.items("the solvers")]


class _Reader:
    def __init__(self, instance: Instance, names: Names, limits: Limits, budget: Budget) -> None:
        self._instance = instance
        self._names = names
        self._limits = limits
        self._budget = budget
        self._proofs = ProofReader(instance, limits, budget)

    def answer(self, root: Node) -> Answer:
        if (stated := root.field("format")) is not None and stated.value not in FORMATS:
            cause = f"the format is {quoted(stated.value)}; this imp reads {listed(FORMATS)}"
            raise stated.error(cause)
        written = root.field("verdict")
        verdicts = (*VERDICTS, *CLAIM_VERDICTS, BOUND)
        verdict = "" if written is None else written.choice(verdicts, "the verdict")
        if verdict in CLAIM_VERDICTS:
            return self._of_claim(root, verdict)
        return self._of_polynomial(root, verdict)

    def _of_polynomial(self, root: Node, verdict: str) -> Certificate:
        is_bound, proofs = verdict == BOUND, self._proofs
        keys = (
            _keys_of_bound(root)
            if is_bound
            else (_REQUIRED, _OF_IDENTITIES + _OPTIONAL + _OF_CORES)
        )
        fields = _fields(root, "certificate", *keys)
        if not is_bound and "remainder" not in fields and "value" not in fields:
            raise root.error("the certificate is cut short: it has no `remainder` and no `value`")
        certificate = Certificate(
            verdict,
            proofs.polynomial_at(fields["polynomial"]) if "polynomial" in fields else {},
            _solvers(fields["solvers"]),
            ORDERS[fields["order"].choice(ORDERS, "the order")],
            fields["basis"].choice(BASES, "the basis") if "basis" in fields else LOCAL,
            bound=self._bound(fields) if is_bound else None,
            core=self._core(root, fields),
            by_claim=self._claim_with_evidence(root, fields, IMPLIED)
            if "claim" in fields
            else None,
        )
        optional: dict[str, Callable[[Node], Any]] = {
            "terms": proofs.terms,
            "remainder": proofs.polynomial_at,
            "lemmas": proofs.lemmas,
            "witness": proofs.witness,
            "value": self._number,
            "degree": lambda node: self._whole(node, "the degree"),
        }
        for key, read in optional.items():
            if key in fields:
                with fields[key].placing_errors():
                    certificate = certificate._replace(**{key: read(fields[key])})
        label = fields["format"].value
        if FORMATS.index(label) < FORMATS.index(certificate.format):
            if label == FIRST_FORMAT and any(
                each.step.rule == SIGNS for each in certificate.lemmas
            ):
                raise InvalidCertificateError(f"in {label} the rule `signs` does not prove lemmas")
            raise fields["format"].error(f"this certificate needs the format {certificate.format}")
        return certificate._replace(has_revised_forms=label == THIRD_FORMAT)

    def _of_claim(self, root: Node, verdict: str) -> ClaimCertificate:
        evidence = "proofs" if verdict == IMPLIED else "witness"
        others = ("origin", *(("whole", *_OF_CORES) if verdict == IMPLIED else ()))
        fields = _fields(root, "certificate", (*_OF_CLAIMS, evidence), others)
        return self._claim_with_evidence(root, fields, verdict)

    def _claim_with_evidence(
        self, root: Node, fields: dict[str, Node], verdict: str
    ) -> ClaimCertificate:
        if fields["format"].value != THIRD_FORMAT:
            raise fields["format"].error(f"this certificate needs the format {THIRD_FORMAT}")
        with fields["claim"].placing_errors():
            claim = self._claims.parse(fields["claim"].text("the claim"))
        if "origin" in fields:
            claim = claim._replace(origin=fields["origin"].text("the origin"))
        order = ORDERS[fields["order"].choice(ORDERS, "the order")]
        answer = ClaimCertificate(verdict, claim, _solvers(fields["solvers"]), order)
        if verdict != IMPLIED:
            with fields["witness"].placing_errors():
                return answer._replace(witness=self._proofs.witness(fields["witness"]))
        return answer._replace(
            proofs=[self._proof(node, order) for node in fields["proofs"].items("the proofs")],
            is_whole="whole" in fields and _truth(fields["whole"], "`whole`"),
            core=self._core(root, fields),
        )

    def _proof(self, node: Node, order: Order) -> Certificate:
        fields = _fields(node, "proof", ("polynomial", "terms"), ("lemmas",))
        f = self._proofs.polynomial_at(fields["polynomial"])
        proof = Certificate(MEMBER, f, (), order, LOCAL, remainder={})
        reader = self._proofs_by_denial if is_by_denial(proof) else self._proofs
        lemmas = reader.lemmas(fields["lemmas"]) if "lemmas" in fields else ()
        return proof._replace(terms=reader.terms(fields["terms"]), lemmas=lemmas)

    @cached_property
    def _claims(self) -> "ClaimParser":
        from imp_cli.formats.claims.parser import ClaimParser

        return ClaimParser(self._instance.model, self._names, self._limits)

    @cached_property
    def _proofs_by_denial(self) -> ProofReader:
        return ProofReader(self._instance, self._limits, self._budget, has_denial=True)

    def _core(self, root: Node, fields: dict[str, Node]) -> Core | None:
        if ("core" in fields) != ("minimal" in fields):
            raise root.error("a certificate has both `core` and `minimal`, or neither")
        if "core" not in fields:
            return None
        numbers = [
            self._whole(node, "a constraint's number") for node in fields["core"].items("the core")
        ]
        return Core([number - 1 for number in numbers], _truth(fields["minimal"], "`minimal`"))

    def _bound(self, fields: dict[str, Node]) -> Bound:
        return Bound(
            fields["sense"].choice(SENSES, "the sense"),
            self._number(fields["relaxation"]) if "relaxation" in fields else None,
            self._number(fields["bound"]),
            _truth(fields["optimal"], "`optimal`"),
            _truth(fields["converged"], "`converged`") if "converged" in fields else None,
        )

    def _number(self, node: Node) -> Rational:
        with node.placing_errors():
            return parse_value(node.value, self._limits)

    def _whole(self, node: Node, what: str) -> int:
        if not isinstance(number := self._number(node), int) or number < 0:
            raise node.error(f"{what} is a whole number from 0")
        return number
