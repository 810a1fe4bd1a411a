"""What `order` and `basis` say about a certificate's polynomials. No verdict rests on this."""

from collections import Counter
from collections.abc import Collection, Sequence
from itertools import chain, count

from imp_cli.algebra.polynomial import Monomial, Polynomial, degree
from imp_cli.certificate.model import INPUT, REDUCED, Certificate, Term, require
from imp_cli.errors import InvalidCertificateError
from imp_cli.limits import Budget

_STEPS_PER_MONOMIAL = 200


def check_presentation(certificate: Certificate, remainder: Polynomial, budget: Budget) -> None:
    terms = certificate.terms
    if certificate.basis == INPUT:
        degrees = [degree(h) + degree(g) for h, g, _ in terms]
        require(certificate.degree == max(degrees, default=0), "the identity has another degree")
        return
    require(certificate.degree is None, "only a proof from the input states a degree")
    leads = _checked_leads(certificate)
    if len(distinct := set(leads)) < len(leads):
        _check_distinct(terms, leads)
    if certificate.basis == REDUCED:
        others = [m for (_, g, _), lead in zip(terms, leads) for m in g if m is not lead]
        require(
            len(distinct) == len(leads) and _is_reduced(distinct, {*others, *remainder}, budget),
            "the basis is not reduced: a leading monomial divides another term",
        )


def _checked_leads(certificate: Certificate) -> list[Monomial]:
    """Each g is monic, and its product with h does not exceed f."""
    order, f = certificate.order, certificate.polynomial
    lead_of, descending = order.lead, order.descending
    ceiling = descending(lead_of(f)) if f else None
    leads = []
    for number, (h, g, _) in enumerate(certificate.terms, 1):
        if not (h and g):
            raise InvalidCertificateError(f"term {number} is 0")
        leads.append(lead := lead_of(g))
        if g[lead] != 1:
            raise InvalidCertificateError(f"g of term {number} is not monic in {order.name}")
        top = tuple(sorted(lead + cofactor)) if (cofactor := lead_of(h)) else lead
        if ceiling is None or descending(top) < ceiling:
            raise InvalidCertificateError(f"h*g of term {number} exceeds f")
    return leads


def _check_distinct(terms: Sequence[Term], leads: list[Monomial]) -> None:
    counts, seen = Counter(leads), set()
    for number, ((_, g, _), lead) in enumerate(zip(terms, leads), 1):
        if counts[lead] > 1:
            require(frozenset(g.items()) not in seen, f"g of term {number} is listed twice")
            seen.add(frozenset(g.items()))


def _is_reduced(leads: set[Monomial], others: set[Monomial], budget: Budget) -> bool:
    """Whether no lead divides another lead, or one of the other monomials."""
    if not leads.isdisjoint(others):
        return False
    # A proper divisor has a lower degree.
    lowest = min(map(len, leads), default=0)
    higher = [monomial for monomial in chain(leads, others) if len(monomial) > lowest]
    return not higher or not _has_proper_divisor(higher, leads, budget)


def _has_proper_divisor(
    monomials: list[Monomial], leads: Collection[Monomial], budget: Budget
) -> bool:
    top = max(map(len, monomials))
    # A trie of the leads. Its nodes are numbers from the root 0, and an edge is a variable's power.
    children: dict[tuple[int, int], dict[int, int]] = {}
    ends, numbers = set(), count(1)
    for lead in (lead for lead in leads if len(lead) < top):
        node = 0
        for variable, power in Counter(lead).items():
            node = children.setdefault((node, variable), {}).setdefault(power, next(numbers))
        ends.add(node)

    def has_one(monomial: Monomial) -> bool:
        budget.left += _STEPS_PER_MONOMIAL
        if len(monomial) == 2:
            return monomial[:1] in leads or monomial[1:] in leads or () in leads
        reached = {0}
        for variable, power in Counter(monomial).items():
            budget.spend(len(reached) // 4)
            edges = [children[node, variable] for node in reached if (node, variable) in children]
            budget.spend(sum(map(len, edges)) // 4)
            reached.update(child for own in edges for k, child in own.items() if k <= power)
        return len(reached & ends) > (len(monomial) < top and monomial in leads)

    return any(map(has_one, monomials))
