"""Optima and claims against brute force, and the certificates of bounds that rest on claims."""

import json
from fractions import Fraction
from itertools import combinations, product
from random import Random

import pytest
import yaml

import imp_cli
from imp_cli.questions.bounds import search
from imp_cli.questions.bounds.closing import Closing
from imp_cli.questions.bounds.witnesses import Witnesses
from tests import helpers, oracle
from tests.certificate.test_soundness import is_accepted
from tests.formats.instances.test_xcsp3 import model
from tests.generators import KINDS
from tests.questions.bounds.test_relaxations import bounded, samples
from tests.questions.test_properties import SEEDS

# Its linear relaxation gives 2, and it has too many values for branching.
FACTORS = "domain: 1..12\nconstraints: [x*y = 12]\n"


@pytest.fixture(params=["claims", "branching"])
def one_engine(request, monkeypatch):
    """It works alone, and from a poor solution."""
    monkeypatch.setattr(Witnesses, "seek", lambda *_: None)
    monkeypatch.setattr(search.Ladder, "climb", lambda *_: iter(()))
    if request.param == "claims":
        monkeypatch.setattr(search, "suits_branching", lambda _: False)
    else:
        monkeypatch.setattr(search, "suits_branching", lambda _: True)
        monkeypatch.setattr(Closing, "steps", lambda *_: iter(()))


@pytest.mark.parametrize("kind", [*KINDS, "formulas"])
def test_the_optimum_and_claims_near_it_equal_brute_force(kind, one_engine):
    for sample, loaded, text, f, sense in samples(kind, SEEDS // 8):
        if not sample.solutions:
            assert bounded(loaded, text, sense, is_exact=True)["verdict"] == "member"
            continue
        sign = 1 if sense == "min" else -1
        best = sign * min(sign * oracle.value(f, point) for point in sample.solutions)
        found = bounded(loaded, text, sense, is_exact=True)
        helpers.schema("certificate").validate(found)
        assert helpers.verify(loaded, found)
        assert Fraction(found["bound"]) == Fraction(found["value"]) == best, (sample.document, text)
        assert Fraction(bounded(loaded, text, sense, claim=best)["bound"]) == best
        refuted = bounded(loaded, text, sense, claim=best + Fraction(sign, 1000))
        assert Fraction(refuted["value"]) == best


def quadratic(seed):
    """An instance, a polynomial, and its values at the solutions."""
    rng = Random(seed)
    domain, size = rng.choice([([0, 1], 11), ([-1, 1], 11), ([2, 5], 9), ([-1, 0, 1], 7)])
    terms = [(rng.randint(-9, 9), pair) for pair in combinations(range(size), 2)]
    terms += [(rng.randint(-9, 9), rng.choices(range(size), k=k)) for k in (1, 1, 2, 3)]
    weights, total = rng.choices(range(1, 9), k=size), sum(rng.choices(domain, k=size))
    load = " + ".join(f"{w}*x{i + 1}" for i, w in enumerate(weights))
    room = sum(weights) * sum(domain) // len(domain)
    constraints = {
        f"{load} <= {room}": lambda p: sum(w * v for w, v in zip(weights, p)) <= room,
        f"x1 + ... + x{size} = {total}": lambda p: sum(p) == total,
        "x1 != x2 or x3 != x4": lambda p: p[0] != p[1] or p[2] != p[3],
    }
    chosen = rng.sample(sorted(constraints), rng.randint(0, 2))
    f = oracle.add(*({tuple(map(own.count, range(size))): c} for c, own in terms))
    points = [p for p in product(domain, repeat=size) if all(constraints[c](p) for c in chosen)]
    text = oracle.show(f, [f"x{i + 1}" for i in range(size)])
    instance = {"domain": domain, "variables": size, "constraints": chosen}
    return instance, text, [oracle.value(f, point) for point in points]


@pytest.mark.parametrize("seed", range(SEEDS // 4))
def test_trees_prove_the_optimum_and_stop_with_a_bound(seed, monkeypatch):
    monkeypatch.setattr(Closing, "steps", lambda *_: iter(()))
    monkeypatch.setattr(search.Ladder, "climb", lambda *_: iter(()))
    if seed % 2:
        # Without cuts the trees are deep.
        monkeypatch.setattr("imp_cli.questions.bounds.branching._MOST_ROUNDS", 1)
    instance, text, values = quadratic(seed)
    if not values:
        pytest.skip("no solution")
    found = bounded(helpers.session(instance), text, "min", is_exact=True)
    assert int(found["bound"]) == int(found["value"]) == min(values)
    monkeypatch.setattr(search, "_FEW_NODES", 2)
    monkeypatch.setattr(search, "_STEPS_PER_NODE", 200_000)
    assert int(bounded(helpers.session(instance), text, "min", is_exact=True)["bound"]) <= min(
        values
    )


def test_an_optimum_by_a_claim_in_every_format(imp, file):
    instance = file("factors.yaml", FACTORS)
    asked = "bound", instance, "-e", "x + y", "--min", "--exact"
    done = imp(*asked)
    found = yaml.safe_load(done.out)
    assert (done.status, found["bound"], found["claim"]) == (0, "7", "x + y >= 7")
    verified = imp("verify", instance, "-", "-e", "x + y", stdin=done.out)
    assert "x + y >= 7 on every solution" in verified.out
    assert "search: f >= 7" in imp(*asked, "--format", "pretty").out
    assert "by search" in imp(*asked, "--format", "latex").out
    result = imp_cli.load(instance).bound("x + y", "min", exact=True)
    assert (result.bound, result.optimal, result.converged) == (7, True, True)
    assert "the denial" in result.explain()


@pytest.mark.parametrize(
    "change",
    [
        {"bound": "8", "optimal": False},
        {"bound": "8", "optimal": False, "claim": "x + y >= 8"},
        {"bound": "8", "optimal": False, "claim": "x + y + 1 >= 8"},
        {"bound": "8", "optimal": False, "claim": "x + y >= 8 or x + y >= 7"},
        {"claim": "x + y >= 7 + 0*div(1, x - 1)"},
        {"sense": "max"},
        {"optimal": False},
        {"proofs": []},
        {"value": "8", "optimal": False},
        {"relaxation": "7"},
        {"format": "imp-certificate/2"},
    ],
)
def test_a_claim_must_say_what_the_bound_does(change):
    loaded = helpers.session(FACTORS)
    found = bounded(loaded, "x + y", "min", is_exact=True)
    assert is_accepted(loaded, found)
    assert not is_accepted(loaded, found | change)


OBJECTIVES = {"minimum": min, "maximum": max, "nValues": lambda point: len(set(point))}


@pytest.mark.parametrize("sense", ["min", "max"])
@pytest.mark.parametrize("kind", OBJECTIVES)
def test_objectives_that_are_no_polynomials(imp, file, kind, sense):
    constraints = "<intension> eq(add(x[0],mul(2,x[1]),x[2]),9) </intension>"
    constraints += "<intension> lt(x[0],x[3]) </intension>"
    goal = f"<objectives><{sense}imize type='{kind}'> x[] </{sense}imize></objectives>"
    instance = file("goal.xml", model("<array id='x' size='[4]'> 0..5 </array>", constraints, goal))
    points = [p for p in product(range(6), repeat=4) if p[0] + 2 * p[1] + p[2] == 9 and p[0] < p[3]]
    best = {"min": min, "max": max}[sense](map(OBJECTIVES[kind], points))
    done = imp("bound", instance, "--exact", "--format", "json")
    found, loaded = json.loads(done.out), helpers.session(instance.read_text())
    helpers.schema("certificate").validate(found)
    assert (done.status, found["bound"], found["value"]) == (0, str(best), str(best))
    assert f"and is {best} at one" in imp("verify", instance, "-", stdin=done.out).out
    assert not is_accepted(loaded, found | {"value": str(best + 1), "optimal": False})
    assert not is_accepted(loaded, found | {"bound": str(best + 1), "optimal": False})
    flag, beyond = ("--at-least", best + 1) if sense == "min" else ("--at-most", best - 1)
    assert [imp("bound", instance, flag, c).status for c in (best, beyond)] == [0, 1]
    assert f"{sense} f = {best}, optimal" in imp("bound", instance, "--format", "pretty").out
    assert "Here $f$ is" in imp("bound", instance, "--format", "latex").out
    result = imp_cli.load(instance).bound()
    assert (result.bound, result.relaxation, result.polynomial) == (best, None, None)


def test_a_terminal_gets_the_answer_to_a_claim(imp, file):
    asked = "bound", file("factors.yaml", FACTORS), "-e", "x + y", "--format", "pretty"
    assert "yes: f >= 7 on every solution" in imp(*asked, "--at-least", 7).out
    assert "no: f <= 12 fails at a solution where f is 13" in imp(*asked, "--at-most", 12).out


def test_an_optimum_that_is_not_reached_is_undecided(imp, file, monkeypatch):
    monkeypatch.setattr(Closing, "steps", lambda *_: iter(()))
    done = imp(
        "bound",
        file("four.yaml", "domain: 1..30\nconstraints: [x*y = 17 mod 31]"),
        "-e",
        "x + y",
        "--min",
        "--exact",
    )
    assert (done.status, yaml.safe_load(done.out)["optimal"]) == (3, False)
    assert "and not the optimum" in done.err


def test_optima_in_a_batch(imp, file):
    common = {"instance": str(file("factors.yaml", FACTORS)), "polynomial": "x + y", "exact": True}
    extras = [{"sense": "min"}, {"at-least": 5}, {"at-most": 12}]
    done = imp("batch", file("cases.json", json.dumps([common | each for each in extras])))
    assert (done.status, "2 passed, 1 failed" in done.out) == (1, True)
    for bad in ({}, {"expect": "member"}, {"sense": "min", "at-most": 1}):
        assert imp("batch", file("cases.json", json.dumps([common | bad]))).status == 2


def test_a_constraint_may_have_a_fixed_variable_that_f_lacks(one_engine):
    loaded = helpers.session({"constraints": ["x1 + ... + x6 + 2*y <= 5", "y"]})
    f = "x1*x2 + x2*x3 + x3*x4 + x4*x5 + x5*x6 + x6*x1"
    assert bounded(loaded, f, "max", is_exact=True)["bound"] == "2"
