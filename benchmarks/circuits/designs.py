"""Whole circuits, each with a question whose answer is yes."""

from collections.abc import Sequence
from typing import NamedTuple

from benchmarks.circuits.adders import ADDERS
from benchmarks.circuits.multipliers import ROWS, TREES, product
from benchmarks.circuits.netlist import FALSE, TRUE, Circuit, number


class Design(NamedTuple):
    """`question` is a polynomial, or a claim. It holds under the `conditions` on the inputs."""

    circuit: Circuit
    question: str
    conditions: Sequence[str] = ()


def adder(bits: int, kind: str = "ripple", wraps: bool = False) -> Design:
    circuit = Circuit(bits, bits)
    a, b = circuit.words
    circuit.outputs = ADDERS[kind](circuit, a, b)[: bits + 1 - wraps]
    gap = f"{number(circuit.outputs)} - {number(a)} - {number(b)}"
    return Design(circuit, f"{gap} = 0 mod {2**bits}" if wraps else gap)


def multiplier(
    bits: int,
    rows: str = "plain",
    tree: str = "array",
    last: str = "ripple",
    is_signed: bool = False,
    wraps: bool = False,
) -> Design:
    """If it wraps, it gives the product's low half."""
    circuit, width = Circuit(bits, bits), bits if wraps else 2 * bits
    circuit.outputs = product(circuit, ROWS[rows], TREES[tree], ADDERS[last], is_signed, width)
    result, a, b = (number(word, is_signed) for word in (circuit.outputs, *circuit.words))
    return Design(circuit, f"{result} - {a}*{b}" + f" = 0 mod {2**bits}" * wraps)


def modular_adder(modulus: int, kind: str = "ripple") -> Design:
    """It adds, takes the modulus away, and keeps whichever of the two is in range."""
    bits, add = modulus.bit_length(), ADDERS[kind]
    circuit = Circuit(bits, bits)
    a, b = circuit.words
    total = add(circuit, a, b)
    negative = [TRUE if -modulus >> i & 1 else FALSE for i in range(bits + 1)]
    *less, is_too_great = add(circuit, total, negative)
    circuit.outputs = [circuit.choose(is_too_great, *pair) for pair in zip(less[:bits], total)]
    question = f"{number(circuit.outputs)} = mod({number(a)} + {number(b)}, {modulus})"
    return Design(circuit, question, [f"{number(word)} < {modulus}" for word in (a, b)])


def shifted_bit(result: str, place: int, word: Sequence[str], shift: Sequence[str]) -> str:
    """The polynomial which says that a bit of a rotated word comes from the right place."""
    cases = (
        "*".join(s if by >> i & 1 else f"(1 - {s})" for i, s in enumerate(shift))
        + f"*{word[(place - by) % len(word)]}"
        for by in range(2 ** len(shift))
    )
    return f"{result} - ({' + '.join(cases)})"
