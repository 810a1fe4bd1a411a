"""Branching, the integer solver and the encodings of sums, each alone against brute force.

The instances are written and solved here. Every certificate passes the verifier on its way out.
"""

import operator
import sys
from collections import Counter
from contextlib import suppress
from fractions import Fraction
from itertools import combinations, product
from math import prod
from random import Random
from types import SimpleNamespace

import pytest

from benchmarks.integer_workloads import INTEGERS
from imp_cli import UndecidedError
from imp_cli.certificate.derivation import Derivation
from imp_cli.certificate.passes import Passes
from imp_cli.csp.facts import CASES, Step
from imp_cli.errors import LimitError
from imp_cli.limits import Budget
from imp_cli.presolve import formulas
from imp_cli.questions.lemmas import lemmas_behind
from imp_cli.solvers.hard import table
from imp_cli.solvers.hard.analyses import fixing
from imp_cli.solvers.hard.sat import cadical, encoding, unary
from imp_cli.solvers.hard.sat.encoding import Encoding
from imp_cli.solvers.hard.sat.lrat import Lemmas
from imp_cli.solvers.hard.step import HardStep
from imp_cli.solvers.hard.steps.branching import by_branching, by_integer_solver
from imp_cli.solvers.hard.steps.searching import search_by_sat, search_small_encoding
from tests import helpers

SIGNS = {"<=": operator.le, ">=": operator.ge, "=": operator.eq, "!=": operator.ne}
SHAPES = [
    ([0, 1], 12),
    ([-1, 1], 11),
    ([0, 1, 2, 3], 6),
    ([-2, 0, 1, 3, 4, 7, 8], 4),
    ([0, Fraction(1, 2), 2], 7),
]


class Model:
    """An instance with its solutions. It has too many rows to become a table."""

    def __init__(self, seed, shapes=SHAPES):
        self.rng = Random(seed)
        self.domain, self.size = shapes[seed % len(shapes)]
        self.solutions = list(product(self.domain, repeat=self.size))
        self.constraints = []

    def sum(self, width=None, products=0, scale=1):
        """The text of a random polynomial, and its value at a point."""
        rng = self.rng
        scope = rng.sample(range(self.size), width or self.size)
        terms = [(x,) * rng.choice([1] * 9 + [2]) for x in scope]
        terms += rng.sample(list(combinations(scope, 2)), products)
        weights = [rng.choice([-1, 1]) * rng.randint(scale, 4 * scale) for _ in terms]
        text = " + ".join(f"({w})*" + "*".join(f"x{x}" for x in t) for w, t in zip(weights, terms))
        return text, lambda p: sum(w * prod(p[x] for x in t) for w, t in zip(weights, terms))

    def comparison(self, signs, *width, **options):
        """The text and the test of one that some solution meets, often only just."""
        (text, total), sign = self.sum(*width, **options), self.rng.choice(signs)
        bound = total(self.rng.choice(self.solutions)) + (sign == "!=")
        return f"{text} {sign} {bound}", lambda point: SIGNS[sign](total(point), bound)

    def add(self, *options):
        self.constraints.append(" or ".join(text for text, _ in options))
        self.solutions = [p for p in self.solutions if any(test(p) for _, test in options)]

    def session(self):
        document = {
            "domain": [str(value) for value in self.domain],
            "variables": [f"x{x}" for x in range(self.size)],
            "constraints": self.constraints,
        }
        return helpers.session(document, solver="general")

    def rules_of_its_verdict(self):
        """None if it stays undecided."""
        try:
            found = helpers.certificate(self.session(), "1")
        except UndecidedError:
            return None
        assert found["verdict"] == ("non-member" if self.solutions else "member")
        return Counter(lemma["by"] for lemma in found.get("lemmas", ()))

    def with_costs(self, **options):
        """Itself with a cost that is at most its optimum, and then below that."""
        text, total = self.sum(**options)
        costs = {point: total(point) for point in self.solutions}
        least = min(costs.values())
        for sign, test in (("<=", operator.le), ("<", operator.lt)):
            self.add((f"{text} {sign} {least}", lambda p, test=test: test(costs[p], least)))
            yield self
            self.constraints.pop()


@pytest.fixture
def only(monkeypatch):
    return lambda step: monkeypatch.setattr(table, "ON_EXISTENCE", [HardStep("alone", step)])


@pytest.fixture
def untabulated(monkeypatch):
    monkeypatch.setattr(encoding, "_MOST_ROWS", 8)
    monkeypatch.setattr(formulas, "few_rows", lambda *_: None)
    # Its cache would hand tables from one test to another.
    monkeypatch.setattr(formulas, "_simpler", formulas._simpler.__wrapped__)


def program(seed, shapes=SHAPES, **options):
    model = Model(seed, SHAPES[:2] if "products" in options else shapes)
    for signs in (["<="], [">="], ["<=", "="]):
        model.add(model.comparison(signs, **options))
    return model


@pytest.mark.usefixtures("untabulated")
@pytest.mark.parametrize("options", [{}, {"scale": 10**9}, {"scale": 10**400}, {"products": 9}])
def test_branching_decides(only, options):
    only(by_branching)
    leaves = 0
    for seed in range(5):
        for model in program(seed, **options).with_costs(**options):
            leaves = max(leaves, model.rules_of_its_verdict()["combine"])
    assert leaves > 3


@pytest.mark.usefixtures("untabulated")
def test_branching_decides_what_its_rows_leave_open(only):
    only(by_branching)
    for seed in range(5):
        model = Model(seed)
        for _ in range(4):
            model.add(*(model.comparison(["="], 3) for _ in range(3)))
        model.add(*(model.comparison(["="]) for _ in range(2)))
        assert all(each.rules_of_its_verdict() is not None for each in model.with_costs())


@pytest.mark.usefixtures("untabulated")
@pytest.mark.parametrize("step", [by_branching, by_integer_solver])
def test_variables_that_the_root_fixes_are_left_out(only, monkeypatch, step):
    only(step)
    monkeypatch.setattr(fixing, "_LEAST_ENTRIES", 0)
    monkeypatch.setattr(fixing, "_MOST_KEPT", 0.95)
    units = 0
    for seed in range(8):
        for model in program(seed, SHAPES[:2]).with_costs():
            rules = model.rules_of_its_verdict()
            assert rules is not None or (step is by_integer_solver and not model.solutions)
            units += rules["part"] if rules else 0
    assert units or step is by_integer_solver


@pytest.mark.usefixtures("untabulated")
def test_branching_goes_on_where_its_budget_ran_out(only):
    turns = []

    def in_short_turns(context, turn):
        while not (context.findings.samples or context.findings.refutation):
            turns.append(Budget(context.presolved.limits._replace(search=200), "search", ""))
            assert len(turns) < 200
            with suppress(LimitError):
                by_branching(context, turn._replace(budget=turns[-1]))

    only(in_short_turns)
    for seed in range(5):
        assert all(model.rules_of_its_verdict() is not None for model in program(seed).with_costs())
    assert len(turns) > 8


@pytest.mark.usefixtures("untabulated")
def test_the_integer_solver_finds_solutions_and_proves_nothing(only):
    only(by_integer_solver)
    undecided = 0
    for seed in range(5):
        for model in program(seed).with_costs():
            is_decided = model.rules_of_its_verdict() is not None
            assert is_decided or not model.solutions, seed
            undecided += not is_decided
    assert undecided >= 2


@pytest.mark.usefixtures("untabulated")
@pytest.mark.parametrize("most_clauses", [40, 400_000], ids=["adders", "totalisers"])
def test_the_sat_solver_decides_sums(only, monkeypatch, most_clauses):
    only(search_by_sat)
    monkeypatch.setattr(unary, "_MOST_IN_ALL", most_clauses)
    for seed in range(3):
        assert all(model.rules_of_its_verdict() is not None for model in program(seed).with_costs())


FOUR = [([0, 1, 2, 3, 4, 5], 4), ([-7, -3, 0, Fraction(1, 2), 2, 4], 4)]
# The shapes of the instances, and for each option of their one constraint, its signs and its width.
ENCODED = {
    "thresholds": ([([*range(-2, 9), 11], 3), (range(42), 2)], [(["<=", ">=", "=", "!="], None)]),
    "a totaliser": (SHAPES, [(["<=", ">=", "="], None)]),
    "shared pairs": (FOUR, [(["!="], 4)]),
    "a narrow disjunction": (FOUR, [(["<=", "=", "!="], 3), (["=", ">="], 3), (["="], 2)]),
    "a disjunction of sums": (SHAPES[2:], [(["<=", "="], None), ([">=", "=", "!="], None)]),
}


def encodings(name):
    shapes, options = ENCODED[name]
    found = 0
    for seed in range(6):
        model = Model(seed, shapes)
        model.add(*(model.comparison(*option) for option in options))
        ideal = model.session().ideal
        if len(ideal.parts) == 1:
            found += 1
            yield model, ideal.parts[0].variables, Encoding(ideal.presolved, ideal.parts[0])
    assert found >= 3


@pytest.mark.usefixtures("untabulated")
@pytest.mark.parametrize("name", ENCODED)
def test_the_models_of_an_encoding_are_the_solutions(name):
    for model, variables, cnf in encodings(name):
        solver = cadical.Cadical(cnf.clauses, len(cnf.atoms) - 1)
        domain = cnf.presolved.instance.domain
        allowed = {tuple(point[x] for x in variables) for point in model.solutions}
        for row in product(*(cnf.literals[x].items() for x in variables)):
            has_model = solver.solve([literal for _, literal in row], 10_000) is not False
            assert has_model == (tuple(domain[value] for value, _ in row) in allowed)


@pytest.mark.usefixtures("untabulated")
@pytest.mark.parametrize("name", ENCODED)
def test_the_kernel_accepts_the_clauses_of_an_encoding(name):
    for model, _, cnf in encodings(name):
        presolved, lemmas, count = cnf.presolved, Lemmas(cnf), len(cnf.clauses)
        chosen = [*model.rng.choices(range(count), k=20), count - 1]
        facts = [fact for i in chosen if (fact := lemmas._of_clause(i, False)) is not None]
        proof = SimpleNamespace(
            lemmas=lemmas_behind(presolved.facts, [Step(CASES, facts)])[0], terms=[]
        )
        passes = Passes(presolved.instance.domain, Budget.unlimited())
        Derivation(presolved.instance, None, presolved.limits, passes).check(proof, {})


@pytest.mark.usefixtures("untabulated")
@pytest.mark.parametrize("length", [10, 11])
def test_a_ruler_is_decided_through_its_shared_distances(only, length):
    only(search_small_encoding)
    pairs = list(combinations(range(5), 2))
    distances = ", ".join(f"x{j} - x{i}" for i, j in pairs)
    model = Model(0, [(range(length + 1), 5)])
    model.constraints = [f"alldifferent({distances})", *(f"x{i} < x{i + 1}" for i in range(4))]
    rulers = combinations(model.domain, 5)
    model.solutions = [p for p in rulers if len({p[j] - p[i] for i, j in pairs}) == len(pairs)]
    assert model.rules_of_its_verdict()["replace"] or model.solutions


@pytest.mark.parametrize("name", ["knapsacks-30x5", "spin-glass-6x6", "ft06-switches"])
def test_a_workload_at_its_optimum_and_just_below(imp, file, name):
    within, optimum = INTEGERS[name]
    for bound, verdict in ((optimum, "non-member"), (optimum - 1, "member")):
        text = within(bound)
        path = file("i.opb" if text.startswith("*") else "i.json", text)
        done = imp("check", path, "-e", "1")
        assert done.out.startswith(f"verdict: {verdict}\n")
        assert imp("verify", path, file("certificate.yaml", done.out)).status == 0


def test_without_highs_the_sat_solver_still_decides_a_small_program(monkeypatch):
    monkeypatch.setitem(sys.modules, "highspy", None)
    assert all(model.rules_of_its_verdict() is not None for model in program(0).with_costs())


def test_a_loose_budget_does_not_send_parities_to_branching(monkeypatch):
    monkeypatch.setattr("imp_cli.solvers.hard.steps.branching.apart", pytest.fail)
    rng = Random(0)
    constraints = [
        " xor ".join(f"x{x}" for x in rng.sample(range(1, 61), 3)) + " = 0" for _ in range(50)
    ]
    constraints.append(" + ".join(f"{rng.randint(1, 9)}*x{x}" for x in range(1, 61)) + " <= 200")
    loaded = helpers.session({"variables": 60, "constraints": constraints})
    assert helpers.certificate(loaded, "1")["verdict"] == "non-member"
