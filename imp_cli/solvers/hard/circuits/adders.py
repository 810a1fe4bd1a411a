"""Finds, from simulation, two earlier words that add up to a word of the remainder.

An adder that looks ahead has no small linear equations, and rewriting through it blows up. But
whatever its gates are, its output bits are s = x ⊕ y ⊕ c, where the next c is the majority of x, y
and c. The carries c need not be signals, since their vectors can be computed. So the search goes up
the remainder's weights w, 2·w, 4·w, …, and keeps the few carries that explain the bits so far.
Compare Kaufmann and Biere, "Improving AMulet2 for verifying multiplier circuits using SAT solving
and computer algebra" (2023), who find a multiplier's last adder by its structure.

On the real inputs, a product's high bits are seldom 1, and many wrong sums fit. So the search is
repeated on only the gates above the words that were found, with their leaves at random. That is
also the claim which is then proved.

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
# How far below the words the leaves are put, in turn. An optimiser shares gates across them.
_DEPTHS = (0, 2, 4, 8, 16)


class Bit(NamedTuple):
    """A signal, or with None the constant 0; or the complement of that."""

    signal: int | None
    is_negated: bool = False

    def flipped(self, does_flip: bool = True) -> "Bit":
        return Bit(self.signal, self.is_negated != does_flip)


class Column(NamedTuple):
    weight: int
    output: Bit
    addends: tuple[Bit, Bit]


class Adder(NamedTuple):
    """Without a `carry_out`, the last carry's weight is a multiple of the modulus."""

    carry_in: Bit
    columns: tuple[Column, ...]
    carry_out: Bit | None = None
    # The sum of its addends' levels.
    lateness: int = 0

    @property
    def rank(self) -> tuple[int, int]:
        return -len(self.columns), self.lateness

    @property
    def words(self) -> set[int]:
        bits = [self.carry_in, *(bit for column in self.columns for bit in column.addends)]
        return {bit.signal for bit in bits if bit.signal is not None}


_CONSTANTS = {0: Bit(None), EVERY_RUN: Bit(None, True)}


def suspected_adders(
    netlist: Netlist, remainder: Remainder, budget: Budget
) -> Iterator[tuple[Adder, list[int]]]:
    """One adder, each time with more of the gates that should suffice to prove it."""
    rough = _Search(netlist, netlist.levels, netlist.vectors, budget).longest(remainder)
    if rough is None:
        return
    outputs = {column.output.signal for column in rough.columns}
    outputs.add(rough.carry_out and rough.carry_out.signal)
    later = _later(netlist, rough.words)
    gates = set(
        netlist.cone(
            (
                x
                for x in (*remainder.signals(), *outputs)
                if x is not None and (x in later or x in outputs)
            ),
            netlist.operands.keys() - later - outputs,
        )
    )
    leaves = rough.words
    for depth in range(_DEPTHS[-1] + 1):
        leaves = leaves.union(*map(netlist.operands.__getitem__, gates)) - gates
        if depth in _DEPTHS:
            order = netlist.in_order(gates)
            levels = netlist.levels_from(sorted(leaves), order)
            search = _Search(netlist, levels, netlist.run(sorted(leaves), order), budget)
            adder = search.longest(remainder)
            if adder is not None and _covers(adder, rough):
                yield adder, order
        if leaves.isdisjoint(netlist.operands) and depth in _DEPTHS:
            return
        gates.update(leaves.intersection(netlist.operands))


def _later(netlist: Netlist, signals: set[int]) -> set[int]:
    """The other gates that depend on these signals."""
    found, waiting = set(signals), list(signals)
    while waiting:
        users = [gate for gate in netlist.users[waiting.pop()] if gate not in found]
        found.update(users)
        waiting += users
    return found - signals


def _covers(adder: Adder, rough: Adder) -> bool:
    """Two low columns may be missing, which the rough search took from beneath the adder."""
    low, high = rough.columns[0].weight, rough.columns[-1].weight
    return adder.columns[0].weight <= 4 * low and adder.columns[-1].weight >= high


class _Search:
    """Among the signals that have a level."""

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
        assert output.signal is not None
        total = self._vectors[output.signal] ^ EVERY_RUN * output.is_negated
        top = self._level(self._bits[total])
        earlier = [
            0,
            *(
                v
                for v in map(self._vectors.__getitem__, signals)
                if self._level(self._bits[v]) < top
            ),
        ]
        nearest = earlier[:_CARRIES_IN]
        starts = [(c, Adder(self._bits[c], ())) for v in nearest for c in (v, v ^ EVERY_RUN)]
        for carry, adder in (*arriving.items(), *starts):
            differ = total ^ carry
            tried = earlier if adder.columns or carry in _CONSTANTS else nearest
            self._budget.spend(1 + len(tried) // 32)
            for one in tried:
                other = self._bits.get(differ ^ one)
                if other is None or (other.signal is not None and self._level(other) >= top):
                    continue
                levels = self._level(self._bits[one]), self._level(other)
                lateness = adder.lateness + sum(levels) + max(levels)
                for flips in (False, True):
                    column = Column(
                        weight, output, (self._bits[one].flipped(flips), other.flipped(flips))
                    )
                    majority = differ & carry | ~differ & (one ^ EVERY_RUN * flips)
                    yield majority, Adder(adder.carry_in, (*adder.columns, column), None, lateness)
