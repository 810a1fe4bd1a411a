"""Constraints far too wide to tabulate."""

import pytest

from tests import helpers

GOLAY = [1, 0, 1, 0, 1, 1, 1, 0, 0, 0, 1, 1]


@pytest.mark.parametrize(
    ("domain", "constraints", "solver", "member", "non_member"),
    [
        ("0..1", ["x1 + ... + x10000 = 1"], "general", "x1*x2 + x3*x10000", "x1"),
        (
            "0..1",
            ["x1 + ... + x3000 <= 1", "x1 or y"],
            "dual-discriminator",
            "x3000*(y - 1)",
            "x2*y",
        ),
        ("0..1", ["x1 + ... + x3000 <= 1", "a and b -> x1"], "horn", "a*b*x3000", "a*x9"),
        (
            "0..1",
            ["x1 + ... + x99 >= 98", "a or b or not x1"],
            "dual-horn",
            "(1-a)*(1-b)*(1-x9)",
            "x9 - 1",
        ),
        ("0..1", ["x1 + ... + x99 <= 98"], "horn", "x1*...*x99", "x1*...*x98"),
        ("0..1", ["y = x1*...*x99"], "horn", "y*x9 - y", "x1*x2 - y"),
        ("0..1", ["x1 + ... + x99 <= 99*y"], "dual-discriminator", "y*x9 - x9", "y - x9"),
        ("0..1", ["(1 - x1)*...*(1 - x99) = 0", "x2 + ... + x99 = 0"], None, "x1 - 1", "x1"),
        ("0..1", ["y = (x1 or ... or x99)"], "dual-horn", "y*x9 - x9", "y - x9"),
        (
            "0..1",
            ["(1 - 2*x1)*...*(1 - 2*x40) = 1", "x3 xor ... xor x40 = 0"],
            "minority",
            "x1 - x2",
            "x1",
        ),
        ([-1, 1], ["x1*...*x24 = 1", "x3*...*x23 = -x24"], "minority", "x1 + x2", "x1 - x3"),
        (
            "1..2",
            ["x1 + ... + x50 = 1 mod 2", "x3 + ... + x50 != 0 mod 2"],
            "minority",
            "x1 - x2",
            "x1 - 1",
        ),
        ("0..1", ["1 <= x1 + ... + x40 <= 2"], "general", "x1*x7*x40", "x1*x40"),
        ("0..1", ["b -> x1 + ... + x40 <= 1"], "semilattice", "b*x1*x40", "x1*x40"),
        ("0..9", ["y = max(x1, ..., x30)", "y <= 1"], None, "x7*(y - 1)", "x7 - y"),
        (
            "1..50",
            ["alldifferent(x1..x50)", "x1 < 3", "x2 < 3"],
            "general",
            "x1 + x2 - 3",
            "x3 - 3",
        ),
        ("0..499", ["y = 3*x + 1 mod 500", "x < 3"], "dual-discriminator", "y - 3*x - 1", "y - 1"),
    ],
)
def test_they_are_decided_by_the_right_solver(domain, constraints, solver, member, non_member):
    loaded = helpers.session({"domain": domain, "constraints": constraints})
    for text, verdict in ((member, "member"), (non_member, "non-member")):
        found = helpers.certificate(loaded, text)
        assert found["verdict"] == verdict
        assert solver is None or found["solvers"] == [solver]
        assert helpers.verify(loaded, found)


def test_the_weights_of_the_extended_golay_code():
    """The code is its own dual, so the shifts of its generator polynomial are its checks."""
    rows = ([i + shift + 1 for i, bit in enumerate(GOLAY) if bit] + [24] for shift in range(12))
    checks = [{"xor": [f"x{i}" for i in row], "equals": 0} for row in rows]
    variables = {"x1..x24": [0, 1], "w": "0..24"}
    loaded = helpers.session(
        {"variables": variables, "constraints": [*checks, "w = x1 + ... + x24"]}
    )
    assert helpers.certificate(loaded, "w*(w-8)*(w-12)*(w-16)*(w-24)")["verdict"] == "member"
    assert helpers.certificate(loaded, "w*(w-8)*(w-16)*(w-24)")["witness"]["w"] == 12
