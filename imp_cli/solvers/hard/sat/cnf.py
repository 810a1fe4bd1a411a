"""Clauses on atoms x = a, each with the facts that it follows from by `cases`.

This is the direct encoding: a variable has an atom for each value, and just one is true. With two
values, one atom serves both. Invariant: `sources[i]` justifies `clauses[i]`.
"""

from collections.abc import Callable, Iterable, Sequence
from functools import cache, lru_cache
from itertools import combinations, pairwise

from imp_cli.algebra.polynomial import Polynomial
from imp_cli.csp.atoms import RELATION_CACHE, atom, values_in
from imp_cli.csp.facts import DEFINE, Fact, Step
from imp_cli.csp.relations import Constraint, Gate, Relation, continuations
from imp_cli.model.plain import Clause, Masks, Row, Scope, Table
from imp_cli.presolve.revision import tabulated
from imp_cli.presolve.state import Presolved

# A fact; or a function that logs the facts, if a proof comes to need them; or None for the domain.
Source = Fact | Callable[[], list[Fact]] | None

# With more values, a variable's atoms exclude each other through its thresholds, and not in pairs.
_MOST_PAIRED = 40


class Cnf:
    """A SAT variable is an atom. Its negation stands for every other value of the whole domain."""

    def __init__(self, presolved: Presolved) -> None:
        self.presolved = presolved
        self.clauses: list[list[int]] = []
        self.sources: list[Source] = []
        self.atoms: list[tuple[int, int]] = [(0, 0)]
        self.literals: dict[int, dict[int, int]] = {}
        # For the SAT variable of each gate: the gate's fact.
        self.definitions: dict[int, Callable[[], Fact]] = {}
        self._subsets: dict[tuple[int, int], int] = {}
        self._ladders: dict[int, dict[int, int]] = {}
        self._fresh_variable = presolved.facts.new_variable
        self._all = presolved.instance.full_mask
        self._meaning = cache(self._variable_and_mask)

    def add(self, clause: list[int], source: Source) -> None:
        self.clauses.append(clause)
        self.sources.append(source)

    def masks_of(self, scope: Scope) -> Masks:
        """A gate's variable has the first two values."""
        masks = self.presolved.masks
        return tuple([masks[x] if x < len(masks) else 3 for x in scope])

    def add_variable(self, variable: int, values: Sequence[int]) -> None:
        first = len(self.atoms)
        if len(values) == 2:
            self.atoms.append((variable, values[1]))
            self.literals[variable] = {values[0]: -first, values[1]: first}
            return
        self.atoms += [(variable, value) for value in values]
        own = range(first, len(self.atoms))
        self.literals[variable] = dict(zip(values, own))
        self.add(list(own), None)
        if len(values) <= _MOST_PAIRED:
            for one, other in combinations(own, 2):
                self.add([-one, -other], None)
            return
        self._ladder(variable)

    def new_variable(self) -> tuple[int, int]:
        """An auxiliary variable, and the literal that says it has value number 1."""
        variable = self._fresh_variable()
        self.add_variable(variable, (0, 1))
        return variable, len(self.atoms) - 1

    def gate(self, condition: Callable[[], Constraint]) -> int:
        """A literal that is defined to be true just where a condition holds. It has no clause."""
        variable, literal = self.new_variable()

        def define() -> Fact:
            scope, relation = condition()
            return self.presolved.facts.add(((*scope, variable), Gate(relation)), Step(DEFINE, ()))

        self.definitions[literal] = cache(define)
        return literal

    def by_definition(self, *gates: int) -> Source:
        return lambda: [self.definitions[abs(gate)]() for gate in gates]

    def definitions_of(self, literals: Iterable[int]) -> list[Fact]:
        """Of those that are gates."""
        return [self.definitions[g]() for g in map(abs, literals) if g in self.definitions]

    def add_by_definitions(
        self, literals: list[int], more: Sequence[int] = (), fact: Callable[[], Fact] | None = None
    ) -> None:
        """A clause that follows from what its literals mean, and perhaps one last fact."""
        self.add(
            [*literals, *more], lambda: self.definitions_of(literals) + ([fact()] if fact else [])
        )

    def within(self, variable: int, mask: int) -> int:
        """As `subset`, but by a threshold where the mask has the least or the greatest values."""
        inside = values_in(mask)
        outside = [value for value in self.literals[variable] if not mask >> value & 1]
        if len(inside) > 1 < len(outside):
            if inside[0] > outside[-1]:
                return self._ladder(variable)[inside[0]]
            if outside[0] > inside[-1]:
                return -self._ladder(variable)[outside[0]]
        return self.subset(variable, mask)

    def _ladder(self, variable: int) -> dict[int, int]:
        """For each value but the least, the *threshold*: a literal for that value or a greater."""
        if variable not in self._ladders:
            atoms = self.literals[variable]
            least, second, *middle, greatest = atoms
            ladder = self._ladders[variable] = {second: -atoms[least]}
            for value in middle:
                ladder[value] = self._gate_on(variable, self._all >> value << value)
            ladder[greatest] = atoms[greatest]
            for (value, here), (_, above) in pairwise(ladder.items()):
                own = atoms[value]
                for clause in ([-above, here], [-own, here], [-own, -above], [own, -here, above]):
                    self.add_by_definitions(clause)
        return self._ladders[variable]

    def subset(self, variable: int, mask: int) -> int:
        """One literal for: the variable takes a value in the mask, which has some of its values."""
        if len(literals := self.one_of(variable, mask)) == 1:
            return literals[0]
        if (variable, mask) not in self._subsets:
            gate = self._subsets[variable, mask] = self._gate_on(variable, mask)
            source = self.by_definition(gate)
            for value, literal in self.literals[variable].items():
                self.add([-literal, gate if mask >> value & 1 else -gate], source)
        return self._subsets[variable, mask]

    def _gate_on(self, variable: int, mask: int) -> int:
        return self.gate(lambda: ((variable,), Clause((mask,))))

    def one_of(self, variable: int, mask: int) -> list[int]:
        literals = self.literals[variable]
        inside = [literals[value] for value in values_in(mask) if value in literals]
        if len(inside) == len(literals) - 1 > 1:
            return [-literal for value, literal in literals.items() if not mask >> value & 1]
        return inside

    def any_of(self, scope: Scope, masks: Masks) -> list[int]:
        return [literal for x, mask in zip(scope, masks) for literal in self.one_of(x, mask)]

    def clauses_of(self, scope: Scope, relation: Relation) -> list[list[int]]:
        """Unless it is a clause, from its rows."""
        if isinstance(relation, Clause):
            return [self.any_of(scope, relation.masks)]
        literals = [self.literals[x] for x in scope]
        return [
            [-own[v] for own, v in zip(literals, prefix)] + self.one_of(scope[len(prefix)], allowed)
            for prefix, allowed in next_values(relation, self.masks_of(scope))
        ]

    def takers(self, scope: Scope) -> dict[int, list[int]]:
        """For each value, the variables that may take it."""
        takers: dict[int, list[int]] = {}
        for variable in scope:
            for value in self.literals[variable]:
                takers.setdefault(value, []).append(variable)
        return takers

    def as_constraint(self, literals: Sequence[int]) -> tuple[Scope, Clause]:
        masks = dict(map(self._meaning, literals))
        if len(masks) < len(literals):
            for variable, mask in map(self._meaning, literals):
                masks[variable] |= mask
        scope = tuple(sorted(masks))
        return scope, Clause(tuple([masks[x] for x in scope]))

    def _variable_and_mask(self, literal: int) -> tuple[int, int]:
        variable, value = self.atoms[abs(literal)]
        return variable, 1 << value if literal > 0 else self._all ^ 1 << value

    def as_polynomial(self, literal: int) -> Polynomial:
        monomial = (atom(*self.atoms[abs(literal)]),)
        return {monomial: 1} if literal > 0 else {(): 1, monomial: -1}

    def values_in(self, model: Sequence[int], variables: Iterable[int]) -> dict[int, int]:
        true, literals = set(model), self.literals
        return {
            x: value for x in variables for value, literal in literals[x].items() if literal in true
        }


@lru_cache(RELATION_CACHE // 16)
def next_values(relation: Relation, masks: Masks) -> Sequence[tuple[Row, int]]:
    """For each prefix of a row that not every value may follow, those that may.

    In x ≤ y on two values, only the value 1, whose mask is 0b10, may follow x = 1:

    >>> next_values(Table(2, frozenset({(0, 0), (0, 1), (1, 1)})), (0b11, 0b11))
    [((1,), 2)]
    """
    table = relation if isinstance(relation, Table) else tabulated(relation, masks)
    rows = sorted(row for row in table.rows if all(m >> v & 1 for m, v in zip(masks, row)))
    if not rows:
        return [((), 0)]
    following = (continuations(rows, position).items() for position in range(len(masks)))
    return [
        (prefix, allowed)
        for own in following
        for prefix, allowed in own
        if allowed != masks[len(prefix)]
    ]
