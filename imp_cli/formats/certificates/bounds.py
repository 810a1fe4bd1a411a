"""What a bound says, in words."""

from decimal import ROUND_CEILING, ROUND_FLOOR, Context

from imp_cli.certificate.model import Bound, Certificate
from imp_cli.formats.files.text import counted
from imp_cli.model.instance import MIN
from imp_cli.rationals import Rational, number_text


def inequality_text(bound: Bound) -> str:
    return f"{'>=' if bound.sense == MIN else '<='} {number_text(bound.bound)}"


def interval_text(bound: Bound, value: Rational | None) -> str:
    subject = f"{bound.sense} f"
    if value is None:
        return f"{subject} {inequality_text(bound)}"
    low, high = map(number_text, sorted((bound.bound, value)))
    return f"{subject} = {low}, optimal" if bound.optimal else f"{low} <= {subject} <= {high}"


def objective_text(certificate: Certificate) -> str:
    """Of one that is no polynomial: its claim without the last comparison, if that is plain."""
    assert certificate.bound is not None and certificate.by_claim is not None
    return certificate.by_claim.claim.text.removesuffix(f" {inequality_text(certificate.bound)}")


def reason_of_relaxation(certificate: Certificate) -> str:
    if count := len(certificate.lemmas[-1].step.squares):
        return counted(count, "square")
    return counted(len(certificate.lemmas), "lemma")


def relaxation_lines(certificate: Certificate) -> list[str]:
    """What the lemmas prove, as a decimal that is rounded outwards, and what search adds."""
    bound, lines = certificate.bound, []
    assert bound is not None
    if bound.relaxation is not None:
        context = Context(prec=10, rounding=ROUND_FLOOR if bound.sense == MIN else ROUND_CEILING)
        number = f"{context.divide(*bound.relaxation.as_integer_ratio()):f}"
        has_squares = bool(certificate.lemmas[-1].step.squares)
        is_reached = has_squares and bound.converged is not False
        subject = f"relaxation of degree {certificate.degree}" if is_reached else "proved"
        lines.append(f"{subject}: {number}, by {reason_of_relaxation(certificate)}")
    if certificate.by_claim is not None:
        lemmas = counted(sum(len(proof.lemmas) for proof in certificate.by_claim.proofs), "lemma")
        lines.append(f"search: f {inequality_text(bound)}, by {lemmas}")
    return lines


def claim_text(certificate: Certificate, sense: str, claim: Rational) -> str:
    """The answer to a claim that is settled."""
    stated = f"f {'>=' if sense == MIN else '<='} {number_text(claim)}"
    if certificate.meets(claim):
        return f"yes: {stated} on every solution"
    assert certificate.value is not None
    return f"no: {stated} fails at a solution where f is {number_text(certificate.value)}"


def why_open(certificate: Certificate, claim: Rational | None, is_exact: bool) -> str | None:
    """None if all that was asked is settled."""
    if certificate.bound is None:
        return None
    proved = f"only {interval_text(certificate.bound, certificate.value)} is proved"
    if claim is not None and certificate.meets(claim) is None:
        advice = "; a higher degree may" if certificate.bound.converged else ""
        return f"{proved}, which does not settle {number_text(claim)}{advice}"
    is_refuted = claim is not None and not certificate.meets(claim)
    if is_exact and not (certificate.bound.optimal or is_refuted):
        return f"{proved}, and not the optimum"
    return None
