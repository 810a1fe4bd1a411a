"""Easy questions with long monomials, high powers or many values, under the default limits."""

import pytest

from imp_cli import UndecidedError
from tests import helpers

N = 3000
BODY = f"prod(x[i], i=1..{N - 1})"
MANY_VALUES = {"domain": "0..499", "variables": 2}


def cnf(*clauses):
    lines = (" ".join(map(str, [*clause, 0])) for clause in clauses)
    return "\n".join([f"p cnf {N} {len(clauses)}", *lines, ""])


def with_one(constraint, domain=(0, 1)):
    return {"domain": domain, "variables": N, "constraints": [constraint]}


@pytest.mark.parametrize(
    ("instance", "f", "verdict"),
    [
        (cnf(*([i, N] for i in range(1, N))), BODY, "non-member"),
        (with_one(f"x1 + ... + x{N} <= 1"), BODY, "member"),
        (with_one(f"x1*...*x{N} = 1", (-1, 1)), f"{BODY} - x{N}", "member"),
        ({"variables": N}, BODY, "non-member"),
    ],
    ids=["star", "at most one", "signs", "free"],
)
def test_a_long_product(instance, f, verdict):
    assert helpers.certificate(helpers.session(instance), f)["verdict"] == verdict


def test_a_long_rule_is_charged_for_its_scans():
    loaded = helpers.session(cnf([*range(-1, -N, -1), N]))
    found = helpers.certificate(loaded, f"{BODY}*(1 - x{N})")
    assert (found["verdict"], found["basis"]) == ("member", "local")


@pytest.mark.parametrize("constraints", [[], ["x1 = 0 or x2 = 0"], ["x1 = x2"]])
def test_a_high_power_on_many_values(constraints):
    found = helpers.certificate(
        helpers.session(MANY_VALUES | {"constraints": constraints}), "x1^500"
    )
    assert int(found["value"]) == found["witness"]["x1"] ** 500 > 0
    assert found["basis"] == "reduced"


def test_a_non_member_that_is_too_long_to_divide_gets_a_witness():
    loaded = helpers.session({"domain": "0..49", "variables": 2}, terms=1000)
    found = helpers.certificate(loaded, "x1^90*x2^99")
    assert int(found["value"]) == found["witness"]["x1"] ** 90 * found["witness"]["x2"] ** 99 > 0
    assert "terms" not in found and helpers.verify(loaded, found)
    with pytest.raises(UndecidedError, match="dividing the polynomial"):
        helpers.certificate(loaded, "x1^90*x2^99", "reduced")
