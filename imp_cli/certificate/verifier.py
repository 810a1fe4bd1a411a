"""The verifier: the checks that docs/certificates.md lists under "What is checked".

A member is proved by f = Σ h·g with every g zero on all solutions. A non-member is proved by one
solution at which f is not zero, and a bound by a lemma.
"""

from collections.abc import Iterable, Sequence
from typing import Self

from imp_cli.algebra.meter import Meter
from imp_cli.algebra.polynomial import constant, difference, scaled, variables_of
from imp_cli.certificate import model
from imp_cli.certificate.arithmetic import remainder_of
from imp_cli.certificate.derivation import Derivation
from imp_cli.certificate.model import Bound, Certificate, Lemma, require
from imp_cli.certificate.passes import Passes
from imp_cli.certificate.presentation import check_presentation
from imp_cli.certificate.trees.forms import CitedForms
from imp_cli.csp.facts import CASES, COMBINE, DEFINE, PART, SIGNS, UNFOLD, Fact, Step
from imp_cli.csp.instance import Instance
from imp_cli.csp.relations import NONNEGATIVE, Constraint, compared
from imp_cli.errors import InvalidCertificateError, LimitError, UnconfirmedFormError
from imp_cli.limits import Budget, Limits
from imp_cli.model.instance import MIN
from imp_cli.model.plain import Row
from imp_cli.rationals import Rational


class Verifier:
    """Checks any number of certificates about one instance."""

    def __init__(self, instance: Instance, limits: Limits) -> None:
        self._instance = instance
        self._limits = limits
        self._forms = CitedForms(instance, limits)

    def with_denial(self, instance: Instance) -> Self:
        """One for the same instance with one more constraint."""
        verifier = type(self)(instance, self._limits)
        verifier._forms.share_patterns(self._forms)
        return verifier

    def verify(self, certificate: Certificate) -> None:
        """Raise InvalidCertificateError at the first step that fails."""
        budget = Budget(self._limits, "search", "checking the certificate")
        stated_lemmas = len(certificate.lemmas)
        if certificate.verdict == model.MEMBER:
            require(certificate.remainder == {}, "a member needs the remainder 0")
            require(certificate.witness is None, "a member has no witness")
            require(certificate.value is None, "a member has no value")
        elif certificate.verdict == model.NON_MEMBER:
            require(certificate.remainder != {}, "a non-member cannot have the remainder 0")
            self._check_witness(certificate)
        else:
            assert certificate.bound is not None
            certificate = self._with_rounded_bound(certificate, certificate.bound)
        self._check_identity(certificate, budget)
        cited = certificate.cited
        self._check_steps(certificate, cited, budget)
        given = len(self._instance.scopes)
        unused = [index for index in range(stated_lemmas) if given + index not in cited]
        if unused:
            raise InvalidCertificateError(f"lemma L{unused[0] + 1} is never used")

    def _with_rounded_bound(self, certificate: Certificate, bound: Bound) -> Certificate:
        """The last lemma must state the relaxation. One more, the bound, is to follow from it."""

        def stays_beyond(number: Rational) -> Constraint:
            excess = difference(certificate.polynomial, constant(number))
            signed = scaled(excess, 1 if bound.sense == MIN else -1)
            return compared(signed, NONNEGATIVE, self._instance.domain)

        assert bound.relaxation is not None
        if certificate.witness is not None or certificate.value is not None:
            self._check_witness(certificate)
        is_attained = certificate.value == bound.bound
        require(bound.optimal == is_attained, "`optimal` is not as the witness shows")
        lemmas = certificate.lemmas
        last_claim = (lemmas[-1].scope, lemmas[-1].relation) if lemmas else None
        require(
            last_claim == stays_beyond(bound.relaxation), "the last lemma is not the relaxation"
        )
        rounding = Step(COMBINE, [len(self._instance.scopes) + len(lemmas) - 1], [constant(1)])
        return certificate._replace(lemmas=[*lemmas, Lemma(*stays_beyond(bound.bound), rounding)])

    def check_solution(self, witness: Sequence[int]) -> None:
        instance = self._instance
        require(len(witness) == len(instance.variables), "the witness lacks a variable")
        for name, mask, index in zip(instance.variables, instance.own_masks, witness):
            require(mask >> index & 1 == 1, f"the witness gives {name} a value that it lacks")
        self._check_solution(tuple(witness))

    def _check_witness(self, certificate: Certificate) -> None:
        """Check 1: it is a solution, and f has the stated value there."""
        instance, f, witness = self._instance, certificate.polynomial, certificate.witness or ()
        require(certificate.witness is not None, "a non-member or a value needs a witness")
        self.check_solution(witness)
        meter = Meter(Budget(self._limits, "search", "evaluating the polynomial"))
        value = meter.value(f, {x: instance.domain[witness[x]] for x in variables_of(f)})
        require(value != 0 or certificate.bound is not None, "the polynomial is 0 at the witness")
        require(value == certificate.value, "the polynomial has another value at the witness")

    def _check_solution(self, witness: Row) -> None:
        self._check_constraints(witness, range(len(self._instance.scopes)))

    def _check_constraints(self, witness: Row, indices: Iterable[int]) -> None:
        scopes, trees, _ = self._instance.model.constraints
        for index in indices:
            row = tuple([witness[x] for x in scopes[index]])
            holds = self._forms.evaluator.accepts(trees[index], row, self._instance.domain)
            require(holds, f"the witness breaks constraint {index + 1}")

    def _check_identity(self, certificate: Certificate, budget: Budget) -> None:
        """Check 2: f = Σ h·g + remainder. Checks 3 and 4 are about its presentation."""
        f, terms, remainder = certificate.polynomial, certificate.terms, certificate.remainder
        if remainder is None:
            require(not terms, "terms without a remainder state nothing")
            return
        rest = remainder_of(f, [term.h for term in terms], [term.g for term in terms], self._limits)
        require(rest == remainder, "the sum of h*g and the remainder is not f")
        check_presentation(certificate, remainder, budget)

    def _check_steps(self, certificate: Certificate, cited: set[Fact], budget: Budget) -> None:
        """Check 6, that each cited form follows from its tree; then check 5."""
        given = len(self._instance.scopes)
        constraints = {fact for fact in cited if 0 <= fact < given}
        by_form = constraints & {f for step in certificate.steps for f in _cited_by_form(step)}
        # Formats 1 and 2 cite earlier forms. The format is found only where it matters.
        may_differ = bool(by_form or self._instance.lowered.revised)
        is_earlier = may_differ and certificate.format != model.THIRD_FORMAT
        substitutes, unconfirmed = self._forms.substitutes(constraints, by_form, is_earlier)
        try:
            self._derivation(budget).check(certificate, substitutes)
        except (InvalidCertificateError, LimitError):
            if not unconfirmed:
                raise
            # The step got a tree in place of a form, so it may be valid after all.
            what = f"checking the form of constraint {min(unconfirmed) + 1} against its tree"
            error = UnconfirmedFormError(self._limits.exceeded("table", what).cause)
            error.constraints = unconfirmed
            raise error from None

    def _derivation(self, budget: Budget) -> Derivation:
        passes = Passes(self._instance.domain, budget)
        return Derivation(self._instance, self._forms, self._limits, passes)


def _cited_by_form(step: Step) -> Sequence[Fact]:
    """The premises of which a step takes more than the rows."""
    if step.rule in (CASES, DEFINE, UNFOLD):
        return ()
    if step.rule in (PART, SIGNS):
        return step.premises[-1:]
    if step.rule == COMBINE:
        return step.premises[-len(step.multipliers) :] if step.multipliers else ()
    return step.premises
