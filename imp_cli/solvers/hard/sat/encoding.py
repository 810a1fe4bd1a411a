"""Each kind of constraint as clauses, so that a SAT proof carries over step by step.

Invariant: the models of the clauses, without the auxiliary variables, are the part's solutions.
"""

from functools import cache, partial
from itertools import combinations, product

from imp_cli.csp.atoms import count_of, values_in
from imp_cli.csp.facts import CASES, COMBINE, DEFINE, SUM, Fact, Step
from imp_cli.csp.relations import (
    NONNEGATIVE,
    ZERO,
    Comparison,
    Distinct,
    Junction,
    Relation,
    Written,
    compared,
)
from imp_cli.model.plain import Clause, Masks, Parity, Scope, Table
from imp_cli.presolve.disguises import at_most_one, deficits
from imp_cli.presolve.parts import Part
from imp_cli.presolve.revision import is_small, is_staircase
from imp_cli.presolve.state import Presolved
from imp_cli.solvers.hard.sat.adders import Adders
from imp_cli.solvers.hard.sat.cnf import Cnf
from imp_cli.solvers.hard.sat.gates import Gates
from imp_cli.solvers.hard.sat.unary import Unary

# Longer parity equations are cut into pieces, joined by auxiliary variables.
_LONGEST_PARITY = 5
# A longer at-most-one is cut into groups, each with a gate for: it or an earlier one has the one.
_MOST_PAIRED, _GROUP = 24, 4
# A formula on two variables is tabulated up to so many rows. Junctions and trees are slower to
# evaluate, and are tabulated up to a part of that, at any width.
_MOST_ROWS = 1 << 16


class Encoding(Cnf):
    def __init__(self, presolved: Presolved, part: Part) -> None:
        super().__init__(presolved)
        self._facts = presolved.facts
        self.adders = Adders(self)
        self._unary = Unary(self)
        self._gates = Gates(self, self.adders, self._unary)
        for variable in part.variables:
            self.add_variable(variable, values_in(presolved.masks[variable]))
        for fact in part.constraints:
            self._add_constraint(*self._facts.constraint(fact), fact)

    def _add_constraint(self, scope: Scope, relation: Relation, fact: Fact) -> None:
        if isinstance(relation, Clause):
            self.add(self.any_of(scope, relation.masks), fact)
            return
        masks = self.presolved.masks_of(scope)
        if isinstance(relation, Parity):
            self._add_parity(fact, scope, relation)
        elif is_staircase(relation, masks):
            assert isinstance(relation, Comparison)
            self._add_comparison(fact, scope, relation, masks)
        elif isinstance(relation, Table) or self._is_tabulated(relation, masks):
            for clause in self.clauses_of(scope, relation):
                self.add(clause, fact)
        elif isinstance(relation, Distinct):
            self._add_distinct(fact, scope)
        elif isinstance(relation, Comparison):
            self._add_comparison(fact, scope, relation, masks)
        elif isinstance(relation, Junction):
            self._gates.add_junction(fact, scope, relation)
        else:
            self._gates.add_tree(fact, (scope, relation))

    def _add_parity(self, fact: Fact, scope: Scope, parity: Parity) -> None:
        facts, marked = self._facts, dict(zip(scope, parity.marked))
        pieces = []
        queue = list(scope)
        while len(queue) > _LONGEST_PARITY:
            joint, _ = self.new_variable()
            marked[joint] = 1
            own = (*sorted(queue.pop() for _ in range(_LONGEST_PARITY - 1)), joint)
            pieces.append(facts.derive(own, Parity(tuple(marked[x] for x in own), 0), DEFINE, ()))
            queue.append(joint)
        if pieces:
            rest = Parity(tuple(marked[x] for x in queue), parity.bit)
            fact = facts.derive(tuple(queue), rest, SUM, [fact, *pieces])
        for piece in (*pieces, fact):
            own, relation = facts.constraint(piece)
            assert isinstance(relation, Parity)
            atoms = [self.literals[x][marked[x]] for x in own]
            for truths in product((0, 1), repeat=len(atoms)):
                if sum(truths) % 2 != relation.bit:
                    self.add([-atom if true else atom for atom, true in zip(atoms, truths)], piece)

    def _add_comparison(
        self, fact: Fact, scope: Scope, comparison: Comparison, masks: Masks
    ) -> None:
        is_equation = comparison.operator == ZERO
        for sign in (1, -1) if is_equation else (1,):
            marked = at_most_one(comparison, masks, sign)
            if marked is None:
                continue
            slack, losses = deficits(comparison, masks, sign)
            if is_equation and any(loss != slack for loss, _ in losses):
                break
            literals = [self.literals[x][value] for x, value in zip(scope, marked)]
            self._add_at_most_one(literals, fact)
            if is_equation:
                self.add(literals, fact)
            return
        if self._unary.add(scope, comparison, fact):
            return
        clauses, premises = self.adders.clauses(scope, comparison)
        for clause in clauses:
            self.add(clause, partial(premises, fact))

    def _add_at_most_one(self, literals: list[int], fact: Fact) -> None:
        size = len(literals) if len(literals) <= _MOST_PAIRED else _GROUP
        earlier = 0
        for start in range(0, len(literals), size or 1):
            group = literals[start : start + size]
            for one, other in combinations(group, 2):
                self.add([-one, -other], fact)
            for literal in group if earlier else ():
                self.add([-earlier, -literal], partial(self._with_definition, fact, earlier))
            if start + size < len(literals):
                gate = self.gate(partial(self._first_of, literals, start + size))
                for literal in group:
                    self.add([-literal, gate], self.by_definition(gate))
                if earlier:
                    self.add([-earlier, gate], self.by_definition(gate, earlier))
                earlier = gate

    def _first_of(self, literals: list[int], count: int) -> tuple[Scope, Clause]:
        return self.as_constraint(literals[:count])

    def _with_definition(self, fact: Fact, gate: int) -> list[Fact]:
        return [fact, self.definitions[gate]()]

    def _add_distinct(self, fact: Fact, scope: Scope) -> None:
        takers, domain = self.takers(scope), self.presolved.instance.domain
        reasons = self.presolved.domain_facts(scope)

        @cache
        def once(value: int) -> Fact:
            count = count_of(takers[value], [1 << value] * len(scope), -1)
            claim = compared({m: -c for m, c in count.items()}, NONNEGATIVE, domain)
            return self._facts.add(claim, Step(CASES, [fact]))

        def at_least_once(value: int) -> list[Fact]:
            others = [once(other) for other in takers if other != value]
            claim = tuple(takers[value]), Clause((1 << value,) * len(takers[value]))
            return [
                self._facts.add(claim, Step(COMBINE, reasons + others, [{(): 1}] * len(others)))
            ]

        for value, variables in takers.items():
            literals = [self.literals[x][value] for x in variables]
            self._add_at_most_one(literals, fact)
            # With no value to spare, each is taken. The SAT solver would be slow to see that.
            if len(takers) == len(scope):
                self.add(literals, partial(at_least_once, value))

    def _is_tabulated(self, relation: Relation, masks: Masks) -> bool:
        if isinstance(relation, Written):
            return is_small(masks, _MOST_ROWS // 8)
        if isinstance(relation, Junction):
            return is_small(masks, _MOST_ROWS // 2)
        return len(masks) <= 2 and is_small(masks, _MOST_ROWS)
