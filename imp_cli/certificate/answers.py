"""Verifies every kind of certificate, by reducing claims and cores to members.

A claim is implied if each of its parts is. Take a solution at which a part fails. It would satisfy
the part's denial too, or make the proof's polynomial nonzero; a member's certificate rules out
either. A bound may rest on such a claim. A certificate with a core is about just those
constraints, and more have no more solutions.

The instances for these are made here, from the trees. Lowering only adds their forms.
"""

from collections.abc import Callable
from itertools import pairwise, zip_longest
from typing import TYPE_CHECKING, Protocol

from imp_cli.certificate.model import (
    IMPLIED,
    MEMBER,
    Answer,
    Certificate,
    ClaimCertificate,
    Core,
    is_by_denial,
    is_yes,
    require,
)
from imp_cli.certificate.verifier import Verifier
from imp_cli.csp.instance import Instance, Lowered
from imp_cli.errors import InvalidCertificateError
from imp_cli.limits import Budget, Limits
from imp_cli.model.evaluation import Evaluator
from imp_cli.model.instance import Model
from imp_cli.model.tree import Compare, Number

if TYPE_CHECKING:
    from imp_cli.model.claims import Part


class Lowering(Protocol):
    def whole(self, model: Model) -> Lowered: ...

    def extended(self, earlier: Lowered, model: Model) -> Lowered:
        """For a model that has one more constraint."""


class AnswerVerifier:
    def __init__(
        self,
        instance: Instance,
        limits: Limits,
        lowering: Lowering,
        kind: Callable[[Instance, Limits], Verifier],
    ) -> None:
        self._instance = instance
        self._limits = limits
        self._lowering = lowering
        self._kind = kind
        self._members = kind(instance, limits)

    def verify(self, answer: Answer) -> None:
        """Raise InvalidCertificateError at the first step that fails."""
        if answer.core is not None:
            self._check_on_core(answer, answer.core)
        elif isinstance(answer, Certificate) and answer.by_claim is not None:
            self._check_bound_by_claim(answer, answer.by_claim)
        elif isinstance(answer, Certificate):
            self._members.verify(answer)
        elif answer.verdict == IMPLIED:
            self._check_parts(answer)
        else:
            self._check_counterexample(answer)

    def _check_on_core(self, answer: Answer, core: Core) -> None:
        given, chosen = len(self._instance.scopes), core.constraints
        require(is_yes(answer.verdict), "only a member or an implied claim has a core")
        ascends = all(a < b for a, b in pairwise((-1, *chosen, given)))
        require(ascends, "the core is not an ascending list of the instance's constraints")
        if outside := sorted(i for i in answer.cited.difference(chosen) if 0 <= i < given):
            raise InvalidCertificateError(f"constraint {outside[0] + 1} is not in the core")
        model = self._instance.model.with_only(chosen)
        instance = Instance(model, self._lowering.whole(model))
        if isinstance(answer, Certificate):
            answer = answer._replace(has_revised_forms=True)
        on_core = AnswerVerifier(instance, self._limits, self._lowering, self._kind)
        on_core.verify(answer._replace(core=None))

    def _check_bound_by_claim(self, answer: Certificate, proof: ClaimCertificate) -> None:
        """The claim must compare the objective with the bound, and be implied."""
        from imp_cli.certificate.trees.questions import bounded_term, require_expansion

        bound, scope = answer.bound, proof.claim.scope
        assert bound is not None
        term = bounded_term(proof.claim, bound, self._limits)
        require(
            bound.optimal == (answer.value == bound.bound), "`optimal` is not as the witness shows"
        )
        if bound.relaxation is not None:
            require_expansion(scope, term, answer.polynomial, self._limits)
            is_attained = answer.value == bound.relaxation
            relaxed = bound._replace(bound=bound.relaxation, optimal=is_attained)
            self._members.verify(answer._replace(bound=relaxed))
        elif answer.witness is not None or answer.value is not None:
            self._members.check_solution(witness := answer.witness or ())
            budget = Budget(self._limits, "search", "evaluating the objective")
            point = [self._instance.domain[witness[x]] for x in scope]
            is_its_value = Compare(term, "=", Number(answer.value or 0))
            holds = answer.value is not None and Evaluator(self._limits, budget).holds(
                is_its_value, point
            )
            require(holds, "the objective has another value at the witness")
        self._check_parts(proof)

    def _check_counterexample(self, answer: ClaimCertificate) -> None:
        require(answer.witness is not None, "a claim that is not implied needs a witness")
        require(not answer.proofs, "a claim that is not implied has no proofs")
        witness, claim = answer.witness or (), answer.claim
        self._members.check_solution(witness)
        evaluator = Evaluator(self._limits, Budget(self._limits, "search", "evaluating the claim"))
        point = [self._instance.domain[witness[x]] for x in claim.scope]
        require(not evaluator.holds(claim.tree, point), "the claim holds at the witness")

    def _check_parts(self, answer: ClaimCertificate) -> None:
        from imp_cli.model.claims import parts_of

        require(answer.witness is None, "an implied claim has no witness")
        whole = answer.claim.whole
        parts = [whole] if answer.is_whole else parts_of(whole, self._instance.model)
        for number, (part, proof) in enumerate(zip_longest(parts, answer.proofs), 1):
            if part is None or proof is None:
                raise InvalidCertificateError("there must be one proof for each part of the claim")
            try:
                self._check_part(part, proof._replace(has_revised_forms=True))
            except InvalidCertificateError as error:
                raise InvalidCertificateError(f"proof {number}: {error}") from None

    def _check_part(self, part: "Part", proof: Certificate) -> None:
        from imp_cli.certificate.trees.failures import is_nonzero_at_failures
        from imp_cli.model.claims import denied

        require(proof.verdict == MEMBER, "it is not about a member")
        if is_by_denial(proof):
            model = denied(self._instance.model, part)
            instance = Instance(model, self._lowering.extended(self._instance.lowered, model))
            self._members.with_denial(instance).verify(proof)
        else:
            shows = is_nonzero_at_failures(
                proof.polynomial, part, self._instance.model, self._limits
            )
            require(shows, "its polynomial may be 0 where the claim fails")
            self._members.verify(proof)
