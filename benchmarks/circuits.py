"""Adders and multipliers of and, or and xor gates, with their word-level specifications."""

import json
from collections.abc import Sequence
from itertools import product


class Circuit:
    """Signals are numbered from 1, the inputs first."""

    def __init__(self, inputs: int) -> None:
        self.inputs = inputs
        self.gates: list[tuple[str, int, int]] = []

    def gate(self, kind: str, one: int, other: int) -> int:
        self.gates.append((kind, one, other))
        return self.inputs + len(self.gates)

    def add(self, a: int, b: int, carry: int | None = None) -> tuple[int, int]:
        """The sum bit and the carry."""
        differ, both = self.gate("xor", a, b), self.gate("and", a, b)
        if carry is None:
            return differ, both
        return self.gate("xor", differ, carry), self.gate(
            "or", both, self.gate("and", differ, carry)
        )

    def sum(self, one: Sequence[int], other: Sequence[int]) -> list[int]:
        """`one` may be a bit shorter."""
        bits, carry = [], None
        for i, b in enumerate(other):
            bit, carry = self.add(b, one[i], carry) if i < len(one) else self.add(b, carry or 0)
            bits.append(bit)
        return [*bits, carry or 0]

    def with_one_gate_changed(self) -> "Circuit":
        changed = Circuit(self.inputs)
        changed.gates = list(self.gates)
        index = next(
            i for i in range(len(self.gates) // 2, len(self.gates)) if self.gates[i][0] == "xor"
        )
        changed.gates[index] = ("or", *self.gates[index][1:])
        return changed

    def as_gates(self) -> str:
        gates = [
            f"x{z} = (x{a} {kind} x{b})"
            for z, (kind, a, b) in enumerate(self.gates, self.inputs + 1)
        ]
        return json.dumps({"variables": self.inputs + len(gates), "constraints": gates})

    def as_cnf(self) -> str:
        lines = []
        for z, (kind, a, b) in enumerate(self.gates, self.inputs + 1):
            s = 1 if kind == "and" else -1
            clauses = [[-s * z, s * a], [-s * z, s * b], [s * z, -s * a, -s * b]]
            if kind == "xor":
                clauses = [[u * a, v * b, -u * v * z] for u, v in product((1, -1), repeat=2)]
            lines += [" ".join(map(str, clause)) + " 0\n" for clause in clauses]
        return f"p cnf {self.inputs + len(self.gates)} {len(lines)}\n" + "".join(lines)


def _word(signals: Sequence[int]) -> str:
    return f"({' + '.join(f'2^{i}*x{signal}' for i, signal in enumerate(signals))})"


def adder(bits: int) -> tuple[Circuit, str]:
    circuit, a, b = Circuit(2 * bits), range(1, bits + 1), range(bits + 1, 2 * bits + 1)
    return circuit, f"{_word(circuit.sum(a, b))} - {_word(a)} - {_word(b)}"


def multiplier(bits: int) -> tuple[Circuit, str]:
    circuit, a, b = Circuit(2 * bits), range(1, bits + 1), range(bits + 1, 2 * bits + 1)
    rows = [[circuit.gate("and", x, y) for x in a] for y in b]
    done, running = [], rows[0]
    for row in rows[1:]:
        done.append(running[0])
        running = circuit.sum(running[1:], row)
    return circuit, f"{_word(done + running)} - {_word(a)}*{_word(b)}"
