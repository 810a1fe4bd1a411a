"""Proves that some gates are an adder, by comparing them with a ripple adder of new variables.

Each carry is defined as the majority of its column. The SAT solver shows, from the lowest column
up, that each output is its column's parity. So s + 2·c′ = x + y + c there, and these add up.
"""

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import combinations, product

from imp_cli.algebra.polynomial import Polynomial, add_multiple, constant
from imp_cli.csp.facts import COMBINE, Fact, Step
from imp_cli.csp.relations import NONNEGATIVE, ZERO, compared
from imp_cli.solvers.hard.circuits.adders import Adder, Bit
from imp_cli.solvers.hard.context import Context
from imp_cli.solvers.hard.findings import Equation
from imp_cli.solvers.hard.search import Claim, Search
from imp_cli.solvers.protocol import Assignment

# Literals for the constants. No variable of the encoding has such a number.
_TRUE = 2**62
_FALSE = -_TRUE


def equation_of(
    context: Context, adder: Adder, search: Search, conflicts: int
) -> Equation | Assignment:
    """In which the lowest output has the weight 1. Or else values at which a column is wrong."""
    ripple = _Ripple(context, search)
    carry = ripple.literal(adder.carry_in)
    for column in adder.columns:
        carry_out = adder.carry_out if column is adder.columns[-1] else None
        inputs = [*map(ripple.literal, column.addends), carry]
        carry = ripple.add_column(inputs, ripple.literal(column.output), carry_out)
    claims = [claim for own in ripple.claims for claim in own]
    if (counterexample := search.deny_any(claims, conflicts)) is not None:
        return counterexample
    zero: Polynomial = {}
    for place, own in enumerate(ripple.zeros):
        add_multiple(zero, own, 1 << place)
    return Equation(zero, ripple.justified)


class _Ripple:
    def __init__(self, context: Context, search: Search) -> None:
        self._context = context
        self._search = search
        self._cnf = search.encoding
        # For each column: s + 2·c′ − x − y − c, the clauses to prove, and the literal of c′.
        self.zeros: list[Polynomial] = []
        self.claims: list[list[Claim]] = []
        self._carries: list[int] = []
        self._polynomials: dict[int, Polynomial] = {_TRUE: constant(1), _FALSE: {}}

    def literal(self, bit: Bit) -> int:
        if bit.signal is None:
            return _TRUE if bit.is_negated else _FALSE
        literal = self._cnf.literals[bit.signal][self._context.domain.index(1)]
        self._polynomials[literal] = {(bit.signal,): 1}
        self._polynomials[-literal] = {(): 1, (bit.signal,): -1}
        return -literal if bit.is_negated else literal

    def _sum(self, literals: Sequence[int], offset: int = 0) -> Polynomial:
        total = constant(offset)
        for literal in literals:
            own = self._polynomials.get(literal)
            add_multiple(total, self._cnf.as_polynomial(literal) if own is None else own)
        return total

    def add_column(self, inputs: list[int], output: int, carry_out: Bit | None) -> int:
        """Gives its carry: a new variable, unless it is claimed to be this bit."""
        cnf, claims = self._cnf, _simplified(_parity(inputs, output))
        if carry_out is None:
            carry = cnf.gate(
                partial(compared, self._sum(inputs, -2), NONNEGATIVE, self._context.domain)
            )
            for clause in _simplified(_majority(inputs, carry)):
                cnf.add(list(clause), cnf.by_definition(carry))
        else:
            carry = self.literal(carry_out)
            claims += _simplified(_majority(inputs, carry))
        zero = self._sum([output, carry, carry])
        add_multiple(zero, self._sum(inputs), -1)
        self.zeros.append(zero)
        self.claims.append(claims)
        self._carries.append(carry)
        return carry

    def justified(self) -> Step:
        context, definitions, columns = self._context, self._cnf.definitions, list[Fact]()
        for zero, claims, carry in zip(self.zeros, self.claims, self._carries):
            premises = list(map(self._search.fact_of, claims))
            if carry in definitions:
                premises.append(definitions[carry]())
            claim = compared(zero, ZERO, context.domain)
            columns.append(context.facts.add(claim, context.by_cases(claim[0], premises)))
        return Step(COMBINE, columns, [constant(1 << place) for place in range(len(columns))])


def _parity(inputs: list[int], output: int) -> Iterator[list[int]]:
    for signs in product((1, -1), repeat=len(inputs)):
        signed = [sign * each for sign, each in zip(signs, inputs)]
        yield [*signed, output if signs.count(-1) % 2 else -output]


def _majority(inputs: list[int], carry: int) -> Iterator[list[int]]:
    for one, other in combinations(inputs, 2):
        yield [-one, -other, carry]
        yield [one, other, -carry]


def _simplified(clauses: Iterator[list[int]]) -> list[Claim]:
    """Without the constants and repeats, and without the clauses that always hold."""
    sets = ({*clause, _FALSE} for clause in clauses)
    kept = (own - {_FALSE} for own in sets if not any(-literal in own for literal in own))
    return list(dict.fromkeys(tuple(sorted(own)) for own in kept))
