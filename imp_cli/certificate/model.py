"""What a certificate holds. docs/certificates.md gives its meaning and its written form."""

from collections.abc import Callable, Sequence
from itertools import chain
from typing import NamedTuple

from imp_cli.algebra.orders import Order
from imp_cli.algebra.polynomial import Polynomial
from imp_cli.csp.facts import CASES, COMBINE, DEFINE, REPLACE, SUM, UNFOLD, Step
from imp_cli.csp.relations import Relation
from imp_cli.errors import InvalidCertificateError
from imp_cli.model.instance import MIN, Claim
from imp_cli.model.plain import Plain, Scope
from imp_cli.rationals import Rational

FIRST_FORMAT, SECOND_FORMAT, THIRD_FORMAT = FORMATS = tuple(f"imp-certificate/{n}" for n in "123")
SOLVERS = (
    "minority",
    "dual-discriminator",
    "horn",
    "dual-horn",
    "affine",
    "semilattice",
    "general",
)
_FIRST_SOLVERS = set(SOLVERS) - {"affine", "semilattice"}
MEMBER, NON_MEMBER = VERDICTS = ("member", "non-member")
IMPLIED, NOT_IMPLIED = CLAIM_VERDICTS = ("implied", "not-implied")
BOUND = "bound"
REDUCED, LOCAL, INPUT = BASES = ("reduced", "local", "input")


def require(condition: bool, failure: str) -> None:
    if not condition:
        raise InvalidCertificateError(failure)


class Lemma(NamedTuple):
    """A constraint that every solution satisfies.

    Premises number the instance's constraints from 0, and the lemmas after them.
    """

    scope: Scope
    relation: Relation
    step: Step


class Term(NamedTuple):
    """One h·g of the identity, with the step that shows g to vanish on every solution."""

    h: Polynomial
    g: Polynomial
    step: Step


class Bound(NamedTuple):
    """The last lemma proves `relaxation`. `bound` is that rounded to a value that f may take, or
    what a claim says. An objective that is no polynomial has only the claim."""

    sense: str
    relaxation: Rational | None
    bound: Rational
    optimal: bool
    # Only information: whether the relaxation was solved to its tolerance.
    converged: bool | None = None


class Core(NamedTuple):
    """Constraints that suffice for a verdict. That none can be left out is only information."""

    constraints: Sequence[int]
    is_minimal: bool


class Certificate(NamedTuple):
    """A verdict with its proof. A non-member may lack the identity: then `remainder` is None."""

    verdict: str
    polynomial: Polynomial
    solvers: Sequence[str]
    order: Order
    basis: str
    terms: Sequence[Term] = ()
    remainder: Polynomial | None = None
    lemmas: Sequence[Lemma] = ()
    witness: Sequence[int] | None = None
    value: Rational | None = None
    bound: Bound | None = None
    # Of a bound's relaxation, or of a proof from the input's own polynomials.
    degree: int | None = None
    # Whether it cites forms that formats 1 and 2 do not have.
    has_revised_forms: bool = False
    core: Core | None = None
    # The proof of a bound that goes beyond its relaxation.
    by_claim: "ClaimCertificate | None" = None

    @property
    def has_polynomial(self) -> bool:
        return self.bound is None or self.bound.relaxation is not None

    @property
    def question(self) -> "Question":
        return self.by_claim.claim if self.by_claim and not self.has_polynomial else self.polynomial

    def meets(self, claim: Rational) -> bool | None:
        """Whether a bound's f stays on its side of a number, or None where that is open."""
        if self.bound is None:
            return True  # There is no solution.
        sign = 1 if self.bound.sense == MIN else -1
        if sign * self.bound.bound >= sign * claim:
            return True
        return False if self.value is not None and sign * self.value < sign * claim else None

    @property
    def format(self) -> str:
        """The earliest format that can say it."""
        has_new_rule = any(step.rule in (REPLACE, UNFOLD) for *_, step in self.lemmas)
        has_new_key = (
            self.core or self.by_claim or (self.bound and self.bound.converged is not None)
        )
        if self.has_revised_forms or has_new_key or has_new_rule:
            return THIRD_FORMAT
        is_first = (
            _FIRST_SOLVERS.issuperset(self.solvers)
            and (self.bound, self.degree) == (None, None)
            and self.basis != INPUT
            and all(term.step.rule != COMBINE for term in self.terms)
            and all(
                isinstance(relation, Plain) and step.rule in (CASES, SUM, DEFINE)
                for _, relation, step in self.lemmas
            )
        )
        return FIRST_FORMAT if is_first else SECOND_FORMAT

    @property
    def steps(self) -> list[Step]:
        return [lemma.step for lemma in self.lemmas] + [term.step for term in self.terms]

    @property
    def cited(self) -> set[int]:
        return set(chain.from_iterable(step.premises for step in self.steps))

    @property
    def is_refutation(self) -> bool:
        """Whether it shows that the instance has no solution."""
        return any(term.g == {(): 1} for term in self.terms)

    def renumbered(self, number: Callable[[int], int]) -> "Certificate":
        """With another number for each premise."""

        def moved(step: Step) -> Step:
            return step._replace(premises=list(map(number, step.premises)))

        return self._replace(
            lemmas=[lemma._replace(step=moved(lemma.step)) for lemma in self.lemmas],
            terms=[term._replace(step=moved(term.step)) for term in self.terms],
        )


class ClaimCertificate(NamedTuple):
    """The verdict on a claim, with a witness or with a proof for each of its parts.

    A proof is a member's certificate. One for the polynomial 1 is about the instance with the part
    denied. Any other is about the instance itself, and a polynomial that is not 0 where the part
    fails.
    """

    verdict: str
    claim: Claim
    solvers: Sequence[str]
    order: Order
    proofs: Sequence[Certificate] = ()
    # Whether the claim counts as one part.
    is_whole: bool = False
    witness: Sequence[int] | None = None
    core: Core | None = None

    @property
    def question(self) -> Claim:
        return self.claim

    @property
    def format(self) -> str:
        return THIRD_FORMAT

    @property
    def cited(self) -> set[int]:
        return set().union(*(proof.cited for proof in self.proofs))

    def renumbered(self, number: Callable[[int], int]) -> "ClaimCertificate":
        return self._replace(proofs=[proof.renumbered(number) for proof in self.proofs])


Question = Polynomial | Claim
Answer = Certificate | ClaimCertificate


def is_yes(verdict: str) -> bool:
    return verdict in (MEMBER, IMPLIED)


def is_by_denial(proof: Certificate) -> bool:
    return proof.polynomial == {(): 1}
