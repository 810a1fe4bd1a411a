"""The reduced basis in `lex`, which has no degrees to go by: from all points at once."""

from functools import partial
from itertools import count

from imp_cli.algebra.orders import GREVLEX, Order
from imp_cli.algebra.points import PointIdeal
from imp_cli.algebra.polynomial import Monomial, Polynomial
from imp_cli.csp.facts import COMBINE, Step
from imp_cli.limits import Budget
from imp_cli.solvers.common.bases.evidence import Evidence
from imp_cli.solvers.common.bases.graded import GradedBasis, Incomplete
from imp_cli.solvers.protocol import FULL, Element


class LexBasis:
    def __init__(self, evidence: Evidence, order: Order) -> None:
        limits, domain = evidence.presolved.limits, evidence.presolved.instance.domain
        self._evidence = evidence
        self._listed = evidence.all_points(limits.points)
        if self._listed is None and evidence.can_list:
            what = f"listing the solutions of a hard part on {len(evidence.variables):,} variables"
            raise limits.exceeded("points", what)
        if self._listed is None:
            _sample_every_point(evidence)
        self.points = points = self._listed.points if self._listed else evidence.samples
        rows = dict.fromkeys(tuple([domain[p[x]] for x in evidence.variables]) for p in points)
        budget = Budget(limits, "search", f"the basis of {len(rows):,} listed solutions")
        self._ideal = PointIdeal(dict(zip(evidence.variables, zip(*rows))), order, budget)

    def stage(self, number: int) -> list[Element] | None:
        return list(map(self._element, self._ideal.leads())) if number == 1 else None

    def divisor(self, monomial: Monomial) -> Element | None:
        lead = self._ideal.lead_dividing(monomial)
        return None if lead is None else self._element(lead)

    def reaches(self, degree: int) -> bool:
        return True

    def _element(self, lead: Monomial) -> Element:
        polynomial = self._ideal.element(lead)
        justify = self._listed.justify if self._listed else partial(self._decided, polynomial)
        return Element(lead, polynomial, justify)

    def _decided(self, polynomial: Polynomial) -> Step:
        member = self._evidence.decide(polynomial, FULL)
        assert member is not None
        return Step(COMBINE, [member.fact()], [{(): 1}])


def _sample_every_point(evidence: Evidence) -> None:
    """Once a graded basis is whole, its samples have them all."""
    graded = GradedBasis(evidence, GREVLEX)
    try:
        for degree in count(1):
            if graded.stage(degree) is None:
                return
    except Incomplete:
        what = (
            f"`lex` needs all the values that {len(evidence.variables):,} variables take together"
        )
        raise evidence.presolved.limits.exceeded("points", what) from None
