"""Certificates from YAML or JSON.

What is malformed is an InputError. What is well formed but names a variable or a value that the
instance lacks is a certificate for some other instance, and so an invalid one.
"""

import re
from collections.abc import Callable, Iterator
from typing import Any

from imp_cli.algebra.orders import ORDERS
from imp_cli.algebra.polynomial import Polynomial
from imp_cli.certificate.model import BASES, FORMAT, SOLVERS, VERDICTS, Certificate, Lemma, Term
from imp_cli.csp.facts import RULES, Step
from imp_cli.csp.instance import Clause, Constraint, Instance, Parity, normalised
from imp_cli.errors import ImpError, InputError, InvalidCertificateError, UnknownNameError
from imp_cli.formats.certificates.writer import AUXILIARY
from imp_cli.formats.documents.document import Node, read_documents
from imp_cli.formats.documents.numbers import parse_value
from imp_cli.formats.files.source import Source
from imp_cli.formats.files.text import quoted
from imp_cli.formats.instances.builder import ConstraintBuilder
from imp_cli.formats.polynomials.expression import ExpressionParser, expansion_budget
from imp_cli.formats.polynomials.names import Names
from imp_cli.formats.polynomials.tokens import END, Tokens
from imp_cli.limits import Budget, Limits

_REQUIRED = ("verdict", "format", "polynomial", "solvers", "order", "basis")
_OPTIONAL = ("terms", "remainder", "witness", "value", "lemmas")
_TERM_KEYS = {"h", "g", "by", "from"}
_LEMMA_KEYS = [
    {"id", "by", "from", *claim} for claim in (["clause"], ["xor", "equals"], ["scope", "tuples"])
]
_NO_SUCH_FACT = -1
_NO_EXPANSION = Limits(terms=0)


def read_certificates(source: Source, instance: Instance, limits: Limits) -> Iterator[Certificate]:
    documents = read_documents(source, limits)
    if not documents:
        raise InputError("there is no certificate here", source.name)
    reader = _Reader(instance, limits, expansion_budget(source, limits))
    for document in documents:
        try:
            yield reader.certificate(document)
        except UnknownNameError as error:
            raise InvalidCertificateError(error.cause, error.source, error.line) from None


class _Reader:
    def __init__(self, instance: Instance, limits: Limits, budget: Budget) -> None:
        self._budget = budget
        self._instance = instance
        self._limits = limits
        self._names = Names(instance.variables, lenient=False)
        self._builder = ConstraintBuilder(instance.domain, limits)
        self._literals: dict[str, tuple[int, int]] = {}

    def certificate(self, root: Node) -> Certificate:
        if isinstance(root.value, dict) and root.value.get("format", FORMAT) != FORMAT:
            raise root.child("format").error(
                f"the format is {quoted(root.value['format'])}; this imp reads {FORMAT}"
            )
        fields = root.fields(_REQUIRED + _OPTIONAL, "a certificate")
        for key in _REQUIRED:
            if key not in fields:
                raise root.error(f"the certificate lacks the key `{key}`")
        if "remainder" not in fields and "value" not in fields:
            raise root.error("the certificate is cut short: it has no `remainder` and no `value`")
        certificate = Certificate(
            fields["verdict"].choice(VERDICTS, "the verdict"),
            self._polynomial_at(fields["polynomial"]),
            [node.choice(SOLVERS, "a solver") for node in fields["solvers"].items("the solvers")],
            ORDERS[fields["order"].choice(ORDERS, "the order")],
            fields["basis"].choice(BASES, "the basis"),
        )
        optional: dict[str, Callable[[Node], Any]] = {
            "terms": self._terms,
            "remainder": self._polynomial_at,
            "lemmas": self._lemmas,
            "witness": self._witness,
            "value": lambda node: parse_value(node.value, self._limits),
        }
        for key, read in optional.items():
            if key in fields:
                with fields[key].placing_errors():
                    certificate = certificate._replace(**{key: read(fields[key])})
        return certificate

    def _polynomial_at(self, node: Node) -> Polynomial:
        with node.placing_errors():
            return self._polynomial(node.value)

    def _polynomial(self, text: Any) -> Polynomial:
        if not isinstance(text, str) or "#" in text or "\n" in text.strip():
            raise InputError(f"expected a polynomial on one line, found {quoted(text)}")
        # The verifier allows work in proportion to the terms, so a text may not hide many.
        has_brackets = re.search(r"[(\[{⟨\\]", text)
        budget = Budget(_NO_EXPANSION, "terms", "", len(text)) if has_brackets else self._budget
        try:
            tokens = Tokens(Source("", text.strip()))
            polynomial = ExpressionParser(tokens, self._names, self._limits, budget).sum()
            tokens.expect(END, "the end of the polynomial")
        except ImpError as error:
            if has_brackets and budget.left < 0:
                raise InputError(f"{quoted(text)} must be written expanded") from None
            raise type(error)(f"in {quoted(text)}: {error.cause}") from None
        return polynomial

    def _terms(self, node: Node) -> list[Term]:
        terms = []
        for position, entry in enumerate(node.as_list("the terms")):
            try:
                if not isinstance(entry, dict) or entry.keys() != _TERM_KEYS:
                    raise InputError("a term has exactly the keys h, g, by and from")
                terms.append(
                    Term(
                        self._polynomial(entry["h"]),
                        self._polynomial(entry["g"]),
                        self._step(entry),
                    )
                )
            except ImpError as error:
                raise node.child(position).place(error) from None
        return terms

    def _lemmas(self, node: Node) -> list[Lemma]:
        lemmas = []
        for position, entry in enumerate(node.as_list("the lemmas")):
            try:
                if not isinstance(entry, dict) or entry.keys() not in _LEMMA_KEYS:
                    raise InputError(
                        "a lemma has the keys id, by and from, with clause, xor and equals, "
                        "or scope and tuples"
                    )
                if entry["id"] != f"L{position + 1}":
                    raise InputError(
                        f"expected the lemma L{position + 1}, found {quoted(entry['id'])}"
                    )
                lemmas.append(Lemma(*self._claim(entry), self._step(entry)))
            except ImpError as error:
                raise node.child(position).place(error) from None
        return lemmas

    def _step(self, entry: dict[str, Any]) -> Step:
        if entry["by"] not in RULES:
            raise InputError(f"there is no rule {quoted(entry['by'])}")
        given, premises = len(self._instance.scopes), []
        for text in _texts(entry["from"], "the premises"):
            digits = text.removeprefix("L")
            if not (digits.isascii() and digits.isdigit() and len(digits) < 19):
                raise InputError(
                    f"a premise is a number such as 3, or a lemma such as L3, not {quoted(text)}"
                )
            number = int(digits)
            if digits != text:
                premises.append(given + number - 1 if number else _NO_SUCH_FACT)
            else:
                premises.append(number - 1 if number <= given else _NO_SUCH_FACT)
        return Step(entry["by"], premises)

    def _claim(self, entry: dict[str, Any]) -> Constraint:
        if "clause" in entry:
            literals = list(map(self._literal, _texts(entry["clause"], "a clause")))
            return normalised(
                [x for x, _ in literals], Clause(tuple([mask for _, mask in literals]))
            )
        if "scope" in entry:
            scope = list(map(self._variable, _texts(entry["scope"], "the scope")))
            if not isinstance(entry["tuples"], list):
                raise InputError(f"expected the tuples as a list, found {quoted(entry['tuples'])}")
            return normalised(scope, self._builder.table(entry["tuples"], len(scope)))
        atoms = _texts(entry["xor"], "the atoms")
        marks = dict(map(self._literal, atoms))
        if len(marks) < len(atoms) or "!" in "".join(atoms) or entry["equals"] not in ("0", "1"):
            raise InputError("xor takes each variable once, as x or x=a, and equals 0 or 1")
        variables = tuple(sorted(marks))
        return variables, Parity(
            tuple([marks[x].bit_length() - 1 for x in variables]), int(entry["equals"])
        )

    def _literal(self, text: str) -> tuple[int, int]:
        """The variable and its allowed values, from `x=a`, `x!=a` or `x`, which is `x=1`."""
        if text not in self._literals:
            name, equals, value = text.partition("=")
            mask = 1 << self._builder.value(value if equals else "1")
            if equals and name.endswith("!"):
                name, mask = name[:-1], self._builder.full_mask ^ mask
            self._literals[text] = self._variable(name), mask
        return self._literals[text]

    def _variable(self, name: str) -> int:
        if name in self._names.index:
            return self._names.index[name]
        if re.fullmatch(f"{AUXILIARY}[1-9][0-9]{{0,17}}", name):
            return len(self._instance.variables) + int(name[1:]) - 1
        return self._names.variable(name)

    def _witness(self, node: Node) -> list[int]:
        written, variables = node.value, self._instance.variables
        if not isinstance(written, dict):
            raise InputError(f"expected the witness as a mapping, found {quoted(written)}")
        if written.keys() != self._names.index.keys():
            name = min(written.keys() ^ self._names.index.keys())
            fault = "has the unknown variable" if name in written else "gives no value to"
            raise UnknownNameError(f"the witness {fault} {quoted(name)}")
        return [self._builder.value(written[name]) for name in variables]


def _texts(written: Any, what: str) -> list[str]:
    if type(written) is not list or not set(map(type, written)) <= {str}:
        raise InputError(f"expected {what} as a flat list, found {quoted(written)}")
    return written
