"""Witnesses for public files, checked against the files by readers that imp does not use."""

import json
import lzma
import subprocess
import sys

import pytest

from tests import helpers

# In a process of its own, since pycsp3 acts on import and at exit.
CHECK = """
import json, sys
from cpmpy.tools import io
from cpmpy.transformations.get_variables import get_variables_model
kind, path, values = sys.argv.pop(1), sys.argv.pop(1), json.load(sys.stdin)
model = getattr(io, f"load_{kind}")(path)
for variable in get_variables_model(model):
    model += variable == values[variable.name]
print("solution" if model.solve() else "no solution")
"""
XCSP3 = (
    "Kakuro-easy-000-ext Knapsack-30-100-00 MagicSquare-6-sum Queens-0008-m1 Sudoku-s01a-alldiff"
)


def by_cpmpy(kind, path, values):
    helpers.require_module("cpmpy")
    command = [sys.executable, "-c", CHECK, kind, path]
    done = subprocess.run(command, input=json.dumps(values), capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return "solution" in done.stdout.splitlines()


def witness(imp, path):
    done = imp("check", path, "-e", "1", "--format", "json")
    assert done.status == 1, done.err
    return json.loads(done.out)["witness"]


@pytest.mark.parametrize("name", ["adder", "multiplier"])
def test_circuits(imp, name):
    helpers.require_module("aigverse")
    import aigverse.io

    path = helpers.shared(f"public/aiger/{name}.aig")
    done = imp("check", path, "-e", "a[0]*a[7]*b[1]*b[63]", "--format", "json")
    values = list(json.loads(done.out)["witness"].values())
    circuit = aigverse.io.read_aiger_into_aig(str(path))
    nodes = {0: 0, **dict(zip(circuit.pis(), values))}

    def value(signal):
        return nodes[signal.index] ^ signal.complement

    for gate in circuit.gates():
        nodes[gate] = min(map(value, circuit.fanins(gate)))
    assert list(map(value, circuit.pos())) == values[circuit.num_pis :][: circuit.num_pos]


@pytest.mark.parametrize("name", [*XCSP3.split(), "Zebra", "testExtension1", "testPrimitive"])
def test_xcsp3(imp, file, name):
    helpers.require_module("pycsp3")
    path = helpers.shared(f"public/xcsp3/{name}.xml.lzma")
    text = lzma.decompress(path.read_bytes()).decode()
    # CPMpy takes only numbers in a set, and Zebra has two sets of expressions.
    text = text.replace(
        "in(horse,set(sub(diplomat,1),add(diplomat,1)))", "eq(dist(horse,diplomat),1)"
    )
    text = text.replace(
        "in(italy,set(red,white,green))", "or(eq(italy,red),eq(italy,white),eq(italy,green))"
    )
    assert by_cpmpy("xcsp3", file("i.xml", text), witness(imp, path))


def test_opb(imp):
    path = helpers.shared("public/opb/normalized-mds_50_10_4.opb")
    values = witness(imp, path)
    assert by_cpmpy("opb", path, values)
    assert not by_cpmpy("opb", path, dict.fromkeys(values, 0))


@pytest.mark.parametrize("name", ["MACKAY_N96_K48", "LDPC_N49_K24"])
def test_alist(imp, name):
    """None of those libraries reads alist, so the rows are read here, a line each."""
    path = helpers.shared(f"public/alist/{name}.alist")
    values = json.loads(imp("check", path, "-e", "x1*x2", "--format", "json").out)["witness"]
    lines = [line.split() for line in path.read_text().splitlines() if line.strip()]
    rows = lines[-int(lines[0][1]) :]
    assert values["x1"] == 1
    assert not any(sum(values.get(f"x{i}", 0) for i in row) % 2 for row in rows)
