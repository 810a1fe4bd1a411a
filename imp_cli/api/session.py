"""One instance, read once and asked many times. The commands and the Python interface share it."""

from collections.abc import Callable, Iterator
from itertools import zip_longest
from typing import TYPE_CHECKING

from imp_cli import phases
from imp_cli.algebra.orders import GRLEX, Order
from imp_cli.algebra.polynomial import Polynomial
from imp_cli.certificate.model import INPUT, Certificate
from imp_cli.certificate.verifier import Verifier
from imp_cli.errors import InputError, InternalError, InvalidCertificateError
from imp_cli.formats.certificates.writer import CertificateWriter
from imp_cli.formats.files.source import Source
from imp_cli.formats.instances.reader import kind_of_file, read_instance
from imp_cli.formats.polynomials.reader import read_polynomials
from imp_cli.formats.polynomials.writer import PolynomialWriter
from imp_cli.limits import Limits

if TYPE_CHECKING:
    from imp_cli.questions.bounds.search import Question
    from imp_cli.questions.ideal import Ideal


class Session:
    def __init__(
        self, source: Source, order: Order, limits: Limits, solver: str | None = None
    ) -> None:
        self.instance, self.names = read_instance(source, limits)
        self.order = order
        self.limits = limits
        self.text = PolynomialWriter(self.instance.variables, order)
        self._solver = solver
        self._ideal: Ideal | None = None
        self._verifier = Verifier(self.instance, limits)
        self.writer = CertificateWriter(self.instance)

    @property
    def ideal(self) -> "Ideal":
        self._ideal = self._ideal or self._new_ideal(self.order, may_merge=True)
        return self._ideal

    def ideal_in_parts(self, order: Order) -> "Ideal":
        """For the questions to which the connected parts matter."""
        if order is not self.order or (self._ideal and self._ideal.is_merged):
            return self._new_ideal(order, may_merge=False)
        self._ideal = self._ideal or self._new_ideal(order, may_merge=False)
        return self._ideal

    def _new_ideal(self, order: Order, may_merge: bool) -> "Ideal":
        # Imported here, so that a process that only verifies never loads a solver.
        from imp_cli.questions.ideal import Ideal

        return Ideal(self.instance, order, self.limits, self._solver, may_merge)

    def polynomials(self, source: Source, each_line: bool = False) -> list[Polynomial]:
        try:
            return read_polynomials(source, self.names, self.limits, each_line)
        except InputError:
            if kind := kind_of_file(source):
                raise InputError(
                    f"this is {kind}, where polynomials are expected", source.name
                ) from None
            raise

    def check(
        self,
        f: Polynomial,
        basis: str = "auto",
        degree: int | None = None,
        before_verifying: Callable[[Certificate], None] | None = None,
    ) -> Certificate:
        if basis == INPUT:
            from imp_cli.export.generators import GeneratorMaker
            from imp_cli.questions.nullstellensatz import least_proof

            generators = GeneratorMaker(self.instance, self.limits, expand=False)
            certificate = least_proof(self.ideal, f, degree, generators)
        else:
            from imp_cli.questions.membership import certify

            certificate = certify(self.ideal, f, basis)
        if before_verifying is not None:
            before_verifying(certificate)
        return self._verified(certificate)

    def objective(self, f: Polynomial | None, sense: str | None) -> tuple[Polynomial, str]:
        """The file's own objective supplies what is not given."""
        own = self.instance.objective
        if f is None and own is not None:
            return own.polynomial(), sense or own.sense
        if f is None:
            raise InputError("there is no objective here; give a polynomial", self.instance.source)
        if sense is None:
            raise InputError("say which bound is wanted: min or max")
        return f, sense

    def bounds(self, question: "Question") -> Iterator[Certificate]:
        """Ever better ones. Their degrees need a graded order."""
        from imp_cli.questions.bounds.search import bounds

        ideal = self.ideal_in_parts(self.order if self.order.graded else GRLEX)
        return map(self._verified, bounds(ideal, question))

    def _verified(self, certificate: Certificate) -> Certificate:
        """No verdict leaves here before the verifier has accepted its whole proof."""
        phases.begin("verifying the certificate")
        try:
            self._verifier.verify(certificate)
        except InvalidCertificateError as error:
            raise InternalError(f"imp's own certificate does not verify: {error}") from error
        return certificate

    def explanation(self, certificate: Certificate) -> str:
        from imp_cli.formats.certificates.explanation import explanation

        return explanation(certificate, self.instance)

    def certificates(self, source: Source) -> Iterator[Certificate]:
        from imp_cli.formats.certificates.reader import read_certificates

        if kind_of_file(source) == "an instance":
            raise InputError("this is an instance, where a certificate is expected", source.name)
        phases.begin("reading the certificates")
        return read_certificates(source, self.instance, self.limits)

    def verify(
        self, source: Source, about: list[Polynomial] | None = None
    ) -> Iterator[Certificate]:
        """Each certificate once it is verified, and shown to be about the next given polynomial."""
        pairs = zip_longest(self.certificates(source), about or ())
        for number, (certificate, f) in enumerate(pairs, 1):
            try:
                if certificate is None:
                    raise InvalidCertificateError("it is missing: more polynomials are given")
                phases.begin(f"verifying certificate {number}")
                self._verifier.verify(certificate)
                if about is not None and f is None:
                    raise InvalidCertificateError("no polynomial is given for it")
                if about is not None and certificate.polynomial != f:
                    raise InvalidCertificateError(
                        "it is about another polynomial than the one given"
                    )
            except InvalidCertificateError as error:
                raise InvalidCertificateError(
                    f"certificate {number}: {error}", source.name
                ) from None
            yield certificate
