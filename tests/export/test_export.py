"""Each export runs in its real system. Tests of a system that is absent are skipped."""

import json
import shutil
import subprocess
import sys
from itertools import product
from math import prod

import pytest

import imp_cli
from benchmarks.systems import find_msolve, is_the_basis
from imp_cli.export.generators import generators
from imp_cli.limits import Limits
from tests import helpers, oracle
from tests.formula_generators import formula_sample
from tests.generators import KINDS, random_sample

COMMANDS = {
    "singular": [shutil.which("Singular"), "-q"],
    "macaulay2": [shutil.which("M2"), "--script"],
    "sympy": [sys.executable],
    "msolve": [find_msolve(), "-g", "2", "-f"],
}
RESERVED = ["I", "ring", "x_1", "o1", "lambda", "é", "v1", "Basis", "x"]
AWKWARD = {
    "name": '"; system("sh", "echo injected"); //\n exit 7',
    "domain": ["-1/2", 0, 1],
    "variables": RESERVED,
    "constraints": ["I = ring", "x_1 = -1/2 or o1 = 1", "lambda*é = v1", "Basis != x"],
}


def run(target, script, tmp_path):
    helpers.system(target, COMMANDS[target][0])
    path = tmp_path / "script"
    path.write_text(script)
    command = [*COMMANDS[target], path]
    done = subprocess.run(
        command, stdin=subprocess.DEVNULL, capture_output=True, text=True, timeout=300
    )
    return done.stdout + done.stderr


@pytest.mark.parametrize("kind", KINDS)
def test_singular_finds_the_same_reduced_basis(kind, tmp_path):
    script, expected = "option(redSB); option(noredefine);\n", []
    for seed in range(45):
        sample, order = random_sample(kind, seed), ("grlex", "grevlex", "lex")[seed % 3]
        script += imp_cli.loads(sample.document, order=order).export("singular")
        script += "print(string(simplify(std(I), 1)));\n"
        expected.append((sample, helpers.basis(helpers.session(sample.document, order))))
    lines = run("singular", script, tmp_path).splitlines()[: len(expected)]
    for line, (sample, ours) in zip(lines, expected, strict=True):
        spaced = line.replace("+", " + ").replace("-", " - ").split(",")
        assert [oracle.parse(g, sample.variables) for g in spaced] == [
            oracle.parse(g, sample.variables) for g in ours
        ]


@pytest.mark.parametrize("order", ["grlex", "grevlex", "lex"])
def test_macaulay2_finds_the_same_reduced_basis(order, tmp_path):
    script = ""
    for kind in KINDS:
        document = random_sample(kind, 3).document
        ours = ", ".join(
            f"promote({g}, Rng)" for g in helpers.basis(helpers.session(document, order))
        )
        script += imp_cli.loads(document, order=order).export("macaulay2")
        script += "Theirs = apply(flatten entries gens gb I, G -> G * (1 / leadCoefficient G));\n"
        script += f"print(Theirs == {{{ours}}});\n"
    assert run("macaulay2", script, tmp_path).split() == ["true"] * len(KINDS)


@pytest.mark.parametrize("kind", KINDS)
def test_msolve_finds_the_same_reduced_basis(kind, tmp_path):
    for seed in range(3):
        document, instance = random_sample(kind, seed).document, tmp_path / "i.json"
        instance.write_text(json.dumps(document))
        assert is_the_basis(
            instance, run("msolve", imp_cli.loads(document).export("msolve"), tmp_path)
        )


@pytest.mark.parametrize("target", ["singular", "macaulay2", "sympy"])
def test_certificate_scripts_accept_the_true_and_reject_the_false(target, tmp_path):
    problem = imp_cli.loads(AWKWARD)
    huge = "7" * 5000
    member = problem.check(f"{huge}/3*(I - ring) + (x_1 + 1/2)*(o1 - 1)*Basis").to_json()
    non_member = problem.check("I*é^3 - x + 1/3").to_json()
    script = problem.export(target, member + non_member + problem.check("0").to_json())
    assert "injected" not in script
    assert run(target, script, tmp_path) == "certificate valid\n"
    member, non_member = json.loads(member), json.loads(non_member)
    forged = [
        member | {"polynomial": "x"},
        member | {"polynomial": "x", "terms": [{"h": "1", "g": "x", "by": "cases", "from": []}]},
        non_member | {"witness": non_member["witness"] | {"Basis": non_member["witness"]["x"]}},
        non_member | {"value": "99"},
    ]
    for each in forged:
        assert (
            run(target, problem.export(target, json.dumps(each)), tmp_path)
            == "certificate INVALID\n"
        )


def test_long_constraints_and_large_tables_keep_their_zeros():
    names = [f"x{i}" for i in range(1, 10)]
    constraints = [{"xor": names[:7], "equals": 1}, {"clause": names}, f"{' + '.join(names)} != 3"]
    problem, script = imp_cli.loads({"constraints": constraints}), {}
    exec(problem.export("sympy"), script)
    loaded = helpers.session({"constraints": constraints})
    polynomials = [helpers.read(loaded, str(g))[0] for g in script["I"]]
    parsed = [oracle.parse(loaded.text(g), names) for g in polynomials]
    cube = helpers.solutions(helpers.session({"variables": 9}))
    zeros = {point for point in cube if not any(oracle.value(g, point) for g in parsed)}
    assert zeros == {p for p in cube if sum(p[:7]) % 2 and sum(p) != 3}


def test_msolve_gets_collected_terms_and_a_note_of_renaming(imp):
    instance = "domain: [0, 1/2]\nvariables: [I, x]\nconstraints: [I = x]"
    _, out, err = imp("export", "-", "--to", "msolve", stdin=instance)
    assert out == "v1,x\n0\n2*v1^2-v1,\n2*x^2-x,\nv1-x\n"
    assert "v1 is 'I'" in err


@pytest.mark.parametrize("seed", range(30))
def test_generators_of_formulas_have_their_zeros(wide, seed):
    sample = formula_sample(seed)
    instance = helpers.session(sample.document).instance
    found = list(generators(instance, Limits(), expand=False))

    def value(g, point):
        if isinstance(g, dict):
            return sum(c * prod(point[x] for x in monomial) for monomial, c in g.items())
        return value(g.head, point) + g.scale * prod(value(factor, point) for factor in g.factors)

    box = product(*(sample.own or [sample.domain] * len(sample.variables)))
    assert [p for p in box if not any(value(g, p) for g in found)] == sample.solutions
