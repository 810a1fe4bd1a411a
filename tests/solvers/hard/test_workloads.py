"""The benchmark's hard questions at small sizes, and their relatives."""

import sys
from functools import partial

import pytest

from benchmarks import hard_workloads as hard
from benchmarks.circuits.designs import adder, multiplier
from tests import helpers

SMALL = {
    "cardinality": partial(hard.cardinality, 30),
    "permutations": partial(hard.permutations, 7),
    "matchings": partial(hard.matchings, 12),
    "odd matchings": partial(hard.matchings, 15),
    "pigeons": partial(hard.pigeonhole, 14),
    "edges": partial(hard.colouring, 60),
    "triangles": partial(hard.colouring, 60, True),
    "sudoku": partial(hard.sudoku, True),
    "alldifferent": partial(hard.sudoku, False, 2),
    "adder gates": partial(hard.circuit, adder, 24, False),
    "adder clauses": partial(hard.circuit, adder, 24, True),
    "multiplier gates": partial(hard.circuit, multiplier, 6, False),
    "multiplier clauses": partial(hard.circuit, multiplier, 8, True),
    "tseitin": partial(hard.tseitin_with_stray, 100),
    "sum": hard.HARD["x+y=z"],
    "clause": hard.long_clause,
}


@pytest.mark.parametrize("name", SMALL)
def test_a_member_and_a_non_member_near_it(name):
    load = SMALL[name]()
    loaded = helpers.session(load.instance)
    found = helpers.certificate(loaded, load.member)
    assert (found["verdict"], found["solvers"]) == ("member", ["general"])
    assert helpers.verify(loaded, found)
    near = helpers.session(load.near) if load.near else loaded
    assert helpers.certificate(near, load.non_member)["verdict"] == "non-member"


@pytest.mark.parametrize("name", ["opb-pigeons-15", "adder-epfl"])
def test_a_public_file(imp, name):
    load = hard.HARD[name]()
    path = helpers.shared(load.instance.relative_to(hard.SHARED))
    assert imp("check", path, "-q", "-e", load.member).out == "member\n"


def test_the_same_input_gives_the_same_bytes(file):
    load = hard.colouring(60, True)
    arguments = ["check", file("i.json", load.instance), "-e", load.member, "-e", load.non_member]
    runs = [helpers.process(*arguments, env={"PYTHONHASHSEED": seed}) for seed in "12"]
    assert runs[0].stdout == runs[1].stdout
    assert runs[0].stdout.count("verdict: ") == 2


def test_what_is_undecided_says_what_was_tried_and_what_can_help(imp):
    instance = hard.cnf(hard.random_3_sat(300, 1300))
    limits = ["--limit", "conflicts=500", "--limit", "search=20000"]
    status, out, err = imp("check", "-", "-e", "x1 + x2*x3", *limits, stdin=instance)
    assert (status, out) == (3, "")
    assert "of f's 2 terms there, 2 are left, in 3 variables" in err
    assert "tried searching for a solution: stopped by the limit `conflicts` of 500" in err
    assert "tried linear programming: not enough" in err
    assert "--limit conflicts=N" in err
    assert "points" not in err


def test_counting_without_its_package_names_the_package(imp, monkeypatch):
    monkeypatch.setitem(sys.modules, "highspy", None)
    instance = hard.pigeons(12, 11)
    done = imp("check", "-", "-e", "1", "--limit", "conflicts=500", stdin=instance)
    assert done.status == 3
    assert "pip install highspy" in done.err
