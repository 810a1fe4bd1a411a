"""Finds, from simulation, two earlier words that add up to a word of the remainder.

An adder that looks ahead has no small linear equations, and rewriting through it blows up. But
whatever its gates are, its output bits are s = x ⊕ y ⊕ c, where the next c is the majority of x, y
and c. The carries c need not be signals, since their vectors can be computed. So the search goes up
the remainder's weights w, 2·w, 4·w, …, and keeps the few carries that explain the bits so far.
Compare Kaufmann and Biere, "Improving AMulet2 for verifying multiplier circuits using SAT solving
and computer algebra" (2023), who find a multiplier's last adder by its structure.

Invariant: in every run, Σ weight·output + 2·weight·last carry = Σ weight·(x + y) + the first carry.
"""

from collections.abc import Iterator
from typing import NamedTuple

from imp_cli.limits import Budget
from imp_cli.solvers.hard.circuits.netlist import EVERY_RUN, Netlist, Vectors
from imp_cli.solvers.hard.circuits.remainder import Remainder

_SHORTEST = 3
# How many carries are kept, how many signals of one weight are tried as the output, and how many
# of its nearest signals are tried as a carry from outside.
_CARRIES, _OUTPUTS, _CARRIES_IN = 32, 4, 16


class Bit(NamedTuple):
    """A signal, or with None the constant 0; or the complement of that."""

    signal: int | None
    is_negated: bool = False

    def flipped(self) -> "Bit":
        return Bit(self.signal, not self.is_negated)


class Column(NamedTuple):
    weight: int
    output: Bit
    addends: tuple[Bit, Bit]


class Adder(NamedTuple):
    """Without a `carry_out`, the last carry's weight is a multiple of the modulus."""

    carry_in: Bit
    columns: tuple[Column, ...]
    carry_out: Bit | None = None
    # It grows with the levels of the addends.
    lateness: int = 0

    @property
    def rank(self) -> tuple[int, int]:
        return -len(self.columns), self.lateness

    @property
    def words(self) -> set[int]:
        bits = [self.carry_in, *(bit for column in self.columns for bit in column.addends)]
        return {bit.signal for bit in bits if bit.signal is not None}

    @property
    def outputs(self) -> set[int]:
        bits = [*(column.output for column in self.columns), self.carry_out or Bit(None)]
        return {bit.signal for bit in bits if bit.signal is not None}


_CONSTANTS = {0: Bit(None), EVERY_RUN: Bit(None, True)}


def longest_adder(
    netlist: Netlist, remainder: Remainder, levels: dict[int, int], vectors: Vectors, budget: Budget
) -> Adder | None:
    """Among the signals that have a level. Of two equally long, the one with the earlier words."""
    return _Search(netlist, levels, vectors, budget).longest(remainder)


class _Search:
    def __init__(
        self, netlist: Netlist, levels: dict[int, int], vectors: Vectors, budget: Budget
    ) -> None:
        self._netlist = netlist
        self._levels = levels
        self._vectors = vectors
        self._budget = budget
        budget.spend(len(levels) // 4)
        # For each vector, the earliest bit that has it.
        self._bits = dict(_CONSTANTS)
        for signal in sorted(levels, key=levels.__getitem__):
            self._bits.setdefault(vectors[signal], Bit(signal))
            self._bits.setdefault(vectors[signal] ^ EVERY_RUN, Bit(signal, True))

    def _level(self, bit: Bit) -> int:
        return 0 if bit.signal is None else self._levels[bit.signal]

    def _vector(self, bit: Bit) -> int:
        return (0 if bit.signal is None else self._vectors[bit.signal]) ^ EVERY_RUN * bit.is_negated

    def longest(self, remainder: Remainder) -> Adder | None:
        by_weight: dict[int, list[Bit]] = {}
        for signal in filter(self._levels.get, remainder.signals()):
            weight = remainder.weight(signal)
            by_weight.setdefault(abs(weight), []).append(Bit(signal, weight < 0))
        # For each weight, the best adder so far for each vector of the carry into it.
        arriving: dict[int, dict[int, Adder]] = {}
        finished: list[Adder] = []
        passed: set[int] = set()
        for weight, bits in sorted(by_weight.items()):
            outputs = sorted(bits, key=self._level)[-_OUTPUTS:]
            nearby = {bit: self._new_signals(bit, passed) for bit in outputs}
            passed.update(*nearby.values())
            leaving: dict[int, Adder] = {}
            for output, signals in nearby.items():
                for carry, adder in self._longer(arriving.get(weight, {}), weight, output, signals):
                    if carry not in leaving or adder.rank < leaving[carry].rank:
                        leaving[carry] = adder
            if 2 * weight % remainder.modulus == 0:
                finished += leaving.values()
            else:
                known = leaving.keys() & self._bits.keys()
                finished += [leaving[c]._replace(carry_out=self._bits[c]) for c in sorted(known)]
            # With a constant carry, the next column begins another adder.
            for carry in _CONSTANTS:
                leaving.pop(carry, None)
            arriving[2 * weight] = dict(sorted(leaving.items(), key=lambda p: p[1].rank)[:_CARRIES])
        best = min(finished, key=lambda adder: adder.rank, default=None)
        return best if best is not None and len(best.columns) >= _SHORTEST else None

    def _new_signals(self, output: Bit, passed: set[int]) -> list[int]:
        """Those that it depends on and no lower output does, the nearest first."""
        assert output.signal is not None
        found, seen = [output.signal], {output.signal}
        for signal in found:
            for x in self._netlist.operands[signal] if self._levels[signal] else ():
                if x not in seen and x not in passed:
                    seen.add(x)
                    found.append(x)
        return found

    def _longer(
        self, arriving: dict[int, Adder], weight: int, output: Bit, signals: list[int]
    ) -> Iterator[tuple[int, Adder]]:
        """Each way to continue or begin an adder with this output, and its next carry."""
        total, bits = self._vector(output), self._bits
        top = self._level(bits[total])
        vectors = [0, *map(self._vectors.__getitem__, signals)]
        earlier = [vector for vector in vectors if not vector or self._level(bits[vector]) < top]
        nearest = earlier[:_CARRIES_IN]
        starts = [(c, Adder(bits[c], ())) for v in nearest for c in (v, v ^ EVERY_RUN)]
        for carry, adder in (*arriving.items(), *starts):
            differ = total ^ carry
            tried = earlier if adder.columns or carry in _CONSTANTS else nearest
            self._budget.spend(1 + len(tried) // 32)
            for x, y in self._pairs(differ, tried, top):
                levels = self._level(x), self._level(y)
                longer = adder._replace(
                    columns=(*adder.columns, Column(weight, output, (x, y))),
                    lateness=adder.lateness + sum(levels) + max(levels),
                )
                yield differ & carry | ~differ & self._vector(x), longer

    def _pairs(self, differ: int, vectors: list[int], top: int) -> Iterator[tuple[Bit, Bit]]:
        """Bits that differ in just these runs: one with such a vector, and one below the top."""
        for vector in vectors:
            other = self._bits.get(differ ^ vector)
            if other is not None and (other.signal is None or self._level(other) < top):
                yield self._bits[vector], other
                yield self._bits[vector].flipped(), other.flipped()
