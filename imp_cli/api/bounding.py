"""Bounds for a session: the search, with claims to fall back on, and each report verified."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from imp_cli.algebra.orders import GRLEX
from imp_cli.certificate.model import ClaimCertificate
from imp_cli.errors import UnconfirmedFormError
from imp_cli.model.instance import MIN
from imp_cli.model.plain import Scope
from imp_cli.model.tree import Compare, Number, Product, Sum, Term, Variable
from imp_cli.questions.bounds import start
from imp_cli.questions.bounds.question import Goal, Question, Report
from imp_cli.rationals import Rational
from imp_cli.solvers.protocol import FULL

if TYPE_CHECKING:
    from imp_cli.api.session import Session


def reports(session: "Session", question: Question) -> Iterator[Report]:
    """The instance is prepared at once, and the search starts with the first report asked for."""
    # Degrees need a graded order.
    order = session.order if session.order.graded else GRLEX
    session.ideal_in_parts(order)

    def decide(least: Rational, effort: int) -> ClaimCertificate | None:
        scope, term = _as_term(question.goal)
        operator = ">=" if question.sense == MIN else "<="
        stated = Compare(term, operator, Number(least * question.sign))
        claim = session.asking.claims.of_trees([(scope, stated)])
        return (
            session.claims.certify(claim)
            if effort == FULL
            else session.claims.attempt(claim, effort)
        )

    def verified() -> Iterator[Report]:
        while True:
            try:
                for report in start.reports(session.ideal_in_parts(order), question, decide):
                    certificate = session.verified(session.labelled(report.certificate))
                    yield report._replace(certificate=certificate)
                return
            except UnconfirmedFormError as error:
                session.keep_trees(error)

    return verified()


def _as_term(goal: Goal) -> tuple[Scope, Term]:
    if isinstance(goal, tuple):
        return goal
    scope = tuple(sorted(set().union(*goal)))
    variables = {x: Variable(position) for position, x in enumerate(scope)}
    products: list[Term] = [
        Product([variables[x] for x in m]) if len(m) > 1 else variables[m[0]] if m else Number(1)
        for m in goal
    ]
    return scope, Sum(list(goal.values()), products) if goal else Number(0)
