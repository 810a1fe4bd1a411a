"""A certificate states its polynomial multiplied out. That must be the one that was asked."""

from contextlib import suppress

from imp_cli.algebra.polynomial import Polynomial, constant
from imp_cli.certificate.model import Bound
from imp_cli.certificate.trees.expansion import Expansion, NoPolynomial
from imp_cli.errors import InternalError, InvalidCertificateError
from imp_cli.limits import Budget, Limits
from imp_cli.model.instance import MIN, Claim, Model, Objective
from imp_cli.model.plain import Scope
from imp_cli.model.tree import Compare, Term


def check_question(term: Term, f: Polynomial, model: Model, limits: Limits) -> None:
    """Lowering has paid for the same expansion."""
    if Expansion(range(len(model.variables)), limits, Budget.unlimited()).of(term) != f:
        raise InternalError("the polynomial was multiplied out wrongly")


def check_objective(objective: Objective, f: Polynomial, model: Model, limits: Limits) -> None:
    from imp_cli.certificate.trees.wide import expanded_objective

    if expanded_objective(model, limits, *objective.term()) != f:
        raise InternalError("the objective was multiplied out wrongly")


def bounded_term(claim: Claim, bound: Bound, limits: Limits) -> Term:
    """The left side of a claim that says what the bound does."""
    root, operator = claim.tree, ">=" if bound.sense == MIN else "<="
    if not (isinstance(root, Compare) and (root.operator, root.modulus) == (operator, 0)):
        raise InvalidCertificateError(f"the claim of this bound must be a comparison by {operator}")
    require_expansion(claim.scope, root.right, constant(bound.bound), limits)
    return root.left


def require_expansion(scope: Scope, term: Term, f: Polynomial, limits: Limits) -> None:
    budget = Budget(limits, "terms", "expanding the claim", 64 * len(f))
    with suppress(NoPolynomial):
        if Expansion(scope, limits, budget).of(term) == f:
            return
    raise InvalidCertificateError("the claim does not compare the polynomial with the bound")
