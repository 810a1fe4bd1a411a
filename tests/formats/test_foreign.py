"""Input of the wrong kind is named, and other systems' habits are read as they are meant."""

import json

import pytest
import sympy
import yaml

import imp_cli
from imp_cli.formats.documents import yaml_reader

XOR = "variables: 2\nconstraints: [x1 xor x2 = 1]"


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("var 1..3: x :: output_var;\nconstraint int_ne(x, 2);\nsolve satisfy;\n", "FlatZinc"),
        ("c an example\nx1*x2 + x3 + 1\nx(1) + x(2)\n", "ANF"),
        ("c FILE: a.col\np edge 3 2\ne 1 2\ne 2 3\n", "a DIMACS graph"),
        ("c\np qubo 0 2 2 1\n0 0 3.4\n1 1 4\n0 1 2\n", "a QUBO"),
        ("// a: b\nring r = 0, (x, y), dp;\nideal I = x*y;\n", "a Singular script"),
        ("(set-logic QF_LIA)\n(assert true)\n", "SMT-LIB"),
    ],
)
def test_a_format_that_is_not_read_is_named(imp, text, name):
    done = imp("basis", "-", stdin=text)
    assert done.status == 2
    assert f"this looks like {name}; imp reads instances in YAML, JSON" in done.err


@pytest.mark.parametrize("text", ["just some words", "a: b: c"])
def test_an_unknown_format_gets_the_list(imp, text):
    assert "imp reads instances in YAML, JSON" in imp("basis", "-", stdin=text).err


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("i.json", '{"variables": 2,\n}', ":1:16: invalid JSON: JSON allows no trailing comma"),
        ("i.json", '{"variables": ["x",]}', "no trailing comma"),
        ("i.json", '{"variables": 2 # two\n}', "JSON has no comments"),
        ("i", '{"constraints": ["x", // or\n"y"]}', ":1:23: invalid JSON: JSON has no comments"),
        ("i", '/* note */\n{"variables": 2}', "JSON has no comments"),
        ("i.json", '```json\n{"variables": 2}\n```\n', "Markdown fence"),
        ("i", '```json\n{"variables": 2}\n```\n', "Markdown fence"),
    ],
)
def test_faults_of_json_are_named(imp, file, name, text, cause):
    done = imp("basis", file(name, text))
    assert (done.status, cause in done.err) == (2, True), done.err


@pytest.mark.parametrize("loader", [yaml.BaseLoader, yaml_reader._LOADER])
@pytest.mark.parametrize("escape", [r"\UFFFFFFFF", r"\U00110000"])
def test_an_escape_out_of_range_is_bad_input(imp, monkeypatch, loader, escape):
    monkeypatch.setattr(yaml_reader, "_LOADER", loader)
    done = imp("basis", "-", stdin=f'variables: 1\nname: "{escape}"')
    assert (done.status, "<stdin>:2:" in done.err) == (2, True)


@pytest.mark.parametrize("format_", ["json", "yaml", "pretty", "dot"])
def test_a_huge_value_is_classified(imp, format_):
    text = "domain: [0, 1, 1e5000]\nconstraints: [x != y, z > 1]"
    done = imp("classify", "-", "--format", format_, stdin=text)
    assert (done.status, "1" + "0" * 5000 in done.out) == (0, True)
    assert imp_cli.loads(text).classify()["domain"] == [0, 1, "1" + "0" * 5000]


@pytest.mark.parametrize(
    ("text", "forms"),
    [
        ("x1,x2\n0\nx1+x2-1,\n-x1*x2+2\n", "0\n2\n"),
        ("x1\n0\nx1^2-x1,\nx1^2-x1+3\n", "0\n3\n"),
        (
            "#field characteristic: 0\n#variable order: x1, x2\n[1*x1^1+1*x2^1,\n1*x2^2]:\n",
            "1\nx2\n",
        ),
        ("[x1,\nx2]:", "-x2 + 1\nx2\n"),
        ("1//2*x2 - 3//4", "1/2*x2 - 3/4\n"),
        ("x2\n0\nx2^2", "x2\n0\nx2\n"),
    ],
)
def test_polynomials_from_msolve_and_oscar(imp, file, text, forms):
    assert imp("reduce", file("i.yaml", XOR), "-", stdin=text)[:2] == (0, forms)


@pytest.mark.parametrize(
    "text", ["x1,x2\n65521\nx1+x2\n", "#field characteristic: 7\n[x1]:", "x1 // 2", "x1: x2"]
)
def test_other_fields_and_comments_are_refused(imp, file, text):
    assert imp("reduce", file("i.yaml", XOR), "-", stdin=text)[:2] == (2, "")


def test_sympy_objects_that_mean_something_else_are_refused():
    problem = imp_cli.loads(XOR)
    x1, x2 = problem.variables
    a, b = sympy.symbols("x1 x2", commutative=False)
    for bad in (
        sympy.Dummy("x1") - x1,
        sympy.Wild("x1") - x1,
        a * b - b * a,
        sympy.Poly(x1 + x2 + 1, x1, domain=sympy.GF(2)[x2]),
        sympy.Poly(x1 + x2, x1, domain=sympy.GF(3).frac_field(x2)),
    ):
        with pytest.raises(imp_cli.InputError):
            problem.check(bad)
    assert problem.check(sympy.Poly(x1 + x2 - 1, x1, domain=sympy.QQ[x2])).member


@pytest.mark.parametrize(
    ("constraints", "is_doubtful"),
    [
        (["x^3 = 1", "y^3 = 1", "x^2 + x*y + y^2 = 0"], True),
        (["x + y = 5"], True),
        (["x + y + z = 1 mod 3"], True),
        (["x^2 = x", "x + y = 1 mod 2", "x*y = z"], False),
    ],
)
def test_a_default_domain_that_looks_unmeant_is_pointed_out(imp, constraints, is_doubtful):
    document = {"constraints": constraints}
    done = imp("basis", "-", stdin=json.dumps(document))
    assert ("with no `domain` the values are 0 and 1" in done.err) == is_doubtful
    assert imp("basis", "-", stdin=json.dumps(document | {"domain": [0, 1]})) == (0, done.out, "")
