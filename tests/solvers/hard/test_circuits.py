"""Circuits, against running them on every input. The generators share no code with the product."""

import json
from collections import Counter
from functools import reduce
from itertools import product
from pathlib import Path
from random import Random

import pytest

from benchmarks.circuits import synthesis
from benchmarks.circuits.adders import ADDERS
from benchmarks.circuits.designs import adder, modular_adder, multiplier, shifted_bit
from benchmarks.circuits.multipliers import ROWS, TREES
from benchmarks.circuits.netlist import TRUE, Circuit, not_, number
from imp_cli import UndecidedError
from imp_cli.algebra.orders import GRLEX
from imp_cli.api.session import Session
from imp_cli.formats.files.source import read_source
from imp_cli.limits import Limits
from imp_cli.solvers.hard import table
from imp_cli.solvers.hard.circuits import rows
from imp_cli.solvers.hard.steps import circuits
from imp_cli.solvers.hard.steps.disequalities import refute_disequality
from imp_cli.solvers.hard.steps.searching import search_by_sat
from imp_cli.solvers.hard.steps.selectors import by_selectors
from tests import helpers
from tests.questions.test_properties import SEEDS

WRITERS = [Circuit.as_gates, Circuit.as_cnf, Circuit.as_aiger]
YES = ("member", "implied")


def session(instance):
    if isinstance(instance, Path):
        return Session(read_source(str(instance), Limits()), GRLEX, Limits())
    return helpers.session(instance)


def is_yes(instance, question):
    return helpers.answer(session(instance), question)["verdict"] in YES


@pytest.fixture
def alone(monkeypatch):
    """Leaves no other step that could prove a circuit, and counts the adders and rows proved."""
    kept = (circuits.by_whole_adders, by_selectors, refute_disequality)
    monkeypatch.setattr(table, "ON_GOALS", [row for row in table.ON_GOALS if row.run in kept])
    first = [row for row in table.ON_EXISTENCE if row.run is refute_disequality]
    samples = table.HardStep("", search_by_sat, applies=lambda *at: not first[0].applies(*at))
    monkeypatch.setattr(table, "ON_EXISTENCE", [*first, samples])
    proved = Counter()

    def counted(name, function):
        def call(*arguments):
            found = function(*arguments)
            proved[name] += bool(found)
            return found

        return call

    monkeypatch.setattr(circuits, "_take_adder", counted("adders", circuits._take_adder))
    monkeypatch.setattr(rows.MissingRows, "facts", counted("rows", rows.MissingRows.facts))
    return proved


def value(bits, is_signed):
    return sum(bit << i for i, bit in enumerate(bits)) - (is_signed and bits[-1] << len(bits))


def rewired(circuit, rng):
    """Some gate gets another kind or operand, which may or may not change the outputs."""
    index = rng.randrange(len(circuit.gates))
    kind, a, b = circuit.gates[index]
    other = rng.choice([x for x in range(2, 2 * (circuit.inputs + index + 1)) if x // 2 != b // 2])
    circuit.gates[index] = rng.choice([("or", a, b), ("xor", a, b), (kind, other, b)])


def test_small_circuits_right_and_wrong(alone, monkeypatch):
    # At these sizes every signal would be shallow.
    monkeypatch.setattr("imp_cli.solvers.hard.circuits.netlist._FEW_INPUTS", 2)
    verdicts = Counter()
    for seed in range(SEEDS):
        rng = Random(seed)
        last, wraps, adds = rng.choice(list(ADDERS)), rng.random() < 0.3, rng.random() < 0.3
        bits, is_signed = 5 if adds else 4, not adds and rng.random() < 0.5
        rows_and_tree = rng.choice(list(ROWS)), rng.choice(list(TREES))
        circuit, question, _ = (
            adder(bits, last, wraps)
            if adds
            else multiplier(bits, *rows_and_tree, last, is_signed, wraps)
        )
        if seed % 2:
            rewired(circuit, rng)
        is_right = True
        for inputs in product((0, 1), repeat=2 * bits):
            a, b = value(inputs[:bits], is_signed), value(inputs[bits:], is_signed)
            gap = value(circuit.run(inputs), is_signed) - (a + b if adds else a * b)
            is_right &= not (gap % 2**bits if wraps else gap)
        try:
            assert is_yes(rng.choice(WRITERS)(circuit), question) == is_right, seed
            verdicts[is_right] += 1
        except UndecidedError:
            assert seed % 2, seed
    assert min(verdicts[True], verdicts[False], alone["adders"], alone["rows"]) >= SEEDS // 16


@pytest.mark.parametrize("wraps", [False, True])
@pytest.mark.parametrize("kind", ADDERS)
def test_an_adder(alone, kind, wraps):
    circuit, question, _ = adder(20, kind, wraps)
    write = WRITERS[len(kind) % 3]
    assert is_yes(write(circuit), question)
    assert bool(alone["adders"]) == (kind != "ripple")
    assert not is_yes(write(circuit.with_one_gate_changed()), question)


@pytest.mark.parametrize("seed", range(8))
def test_a_multiplier(alone, seed):
    rng = Random(seed)
    kinds = (rng.choice(list(each)) for each in (ROWS, TREES, ADDERS))
    circuit, question, _ = multiplier(10, *kinds, is_signed=seed % 2 == 1, wraps=seed > 5)
    assert is_yes(WRITERS[seed % 3](circuit), question)
    assert not is_yes(WRITERS[seed % 3](circuit.with_one_gate_changed()), question)


def test_a_carry_from_outside_and_adders_of_adders(alone):
    circuit = Circuit(12, 12, 12, 1)
    a, b, c, (carry,) = circuit.words
    first = ADDERS["kogge-stone"](circuit, [TRUE, *a], [carry, *b])[1:]
    total = ADDERS["sklansky"](circuit, first, [*map(not_, c), TRUE])
    circuit.outputs = total
    question = f"{number(total)} - {number(a)} - {number(b)} - x37 + {number(c)} - {2**13 - 1}"
    assert is_yes(circuit.as_aiger(), question)
    assert alone["adders"] >= 2


def test_bits_among_other_values(alone):
    circuit, question, _ = multiplier(6, "booth", "wallace", "sklansky", is_signed=True)
    document = json.loads(circuit.as_gates())
    document["variables"] = {f"x{i + 1}": [0, 1] for i in range(document["variables"])}
    document["variables"]["other"] = [-1, 5]
    assert is_yes(document, question)
    assert alone["adders"]


@pytest.mark.parametrize("modulus", [3, 6, 129])
@pytest.mark.parametrize("kind", ["ripple", "carry-select"])
def test_any_modulus(alone, kind, modulus):
    circuit, gap, _ = adder(12, kind)
    assert is_yes(circuit.as_aiger(), f"{gap} = 0 mod {modulus}")
    assert is_yes(circuit.as_aiger(), f"{gap} + {modulus}*x1*x2 = 0 mod {modulus}")
    circuit, gap, _ = adder(12, kind, wraps=True)
    assert not is_yes(circuit.as_aiger(), gap.replace("mod 4096", f"mod {modulus}"))


@pytest.mark.parametrize(
    "design", [(16, "booth", "array", "kogge-stone", True), (24, "plain", "array", "lookahead")]
)
def test_carries_that_are_seldom_1(alone, design):
    """Wrong sums then fit the runs."""
    circuit, question, _ = multiplier(*design)
    assert is_yes(circuit.as_aiger(), question)


def test_a_fault_that_chance_does_not_find(alone):
    """It shows only where the words differ in every column."""
    circuit = adder(32, "kogge-stone").circuit
    a, b = circuit.words
    fault = reduce(circuit.and_, map(circuit.xor, a, b))
    circuit.outputs[-1] = circuit.xor(circuit.outputs[-1], fault)
    assert not is_yes(circuit.as_gates(), f"{number(circuit.outputs)} - {number(a)} - {number(b)}")


@pytest.mark.parametrize("flow", synthesis.FLOWS)
def test_what_a_synthesiser_makes(alone, tmp_path, flow):
    for program in ("yosys", "berkeley-abc"):
        helpers.system(program)
    path, question = synthesis.synthesised(tmp_path, 10, flow, is_signed=True)
    assert is_yes(path, question)
    assert alone["rows"] or flow != "yosys-abc"
    assert not is_yes(path, f"{question} + a[3]*b[7]*y[9]")


@pytest.mark.parametrize("form", ["{y} = mod({a}*{b}, 2^12)", "mod({a}*{b} - {y}, 4096) = 0"])
def test_a_low_half_as_a_remainder(alone, form):
    circuit = multiplier(12, "plain", "dadda", "brent-kung", wraps=True).circuit
    claim = form.format(y=number(circuit.outputs), **dict(zip("ab", map(number, circuit.words))))
    assert is_yes(circuit.as_cnf(), claim)
    assert not is_yes(circuit.with_one_gate_changed().as_cnf(), claim)


def test_a_modular_adder():
    circuit, claim, conditions = modular_adder(211)
    assert is_yes(circuit.as_gates(*conditions), claim)
    assert not is_yes(circuit.as_gates(conditions[0]), claim)
    gap = " - ".join(map(number, (circuit.outputs, *circuit.words)))
    assert is_yes(circuit.as_gates(*conditions), f"({gap})*({gap} + 211)")
    assert not is_yes(circuit.as_gates(*conditions), f"({gap})*({gap} + 210)")


def test_selectors(alone):
    circuit = Circuit(32, 5)
    layer, shift = circuit.words
    for place, selector in enumerate(shift):
        layer = [circuit.choose(selector, layer[(i - 2**place) % 32], layer[i]) for i in range(32)]
    names = [[f"x{bit // 2}" for bit in word] for word in circuit.words]
    result = f"x{layer[3] // 2}"
    assert is_yes(circuit.as_cnf(), shifted_bit(result, 3, *names))
    assert not is_yes(circuit.as_cnf(), shifted_bit(result, 4, *names))


def test_an_indexed_claim_on_a_shifter_is_proved_whole():
    claim = "result[5] = a[mod(133 - sum(2^i*shift[i], i=0..6), 128)]"
    found = helpers.answer(session(helpers.shared("public/aiger/bar.aig")), claim)
    assert (found["verdict"], found["whole"]) == ("implied", True)


def test_a_full_adder_is_five_equations():
    loaded = session(helpers.INSTANCES / "circuit.yaml")
    found = helpers.answer(loaded, "2*cout + s - a - b - cin")
    assert sorted(lemma["from"] for lemma in found["lemmas"]) == [[1], [2], [3], [4], [5]]
    assert len(found["terms"][0]["times"]) == 5


def test_the_centre_of_a_magic_square_is_a_sum_of_lines(imp):
    lines = [*(f"m[{i}][1..3]" for i in "123"), *(f"m[1..3][{j}]" for j in "123")]
    constraints = [f"sum({line}) = 15" for line in lines]
    constraints += [f"m[1][{j}] + m[2][2] + m[3][{4 - j}] = 15" for j in (1, 3)]
    text = "variables: {'m[1..3][1..3]': 1..9}\nconstraints:\n- alldifferent(m)\n"
    text += "".join(f"- {each}\n" for each in constraints)
    shown = imp("check", "-", "-e", "m[2][2] - 5", "--format", "pretty", stdin=text).out
    assert 4 <= shown.count("/3) · (") == shown.count("/3) times L") <= 5
