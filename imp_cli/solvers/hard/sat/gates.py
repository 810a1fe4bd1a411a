"""Wide disjunctions and trees as clauses, with a gate for each part.

The method is Tseitin's, from "On the complexity of derivation in propositional calculus" (1968).
Invariant: each gate is defined to be true just where its condition holds, so every solution extends
to the gates. In a junction, only the clauses by which a gate implies its condition are needed.

The rules `replace` and `unfold` restate the constraint on the gates, so its clauses have proofs.
"""

from collections.abc import Callable, Iterator
from functools import cache, partial
from itertools import combinations

from imp_cli.certificate.claims import statement_of
from imp_cli.csp.facts import REPLACE, UNFOLD, Fact, Step
from imp_cli.csp.negation import negated
from imp_cli.csp.relations import (
    IS_ON,
    Comparison,
    Constraint,
    Distinct,
    Gate,
    Junction,
    compared,
    joined,
)
from imp_cli.limits import Budget
from imp_cli.model.plain import Clause, Scope
from imp_cli.presolve.revision import is_small
from imp_cli.solvers.hard.sat.adders import Adders, decided_prefixes
from imp_cli.solvers.hard.sat.cnf import Cnf, Source
from imp_cli.solvers.hard.sat.unary import Unary

# A part with more rows is added up in binary.
_SMALL_PART = 256


class Gates:
    def __init__(self, cnf: Cnf, adders: Adders, unary: Unary) -> None:
        self._cnf = cnf
        self._adders = adders
        self._unary = unary
        self._facts = cnf.presolved.facts
        self._domain = cnf.presolved.instance.domain
        # Disjunctions often have parts in common.
        self._gate_on_part = cache(partial(self._gate, is_both_ways=False))

    def add_junction(self, fact: Fact, scope: Scope, junction: Junction) -> None:
        on_gates, definitions = self._with_gates(scope, junction)
        source = cache(lambda: [self._facts.add(on_gates, Step(REPLACE, [*definitions(), fact]))])
        for clause in self._clauses_of(on_gates):
            self._cnf.add(clause, source)

    def add_tree(self, fact: Fact, constraint: Constraint) -> None:
        from imp_cli.certificate.trees.circuit import last_gate

        cnf, presolved, gates = self._cnf, self._cnf.presolved, list[int]()

        def new_gate(condition: Constraint) -> int:
            gates.append(self._gate(condition, is_both_ways=True))
            return cnf.atoms[gates[-1]][0]

        budget = Budget(presolved.limits, "terms", "making the circuit of a constraint")
        output = last_gate(constraint, presolved.instance.model, presolved.limits, budget, new_gate)

        def source() -> list[Fact]:
            premises = [*(cnf.definitions[gate]() for gate in gates), fact]
            return [self._facts.add(((output,), IS_ON), Step(UNFOLD, premises))]

        cnf.add([gates[-1]], cache(source))

    def _with_gates(
        self, scope: Scope, junction: Junction
    ) -> tuple[tuple[Scope, Junction], Callable[[], list[Fact]]]:
        """The junction with a gate for each part that is no clause, and those gates' facts."""
        cnf, parts, gates = self._cnf, list[Constraint](), list[int]()
        for part in junction.on(scope):
            if not isinstance(part[1], Clause):
                gates.append(self._gate_on_part(part))
                part = cnf.as_constraint(gates[-1:])
            parts.append(part)
        return joined(parts, junction.needs_all), lambda: [cnf.definitions[g]() for g in gates]

    def _clauses_of(self, of_clauses: tuple[Scope, Junction]) -> list[list[int]]:
        scope, junction = of_clauses
        parts = [clause for part in junction.on(scope) for clause in self._cnf.clauses_of(*part)]
        return parts if junction.needs_all else [[literal for part in parts for literal in part]]

    def _gate(self, condition: Constraint, is_both_ways: bool) -> int:
        """A literal that implies the condition, and perhaps also follows from it."""
        cnf, (scope, relation) = self._cnf, condition
        if isinstance(relation, Junction):
            on_gates, reasons = self._with_gates(scope, relation)
            sides = [(clause, False) for clause in self._clauses_of(on_gates)]
            return self._restated_gate(condition, on_gates, reasons, sides)
        if (
            isinstance(relation, Comparison)
            and not is_both_ways
            and (gate := self._unary.gate(scope, relation))
        ):
            return gate
        if isinstance(relation, Distinct):
            sides = [(clause, False) for clause in self._pairs(scope)]
        elif scope and is_small(cnf.masks_of(scope), _SMALL_PART):
            sides = [(clause, False) for clause in cnf.clauses_of(scope, relation)]
            if is_both_ways:
                opposite = negated(relation, self._domain)
                sides += [(clause, True) for clause in cnf.clauses_of(scope, opposite)]
        else:
            return self._gate_on_adders(condition)
        gate = cnf.gate(lambda: condition)
        self._add_sides(gate, sides, cnf.by_definition(gate))
        return gate

    def _pairs(self, scope: Scope) -> Iterator[list[int]]:
        for value, takers in self._cnf.takers(scope).items():
            for pair in combinations(takers, 2):
                yield [-self._cnf.literals[x][value] for x in pair]

    def _gate_on_adders(self, condition: Constraint) -> int:
        p, operator, modulus = statement_of(condition)
        scope, comparison = compared(p, operator, self._domain, modulus)
        circuit = self._adders.circuit(scope, comparison)
        return self._restated_gate(
            condition,
            compared(circuit.total, operator, self._domain, modulus),
            lambda: self._adders.equation(scope, comparison, circuit),
            list(decided_prefixes(circuit, operator)),
        )

    def _restated_gate(
        self,
        condition: Constraint,
        restated: Constraint,
        reasons: Callable[[], list[Fact]],
        sides: list[tuple[list[int], bool]],
    ) -> int:
        """A gate whose clauses follow from its condition in other words."""
        cnf = self._cnf
        gate = cnf.gate(lambda: condition)

        def source() -> list[Fact]:
            claim = (*restated[0], cnf.atoms[gate][0]), Gate(restated[1])
            return [self._facts.add(claim, Step(REPLACE, [*reasons(), cnf.definitions[gate]()]))]

        self._add_sides(gate, sides, cache(source))
        return gate

    def _add_sides(self, gate: int, sides: list[tuple[list[int], bool]], source: Source) -> None:
        """Each side is a clause, and whether the condition holds where that clause fails."""
        for clause, holds in sides:
            self._cnf.add([*clause, gate if holds else -gate], source)
