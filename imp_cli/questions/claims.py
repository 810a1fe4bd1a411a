"""Decides whether a claim holds on every solution, one part at a time.

A part is tried in these ways, of which all but the last share the prepared instance:

1. An equation is a polynomial, and gets all of the algebra.
2. Propagation may refute the part's denial.
3. On few rows, the indicator of the part's failure is a polynomial.
4. The instance with the denial is presolved and solved anew. The denial of a clause or of a parity
   equation leaves a tractable part tractable.

Where part after part comes to that, the whole claim's denial gets one brief try.
"""

from contextlib import suppress
from itertools import islice
from typing import Protocol

from imp_cli.algebra.orders import Order
from imp_cli.algebra.polynomial import Polynomial, constant, highest_power
from imp_cli.certificate.model import (
    IMPLIED,
    LOCAL,
    MEMBER,
    NOT_IMPLIED,
    SOLVERS,
    Certificate,
    ClaimCertificate,
    Term,
    is_by_denial,
)
from imp_cli.csp.facts import CASES, Step
from imp_cli.csp.instance import Instance
from imp_cli.errors import LimitError, TimeLimitError, UndecidedError
from imp_cli.model.claims import Part, parts_of
from imp_cli.model.instance import Claim
from imp_cli.questions.lemmas import lemmas_behind
from imp_cli.questions.membership import certify
from imp_cli.questions.preparation import Prepared
from imp_cli.questions.propagation import DENIAL, refuted_nearby
from imp_cli.solvers.protocol import BRIEF, EFFORTS

_OFTEN_ANEW, _MANY_PARTS = 4, 64


class Translation(Protocol):
    """What lowering makes of a part."""

    def of_equation(self, part: Part) -> Polynomial | None: ...

    def indicator_of_failure(self, part: Part) -> Polynomial | None: ...

    def with_denial(self, part: Part) -> Instance: ...


class Claims:
    def __init__(self, prepared: Prepared, order: Order, translation: Translation) -> None:
        self._prepared = prepared
        self._order = order
        self._translation = translation
        self._instance = prepared.presolved.instance
        # The number of the instance's constraints is that of a denial.
        self._denial = len(self._instance.scopes)
        self._solved_anew = 0

    def certify(self, claim: Claim) -> ClaimCertificate:
        proofs: list[Certificate] = []
        parts = parts_of(claim.whole, self._instance.model)
        self._solved_anew = 0
        for part in parts:
            is_slow = self._solved_anew == _OFTEN_ANEW
            if is_slow and (answer := self._briefly_whole(claim, len(proofs))):
                return answer
            try:
                proof = self._about(part)
            except UndecidedError as error:
                # A later part may be false, and one search over all of them can show that.
                if isinstance(error, TimeLimitError) or next(parts, None) is None:
                    raise
                return _by_one(claim, self._anew(self._translation.with_denial(claim.whole)))
            if proof.witness is not None:
                return _by_one(claim, proof)
            if proof.is_refutation and not (is_by_denial(proof) and self._denial in proof.cited):
                return _by_one(claim, proof if is_by_denial(proof) else self._refutation())
            proofs.append(proof)
        used = {name for proof in proofs for name in proof.solvers}
        solvers = [name for name in SOLVERS if name in used]
        return ClaimCertificate(IMPLIED, claim, solvers, self._order, proofs)

    def attempt(self, claim: Claim, effort: int) -> ClaimCertificate | None:
        """As one part, and with no more than this effort."""
        denied = self._translation.with_denial(claim.whole)
        if proof := self._by_propagation(denied):
            return _by_one(claim, proof)
        ideal = self._prepared.anew(denied).ideal(self._order)
        if any(map(ideal.attempt, EFFORTS[: effort + 1])):
            return _by_one(claim, certify(ideal, constant(1), LOCAL))
        return None

    def _about(self, part: Part) -> Certificate:
        if self._prepared.presolved.refutation is not None:
            return self._refutation()
        if proof := self._by_polynomial(self._translation.of_equation(part)):
            return proof
        denied = self._translation.with_denial(part)
        if proof := self._by_propagation(denied):
            return proof
        f = self._translation.indicator_of_failure(part)
        # High powers slow the algebra of a hard part down, and tell it nothing.
        suits = f is not None and (highest_power(f) < 2 or self._ideal_is_tractable())
        return self._by_polynomial(f if suits else None) or self._anew(denied)

    def _ideal_is_tractable(self) -> bool:
        return self._prepared.ideal(self._order).is_tractable

    def _by_polynomial(self, f: Polynomial | None) -> Certificate | None:
        if f is not None and f != constant(1):
            with suppress(LimitError):
                return certify(self._prepared.ideal(self._order), f, LOCAL)
        return None

    def _by_propagation(self, denied: Instance) -> Certificate | None:
        presolved, denial = self._prepared.presolved, self._denial
        found = refuted_nearby(presolved, (denied.scopes[denial], denied.relations[denial]))
        if found is None:
            return None
        step, one = Step(CASES, [found]), constant(1)
        lemmas, renumbered = lemmas_behind(presolved.facts, [step])
        terms = [Term(one, one, renumbered(step))]
        return self._after_denial(
            Certificate(MEMBER, one, (), self._order, LOCAL, terms, {}, lemmas)
        )

    def _briefly_whole(self, claim: Claim, done: int) -> ClaimCertificate | None:
        """It is worth a try only if many parts are still to come."""
        self._solved_anew += 1
        parts = parts_of(claim.whole, self._instance.model)
        if next(islice(parts, done + _MANY_PARTS, None), None) is not None:
            with suppress(LimitError):
                return self.attempt(claim, BRIEF)
        return None

    def _anew(self, denied: Instance) -> Certificate:
        self._solved_anew += 1
        return certify(self._prepared.anew(denied).ideal(self._order), constant(1), LOCAL)

    def _refutation(self) -> Certificate:
        """For an instance that is known to have no solution."""
        return self._after_denial(certify(self._prepared.ideal(self._order), constant(1), LOCAL))

    def _after_denial(self, proof: Certificate) -> Certificate:
        """Makes room for the denial, between the constraints and the lemmas."""
        denial = self._denial
        return proof.renumbered(lambda fact: denial if fact == DENIAL else fact + (fact >= denial))


def _by_one(claim: Claim, proof: Certificate) -> ClaimCertificate:
    """One witness settles the whole claim, and so does one refutation."""
    if proof.witness is None:
        return ClaimCertificate(IMPLIED, claim, proof.solvers, proof.order, [proof], is_whole=True)
    return ClaimCertificate(NOT_IMPLIED, claim, proof.solvers, proof.order, witness=proof.witness)
