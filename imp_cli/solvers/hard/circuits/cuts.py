"""Where to cut a circuit: an adder, and the gates above its two words that suffice to prove it.

On the real inputs many signals are seldom 1, such as a product's high bits, and many wrong sums fit
the runs. So the adder is sought on only the gates above a guessed *place*, with their leaves at
random, which is also the claim that is then proved. Where a long carry shows a sum to be wrong,
those values join the runs.

The first guess reads each output as (x ⊕ y) ⊕ c. An optimiser may have hidden that, so the second
takes the best sum on the real inputs.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from imp_cli.limits import Budget
from imp_cli.solvers.hard.circuits.adders import Adder, longest_adder
from imp_cli.solvers.hard.circuits.netlist import Netlist
from imp_cli.solvers.hard.circuits.remainder import Remainder
from imp_cli.solvers.hard.findings import Equation
from imp_cli.solvers.protocol import Assignment

# By how many levels the leaves are lowered, in turn. An optimiser shares gates across the words.
_DESCENTS = (0, 2, 2, 4, 8)
_MOST_FAULTS = 6
_GATES_OF_A_CHOICE = 2

# An adder's equation, from just these gates; or values at which it is wrong; or None, to give up.
Prove = Callable[[Adder, list[int]], Equation | Assignment | None]


class _Place(NamedTuple):
    words: set[int]
    outputs: set[int]
    # The weights of its lowest and highest columns.
    low: int
    high: int
    descents: tuple[int, ...]


def proved_adder(
    netlist: Netlist, remainder: Remainder, budget: Budget, prove: Prove
) -> tuple[Adder, Equation] | None:
    for place in _places(netlist, remainder, budget):
        for leaves, gates in _windows(netlist, remainder, place):
            levels, faults = netlist.levels_from(leaves, gates), list[Assignment]()
            while len(faults) < _MOST_FAULTS:
                vectors = netlist.run(leaves, gates, faults)
                adder = longest_adder(netlist, remainder, levels, vectors, budget)
                if adder is None or not _covers(adder, place):
                    break
                if (found := prove(adder, gates)) is None:
                    return None
                if isinstance(found, Equation):
                    return adder, found
                faults.append(found)
    return None


def _places(netlist: Netlist, remainder: Remainder, budget: Budget) -> Iterator[_Place]:
    signals = netlist.in_order(filter(netlist.operands.__contains__, remainder.signals()))
    latest = {abs(remainder.weight(signal)): signal for signal in signals}
    weights = [weight for weight, signal in latest.items() if signal not in netlist.shallow]
    words = {x for signal in latest.values() for x in _addends(netlist, signal)}
    if words and weights:
        yield _Place(words, set(latest.values()) - words, min(weights), max(weights), _DESCENTS[:2])
    adder = longest_adder(netlist, remainder, netlist.levels, netlist.vectors, budget)
    if adder is not None:
        low, high = adder.columns[0].weight, adder.columns[-1].weight
        yield _Place(adder.words, adder.outputs, low, high, _DESCENTS)


def _addends(netlist: Netlist, output: int) -> set[int]:
    """The x and y of each (x ⊕ y) ⊕ c that it is, or that it chooses among."""
    signals = {output}
    for _ in range(_GATES_OF_A_CHOICE):
        sums = set(filter(netlist.xor_operands, signals))
        signals = sums.union(*(netlist.operands.get(x, ()) for x in signals - sums))
    halves = {x for signal in signals for x in netlist.xor_operands(signal)}
    return {x for half in halves for x in netlist.xor_operands(half)}


def _windows(
    netlist: Netlist, remainder: Remainder, place: _Place
) -> Iterator[tuple[list[int], list[int]]]:
    """Leaves, and the gates above them in order. Each is deeper than the last."""
    above = _later(netlist, place.words) | place.outputs
    roots = sorted(above.intersection(remainder.signals()) | place.outputs)
    gates = set(netlist.cone(roots, netlist.operands.keys() - above))

    def leaves() -> set[int]:
        return place.words.union(*map(netlist.operands.__getitem__, gates)) - gates

    for descent in place.descents:
        if descent and leaves().isdisjoint(netlist.operands):
            break
        for _ in range(descent):
            gates |= leaves().intersection(netlist.operands)
        yield sorted(leaves()), netlist.in_order(gates)


def _later(netlist: Netlist, signals: set[int]) -> set[int]:
    """The other gates that depend on these signals."""
    found, waiting = set(signals), list(signals)
    while waiting:
        users = [gate for gate in netlist.users[waiting.pop()] if gate not in found]
        found.update(users)
        waiting += users
    return found - signals


def _covers(adder: Adder, place: _Place) -> bool:
    """Two low columns may be missing, which the guess took from beneath the adder."""
    return adder.columns[0].weight <= 4 * place.low and adder.columns[-1].weight >= place.high
