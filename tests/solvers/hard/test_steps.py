"""Each step alone against brute force. Every certificate passes the verifier on its way out."""

from collections import Counter
from contextlib import suppress
from itertools import combinations
from operator import and_, mul, or_, xor
from random import Random

import pytest

from benchmarks.basis_workloads import linear_orders, magic_squares, subsets
from imp_cli import UndecidedError
from imp_cli.limits import Budget
from imp_cli.solvers.hard import table
from imp_cli.solvers.hard.sampling import Sampler
from imp_cli.solvers.hard.steps import cases
from imp_cli.solvers.hard.steps.aiming import aim_at_terms
from imp_cli.solvers.hard.steps.congruences import refute_by_congruences
from imp_cli.solvers.hard.steps.counting import refute_by_counting
from imp_cli.solvers.hard.steps.roots import by_roots
from imp_cli.solvers.hard.steps.searching import search_by_sat, search_locally, search_near_subset
from imp_cli.solvers.hard.steps.selectors import by_selectors
from imp_cli.solvers.hard.steps.short import by_short_sum
from imp_cli.solvers.hard.steps.subsets import refute_by_subsets
from tests import helpers, oracle
from tests.generators import BOOLEAN, Sample, add_anything, add_minority, questions

# A new row of the table is tested with no change here. Two need goals of their own kind.
ON_GOALS = {row.run: row.label for row in table.ON_GOALS if row.run not in (aim_at_terms, by_roots)}
# Elsewhere no goal counts as having few cases, so that each step gets them all.
FEW_CASES = {by_short_sum: 256, by_selectors: 4}


def add_sum(sample):
    scope, rng = sample.scope(sample.rng.randint(3, 5)), sample.rng
    weights = [rng.choice([1, 1, 1, 2]) for _ in scope]
    point = rng.choice(sample.solutions)

    def total(p):
        return sum(w * p[x] for w, x in zip(weights, scope))

    bound, sign = total(point) + (rng.random() < 0.2), rng.choice(["=", "=", "<=", ">="])
    left = " + ".join(f"{w}*{sample.variables[x]}" for w, x in zip(weights, scope))
    test = {"=": bound.__eq__, "<=": bound.__ge__, ">=": bound.__le__}[sign]
    sample.add(f"{left} {sign} {bound}", lambda p: test(total(p)))


def add_clique(sample):
    scope = sample.rng.sample(range(len(sample.variables)), 3)
    for x, y in combinations(scope, 2):
        a, b = sample.variables[x], sample.variables[y]
        if sample.domain == BOOLEAN:
            sample.add(f"not {a} or not {b}", lambda p, x=x, y=y: not p[x] & p[y])
        else:
            sample.add(f"{a} != {b}", lambda p, x=x, y=y: p[x] != p[y])


def add_gate(sample):
    x, y, z = sorted(sample.rng.sample(range(len(sample.variables)), 3))
    gate = sample.rng.choice([and_, or_, xor] if sample.domain == BOOLEAN else [min, max])
    pairs = [(a, b) for a in sample.domain for b in sample.domain]
    sample.table([x, y, z], [(a, b, gate(a, b)) for a, b in pairs])


def add_other(sample):
    pool = range(len(sample.variables))
    if sample.domain == BOOLEAN and sample.rng.random() < 0.6:
        add_minority(sample, dict.fromkeys(pool, BOOLEAN))
    else:
        add_anything(sample, pool)


def hard_sample(seed, most=20):
    rng = Random(seed)
    sample = Sample(rng, *rng.choice([(BOOLEAN, 7), (BOOLEAN, 7), ([0, 1, 2], 5)]))
    adders = rng.sample([add_sum, add_clique, add_gate, add_other], 2)
    while len(sample.solutions) > most:
        (add_sum if len(sample.constraints) > 12 else rng.choice(adders))(sample)
    return sample


@pytest.fixture
def only(monkeypatch):
    """Leaves only these steps in the tables, and counts what the first of them achieves.

    Guesses still go to all the steps that prove them.
    """

    def choose(step, *also):
        achieved = Counter()

        def counted(context, turn):
            known = len(context.findings.samples)
            outcome = step(context, turn)
            achieved["proofs"] += outcome is not None and not outcome.rest
            achieved["refutations"] += context.findings.refutation is not None
            achieved["witnesses"] += context.has_witness(turn.goal, known)
            return outcome

        kept = {step: counted} | {other: other for other in also}
        for name in ("ON_GOALS", "ON_EXISTENCE"):
            rows = [
                row._replace(run=kept[row.run]) for row in getattr(table, name) if row.run in kept
            ]
            monkeypatch.setattr(table, name, rows)
        monkeypatch.setattr(cases, "_FEW_CASES", FEW_CASES.get(step, 1))
        return achieved

    return choose


def verdict(sample, f):
    loaded = helpers.session(sample.document, solver="general")
    try:
        return helpers.certificate(loaded, oracle.show(f, sample.variables), "local")["verdict"]
    except UndecidedError:
        return None


@pytest.mark.parametrize("step", ON_GOALS, ids=ON_GOALS.get)
def test_a_step_on_a_goal(only, step):
    achieved = only(step, search_by_sat)
    for seed in range(24):
        sample = hard_sample(seed)
        basis = oracle.reduced_basis(sample.solutions, len(sample.variables), "grlex")
        linear = [g for g in basis if oracle.degree(g) == 1]
        for f in filter(None, [*linear[:2], *questions(sample, basis)[::3]]):
            is_member = not any(oracle.value(f, point) for point in sample.solutions)
            assert verdict(sample, f) in (None, "member" if is_member else "non-member"), seed
    assert achieved["proofs"] >= 3


def test_a_sum_that_has_one_of_two_values(only):
    achieved = only(by_roots, search_by_sat)
    for seed in range(48):
        sample, rng = hard_sample(seed, most=4), Random(seed)
        weights = [rng.choice([-2, -1, 1, 1, 3]) for _ in sample.variables]
        values = sorted({sum(map(mul, weights, point)) for point in sample.solutions}) or [0]
        roots = values[0], values[-1] + (seed % 4 == 0)
        form = " + ".join(f"({w})*{x}" for w, x in zip(weights, sample.variables))
        text = f"2/3*({form} - ({roots[0]}))*({form} - ({roots[1]}))"
        is_member = not sample.solutions or set(values) <= set(roots)
        with suppress(UndecidedError):
            found = helpers.certificate(helpers.session(sample.document, solver="general"), text)
            assert found["verdict"] == ("member" if is_member else "non-member"), seed
    assert achieved["proofs"] >= 3


def test_aiming_finds_where_a_term_is_nonzero(only, monkeypatch):
    achieved = only(aim_at_terms, search_by_sat)
    # Among so few solutions, random samples would leave it nothing to find.
    monkeypatch.setattr("imp_cli.solvers.hard.solver._SAMPLES", (0, 0, 0, 0))
    for seed in range(24):
        sample = hard_sample(seed)
        scope = sample.scope(2)
        f = {tuple(int(x in scope) for x in range(len(sample.variables))): 1}
        is_member = not any(oracle.value(f, point) for point in sample.solutions)
        found = verdict(sample, f)
        assert found in (None, "member" if is_member else "non-member"), seed
        # With more values, it tries only one way to make the term nonzero.
        assert found or is_member or sample.domain != BOOLEAN, seed
    assert achieved["witnesses"] >= 3


@pytest.mark.parametrize("step", [search_by_sat, refute_by_subsets, refute_by_counting])
def test_a_step_that_refutes(only, step):
    achieved = only(step)
    for seed in range(90):
        sample = hard_sample(seed, seed % 3 // 2 * 20)
        expected = "non-member" if sample.solutions else "member"
        assert verdict(sample, {(0,) * len(sample.variables): 1}) in (None, expected), seed
    assert achieved["refutations"] >= 1


def test_equations_modulo_primes(only):
    """The two equations have the same weights mod p, and are too wide to become tables."""
    achieved = only(refute_by_congruences)
    for seed in range(20):
        rng = Random(seed)
        sample, prime = Sample(rng, BOOLEAN, 12), rng.choice([2, 3, 5])
        first = rng.choices([1, 2, 3], k=12)
        for weights in (first, [w + prime * rng.randrange(2) for w in first]):
            left = " + ".join(f"{w}*{x}" for w, x in zip(weights, sample.variables))
            bound = sum(weights) // 2
            sample.add(f"{left} = {bound}", lambda p, w=weights, b=bound: sum(map(mul, w, p)) == b)
        expected = "non-member" if sample.solutions else "member"
        assert verdict(sample, {(0,) * 12: 1}) in (None, expected), seed
    assert achieved["refutations"] >= 5


def test_searching_from_a_subsets_solution(only):
    achieved = only(search_near_subset)
    for seed in range(24):
        sample = hard_sample(seed)
        expected = "non-member" if sample.solutions else "member"
        assert verdict(sample, {(0,) * len(sample.variables): 1}) in (None, expected), seed
    assert achieved["witnesses"] >= 3


def test_local_search_finds_solutions(only):
    only(search_locally)
    sample = Sample(Random(0), [0, 1, 2, 3], 6)
    sample.add("x1 + x2 + x3 + x4 + x5 + x6 = 7", lambda p: sum(p) == 7)
    sample.add("alldifferent(x1, x2, x3, x4)", lambda p: len(set(p[:4])) == 4)
    assert verdict(sample, {(0,) * 6: 1}) == "non-member"


@pytest.mark.parametrize("load", [subsets(10, 30, 1), linear_orders(12), magic_squares(4, 7)])
def test_samples_differ(load):
    """In turn: a lucky guess is a solution, random inputs are none, and short calls find none."""
    ideal = helpers.session(load.document).ideal
    ideal.solve()
    context = ideal.solvers[0]._context
    assert all(context.shared(Sampler).draw(Budget.unlimited()) for _ in range(10))
    assert len({tuple(sorted(each.items())) for each in context.findings.samples}) >= 10
