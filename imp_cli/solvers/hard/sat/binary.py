"""A wide sum in binary, for proofs alone.

The rule `cases` reasons about a sum only by its bounds, or by trying all values of its variables.
That is too weak for a gate on a wide sum. So the gate is restated on the sum's few bits, which
adders compute. The SAT solver never sees these adders, and they are built only if a proof asks.
"""

from collections.abc import Iterator

from imp_cli.algebra.polynomial import Polynomial, add_multiple, constant, difference, scaled
from imp_cli.csp.atoms import values_in
from imp_cli.csp.facts import CASES, COMBINE, REPLACE, Fact, Step
from imp_cli.csp.relations import NONNEGATIVE, ZERO, Comparison, Gate, compared
from imp_cli.lazy import cached_property
from imp_cli.presolve.bounds import shares_of
from imp_cli.presolve.state import Presolved
from imp_cli.solvers.hard.sat.adders import Adders, most_gates
from imp_cli.solvers.hard.sat.cnf import Cnf, Source


class _Unsolved(Cnf):
    """It has gates and their definitions, but keeps no clause."""

    def __init__(self, presolved: Presolved, spare: Iterator[int]) -> None:
        super().__init__(presolved)
        self._fresh_variable = spare.__next__

    def add(self, clause: list[int], source: Source) -> None:
        pass


class Binary:
    """The adders' variables are set aside at once, since a gate must come after its condition's."""

    def __init__(self, presolved: Presolved, polynomial: Polynomial) -> None:
        self._presolved, self._facts = presolved, presolved.facts
        self._domain = presolved.instance.domain
        self._polynomial = polynomial
        self._scope, self._comparison = compared(polynomial, ZERO, self._domain)
        shares = shares_of(self._comparison, presolved.masks_of(self._scope))
        self._spare = [self._facts.new_variable() for _ in range(most_gates(shares))]

    @cached_property
    def _added(self) -> tuple[Polynomial, list[Fact]]:
        scope, comparison = self._scope, self._comparison
        cnf = _Unsolved(self._presolved, iter(self._spare))
        for x in scope:
            cnf.add_variable(x, values_in(self._presolved.masks[x]))
        adders = Adders(cnf)
        circuit = adders.circuit(scope, comparison)
        return circuit.total, adders.equation(scope, comparison, circuit)

    @property
    def total(self) -> Polynomial:
        """The polynomial's value, in its bits."""
        return self._added[0]

    @property
    def equation(self) -> list[Fact]:
        """That the total less the polynomial is 0, unless they are the same."""
        return self._added[1]

    def restated(self, definition: Fact) -> Fact:
        """For a gate that compares the polynomial with a number: the same gate, on the bits."""
        (*scope, variable), gate = self._facts.constraint(definition)
        assert isinstance(gate, Gate)
        condition = gate.condition
        assert isinstance(condition, Comparison)
        in_bits = difference(condition.on(scope), difference(self._polynomial, self.total))
        bits, comparison = compared(in_bits, condition.operator, self._domain)
        claim = (*bits, variable), Gate(comparison)
        return self._facts.add(claim, Step(REPLACE, [*self.equation, definition]))

    def inequality(self, sign: int, rest: Polynomial, restated: Fact) -> Fact:
        """That sign·polynomial + rest ≥ 0, where that follows from a gate on the bits."""

        def claim(value: Polynomial) -> tuple[tuple[int, ...], Comparison]:
            total = scaled(value, sign)
            add_multiple(total, rest)
            return compared(total, NONNEGATIVE, self._domain)

        reasons = self._presolved.domain_facts_for([restated])
        in_bits = self._facts.add(claim(self.total), Step(CASES, [*reasons, restated]))
        multipliers = [constant(1), *(constant(-sign) for _ in self.equation)]
        step = Step(COMBINE, [in_bits, *self.equation], multipliers)
        return self._facts.add(claim(self._polynomial), step)
