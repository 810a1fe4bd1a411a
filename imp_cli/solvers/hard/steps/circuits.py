"""Rewriting through an arithmetic circuit, with a remainder that stays linear while it can.

Plain rewriting takes one gate at a time, and in real circuits its products get out of hand. Here
whole adders are taken at once, in this order:

1. the small ones, from `windows.py`;
2. one that looks ahead, from `adders.py`, and then the small ones again;
3. those in which an optimiser has used that some values never occur.

That should leave only shallow signals, such as the bits of a multiplier's rows, to be multiplied
out. Anything else goes to plain rewriting. All of it is modulo a number: see `remainder.py`.
"""

from imp_cli.algebra.polynomial import Polynomial, evaluate, scaled, variables_of
from imp_cli.csp.atoms import common_measure, values_in
from imp_cli.rationals import ratio
from imp_cli.solvers.common.coefficients import Piece
from imp_cli.solvers.hard.circuits.adder_proof import equation_of
from imp_cli.solvers.hard.circuits.adders import Adder
from imp_cli.solvers.hard.circuits.cuts import proved_adder
from imp_cli.solvers.hard.circuits.netlist import Netlist, nonzero_runs
from imp_cli.solvers.hard.circuits.remainder import Remainder, made_exact, modulus_for
from imp_cli.solvers.hard.circuits.windows import FAR, NEAR, Windows
from imp_cli.solvers.hard.context import Context
from imp_cli.solvers.hard.findings import Equation
from imp_cli.solvers.hard.sampling import Sampler
from imp_cli.solvers.hard.search import OutOfConflicts
from imp_cli.solvers.hard.step import Outcome, Turn
from imp_cli.solvers.hard.steps.rewriting import rewritten
from imp_cli.solvers.protocol import Assignment

# What the SAT solver's proof of an adder is charged.
_STEPS_PER_GATE = 8
_WIDEST_GATE = 8
_RUNS_TRIED = 32


def is_about_a_circuit(context: Context, goal: Polynomial) -> bool:
    """Whether the goal has a word: outputs of gates, with weights that differ."""
    if not context.is_boolean or len({max(c, -c) for c in goal.values()}) < 2:
        return False
    gates = context.shared(Netlist).operands
    # A wide equation defines a variable, but is no gate.
    outputs = {x for x in variables_of(goal) if x in gates and len(gates[x]) <= _WIDEST_GATE}
    return len({max(c, -c) for monomial, c in goal.items() if outputs.intersection(monomial)}) > 1


def by_whole_adders(context: Context, turn: Turn) -> Outcome | None:
    unit = common_measure(turn.goal.values())
    whole = {monomial: ratio(c, unit) for monomial, c in turn.goal.items()}
    pieces = multiple_of(context, turn._replace(goal=whole), 0)
    if pieces is None:
        return None
    return Outcome([p._replace(multiplier=scaled(p.multiplier, unit)) for p in pieces], {})


def multiple_of(context: Context, turn: Turn, modulus: int) -> list[Piece] | None:
    """Pieces that add up to the goal, up to the modulus if that is not 0. Or it finds a witness."""
    netlist, goal = context.shared(Netlist), turn.goal
    is_binary = modulus.bit_count() == 1
    width = modulus if is_binary else modulus_for(goal)
    runs = values_in(nonzero_runs(goal, width, netlist.vectors))
    if not runs:
        # Where the modulus is no power of 2, the equation itself is easier to prove.
        pieces = _reduced(context, turn, width)
        return pieces if is_binary or pieces is None else made_exact(context, goal, pieces)
    for run in runs[:: 1 + len(runs) // _RUNS_TRIED]:
        value = evaluate(goal, {x: netlist.vectors[x] >> run & 1 for x in variables_of(goal)})
        if not modulus or value % modulus:
            context.shared(Sampler).try_run(run)
            return None
    return _reduced(context, turn, modulus)


def _reduced(context: Context, turn: Turn, modulus: int) -> list[Piece] | None:
    netlist, remainder = context.shared(Netlist), Remainder(turn.goal, modulus)
    windows = Windows(context, remainder, turn.budget)

    def deep() -> list[int]:
        return [x for x in remainder.signals() if x not in netlist.shallow]

    windows.reduce(remainder.signals(), NEAR)
    while deep() and context.has_sat:
        rest = remainder.terms
        if modulus_for(rest) < modulus:
            # A narrower circuit lies below, which has dropped carries of its own.
            inner = _reduced(context, turn._replace(goal=rest), modulus_for(rest))
            return None if inner is None else remainder.pieces + made_exact(context, rest, inner)
        if not _take_adder(context, remainder, turn):
            windows.reduce(deep(), FAR)
            break
        windows.reduce(deep(), NEAR)
    if not deep():
        for signal in filter(netlist.operands.__contains__, remainder.signals()):
            windows.expand(signal)
    pieces, rest = rewritten(context, turn._replace(goal=remainder.terms), modulus)
    if rest:
        context.shared(Sampler).aim_at(rest)
        return None
    return remainder.pieces + pieces


def _take_adder(context: Context, remainder: Remainder, turn: Turn) -> bool:
    """Whether one is found and proved."""
    netlist = context.shared(Netlist)

    def prove(adder: Adder, gates: list[int]) -> Equation | Assignment | None:
        turn.budget.spend(_STEPS_PER_GATE * len(gates))
        search, known = netlist.search_on(gates, adder.words), len(context.findings.samples)
        try:
            found = equation_of(context, adder, search, turn.conflicts)
        except OutOfConflicts:
            return None
        if not isinstance(found, Equation):
            # The fault may be the circuit's, and so give a witness.
            context.shared(Sampler).try_values(found)
        return None if context.has_witness(turn.goal, known) else found

    if (proved := proved_adder(netlist, remainder, turn.budget, prove)) is None:
        return False
    adder, equation = proved
    remainder.subtract(adder.columns[0].weight, equation)
    return True
