"""Where to cut a circuit: an adder, and the gates above its two words that suffice to prove it.

On the real inputs a product's high bits are seldom 1, and many wrong sums fit the runs. So a first
search only shows roughly where the adder is. It is repeated on the gates above that place, with
their leaves at random, which is also the claim that is then proved. Where a long carry shows a
sum to be wrong, those values join the runs.
"""

from collections.abc import Callable

from imp_cli.limits import Budget
from imp_cli.solvers.hard.circuits.adders import Adder, longest_adder
from imp_cli.solvers.hard.circuits.netlist import Netlist
from imp_cli.solvers.hard.circuits.remainder import Remainder
from imp_cli.solvers.hard.findings import Equation
from imp_cli.solvers.protocol import Assignment

# By how many levels the leaves are lowered, in turn. An optimiser shares gates across the words.
_DESCENTS = (0, 2, 2, 4, 8)
_MOST_FAULTS = 6

# An adder's equation, from just these gates; or values at which it is wrong; or None, to give up.
Prove = Callable[[Adder, list[int]], Equation | Assignment | None]


def proved_adder(
    netlist: Netlist, remainder: Remainder, budget: Budget, prove: Prove
) -> tuple[Adder, Equation] | None:
    rough = longest_adder(netlist, remainder, netlist.levels, netlist.vectors, budget)
    if rough is None:
        return None
    above = _later(netlist, rough.words) | rough.outputs
    roots = sorted(above.intersection(remainder.signals()) | rough.outputs)
    gates = set(netlist.cone(roots, netlist.operands.keys() - above))

    def leaves() -> set[int]:
        return rough.words.union(*map(netlist.operands.__getitem__, gates)) - gates

    for descent in _DESCENTS:
        if descent and leaves().isdisjoint(netlist.operands):
            break
        for _ in range(descent):
            gates |= leaves().intersection(netlist.operands)
        free, order = sorted(leaves()), netlist.in_order(gates)
        levels, faults = netlist.levels_from(free, order), list[Assignment]()
        while len(faults) < _MOST_FAULTS:
            vectors = netlist.run(free, order, faults)
            adder = longest_adder(netlist, remainder, levels, vectors, budget)
            if adder is None or not _covers(adder, rough):
                break
            if (found := prove(adder, order)) is None:
                return None
            if isinstance(found, Equation):
                return adder, found
            faults.append(found)
    return None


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
