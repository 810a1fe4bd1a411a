"""Sum-of-squares bounds against brute force and SDPLIB."""

import json
import subprocess
import sys
import time
from collections import Counter
from copy import deepcopy
from fractions import Fraction

import pytest
import yaml

import imp_cli
from benchmarks.graphs import SDPLIB, excess, read_graph
from imp_cli.questions.bounds import semidefinite
from imp_cli.questions.bounds.question import Question
from tests import helpers, oracle
from tests.certificate.test_soundness import is_accepted
from tests.formula_generators import formula_sample
from tests.generators import KINDS, random_sample
from tests.helpers import INSTANCES
from tests.questions.test_properties import SEEDS

PENTAGON = [INSTANCES / "stable-set.yaml", INSTANCES / "stable-set.objective.txt"]
CUT = [INSTANCES / "max-cut.yaml", INSTANCES / "max-cut.objective.txt"]


def bounded(loaded, text, sense, degree=None, **more):
    *_, best = loaded.bounds(Question(helpers.read(loaded, text)[0], sense, degree, **more))
    return json.loads(loaded.writer.json(best.certificate))


def samples(kind, count):
    for seed in range(count):
        sample = formula_sample(seed) if kind == "formulas" else random_sample(kind, seed)
        f, sense = sample.polynomial(2, 6), sample.rng.choice(["min", "max"])
        yield sample, helpers.session(sample.document), oracle.show(f, sample.variables), f, sense


@pytest.mark.parametrize("kind", [*KINDS, "formulas"])
def test_bounds_hold_improve_and_reach_the_optimum(kind):
    for sample, loaded, text, f, sense in samples(kind, SEEDS // 8):
        if not sample.solutions:
            assert bounded(loaded, text, sense, 2)["terms"][0]["g"] == "1"
            continue
        sign = 1 if sense == "min" else -1
        least = min(sign * oracle.value(f, point) for point in sample.solutions)
        tolerance = (1 + abs(least) + sum(map(abs, f.values()))) / 500
        full = 2 * len(sample.variables) * (len(sample.domain) - 1)
        is_cheap = loaded.ideal.is_tractable or len(sample.domain) ** len(sample.variables) <= 100
        earlier = None
        for degree in (2, 4, full)[: 2 + is_cheap]:
            found = bounded(loaded, text, sense, degree)
            helpers.schema("certificate").validate(found)
            assert helpers.verify(loaded, found)
            relaxation, bound, value = (
                sign * Fraction(found[k]) for k in ("relaxation", "bound", "value")
            )
            assert relaxation <= bound <= least <= value, sample.document
            assert found["optimal"] == (bound == value)
            assert earlier is None or relaxation >= earlier - tolerance, (sample.document, text)
            earlier = relaxation
        assert not is_cheap or relaxation >= least - tolerance, (sample.document, text)


def test_false_bounds_are_rejected():
    false_claims = Counter()
    for kind in ("minority", "horn", "affine", "general"):
        for sample, loaded, text, f, sense in samples(kind, 5):
            if not sample.solutions:
                continue
            original, sign = bounded(loaded, text, sense, 2), 1 if sense == "min" else -1
            least = min(sign * oracle.value(f, point) for point in sample.solutions)
            for name, found in falsified(original, loaded, sign, least):
                false_claims[name] += 1
                assert not is_accepted(loaded, found), (name, found)
    assert len(false_claims) == 7
    assert min(false_claims.values()) >= 5


def falsified(original, loaded, sign, least):
    """Each claims a little more than the optimum."""
    too_good = least + Fraction(1, 1000)
    number = str(sign * too_good)
    yield "bound", original | {"bound": number, "optimal": False}
    yield "relaxation", original | {"relaxation": number}
    yield "optimal", original | {"optimal": not original["optimal"]}
    yield (
        "no lemmas",
        original | {"lemmas": [], "relaxation": number, "bound": number, "optimal": False},
    )
    found = deepcopy(original) | {"relaxation": number, "bound": number, "optimal": False}
    claim = helpers.read(loaded, f"{sign}*({found['polynomial']}) - ({too_good})")[0]
    lemma = found["lemmas"][-1]
    lemma["holds"] = f"{loaded.text(claim)} >= 0"
    yield "claim", found
    lemma["squares"] = [*lemma.get("squares", ()), ["-1000000", "1"]]
    yield "negative weight", found
    lemma["squares"].pop()
    lemma["times"] = [f"1000 + {t}".replace("+ -", "- ") for t in lemma.get("times", ())]
    yield "multipliers", found


@pytest.mark.parametrize(("name", "least_value"), [("theta1", 23), ("theta3", 33), ("mcp100", 213)])
def test_sdplib(name, least_value):
    graph = read_graph(helpers.shared(f"public/sdplib/{name}.dat-s"))
    found = imp_cli.loads(graph.instance).bound(graph.objective, "max")
    assert excess(SDPLIB[name], str(found.relaxation)) < Fraction(1, 10**5)
    assert found.converged
    assert least_value <= found.value <= found.bound


def test_an_inexact_solve_gives_a_weaker_bound_and_says_so(imp, monkeypatch):
    monkeypatch.setattr("imp_cli.questions.bounds.interior._MOST_ITERATIONS", 2)
    monkeypatch.setattr("imp_cli.questions.bounds.splitting._ITERATIONS_PER_ROUND", 1)
    monkeypatch.setattr("imp_cli.questions.bounds.ladder._MOST_ROUNDS", 2)
    done = imp("bound", *PENTAGON, "--max")
    found = yaml.safe_load(done.out)
    assert (2.24 < Fraction(found["relaxation"]) <= 2.5, found["converged"]) == (True, False)
    assert "the iterations ended before the relaxation of degree 2 had converged" in done.err


def test_from_a_graph_to_a_verified_bound(imp):
    done = imp("bound", *PENTAGON, "--max")
    found = yaml.safe_load(done.out)
    assert (done.status, found["bound"], found["value"], found["optimal"]) == (0, "2", "2", True)
    assert 5 <= Fraction(found["relaxation"]) ** 2 < 5.0001
    verified = imp("verify", PENTAGON[0], "-", PENTAGON[1], stdin=done.out)
    assert "<= 2 on every solution" in verified.out
    assert "max f = 2, optimal" in imp("bound", *PENTAGON, "--max", "--format", "pretty").out
    assert r"f &\leq 2 " in imp("bound", *PENTAGON, "--max", "--format", "latex").out


def test_verifying_needs_no_numerical_library(imp, file):
    certificate = file("bound.yaml", imp("bound", *PENTAGON, "--max").out)
    program = "import sys; sys.modules.update(numpy=None, scs=None)"
    command = [sys.executable, "-c", program + "; from imp_cli.cli.main import main; main()"]
    done = subprocess.run([*command, "verify", PENTAGON[0], certificate], capture_output=True)
    assert done.stdout.startswith(b"valid: bound")


@pytest.mark.parametrize(
    ("options", "status"),
    [
        (["--at-most", "7"], 0),
        (["--at-most", "6"], 0),
        (["--at-most", "6", "--degree", "6"], 0),
        (["--at-most", "5.5"], 1),
        (["--at-least", "-1/4"], 0),
        (["--at-least", "1"], 1),
        (["--min", "--at-most", "7"], 2),
        (["--max", "--degree", "3"], 2),
        ([], 2),
    ],
)
def test_claims(imp, file, options, status):
    """A triangle with weights 3 has a greatest cut of 6, where degree 2 gives 6.75."""
    cut = "3*(x1 - x2)^2 + 3*(x2 - x3)^2 + 3*(x1 - x3)^2 - x4/4"
    done = imp("bound", file("triangle.yaml", "variables: 4"), "-e", cut, *options)
    assert done.status == status


def test_claims_in_a_batch(imp, file):
    cases = [
        {"instance": str(PENTAGON[0]), "file": str(PENTAGON[1]), "at-most": most} for most in (2, 1)
    ]
    done = imp("batch", file("cases.json", json.dumps(cases)))
    assert (done.status, "1 passed, 1 failed" in done.out) == (1, True)
    assert "a solution passes 1" in done.out


def test_the_objective_of_a_file_on_a_hard_part(imp):
    text = "min: +2 x1 +3 x2 +4 x3 +5 x4 ;\n+1 x1 +1 x2 +1 x3 +1 x4 = 2 ;\n+1 x1 +1 x2 <= 1 ;\n"
    done = imp("bound", "-", stdin="* #variable= 4 #constraint= 2\n" + text)
    found = yaml.safe_load(done.out)
    assert (found["sense"], found["bound"], found["optimal"]) == ("min", "6", True)
    assert not done.err


def test_a_knapsack_uses_its_inequality():
    """Twelve items of weight 3 and room for 20: the linear bound is 20/3."""
    problem = imp_cli.loads({"constraints": ["3*(x1 + ... + x12) <= 20"]})
    found = problem.bound("x1 + ... + x12", "max")
    assert (found.bound, found.optimal) == (6, True)


def test_an_unsatisfiable_instance_is_reported(imp):
    done = imp("bound", INSTANCES / "tseitin-odd.cnf", "-e", "x1", "--max")
    assert (done.status, yaml.safe_load(done.out)["terms"][0]["g"]) == (0, "1")
    assert "unsatisfiable" in done.err


def test_a_large_matrix_is_refused_with_its_size(imp):
    done = imp(
        "bound", "-", "-e", "x1 + ... + x100", "--max", "--degree", "4", stdin="variables: 100"
    )
    assert (done.status, done.out) == (3, "")
    assert "has 5,051 rows: past the limit `moments`" in done.err


def test_a_timeout_gives_the_best_bound_so_far(imp, monkeypatch):
    monkeypatch.setattr(semidefinite.Solving, "steps", lambda *_: time.sleep(60))
    done = imp("bound", *PENTAGON, "--max", "--timeout", "1")
    found = yaml.safe_load(done.out)
    assert (done.status, found["relaxation"], found["converged"]) == (0, "5/2", False)
    assert "best bound proved so far" in done.err


def test_without_the_extra_it_says_what_to_install(imp, monkeypatch):
    monkeypatch.setitem(sys.modules, "scs", None)
    done = imp("bound", *CUT, "--max")
    assert (done.status, done.out, "[sos]" in done.err) == (3, "", True)


def test_the_same_input_gives_the_same_bytes():
    assert len({helpers.process("bound", *CUT, "--max").stdout for _ in range(2)} - {""}) == 1
