"""A comparison as a circuit that adds its terms up in binary.

This is the adder network of Eén and Sörensson, "Translating pseudo-Boolean constraints into SAT"
(2006). Each term puts a literal in the *column* of every bit that its weight has. An adder takes up
to three literals from a column, gives one back, and puts a carry in the next.

Invariant: offset + Σ 2^bit·literal over all columns does not change. Every gate has an equation
that gives it in earlier ones. Putting these in, from the outputs back, shows that the outputs spell
the polynomial's value.

For a + b + 3·c, column 0 holds a, b and c, and column 1 holds c. A full adder leaves the lowest bit
in column 0. A half adder on its carry and c gives the other two.
"""

from collections import defaultdict, deque
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cache, partial
from itertools import combinations, product
from math import lcm, prod
from typing import NamedTuple

from imp_cli.algebra import polynomial as algebra
from imp_cli.algebra.polynomial import Polynomial, add_multiple, add_product, constant
from imp_cli.csp.atoms import atom, common_measure, count_of, factor_at, variable_of
from imp_cli.csp.facts import CASES, COMBINE, Fact, Step
from imp_cli.csp.relations import NONNEGATIVE, ZERO, Comparison, compared
from imp_cli.limits import Budget
from imp_cli.model.plain import Scope
from imp_cli.presolve.bounds import Terms, separated, shares_of
from imp_cli.rationals import Rational, ratio
from imp_cli.solvers.hard.sat.cnf import Cnf

# Weights of conjunctions of literals. The empty one is the constant.
Weights = dict[tuple[int, ...], Rational]


class Circuit(NamedTuple):
    """offset + Σ 2^bit·literal over the outputs is a multiple of the polynomial; `total` equals
    it."""

    outputs: list[tuple[int, int]]
    offset: int
    modulus: int
    total: Polynomial
    has_products: bool


class Adders:
    def __init__(self, cnf: Cnf) -> None:
        self._cnf = cnf
        self._facts = cnf.presolved.facts
        self._domain = cnf.presolved.instance.domain
        self._conjunctions: dict[tuple[int, ...], int] = {}
        self._shares_in_bits: dict[tuple[int, Terms], Weights] = {}
        # For a gate: its equation, in which its atom has the coefficient 1.
        self._equations: dict[int, Callable[[], Fact]] = {}

    def clauses(
        self, scope: Scope, comparison: Comparison
    ) -> tuple[list[list[int]], Callable[[Fact], list[Fact]]]:
        """Clauses on the outputs that say the comparison, and their premises given its fact."""
        circuit = self.circuit(scope, comparison)

        def premises(source: Fact) -> list[Fact]:
            equations, multipliers = self.equations(circuit)
            claim = compared(circuit.total, comparison.operator, self._domain, comparison.modulus)
            cited = [*self._cnf.presolved.domain_facts(scope), source, *equations]
            return [self._facts.add(claim, Step(COMBINE, cited, [constant(1), *multipliers]))]

        sides = decided_prefixes(circuit, comparison.operator)
        return [clause for clause, holds in sides if not holds], cache(premises)

    def equation(self, scope: Scope, comparison: Comparison, circuit: Circuit) -> list[Fact]:
        """That the circuit's total is the polynomial, up to the modulus, unless that is plain."""
        if not (gap := algebra.difference(circuit.total, comparison.on(scope))):
            return []
        equations, multipliers = self.equations(circuit)
        cited = [*self._cnf.presolved.domain_facts(scope), *equations]
        return [
            self._facts.add(
                compared(gap, ZERO, self._domain, comparison.modulus),
                Step(COMBINE, cited, multipliers),
            )
        ]

    def circuit(self, scope: Scope, comparison: Comparison) -> Circuit:
        weights = self._weights(scope, comparison)
        scale = lcm(*{weight.denominator for weight in weights.values()})
        modulus, offset = comparison.modulus * scale, int(weights.pop((), 0) * scale)
        columns: dict[int, deque[int]] = defaultdict(deque)
        for literals, rational in weights.items():
            weight, literal = int(rational * scale), self._conjunction(literals)
            if weight < 0:
                offset, weight, literal = offset + weight, -weight, -literal
            weight = weight % modulus if modulus else weight
            for bit in range(weight.bit_length()):
                columns[bit] += [literal] * (weight >> bit & 1)
        outputs, total = self._added(columns), constant(ratio(offset, scale))
        for bit, literal in outputs:
            add_multiple(total, self._cnf.as_polynomial(literal), ratio(1 << bit, scale))
        return Circuit(outputs, offset, modulus, total, bool(separated(comparison).products))

    def _weights(self, scope: Scope, comparison: Comparison) -> Weights:
        masks = self._cnf.masks_of(scope)
        offset, own_terms, products = separated(comparison)
        total: Weights = {(): offset}
        for key, share in zip(zip(scope, own_terms), shares_of(comparison, masks)):
            if key not in self._shares_in_bits:
                self._shares_in_bits[key] = self._in_bits(key[0], share)
            add_multiple(total, self._shares_in_bits[key])
        budget = Budget(self._cnf.presolved.limits, "terms", "encoding a product")
        for monomial, coefficient in products:
            term: Weights = {(): coefficient}
            for position in sorted(set(map(variable_of, monomial))):
                own = [factor for factor in monomial if variable_of(factor) == position]
                values = self._cnf.literals[scope[position]]
                share = {v: prod([factor_at(f, v, self._domain) for f in own]) for v in values}
                term = algebra.multiply(term, self._in_bits(scope[position], share))
                budget.spend(len(term))
            add_multiple(total, term)
        return total

    def _in_bits(self, variable: int, share: Mapping[int, Rational]) -> Weights:
        """A function of one variable, as its least value and the bits of what it adds."""
        least = min(share.values())
        unit = common_measure(value - least for value in share.values())
        counts = {v: int((value - least) // unit) for v, value in share.items()}
        weights = constant(least)
        for bit in range(max(counts.values()).bit_length()):
            if mask := sum(1 << v for v, count in counts.items() if count >> bit & 1):
                literal = self._cnf.subset(variable, mask)
                if len(self._cnf.one_of(variable, mask)) > 1 and literal not in self._equations:
                    self._define(literal, partial(count_of, [variable], [mask]), [literal])
                algebra.add_term(weights, (literal,), unit * (1 << bit))
        return weights

    def _conjunction(self, literals: tuple[int, ...]) -> int:
        if len(literals) == 1:
            return literals[0]
        if literals not in self._conjunctions:
            cnf = self._cnf
            gate = self._conjunctions[literals] = cnf.gate(
                lambda: self._at_least(literals, len(literals))
            )
            source = cnf.by_definition(gate)
            for clause in (
                [gate, *(-literal for literal in literals)],
                *([-gate, each] for each in literals),
            ):
                cnf.add(clause, source)
            self._define(gate, lambda: algebra.product(map(cnf.as_polynomial, literals)), [gate])
        return self._conjunctions[literals]

    def _added(self, columns: dict[int, deque[int]]) -> list[tuple[int, int]]:
        """Add up each column until it has one literal. Gives these with their bits."""
        outputs, bit = [], 0
        while columns:
            column = columns.pop(bit, deque())
            while len(column) > 1:
                low, carry = self._adder(
                    tuple(column.popleft() for _ in range(min(3, len(column))))
                )
                column.append(low)
                columns[bit + 1].append(carry)
            outputs += [(bit, literal) for literal in column]
            bit += 1
        return outputs

    def _adder(self, inputs: tuple[int, ...]) -> tuple[int, int]:
        cnf = self._cnf
        carry = cnf.gate(lambda: self._at_least(inputs, 2))
        low = cnf.gate(lambda: compared(self._count(inputs, -1), ZERO, self._domain, 2))

        def value() -> Polynomial:
            total = self._count(inputs, 0)
            add_multiple(total, cnf.as_polynomial(carry), -2)
            return total

        self._define(low, value, [carry, low])
        clauses = [[-a, -b, carry] for a, b in combinations(inputs, 2)]
        clauses += [[*rest, -carry] for rest in combinations(inputs, len(inputs) - 1)]
        for signs in product((1, -1), repeat=len(inputs)):
            signed = [sign * each for sign, each in zip(signs, inputs)]
            clauses.append([*signed, low if signs.count(-1) % 2 else -low])
        # These follow from the others, but help propagation.
        clauses += [[low, carry, -each] for each in inputs]
        clauses += [[-low, -carry, each] for each in inputs] if inputs[2:] else [[-low, -carry]]

        def source() -> list[Fact]:
            return [self._equations[low]()]

        for clause in clauses:
            cnf.add(clause, source)
        return low, carry

    def _count(self, literals: tuple[int, ...], offset: int) -> Polynomial:
        total = constant(offset)
        for literal in literals:
            add_multiple(total, self._cnf.as_polynomial(literal))
        return total

    def _at_least(self, literals: tuple[int, ...], count: int) -> tuple[Scope, Comparison]:
        return compared(self._count(literals, -count), NONNEGATIVE, self._domain)

    def _define(self, gate: int, value: Callable[[], Polynomial], gates: list[int]) -> None:
        def equation() -> Fact:
            p = self._cnf.as_polynomial(gate)
            add_multiple(p, value(), -1)
            premises = [self._cnf.definitions[each]() for each in gates]
            return self._facts.add(compared(p, ZERO, self._domain), Step(CASES, premises))

        self._equations[gate] = cache(equation)

    def equations(self, circuit: Circuit) -> tuple[list[Fact], list[Polynomial]]:
        """Those of the gates, and multipliers whose sum is the total less the polynomial."""
        rest, premises, multipliers = dict(circuit.total), [], []
        for gate in sorted(self._equations, reverse=True):
            factor = atom(*self._cnf.atoms[gate])
            monomials = [m for m in rest if factor in m] if circuit.has_products else [(factor,)]
            if multiplier := {
                tuple(f for f in m if f != factor): rest[m] for m in monomials if m in rest
            }:
                premises.append(self._equations[gate]())
                multipliers.append(multiplier)
                own, equation = self._facts.constraint(premises[-1])
                assert isinstance(equation, Comparison)
                add_product(rest, equation.on(own), multiplier, sign=-1)
        return premises, multipliers


def most_gates(shares: Sequence[Mapping[int, Rational]]) -> int:
    """A bound for the circuit of a sum of functions of one variable each.

    Each has its bits, and each literal that these put in a column causes at most one adder.
    """
    scale = lcm(*{value.denominator for share in shares for value in share.values()})
    total = 0
    for share in shares:
        least = min(share.values())
        unit = common_measure(value - least for value in share.values())
        bits = int((max(share.values()) - least) // unit).bit_length()
        total += bits * (1 + 2 * int(unit * scale).bit_length())
    return total


def decided_prefixes(circuit: Circuit, operator: str) -> Iterator[tuple[list[int], bool]]:
    """Each shortest choice of the highest bits that decides the comparison: as the clause against
    that choice, and with whether the comparison then holds.

    With the literals 1 and 2 as its bits, a number less 2 is at least 0 just if literal 2 is true:

    >>> circuit = Circuit([(0, 1), (1, 2)], offset=-2, modulus=0, total={}, has_products=False)
    >>> list(decided_prefixes(circuit, NONNEGATIVE))
    [([-2], True), ([2], False)]
    """
    outputs, offset, modulus, *_ = circuit
    below = [0]
    for bit, _ in outputs:
        below.append(below[-1] + (1 << bit))
    waiting: list[tuple[int, list[int]]] = [(offset, [])]
    while waiting:
        low, clause = waiting.pop()
        high = low + below[len(outputs) - len(clause)]
        has_zero = low <= high - high % modulus if modulus else low <= 0 <= high
        if operator == NONNEGATIVE:
            some, every = high >= 0, low >= 0
        elif operator == ZERO:
            some, every = has_zero, has_zero and low == high
        else:
            some, every = not has_zero or low < high, not has_zero
        if every or not some:
            yield clause, every
        else:
            bit, literal = outputs[-1 - len(clause)]
            waiting += [(low, [*clause, literal]), (low + (1 << bit), [*clause, -literal])]
