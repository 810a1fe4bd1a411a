"""The worked examples of Bharathi and Mastrolilli, and the slips in their algorithms."""

import pytest
import sympy

import imp_cli
from tests import helpers
from tests.helpers import INSTANCES


def test_the_table_of_the_appendix():
    problem = imp_cli.load(INSTANCES / "parity.yaml")
    x1, x2, x3, x4, x5 = problem.variables
    table = [
        x5**2 - x5,
        x4**2 - x4,
        x3 * x5 - (x2 + x3 + x5 - 1) / 2,
        x3 * x4 - (-x1 + x3 + x4) / 2,
        x3**2 - x3,
        x2 * x5 - (x2 + x3 + x5 - 1) / 2,
        x2 * x3 - (x2 + x3 + x5 - 1) / 2,
        x2**2 - x2,
        x1 * x5 + x2 * x4 - (x1 + x2 + x4 + x5 - 1) / 2,
        x1 * x4 - (x1 - x3 + x4) / 2,
        x1 * x3 - (x1 + x3 - x4) / 2,
        x1 * x2 + x4 * x5 - (x1 + x2 + x4 + x5 - 1) / 2,
        x1**2 - x1,
    ]
    assert list(problem.basis()) == list(problem.basis(2)) == list(map(sympy.expand, table))


def test_the_lex_basis_is_g1():
    loaded = helpers.session((INSTANCES / "parity.yaml").read_text(), "lex")
    assert helpers.basis(loaded) == [
        "x5^2 - x5",
        "x4^2 - x4",
        "x3^2 - x3",
        "x2 - 2*x3*x5 + x3 + x5 - 1",
        "x1 + 2*x3*x4 - x3 - x4",
    ]


def test_the_example_with_two_relations():
    loaded = helpers.session((INSTANCES / "relations.yaml").read_text())
    assert helpers.basis(loaded) == ["z - 1", "x - 2", "y^3 - 3*y^2 + 2*y"]
    assert loaded.ideal.solver_names == ["dual-discriminator"]


@pytest.mark.parametrize("solver", ["minority", "dual-discriminator", "general"])
def test_arc_consistency_does_not_decide_an_odd_cycle(solver):
    loaded = helpers.session({"constraints": ["x != y", "y != z", "z != x"]}, solver=solver)
    assert loaded.ideal.presolved.refutation is None
    assert helpers.basis(loaded) == ["1"]
    assert helpers.certificate(loaded, "1")["verdict"] == "member"


def ternary(*constraints):
    return helpers.session({"domain": [0, 1, 2], "constraints": list(constraints)})


def test_a_permutation_with_one_end_in_a_chain_extends_that_chain():
    loaded = ternary("a = b", "c = d", "b = c", "d = e")
    assert helpers.basis(loaded) == ["d - e", "c - e", "b - e", "a - e", "e^3 - 3*e^2 + 2*e"]


def test_a_two_fan_inside_a_chain_removes_values():
    assert helpers.basis(ternary("x = y", "y = z", "x = 0 or z = 1")) == [
        "y - z",
        "x - z",
        "z^2 - z",
    ]


def test_a_two_fan_whose_centre_is_lost_forces_the_other_end():
    # p cannot be 2. Whether q could be 2 is beside the point: it is q = 0 that must be possible.
    loaded = ternary("p = r", "r = s", "p = 0 or s = 1", "p = 2 or q = 0", "q = t", "t != 2")
    assert helpers.basis(loaded) == ["t", "r - s", "q", "p - s", "s^2 - s"]
