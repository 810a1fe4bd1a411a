"""One instance, read once and asked many times. The commands and the Python interface share it."""

from collections.abc import Iterator, Sequence
from itertools import zip_longest
from typing import TYPE_CHECKING

from imp_cli import phases
from imp_cli.algebra.orders import Order
from imp_cli.algebra.polynomial import Polynomial
from imp_cli.api.asking import Asking
from imp_cli.api.decider import Decider
from imp_cli.certificate.model import Answer, Certificate, Question
from imp_cli.certificate.trees.questions import check_objective
from imp_cli.errors import InputError, InvalidCertificateError, placing_errors
from imp_cli.formats.certificates.writer import CertificateWriter
from imp_cli.formats.files.source import Source
from imp_cli.formats.files.text import printable
from imp_cli.formats.instances.reader import kind_of_file, read_instance
from imp_cli.formats.polynomials.writer import PolynomialWriter
from imp_cli.limits import Limits
from imp_cli.lowering.instance import objective_polynomial
from imp_cli.model.instance import NATIVE, Claim, Objective, values_under

if TYPE_CHECKING:
    from imp_cli.questions.bounds.question import Goal, Report
    from imp_cli.questions.bounds.question import Question as BoundQuestion


class Session(Decider):
    """A decider with the text that goes in and out."""

    def __init__(
        self, source: Source, order: Order, limits: Limits, solver: str | None = None
    ) -> None:
        model, self.names = read_instance(source, limits)
        super().__init__(model, order, limits, solver)
        self.asking = Asking(self.instance, self.names, limits)
        self.text = PolynomialWriter(model.variables, order)
        self.writer = CertificateWriter(self.instance)
        if model.syntax == NATIVE and model.domain != (0, 1):
            self.asking.refuse_loose_literals()

    def claims_of(self, other: Source) -> list[Claim]:
        """Another instance's domains and constraints."""
        return self.asking.of_instance(read_instance(other, self.limits)[0])

    def objective(self, f: Polynomial | None, sense: str | None) -> tuple["Goal", str]:
        """The file's own objective supplies what is not given."""
        own = self.model.objective
        if f is None and own is not None:
            return self._goal_of(own), sense or own.sense
        if f is None:
            raise InputError("there is no objective here; give a polynomial", self.instance.source)
        if sense is None:
            raise InputError("say which bound is wanted: min or max")
        return f, sense

    def _goal_of(self, objective: Objective) -> "Goal":
        if (f := objective_polynomial(self.model, objective, self.limits)) is not None:
            check_objective(objective, f, self.model, self.limits)
            return f
        from imp_cli.questions.bounds.terms import range_of

        (scope, term), model = objective.term(), self.model
        with placing_errors(model.source, objective.line):
            range_of(term, lambda i: values_under(model.mask_of(scope[i]), model.domain))
        return scope, term

    def bounds(self, question: "BoundQuestion") -> Iterator["Report"]:
        from imp_cli.api.bounding import reports

        return reports(self, question)

    def subject(self, certificate: Certificate) -> str:
        """Its polynomial, or the objective of a bound that has none."""
        if certificate.has_polynomial:
            return self.text(certificate.polynomial)
        from imp_cli.formats.certificates.bounds import objective_text

        return printable(objective_text(certificate))

    def shown(self) -> Iterator[str]:
        from imp_cli.formats.instances.writer import yaml_lines

        return yaml_lines(self.model)

    def explanation(self, answer: Answer) -> str:
        from imp_cli.formats.certificates.explanation import explanation

        return explanation(answer, self.instance)

    def core_text(self, answer: Answer) -> str:
        from imp_cli.formats.certificates.explanation import core_lines

        lines = core_lines(answer, self.instance)
        return "".join(f"{'  ' * bool(place)}{line}\n" for place, line in enumerate(lines))

    def certificates(self, source: Source) -> Iterator[Answer]:
        from imp_cli.formats.certificates.reader import read_certificates

        if kind_of_file(source) == "an instance":
            raise InputError("this is an instance, where a certificate is expected", source.name)
        phases.begin("reading the certificates")
        return read_certificates(source, self.instance, self.names, self.limits)

    def of_polynomials(self, source: Source) -> Iterator[Certificate]:
        """The certificates that another system can check."""
        for answer in self.certificates(source):
            if not isinstance(answer, Certificate):
                raise InputError(
                    "a claim's certificate has no script; use `imp verify`", source.name
                )
            yield answer

    def verify(self, source: Source, about: Sequence[Question] | None = None) -> Iterator[Answer]:
        """Each certificate once it is verified, and shown to be about the next given question."""
        pairs = zip_longest(self.certificates(source), about or ())
        for number, (answer, question) in enumerate(pairs, 1):
            try:
                if answer is None:
                    raise InvalidCertificateError(
                        f"it is missing: more {_noun(question)}s are given"
                    )
                phases.begin(f"verifying certificate {number}")
                self.verifier.verify(answer)
                if about is not None and question is None:
                    raise InvalidCertificateError(f"no {_noun(answer.question)} is given for it")
                if about is not None and not self._are_same(answer.question, question):
                    cause = f"it is about another {_noun(question)} than the one given"
                    raise InvalidCertificateError(cause)
            except InvalidCertificateError as error:
                raise InvalidCertificateError(
                    f"certificate {number}: {error}", source.name
                ) from None
            yield answer

    def _are_same(self, one: Question, other: Question | None) -> bool:
        if isinstance(one, Claim) and isinstance(other, Claim):
            return self.asking.claims.are_same(one, other)
        return one == other


def _noun(question: Question | None) -> str:
    return "claim" if isinstance(question, Claim) else "polynomial"
