"""A part as CNF.

A SAT variable is an atom x = a. Every clause follows from a single fact, so that propagating that
fact does at least what propagating the clause does, and a SAT proof carries over step by step.
"""

from collections.abc import Iterable, Sequence
from itertools import combinations, product

from imp_cli.csp.facts import DEFINE, SUM, Fact
from imp_cli.csp.instance import Clause, Parity, Row, Scope, Table, continuations, values_in
from imp_cli.csp.parts import Part
from imp_cli.csp.presolve import Presolved

# Longer parity equations are cut into pieces, joined by auxiliary variables.
_LONGEST_PARITY = 5


class Encoding:
    """`sources[i]` is the fact behind `clauses[i]`, or None where the domain alone implies it."""

    def __init__(self, presolved: Presolved, part: Part) -> None:
        self._presolved = presolved
        self.clauses: list[list[int]] = []
        self.sources: list[Fact | None] = []
        self.atoms: list[tuple[int, int]] = [(0, 0)]
        self.literals: dict[int, dict[int, int]] = {}
        for variable in part.variables:
            self._add_variable(variable, values_in(presolved.masks[variable]))
        facts = presolved.facts
        for fact in part.constraints:
            scope, relation = facts.scopes[fact], facts.relations[fact]
            if isinstance(relation, Clause):
                literals = map(self._one_of, scope, relation.masks)
                self._add([literal for group in literals for literal in group], fact)
            elif isinstance(relation, Parity):
                self._add_parity(fact, dict(zip(scope, relation.marked)), relation.bit)
            else:
                self._add_table(fact, scope, relation)

    def as_constraint(self, literals: Iterable[int]) -> tuple[Scope, Clause]:
        everything = self._presolved.instance.full_mask
        masks: dict[int, int] = {}
        for literal in literals:
            variable, value = self.atoms[abs(literal)]
            mask = 1 << value if literal > 0 else everything ^ 1 << value
            masks[variable] = masks.get(variable, 0) | mask
        scope = tuple(sorted(masks))
        return scope, Clause(tuple([masks[variable] for variable in scope]))

    def value_in(self, model: Sequence[int], variable: int) -> int:
        literals = self.literals[variable].items()
        return next(value for value, literal in literals if model[abs(literal) - 1] == literal)

    def _add(self, clause: list[int], source: Fact | None) -> None:
        self.clauses.append(clause)
        self.sources.append(source)

    def _add_variable(self, variable: int, values: Row) -> None:
        first = len(self.atoms)
        if len(values) == 2:
            self.atoms.append((variable, values[1]))
            self.literals[variable] = {values[0]: -first, values[1]: first}
            return
        self.atoms += [(variable, value) for value in values]
        own = range(first, len(self.atoms))
        self.literals[variable] = dict(zip(values, own))
        self._add(list(own), None)
        for one, other in combinations(own, 2):
            self._add([-one, -other], None)

    def _one_of(self, variable: int, mask: int) -> list[int]:
        literals = self.literals[variable]
        excluded = [literal for value, literal in literals.items() if not mask >> value & 1]
        if len(excluded) == 1:
            return [-excluded[0]]
        return [literal for value, literal in literals.items() if mask >> value & 1]

    def _add_table(self, fact: Fact, scope: Scope, table: Table) -> None:
        """For each prefix of a row, say which values may come next."""
        rows = sorted(table.rows)
        for position, variable in enumerate(scope):
            for prefix, allowed in continuations(rows, position).items():
                if allowed != self._presolved.masks[variable]:
                    elsewhere = [-self.literals[x][value] for x, value in zip(scope, prefix)]
                    self._add(elsewhere + self._one_of(variable, allowed), fact)

    def _add_parity(self, fact: Fact, marked: dict[int, int], bit: int) -> None:
        facts = self._presolved.facts
        pieces = []
        queue = list(marked)
        while len(queue) > _LONGEST_PARITY:
            joint = facts.new_variable()
            self._add_variable(joint, (0, 1))
            marked[joint] = 1
            scope = (*sorted(queue.pop() for _ in range(_LONGEST_PARITY - 1)), joint)
            pieces.append(
                facts.derive(scope, Parity(tuple(marked[x] for x in scope), 0), DEFINE, ())
            )
            queue.append(joint)
        if pieces:
            rest = Parity(tuple(marked[x] for x in queue), bit)
            fact = facts.derive(tuple(queue), rest, SUM, [fact, *pieces])
        for piece in (*pieces, fact):
            parity = facts.relations[piece]
            assert isinstance(parity, Parity)
            atoms = [self.literals[x][marked[x]] for x in facts.scopes[piece]]
            for truths in product((0, 1), repeat=len(atoms)):
                if sum(truths) % 2 != parity.bit:
                    self._add([-atom if true else atom for atom, true in zip(atoms, truths)], piece)
