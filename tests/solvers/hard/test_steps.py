"""Each step alone against brute force. Every certificate passes the verifier on its way out."""

from collections import Counter
from itertools import combinations
from operator import and_, mul, or_, xor
from random import Random

import pytest

from imp_cli import UndecidedError
from imp_cli.solvers.hard import prover
from tests import helpers, oracle
from tests.generators import BOOLEAN, Sample, add_anything, add_minority, questions

SEARCH = "searching for a solution"
GUESSING = "guessing relations from samples"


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
    """Switches the other steps off, and counts how often this one achieves something."""

    def choose(step, also=()):
        run, running, successes = prover._run, [], Counter()

        def filtered(name, work, progress):
            if name not in (step, *also) and GUESSING not in running:
                return None
            running.append(name)
            found = run(name, work, progress)
            running.pop()
            successes[name] += callable(found) or (found is not None and not found.rest)
            return found

        monkeypatch.setattr(prover, "_run", filtered)
        monkeypatch.setattr(prover, "_FEW_CASES", 1)
        return successes

    return choose


def verdict(sample, f):
    loaded = helpers.session(sample.document, solver="general")
    try:
        return helpers.certificate(loaded, oracle.show(f, sample.variables), "local")["verdict"]
    except UndecidedError:
        return None


@pytest.mark.parametrize(
    "step",
    [
        "rewriting by definitions",
        "combining multiples of equations",
        "using tractable subsets",
        "linear programming",
        GUESSING,
        "refuting the nonzero cases",
        "refuting f ≠ 0 in binary",
    ],
)
def test_a_step_on_a_goal(only, step):
    successes = only(step, [SEARCH])
    for seed in range(24):
        sample = hard_sample(seed)
        basis = oracle.reduced_basis(sample.solutions, len(sample.variables), "grlex")
        linear = [g for g in basis if oracle.degree(g) == 1]
        for f in filter(None, [*linear[:2], *questions(sample, basis)[::3]]):
            is_member = not any(oracle.value(f, point) for point in sample.solutions)
            assert verdict(sample, f) in (None, "member" if is_member else "non-member"), seed
    assert successes[step] >= 3


@pytest.mark.parametrize(
    "step",
    [SEARCH, "using tractable subsets", "linear programming"],
)
def test_a_step_that_refutes(only, step):
    successes = only(step)
    for seed in range(90):
        sample = hard_sample(seed, seed % 3 // 2 * 20)
        expected = "non-member" if sample.solutions else "member"
        assert verdict(sample, {(0,) * len(sample.variables): 1}) in (None, expected), seed
    assert successes[step] >= 1


def test_equations_modulo_primes(only):
    """The two equations have the same weights mod p, and are too wide to become tables."""
    successes = only("taking the equations modulo primes")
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
    assert successes["taking the equations modulo primes"] >= 5


def test_local_search_finds_solutions(only):
    only("local search")
    sample = Sample(Random(0), [0, 1, 2, 3], 6)
    sample.add("x1 + x2 + x3 + x4 + x5 + x6 = 7", lambda p: sum(p) == 7)
    sample.add("alldifferent(x1, x2, x3, x4)", lambda p: len(set(p[:4])) == 4)
    assert verdict(sample, {(0,) * 6: 1}) == "non-member"
