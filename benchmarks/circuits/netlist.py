"""A circuit of and, or and xor gates, and the three ways in which it is written to a file."""

import json
from collections.abc import Callable, Sequence
from itertools import product
from operator import and_, or_, xor
from random import Random

# As in AIGER: twice the number of a signal, plus 1 for its complement. Signal 0 is false.
Bit = int
FALSE, TRUE = 0, 1

_OPERATIONS: dict[str, Callable[[int, int], int]] = {"and": and_, "or": or_, "xor": xor}


def not_(bit: Bit) -> Bit:
    return bit ^ 1


class Circuit:
    """Signals are numbered from 1, the inputs first. Constants and repeated gates are folded."""

    def __init__(self, *widths: int) -> None:
        bits = iter(range(2, 2 * sum(widths) + 2, 2))
        self.words = [[next(bits) for _ in range(width)] for width in widths]
        self.inputs = sum(widths)
        self.gates: list[tuple[str, Bit, Bit]] = []
        self.outputs: list[Bit] = []
        self._known: dict[tuple[str, Bit, Bit], Bit] = {}

    def gate(self, kind: str, one: Bit, other: Bit) -> Bit:
        low, high = sorted((one, other))
        if low <= TRUE or low // 2 == high // 2:
            # It is a function of `high` alone.
            at_0, at_1 = (
                _OPERATIONS[kind](low if low <= TRUE else v ^ low ^ high, v) for v in (0, 1)
            )
            return at_0 if at_0 == at_1 else high ^ at_0
        if (kind, low, high) not in self._known:
            self.gates.append((kind, low, high))
            self._known[kind, low, high] = 2 * (self.inputs + len(self.gates))
        return self._known[kind, low, high]

    def and_(self, one: Bit, other: Bit) -> Bit:
        return self.gate("and", one, other)

    def or_(self, one: Bit, other: Bit) -> Bit:
        return self.gate("or", one, other)

    def xor(self, one: Bit, other: Bit) -> Bit:
        return self.gate("xor", one, other)

    def choose(self, condition: Bit, then: Bit, otherwise: Bit) -> Bit:
        return self.or_(self.and_(condition, then), self.and_(not_(condition), otherwise))

    def add(self, a: Bit, b: Bit, carry: Bit = FALSE) -> tuple[Bit, Bit]:
        """A full adder's sum bit and carry."""
        differ = self.xor(a, b)
        return self.xor(differ, carry), self.or_(self.and_(a, b), self.and_(differ, carry))

    def run(self, inputs: Sequence[int]) -> list[int]:
        """The outputs' values."""
        values = [0, *inputs]
        for kind, a, b in self.gates:
            values.append(_OPERATIONS[kind](values[a // 2] ^ a & 1, values[b // 2] ^ b & 1))
        return [values[bit // 2] ^ bit & 1 for bit in self.outputs]

    def with_one_gate_changed(self) -> "Circuit":
        """The first xor from the middle on that, as an or, is seen to change an output."""
        rng = Random(0)
        trials = [rng.choices((0, 1), k=self.inputs) for _ in range(8)]
        changed = Circuit(*map(len, self.words))
        changed.outputs = self.outputs
        middle = len(self.gates) // 2
        for index in (*range(middle, len(self.gates)), *reversed(range(middle))):
            kind, a, b = self.gates[index]
            changed.gates = [*self.gates[:index], ("or", a, b), *self.gates[index + 1 :]]
            if kind == "xor" and any(changed.run(each) != self.run(each) for each in trials):
                return changed
        raise ValueError("no xor matters")

    def as_gates(self, *conditions: str) -> str:
        gates = [
            f"x{z} = ({_condition(a)} {kind} {_condition(b)})"
            for z, (kind, a, b) in enumerate(self.gates, self.inputs + 1)
        ]
        variables = self.inputs + len(gates)
        return json.dumps({"variables": variables, "constraints": [*gates, *conditions]})

    def as_cnf(self) -> str:
        lines = []
        for z, (kind, *bits) in enumerate(self.gates, self.inputs + 1):
            a, b = (-(bit // 2) if bit & 1 else bit // 2 for bit in bits)
            s = 1 if kind == "and" else -1
            clauses = [[-s * z, s * a], [-s * z, s * b], [s * z, -s * a, -s * b]]
            if kind == "xor":
                clauses = [[u * a, v * b, -u * v * z] for u, v in product((1, -1), repeat=2)]
            lines += [" ".join(map(str, clause)) + " 0\n" for clause in clauses]
        return f"p cnf {self.inputs + len(self.gates)} {len(lines)}\n" + "".join(lines)

    def as_aiger(self) -> str:
        """Inputs and outputs keep the names that they have in the other formats."""
        graph = Circuit(self.inputs)
        signals = [FALSE, *graph.words[0]]
        for kind, *bits in self.gates:
            a, b = (signals[bit // 2] ^ bit & 1 for bit in bits)
            if kind == "and":
                signals.append(graph.and_(a, b))
            elif kind == "or":
                signals.append(not_(graph.and_(not_(a), not_(b))))
            else:
                neither = graph.and_(not_(a), not_(b))
                signals.append(graph.and_(not_(graph.and_(a, b)), not_(neither)))
        shown = sorted({bit // 2 for bit in self.outputs if bit // 2 > self.inputs})
        count = len(graph.gates)
        lines = [
            f"aag {self.inputs + count} {self.inputs} 0 {len(shown)} {count}",
            *graph.words[0],
            *(signals[x] for x in shown),
            *(f"{2 * z} {b} {a}" for z, (_, a, b) in enumerate(graph.gates, self.inputs + 1)),
            *(f"i{i} x{i + 1}" for i in range(self.inputs)),
            *(f"o{i} x{x}" for i, x in enumerate(shown)),
        ]
        return "".join(f"{line}\n" for line in lines)


def _condition(bit: Bit) -> str:
    return f"(not x{bit // 2})" if bit & 1 else f"x{bit // 2}"


def number(bits: Sequence[Bit], is_signed: bool = False) -> str:
    """A word's value as a polynomial."""
    values = [
        bit if bit <= TRUE else f"(1 - x{bit // 2})" if bit & 1 else f"x{bit // 2}" for bit in bits
    ]
    return word(values, is_signed)


def word(bits: Sequence[object], is_signed: bool = False) -> str:
    *low, top = (f"2^{i}*{bit}" for i, bit in enumerate(bits))
    return f"({' + '.join(low)} {'-' if is_signed else '+'} {top})"
