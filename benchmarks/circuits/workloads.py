"""The circuits of the benchmark, each with a fault or a wrong specification beside it."""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import cycle, product
from pathlib import Path
from typing import NamedTuple

from benchmarks.circuits import synthesis
from benchmarks.circuits.adders import ADDERS
from benchmarks.circuits.designs import Design, adder, modular_adder, multiplier, shifted_bit
from benchmarks.circuits.multipliers import ROWS, TREES
from benchmarks.files import OUT, SHARED, write


class Pair(NamedTuple):
    """An instance with a question whose answer is yes, and one whose answer is no."""

    yes: tuple[Path, str]
    no: tuple[Path, str]


# Each writes its files when it is called.
Family = dict[str, Callable[[], Pair]]


def _with_a_fault(build: Callable[[], Design]) -> Pair:
    circuit, question, conditions = build()
    right, wrong = (
        write(f"{name}.json", each.as_gates(*conditions))
        if conditions
        else write(f"{name}.aag", each.as_aiger())
        for name, each in (("right", circuit), ("wrong", circuit.with_one_gate_changed()))
    )
    return Pair((right, question), (wrong, question))


def _with_a_term(build: Callable[[], tuple[Path, str]], term: str) -> Pair:
    path, question = build()
    return Pair((path, question), (path, f"{question} + {term}"))


def _adders(wraps: bool) -> Family:
    return {kind: partial(_with_a_fault, partial(adder, 64, kind, wraps)) for kind in ADDERS}


def _multipliers(bits: int, wraps: bool, every: bool) -> Family:
    """Every combination, or else each kind of rows and tree once, with the adders in turn."""
    kinds = [(*both, is_signed) for both in product(ROWS, TREES) for is_signed in (False, True)]
    chosen = product(kinds, ADDERS) if every else zip(kinds, cycle(ADDERS))
    return {
        f"{rows}, {tree}, {last}" + ", signed" * is_signed: partial(
            _with_a_fault, partial(multiplier, bits, rows, tree, last, is_signed, wraps)
        )
        for (rows, tree, is_signed), last in chosen
    }


def _synthesised(bits: int) -> Family:
    family: Family = {}
    if not synthesis.is_installed():
        return family
    kinds = {"a·b": (False, False), "signed a·b": (True, False), "a·b + c": (False, True)}
    for flow, (name, options) in product(synthesis.FLOWS, kinds.items()):
        build = partial(synthesis.synthesised, OUT, bits, flow, *options)
        family[f"{name}, {flow}"] = partial(_with_a_term, build, "a[3]*b[7]*y[9]")
    for is_booth, script in product((False, True), ("", "dc2")):
        build = partial(synthesis.generated, OUT, bits, is_booth, script)
        name = f"ABC's {'Booth' if is_booth else 'array'}" + f", {script}" * bool(script)
        family[name] = partial(_with_a_term, build, "a03*b07*m09")
    return family


def _barrel_shifter() -> Pair:
    names = [f"a[{i}]" for i in range(128)], [f"shift[{i}]" for i in range(7)]
    path = SHARED / "public" / "aiger" / "bar.aig"
    return Pair(*((path, shifted_bit("result[5]", place, *names)) for place in (5, 6)))


def families() -> Iterator[tuple[str, Family]]:
    yield "64-bit adders", _adders(wraps=False)
    yield "the same mod 2^64", _adders(wraps=True)
    yield "16-bit multipliers", _multipliers(16, wraps=False, every=True)
    yield "their low halves", _multipliers(16, wraps=True, every=True)
    yield "64-bit multipliers", _multipliers(64, wraps=False, every=False)
    yield "their low halves", _multipliers(64, wraps=True, every=False)
    yield "16 bits, by Yosys and ABC", _synthesised(16)
    yield "32 bits, by Yosys and ABC", _synthesised(32)
    yield "an adder mod 3329", {"ripple": partial(_with_a_fault, partial(modular_adder, 3329))}
    yield "EPFL's bar", {"one bit": _barrel_shifter} if SHARED.exists() else {}
