"""The shortcut for long lists must give what the YAML parser gives."""

import json
from random import Random

import pytest
import yaml

from imp_cli import ImpError
from imp_cli.formats.documents import yaml_reader
from imp_cli.formats.documents.yaml_runs import without_runs
from imp_cli.formats.files.source import from_text
from imp_cli.limits import Limits
from tests.fuzzing import mutated

ITEMS = [
    {"xor": ["x1", "no", "x3"], "equals": 0},
    {"clause": ["-x1", "x2"]},
    {"scope": ["a", "b"], "tuples": [[0, "1/2"], [-1, 0.5]]},
    {"clause": []},
    {"tuples": [[0, 1], [10, 2]], "scope": ["a", "b"]},
]
FLOW = "".join(f"  - {json.dumps(item)}\n" for item in ITEMS).replace('"', "")
TEXTS = [
    f"constraints:\n{FLOW}",
    'terms:\n- {h: "-2*x^2 + 1/2", g: "", from: [1, L2]}\n- {clause: [x=1, y!=-1, "#1=0"]}\n',
    *(yaml.safe_dump({"constraints": ITEMS}, default_flow_style=s) for s in (None, False)),
]


def load(text, monkeypatch, shortcut):
    monkeypatch.setattr(yaml_reader, "_LONG_TEXT", 0 if shortcut else 10**9)
    try:
        return yaml_reader.load_yaml(from_text("text", text), Limits())
    except ImpError as error:
        return str(error)


@pytest.mark.parametrize("text", TEXTS)
def test_the_common_styles_take_the_shortcut(text, monkeypatch):
    (expected,) = yaml.load(text, yaml.BaseLoader).values()
    assert list(without_runs(text)[1].values()) == [expected]
    assert load(text, monkeypatch, True) == [yaml.load(text, yaml.BaseLoader)]


@pytest.mark.parametrize(
    "template", ["name: |\n{}", "name: 'a\n{}  b'\n", "name: a\n{}", "name: [\n{}]\n"]
)
def test_a_list_inside_something_else_is_left_alone(template, monkeypatch):
    text = template.format(FLOW)
    assert load(text, monkeypatch, True) == load(text, monkeypatch, False)


@pytest.mark.parametrize(
    "value",
    ["[1e5, 010, 1-x, 0x1]", "[[0]], [[1]]", "[[0 1]]", "\n  - [[0]], [[1]]", "\n  - - 0\n  - 1"],
)
def test_what_json_reads_otherwise(value, monkeypatch):
    text = f"constraints:\n- tuples: {value}\n".replace(" \n", "\n")
    assert load(text, monkeypatch, True) == load(text, monkeypatch, False)


def test_mutated_texts_read_alike(monkeypatch):
    rng = Random(0)
    for _ in range(4000):
        text = mutated(rng.choice(TEXTS), rng)
        assert load(text, monkeypatch, True) == load(text, monkeypatch, False), text
