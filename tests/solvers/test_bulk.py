"""The paths for large instances, forced on small ones, against brute force and the usual paths."""

import json
from random import Random

import pytest

from benchmarks.files import dimacs_line
from benchmarks.workloads import workload
from imp_cli import ImpError, limits
from imp_cli.formats.documents import json_reader
from imp_cli.solvers.discriminator import bulk_components, implication_graph, implication_proofs
from tests import helpers
from tests.generators import KINDS, random_sample
from tests.questions.test_properties import ORDERS, SEEDS, assert_agrees_with_brute_force


@pytest.fixture
def in_bulk(monkeypatch):
    def switch():
        monkeypatch.setattr(limits, "BULK", 1)
        monkeypatch.setattr(json_reader, "_LONG", 0)

    return switch


@pytest.mark.parametrize("kind", KINDS)
def test_against_brute_force(in_bulk, monkeypatch, kind):
    in_bulk()
    monkeypatch.setattr(implication_graph, "_SEARCHES_BEFORE_CLOSURE", 0)
    monkeypatch.setattr(implication_proofs, "_SEGMENT", 2)
    for seed in range(SEEDS // (2 if kind in KINDS[:4] else 6)):
        monkeypatch.setattr(bulk_components, "_MOST_SLOW_ROUNDS", [0, 2, 500][seed % 3])
        assert_agrees_with_brute_force(random_sample(kind, 5000 + seed), ORDERS[seed // 3 % 3])


@pytest.mark.parametrize(
    "family", ["xor3", "xor3-0.9", "fans", "2-sat", "horn", "implication-chain", "tseitin"]
)
def test_workloads(in_bulk, monkeypatch, family):
    load = workload(family, 2500)
    usual = helpers.session(load.document)
    parts = [(part.variables, part.constraints) for part in usual.ideal.parts]
    in_bulk()
    monkeypatch.setattr("imp_cli.algebra.gf2_bulk._LEAST_SHARE", 50)
    loaded = helpers.session(load.document)
    assert loaded.instance[:4] == usual.instance[:4]
    for _ in range(12 if load.planted else 1):
        assert helpers.certificate(loaded, load.member(2))["verdict"] == "member"
        if load.planted:
            assert helpers.certificate(loaded, load.non_member(2))["verdict"] == "non-member"
    assert [each[:2] for each in loaded.ideal_in_parts(loaded.order).parts] == parts


def outcome(text):
    try:
        return helpers.session(text).instance[:4]
    except (ImpError, Warning) as error:
        return str(error)


def test_reading_gives_the_same_instances_and_errors(in_bulk):
    rng, texts = Random(0), []
    odd = ["x0", "x7", "x01", "--x1", "x1 x2", "", "~x2", "y", 3, None, ["x1"], "x1 ", "-x2"]
    for number in range(300):
        is_xor, names = number % 2, rng.choice([6, [f"x{i}" for i in range(1, 7)]])
        lists = [
            [rng.choice(["x", "-x"]) + str(rng.randint(1, 6)) for _ in range(rng.randint(1, 4))]
            for _ in range(4)
        ]
        entries = [
            {"xor": own, "equals": rng.randrange(2)} if is_xor else {"clause": own} for own in lists
        ]
        dimacs = f"p cnf {rng.choice([5, 6, 6])} {rng.choice([4, 4, 5])}\n" + "".join(
            map(dimacs_line, entries)
        )
        if number % 3 == 0:
            rng.choice(lists).append(rng.choice(odd))
            dimacs = dimacs.replace(" 0", rng.choice(["", " 0 0", " 0x", " -0", " x 0"]), 1)
        text = json.dumps({"name": "a: b", "variables": names, "constraints": entries})
        texts += [dimacs, text, text.replace('{"clause"', '{"clause": [], "clause"', 1)]
    usual = list(map(outcome, texts))
    in_bulk()
    assert list(map(outcome, texts)) == usual
    assert 100 < sum(isinstance(each, str) for each in usual) < 600


def test_a_high_power_on_many_values():
    loaded = helpers.session({"domain": "0..499", "variables": 1})
    assert helpers.certificate(loaded, "x1^500")["value"] == "1"


def test_a_long_rule_is_charged_for():
    rule = " ".join(map(str, [*range(-1, -1000, -1), 1000, 0]))
    loaded = helpers.session(f"p cnf 1000 1\n{rule}\n")
    found = helpers.certificate(loaded, "prod(x[i], i=1..999)*(1 - x1000)")
    assert (found["verdict"], found["basis"]) == ("member", "local")
