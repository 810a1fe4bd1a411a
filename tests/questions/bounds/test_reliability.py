"""A bound is never worse than the obvious or than a lower degree, and says when it is cut short."""

import json
import sys
from fractions import Fraction
from itertools import count, product
from math import prod
from random import Random
from time import monotonic

import pytest
import yaml

import imp_cli
from benchmarks.graphs import Graph, random_graph, torus
from imp_cli import phases
from imp_cli.questions.bounds import forms, interior, semidefinite
from imp_cli.questions.bounds.newton import NewtonSystem
from imp_cli.questions.bounds.question import Question
from tests import helpers, oracle
from tests.generators import KINDS
from tests.questions.bounds.test_relaxations import PENTAGON, bounded, samples
from tests.questions.test_properties import SEEDS


def least_by_terms(f, columns):
    """Monomials are the oracle's tuples of exponents."""
    return sum(
        min(c * prod(map(pow, point, exponents)) for point in product(*columns))
        for exponents, c in f.items()
    )


@pytest.mark.parametrize("seed", range(SEEDS // 2))
def test_no_degree_is_worse_than_each_term_alone(seed):
    rng, names = Random(seed), ["x1", "x2", "x3", "x4"]
    pool = [-7, -2, -1, 0, Fraction(1, 2), 1, 2, 30]
    columns = [rng.choice([[-1, 1], rng.sample(pool, rng.randint(1, 4))]) for _ in names]
    f = {tuple(rng.choices([0, 0, 1, 1, 2, 3], k=4)): rng.choice([-3, -1, 2]) for _ in range(3)}
    loaded = helpers.session(
        {"variables": {x: list(map(str, own)) for x, own in zip(names, columns)}}
    )
    optimum = min(oracle.value(f, point) for point in product(*columns))
    earlier = least_by_terms(f, columns)
    for degree in (0, 2):
        found = Fraction(bounded(loaded, oracle.show(f, names), "min", degree)["relaxation"])
        assert earlier <= found <= optimum
        earlier = found


@pytest.mark.parametrize("kind", [*KINDS, "formulas"])
def test_wherever_a_timeout_comes_the_bound_has_only_improved(kind, monkeypatch):
    """The clock ticks whenever it is read. A timeout keeps one of the reports."""
    for sample, loaded, text, f, sense in samples(kind, SEEDS // 16):
        if not sample.solutions:
            continue
        sign = 1 if sense == "min" else -1
        columns = sample.own or [sample.domain] * len(sample.variables)
        obvious = least_by_terms({m: sign * c for m, c in f.items()}, columns)
        lower = sign * Fraction(bounded(loaded, text, sense, 2)["relaxation"])
        for deadline in (0, 30, 120, 10**6):
            monkeypatch.setattr("time.monotonic", count().__next__)
            question = Question(helpers.read(loaded, text)[0], sense, 4, deadline=deadline)
            reports = list(loaded.bounds(question))
            monkeypatch.undo()
            found = [sign * report.certificate.bound.relaxation for report in reports]
            assert [obvious, *found] == sorted([obvious, *found])
            assert reports[-1].certificate.bound.converged or reports[-1].notes
        assert found[-1] >= lower - (1 + abs(lower)) / 10**5


def test_a_solve_that_is_cut_short_says_so(monkeypatch):
    loaded = helpers.session(PENTAGON[0].read_text())
    clock, start = [0], interior.InteriorPoints._start

    def slow_start(self):
        clock[0] += 100
        return start(self)

    monkeypatch.setattr("time.monotonic", lambda: clock[0])
    monkeypatch.setattr(interior.InteriorPoints, "_start", slow_start)
    question = Question(helpers.read(loaded, "x1 + ... + x5")[0], "max", 4, deadline=250)
    *_, (certificate, (note,)) = loaded.bounds(question)
    assert (5 <= certificate.bound.relaxation**2 < 5.0001, certificate.bound.converged) == (
        True,
        False,
    )
    assert "the timeout came before the relaxation of degree 4 had converged" in note


def test_past_the_limit_the_linear_bound_is_given(imp):
    done = imp("bound", *PENTAGON, "--max", "--limit", "moments=3")
    found = yaml.safe_load(done.out)
    assert (done.status, found["relaxation"], found["converged"]) == (0, "5/2", False)
    assert "past the limit `moments`" in done.err


def test_without_a_matrix_a_cut_is_bounded_by_its_edges():
    graph = Graph(24, dict.fromkeys(torus(4, 6).edges, 1), True)
    found = imp_cli.loads(graph.instance, limits={"moments": 5}).bound(graph.objective, "max")
    assert (found.bound, found.value) == (48, 48)


@pytest.mark.parametrize(("f", "least"), [("c", 3), ("a*b + d", 5), ("(a - d)^2 + c", 4)])
def test_wide_domains(f, least):
    variables = {"a": "1..120", "b": "1..120", "d": "1..120", "c": "1..240"}
    problem = imp_cli.loads(
        {"variables": variables, "constraints": ["c = a + b", "alldifferent(a, b, d)"]}
    )
    found = problem.bound(f, "min")
    assert 1 <= found.bound <= least <= found.value


def test_a_whole_basis_is_not_called_weaker(imp, monkeypatch):
    """Degree 2 leaves a gap on the cut of a weighted pentagon."""
    text = "variables: 6\nconstraints: [x1 + ... + x6 = 3, x1 + x2 + x3 <= 2]"
    cut = " + ".join(f"9*(x{i} - x{i % 5 + 1})^2" for i in range(1, 6)) + " + x6"
    done = imp("bound", "-", "-e", cut, "--max", stdin=text)
    assert (yaml.safe_load(done.out)["optimal"], done.err) == (False, "")
    monkeypatch.setattr("imp_cli.solvers.common.bases.graded.GradedBasis.affordable", lambda *_: [])
    assert "may be weaker" in imp("bound", "-", "-e", cut, "--max", stdin=text).err


def test_a_sparse_graph_gets_sparse_squares_and_a_good_cut():
    """An even torus with positive weights is bipartite. Five odd edges keep the bound open."""
    edges = dict.fromkeys(torus(20, 8).edges, 1) | {(i, i + 2): 1 for i in (1, 33, 65, 97, 129)}
    graph = Graph(160, edges, True)
    found = imp_cli.loads(graph.instance).bound(graph.objective, "max")
    squares = json.loads(found.to_json())["lemmas"][-1]["squares"]
    assert (found.value, found.converged) == (320, True)
    assert 160 < sum(root.count("x") for _, root in squares) < 160**2 / 4


@pytest.mark.parametrize("stack", ["_in_stacks", "_by_rows"])
@pytest.mark.parametrize("method", ["moments", "gram", "splitting"])
def test_each_numerical_method_finds_the_pentagons_theta(monkeypatch, method, stack):
    def only(program):
        both = dict(zip(["moments", "gram"], forms.forms_of(program), strict=True))
        return [both[method]] if method in both else []

    monkeypatch.setattr(semidefinite, "forms_of", only)
    monkeypatch.setattr("imp_cli.questions.bounds.newton._SHORT", 1)
    for name in ("_in_stacks", "_by_rows"):
        monkeypatch.setattr(NewtonSystem, name, getattr(NewtonSystem, stack))
    if method != "splitting":
        monkeypatch.setattr("imp_cli.questions.bounds.ladder._MOST_ROUNDS", 0)
    instance = yaml.safe_load(PENTAGON[0].read_text())
    instance["constraints"].append("x1 + ... + x5 <= 4")
    found = bounded(helpers.session(instance), "x1 + ... + x5", "max")
    assert (5 <= Fraction(found["relaxation"]) ** 2 < 5.0001, found["converged"]) == (True, True)


def test_a_solve_shows_its_iteration_and_interval(monkeypatch):
    shown, loaded = [], helpers.session(PENTAGON[0].read_text())
    monkeypatch.setattr(phases, "_observer", shown.append)
    bounded(loaded, "x1 + ... + x5", "max")
    assert any("at iteration 7, with 2 <= max f <= 2.236" in phase for phase in shown)


def test_a_partition_gets_its_best_solution(monkeypatch):
    """Each of 10 items lies in just one chosen set. No walk helps."""
    monkeypatch.setattr("imp_cli.questions.bounds.witnesses.Witnesses.seek", lambda *_: None)
    rng, items = Random(3), range(10)
    sets = [{i} for i in items] + [set(rng.sample(items, 3)) for _ in range(25)]
    costs = [rng.randint(20, 40) for _ in sets]
    rows = [
        " + ".join(f"x{k}" for k, own in enumerate(sets, 1) if i in own) + " = 1" for i in items
    ]

    def cheapest(left):
        options = (k for k, own in enumerate(sets) if own <= left and min(left) in own)
        return min(costs[k] + cheapest(left - sets[k]) for k in options) if left else 0

    f = " + ".join(f"{cost}*x{k}" for k, cost in enumerate(costs, 1))
    found = imp_cli.loads({"constraints": rows}).bound(f, "min", degree=0)
    assert found.bound <= found.value == cheapest(set(items))


def test_a_normal_form_past_a_limit_leaves_the_earlier_bounds(imp):
    text = "variables: {a: 1..400, b: 1..400, d: 1..400}\nconstraints: [a + 3 <= b, b + 2 <= d]"
    done = imp("bound", "-", "-e", "a*b*d - 30*a", "--min", "--limit", "search=200000", stdin=text)
    found = yaml.safe_load(done.out)
    assert (done.status, found["converged"], "past the limit" in done.err) == (0, False, True)
    assert int(found["bound"]) >= 24 - 30 * 395


def test_terms_above_the_degree_get_the_bound_of_degree_0_too():
    problem = imp_cli.loads({"variables": 5, "domain": "0..2", "constraints": []})
    f = (
        "5*x2^2 - 3*x2 - 5*x1*x3*x4^2 + 4*x2*x3*x5^2 + 3*x4^2*x5 - 2*x3*x5 - 8*x3 + 6*x3*x4"
        " + 2*x1*x4^3 - 4*x2*x4"
    )
    assert [problem.bound(f, "max", degree=degree).bound for degree in (0, 2)] == [142, 142]


def test_a_penalty_that_swamps_the_rest_has_not_converged(imp):
    rng = Random(0)
    f = " + ".join(f"({rng.randint(-9, 9)})*x{i}*x{j}" for i in range(1, 13) for j in range(1, i))
    text = "variables: 12\nconstraints: []"
    plain, swamped = (
        imp("bound", "-", "--min", "-e", f"{f} + {weight}*(x1 + x2 + x3 - 1)^2", stdin=text)
        for weight in ("10", "10^14")
    )
    assert (yaml.safe_load(plain.out)["converged"], plain.err) == (True, "")
    assert not yaml.safe_load(swamped.out)["converged"]
    assert "coefficients differ so much in size" in swamped.err


def test_the_relaxation_is_reported_before_any_branching(monkeypatch):
    def out_of_time(*_):
        raise TimeoutError

    monkeypatch.setattr("imp_cli.questions.bounds.branching.Branching._work_on", out_of_time)
    graph = random_graph(30, 0.3)
    loaded, bounds = helpers.session(graph.instance), []
    f = helpers.read(loaded, graph.objective)[0]
    with pytest.raises(TimeoutError):
        for report in loaded.bounds(Question(f, "max", deadline=monotonic() + 600, is_exact=True)):
            bounds.append(report.certificate.bound.bound)
    assert bounds[-1] == int(bounded(loaded, graph.objective, "max")["bound"]) < bounds[0]


def test_a_proof_that_seems_long_does_not_end_the_solve(monkeypatch):
    monkeypatch.setattr("imp_cli.questions.bounds.ladder._PROOF_OVER_FILLING", 10**12)
    loaded = helpers.session(PENTAGON[0].read_text())
    f = helpers.read(loaded, "x1 + ... + x5")[0]
    *_, (certificate, notes) = loaded.bounds(Question(f, "max", deadline=monotonic() + 600))
    assert (certificate.bound.converged, notes) == (True, [])


def test_without_highs_only_the_linear_stage_is_skipped(imp, monkeypatch):
    monkeypatch.setitem(sys.modules, "highspy", None)
    done = imp("bound", *PENTAGON, "--max")
    assert (done.status, yaml.safe_load(done.out)["bound"]) == (0, "2")
    assert "pip install highspy" in done.err
