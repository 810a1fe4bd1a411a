"""Answers questions about one model. No answer leaves here before the verifier has accepted it."""

from collections.abc import Callable, Iterator
from itertools import islice
from sys import maxsize
from typing import TYPE_CHECKING, TypeVar

from imp_cli import phases
from imp_cli.algebra.orders import Order
from imp_cli.algebra.polynomial import Factored, Polynomial
from imp_cli.certificate.answers import AnswerVerifier
from imp_cli.certificate.model import INPUT, Answer, Certificate, ClaimCertificate, Question
from imp_cli.certificate.speed.verifier import QuickVerifier
from imp_cli.csp.instance import Instance
from imp_cli.errors import (
    InputError,
    InternalError,
    InvalidCertificateError,
    UnconfirmedFormError,
)
from imp_cli.formats.files.text import quoted
from imp_cli.lazy import cached_property
from imp_cli.limits import Limits
from imp_cli.lowering.instance import Lowering, with_earlier_forms
from imp_cli.model.instance import Claim, Model
from imp_cli.model.plain import Scope
from imp_cli.model.tree import Condition

if TYPE_CHECKING:
    from imp_cli.questions.claims import Claims
    from imp_cli.questions.ideal import Ideal
    from imp_cli.questions.preparation import Prepared

SomeAnswer = TypeVar("SomeAnswer", bound=Answer)


class Decider:
    def __init__(self, model: Model, order: Order, limits: Limits, solver: str | None) -> None:
        self.model = model
        self.order = order
        self.limits = limits
        self.solver = solver
        self._lowering = Lowering(limits)
        self._lower()

    def _lower(self) -> None:
        self.instance = Instance(self.model, self._lowering.whole(self.model))
        self.verifier = AnswerVerifier(self.instance, self.limits, self._lowering, QuickVerifier)
        lifted = self.limits._replace(search=maxsize, terms=maxsize)
        self._unlimited_verifier = AnswerVerifier(
            self.instance, lifted, self._lowering, QuickVerifier
        )
        self._preparations: dict[Instance, Prepared] = {}

    @cached_property
    def in_polynomials(self) -> Instance:
        """The instance whose generators `export` writes, and `--basis input` takes."""
        current = self.instance.lowered
        return (
            Instance(self.model, with_earlier_forms(current)) if current.revised else self.instance
        )

    @property
    def ideal(self) -> "Ideal":
        return self._prepared(self.instance).ideal(self.order)

    def ideal_in_parts(self, order: Order) -> "Ideal":
        """For the questions to which the connected parts matter."""
        return self._prepared(self.instance).ideal_in_parts(order)

    def _prepared(self, instance: Instance) -> "Prepared":
        # Imported here, so that a process that only verifies never loads a solver.
        from imp_cli.questions.preparation import Prepared

        if instance not in self._preparations:
            self._preparations[instance] = Prepared(instance, self.limits, self.solver)
        return self._preparations[instance]

    def check(
        self,
        question: Question,
        basis: str = "auto",
        degree: int | None = None,
        before_verifying: Callable[[Answer], None] | None = None,
    ) -> Answer:
        while True:
            answer = self._answer(question, basis, degree)
            if before_verifying is not None:
                before_verifying(answer)
            try:
                return self.verified(answer)
            except UnconfirmedFormError as error:
                if basis == INPUT:
                    raise
                self.keep_trees(error)

    def keep_trees(self, error: UnconfirmedFormError) -> None:
        """A proof by `unfold` needs no form, but only a condition has a circuit."""
        trees = self.model.constraints.trees
        if not all(isinstance(trees[i], Condition) for i in error.constraints if i < len(trees)):
            raise error
        self._lowering.as_trees |= error.constraints
        self._lower()

    def _answer(self, question: Question, basis: str, degree: int | None) -> Answer:
        if isinstance(question, Claim):
            if basis == INPUT:
                raise InputError("a proof from the input is of a polynomial, not of a claim")
            return self._about_claim(question)
        if basis == INPUT:
            return self._from_input(question, degree)
        from imp_cli.questions.membership import certify

        return self.labelled(certify(self.ideal, question, basis))

    def _from_input(self, f: Polynomial, degree: int | None) -> Certificate:
        from imp_cli.export.generators import GeneratorMaker
        from imp_cli.questions.nullstellensatz import least_proof

        instance = self.in_polynomials
        ideal = self._prepared(instance).ideal(self.order)
        return least_proof(ideal, f, degree, GeneratorMaker(instance, self.limits, expand=False))

    @property
    def claims(self) -> "Claims":
        """Its answers are not verified yet."""
        from imp_cli.lowering.claims import Parts
        from imp_cli.questions.claims import Claims

        parts = Parts(self.instance, self._lowering, self.limits)
        return Claims(self._prepared(self.instance), self.order, parts)

    def _about_claim(self, claim: Claim) -> ClaimCertificate:
        claims = self.claims
        try:
            return claims.certify(claim)
        except InputError as error:
            if error.source is None:
                error.cause = f"in the claim {quoted(claim.text)}: {error.cause}"
            raise

    def labelled(self, certificate: Certificate) -> Certificate:
        revised = self.instance.lowered.revised
        is_revised = bool(revised) and not certificate.cited.isdisjoint(revised)
        return certificate._replace(has_revised_forms=is_revised)

    def basis(
        self, degree: int | None, among: Scope | None = None, standard: bool = False
    ) -> Iterator[Polynomial | Factored]:
        """The reduced basis or its standard monomials, ascending, up to a degree."""
        from imp_cli.questions.basis import listed

        given = 0
        while True:
            try:
                found = listed(self.ideal, degree, among, standard, self._confirm)
                for polynomial in islice(found, given, None):
                    given += 1
                    yield polynomial
                return
            except UnconfirmedFormError as error:
                self.keep_trees(error)

    def normal_form(self, f: Polynomial) -> Polynomial:
        from imp_cli.questions.basis import normal_form

        while True:
            try:
                return normal_form(self.ideal, f, self._confirm)
            except UnconfirmedFormError as error:
                self.keep_trees(error)

    def _confirm(self, certificate: Certificate) -> None:
        """For one that is not printed. It needs no limit, since making it had its own."""
        self.verified(self.labelled(certificate), self._unlimited_verifier)

    def verified(self, answer: SomeAnswer, verifier: AnswerVerifier | None = None) -> SomeAnswer:
        phases.begin("verifying the certificate")
        try:
            (verifier or self.verifier).verify(answer)
        except InvalidCertificateError as error:
            raise InternalError(f"imp's own certificate does not verify: {error}") from error
        return answer
