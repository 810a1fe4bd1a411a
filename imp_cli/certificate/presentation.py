"""What `order` and `basis` say about a certificate's polynomials. No verdict rests on this."""

from itertools import groupby

from imp_cli.algebra.polynomial import Monomial, Polynomial, degree
from imp_cli.certificate.model import INPUT, Certificate, require
from imp_cli.limits import Budget

_STEPS_PER_MONOMIAL = 200


def check_division(certificate: Certificate) -> None:
    """Check what `order` says about the polynomials that are shown."""
    order, f = certificate.order, certificate.polynomial
    if certificate.basis == INPUT:
        degrees = [degree(h) + degree(g) for h, g, _ in certificate.terms]
        require(certificate.degree == max(degrees, default=0), "the identity has another degree")
        return
    require(certificate.degree is None, "only a proof from the input states a degree")
    ceiling = order.descending(order.lead(f)) if f else None
    seen = set()
    for number, (h, g, _) in enumerate(certificate.terms, 1):
        require(bool(h and g), f"term {number} is 0")
        lead = order.lead(g)
        require(g[lead] == 1, f"g of term {number} is not monic in {order.name}")
        require(frozenset(g.items()) not in seen, f"g of term {number} is listed twice")
        seen.add(frozenset(g.items()))
        top = order.descending(tuple(sorted(lead + order.lead(h))))
        require(ceiling is not None and top >= ceiling, f"h*g of term {number} exceeds f")


def check_reduced(certificate: Certificate, remainder: Polynomial, budget: Budget) -> None:
    order, elements = certificate.order, [term.g for term in certificate.terms]
    leads = [order.lead(g) for g in elements]
    # A trie of the leading monomials, whose nodes are numbers; the root is 0.
    children: dict[tuple[int, int], int] = {}
    ends, known = set(), set(leads)
    for lead in leads:
        node = 0
        for variable in lead:
            node = children.setdefault((node, variable), len(children) + 1)
        ends.add(node)

    def leads_dividing(monomial: Monomial) -> int:
        budget.left += _STEPS_PER_MONOMIAL
        if len(monomial) < 3:
            return len(known.intersection((monomial, monomial[:1], monomial[1:], ())))
        reached = {0}
        for variable, run in groupby(monomial):
            newest = reached
            for _ in run:
                budget.spend(len(newest) // 4)
                newest = {children.get((node, variable), 0) for node in newest} - {0}
                reached |= newest
        return len(reached & ends)

    tails = {monomial for g, lead in zip(elements, leads) for monomial in g if monomial != lead}
    require(
        len(ends) == len(leads)
        and all(leads_dividing(lead) == 1 for lead in leads)
        and not any(map(leads_dividing, tails.union(remainder))),
        "the basis is not reduced: a leading monomial divides another term",
    )
