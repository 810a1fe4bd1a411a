"""Witnesses for public files, checked against the files by readers that imp does not use."""

import json

import pytest

from tests import helpers


def witness(imp, path):
    done = imp("check", path, "-e", "1", "--format", "json")
    assert done.status == 1, done.err
    return json.loads(done.out)["witness"]


@pytest.mark.parametrize("name", ["adder", "multiplier"])
def test_circuits(imp, file, name):
    aigverse = pytest.importorskip("aigverse")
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
