"""Gates on 0 and 1, and their simulation on many inputs at once.

A *vector* is an int with one bit for each run of the circuit. Vectors only suggest: the runs need
not satisfy the part's other constraints.
"""

from collections.abc import Collection, Iterable, Mapping, Sequence
from random import Random

from imp_cli.algebra.polynomial import Monomial, Polynomial, variables_of
from imp_cli.csp.facts import Fact
from imp_cli.lazy import cached_property
from imp_cli.presolve.parts import Part
from imp_cli.solvers.hard.analyses.definitions import Definitions
from imp_cli.solvers.hard.context import Context
from imp_cli.solvers.hard.search import Search
from imp_cli.solvers.protocol import Assignment

Vectors = dict[int, int]

RUNS = 4096
EVERY_RUN = (1 << RUNS) - 1
# A signal that depends on no more inputs than this is *shallow*: its polynomial in them is short.
_FEW_INPUTS = 8


class Netlist:
    """The definitions of a part on 0 and 1, where they have whole coefficients."""

    def __init__(self, context: Context) -> None:
        self._context = context
        self._definitions = context.shared(Definitions).found
        # The places of 0 and 1 in the domain.
        self.bits = context.domain.index(0), context.domain.index(1)
        # For each gate, after all those that it uses: its operands, and its value mod 2.
        self.operands: dict[int, tuple[int, ...]] = {}
        self._summands: dict[int, list[Monomial]] = {}
        self.users: dict[int, list[int]] = {x: [] for x in context.part.variables}
        for gate, (zero, _) in reversed(self._definitions.items()):
            if all(c.denominator == 1 for c in zero.values()):
                self.operands[gate] = tuple(x for x in variables_of(zero) if x != gate)
                self._summands[gate] = [m for m, c in zero.items() if c % 2 and m != (gate,)]
                for operand in self.operands[gate]:
                    self.users[operand].append(gate)
        self.inputs = [x for x in context.part.variables if x not in self.operands]
        self.constants = [gate for gate, operands in self.operands.items() if not operands]
        self.levels = self.levels_from(self.inputs, self.operands)

    def levels_from(self, leaves: Iterable[int], gates: Iterable[int]) -> dict[int, int]:
        levels = dict.fromkeys(leaves, 0)
        for gate in gates:
            levels[gate] = 1 + max([levels[x] for x in self.operands[gate]], default=0)
        return levels

    def in_order(self, gates: Iterable[int]) -> list[int]:
        return sorted(gates, key=lambda gate: (self.levels[gate], gate))

    def cone(self, signals: Iterable[int], leaves: Collection[int] = ()) -> list[int]:
        """The gates that these depend on without passing a leaf, the nearest first."""
        found = [x for x in signals if x in self.operands and x not in leaves]
        seen = set(found)
        for gate in found:
            for x in self.operands[gate]:
                if x not in seen and x in self.operands and x not in leaves:
                    seen.add(x)
                    found.append(x)
        return found

    @cached_property
    def shallow(self) -> dict[int, frozenset[int]]:
        """Each with the inputs that it depends on."""
        inputs_of = {x: frozenset([x]) for x in self.inputs}
        for gate, operands in self.operands.items():
            if all(x in inputs_of for x in operands):
                own = frozenset[int]().union(*[inputs_of[x] for x in operands])
                if len(own) <= _FEW_INPUTS:
                    inputs_of[gate] = own
        return inputs_of

    def value(self, gate: int, vectors: Mapping[int, int], every_run: int) -> int:
        total = 0
        for monomial in self._summands[gate]:
            term = every_run
            for x in monomial:
                term &= vectors[x]
            total ^= term
        return total

    def run(
        self, leaves: Iterable[int], gates: Iterable[int], given: Sequence[Assignment] = ()
    ) -> Vectors:
        """With the leaves at random, whether or not they are inputs. The first runs are given."""
        rng = Random(0)
        vectors = {x: _random_vector(rng) >> len(given) << len(given) for x in leaves}
        for run, values in enumerate(given):
            for x in vectors:
                vectors[x] |= (values.get(x) == self.bits[1]) << run
        for gate in gates:
            vectors[gate] = self.value(gate, vectors, EVERY_RUN)
        return vectors

    @cached_property
    def vectors(self) -> Vectors:
        return self.run(self.inputs, self.operands)

    def xor_operands(self, gate: int) -> Collection[int]:
        """The two signals, at most two gates back, of which it is the xor or its complement."""
        own = self.operands.get(gate, ())
        for pair in (own, {y for x in own for y in self.operands.get(x, (x,))}):
            if len(pair) == 2:
                tables = dict(zip(pair, (0b0011, 0b0101)))
                for x in own:
                    if x not in tables:
                        tables[x] = self.value(x, tables, 0b1111)
                if self.value(gate, tables, 0b1111) in (0b0110, 0b1001):
                    return pair
        return ()

    def values_in(self, run: int) -> Assignment:
        bits = self.bits
        return {x: bits[vector >> run & 1] for x, vector in self.vectors.items()}

    def premises(self, gates: Iterable[int]) -> list[Fact]:
        """In this order, one pass takes the values of the leaves through the gates."""
        steps = (self._definitions[gate].justify() for gate in self.in_order(gates))
        return list(dict.fromkeys(fact for step in steps for fact in step.premises))

    def search_on(self, gates: Iterable[int], leaves: Iterable[int] = ()) -> Search:
        """A SAT solver that knows only these gates."""
        premises, scopes = self.premises(gates), self._context.facts.scopes
        variables = sorted({x for fact in premises for x in scopes[fact]}.union(leaves))
        return Search(self._context.presolved, Part(variables, premises, {}, is_subset=True))


def _random_vector(rng: Random) -> int:
    """Half of the runs are fair. The others lean to 0 or 1, which a number's high bits need."""

    def eighth() -> int:
        return rng.getrandbits(RUNS // 8)

    parts = [eighth(), eighth(), eighth(), eighth(), eighth() & eighth(), eighth() | eighth()]
    parts += [eighth() | eighth() | eighth(), eighth() | eighth() | eighth() | eighth()]
    return sum(part << i * RUNS // 8 for i, part in enumerate(parts))


def nonzero_runs(polynomial: Polynomial, modulus: int, vectors: Vectors) -> int:
    """The runs in which it is no multiple of the modulus, which is a power of 2.

    >>> bin(nonzero_runs({(0,): 1, (1,): -1}, 4, {0: 0b0011, 1: 0b0101}))
    '0b110'
    """
    width = modulus.bit_length() - 1
    # One vector for each binary digit of the sum. Negative terms are added up apart.
    positive, negative = [0] * width, [0] * width
    for monomial, coefficient in polynomial.items():
        term = EVERY_RUN
        for x in monomial:
            term &= vectors[x]
        digits, size = positive if coefficient > 0 else negative, abs(int(coefficient))
        while size:
            place, carry = (size & -size).bit_length() - 1, term
            size &= size - 1
            while carry and place < width:
                digits[place], carry = digits[place] ^ carry, digits[place] & carry
                place += 1
    differing = 0
    for one, other in zip(positive, negative):
        differing |= one ^ other
    return differing
