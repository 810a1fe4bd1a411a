"""`--explain` quotes the constraints and words every step."""

import json

import pytest
import yaml

import imp_cli
from imp_cli.csp.facts import RULES
from imp_cli.formats.certificates.explanation import WORDINGS
from tests import helpers, oracle
from tests.generators import KINDS, random_sample

ODD = ["x xor y = 1", {"xor": ["y", "z"], "equals": 1}, "x xor z = 1"]
DERIVATION = """\
  constraint 1 (line {}): x xor y = 1
  constraint 2 (line {}): {{xor: [y, z], equals: 1}}
  constraint 3 (line {}): x xor z = 1
  L1: add constraints 1, 2 and 3, which gives 0 = 1
"""
YAML = "constraints:\n- x xor y = 1\n-\n- xor: [y, z]\n  equals: 1\n- x xor z = 1\n"


@pytest.mark.parametrize(
    ("text", "lines"),
    [
        (YAML, (2, 4, 6)),
        ('{"constraints": [\n' + ",\n\n".join(map(json.dumps, ODD)) + "]}", (2, 4, 6)),
        (json.dumps({"constraints": ODD}), (1, 1, 1)),
    ],
)
def test_a_parity_contradiction(imp, text, lines):
    expected = DERIVATION.format(*lines)
    assert expected in imp("check", "-", "-e", "1", "--explain", stdin=text).out
    assert expected in imp("check", "-", "-e", "1", "--format", "pretty", stdin=text).out
    assert expected in imp_cli.loads(text).check("1").explain()
    assert "which gives 0 = 1" in imp("check", "-", "-e", "1", "--format", "latex", stdin=text).out


def test_the_words_never_spoil_a_certificate(imp, tmp_path):
    arguments = ["check", "-", "-e", "1", "--explain"]
    piped = imp(*arguments, "--format", "yaml", stdin=YAML)
    filed = imp(*arguments, "-o", tmp_path / "proof.yaml", stdin=YAML)
    assert yaml.safe_load(piped.out)["verdict"] == "member"
    assert (tmp_path / "proof.yaml").read_text() == piped.out
    assert DERIVATION.format(2, 4, 6) in piped.err
    assert filed.out == piped.err


def test_dimacs_clauses_are_quoted(imp):
    text = "p cnf 2 3\nc note\n1\n2 0\nx 1 2 0 -1 0\n"
    shown = imp("check", "-", "-e", "x2 - 1", "--explain", stdin=text).out
    assert "constraint 2 (line 5): x 1 2 0\n  constraint 3 (line 5): -1 0\n" in shown


def test_every_rule_has_words():
    assert set(WORDINGS) == set(RULES)


@pytest.mark.parametrize("kind", KINDS)
def test_every_step_gets_a_line(kind):
    for seed in range(10):
        sample = random_sample(kind, seed)
        loaded = helpers.session(sample.document)
        for text in (
            oracle.show(sample.polynomial(3, 4), sample.variables),
            helpers.basis(loaded)[-1],
        ):
            certificate = loaded.check(*helpers.read(loaded, text))
            labels = [
                line.split(":")[0].strip() for line in loaded.explanation(certificate).splitlines()
            ]
            assert sum(label[0] in "Lg" for label in labels) == len(certificate.steps)
