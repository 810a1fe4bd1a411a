"""Backward rewriting: replace each defined variable by its definition, from the outputs back.

The definitions have no cycle, so they are a Gröbner basis in a lexicographic order, and this is
the division by it. The method is the usual one for arithmetic circuits; see Kaufmann and Biere,
"Improving AMulet2 for verifying multiplier circuits using SAT solving and computer algebra" (2023).
Here the order is not fixed beforehand: the next variable is the one that lengthens the polynomial
least. In a circuit of adders this finishes each adder before it touches the next, and terms cancel.

Invariant: goal = Σ pieces + the current polynomial, modulo the domain polynomials. A variable is
*ready* once every definition that uses it has been put in. So once replaced, it never comes back.

A half adder has the carry c = a·b and the sum s = a + b − 2·a·b. In s + 2·c − a − b, putting in s
leaves 2·c − 2·a·b, and putting in c leaves nothing:

>>> from imp_cli.algebra.polynomial import multiply
>>> s, c, a, b = range(4)
>>> definitions = {
...     s: Equation({(s,): 1, (a,): -1, (b,): -1, (a, b): 2}, justify=None),
...     c: Equation({(c,): 1, (a, b): -1}, justify=None),
... }
>>> goal = {(s,): 1, (c,): 2, (a,): -1, (b,): -1}
>>> pieces, rest = _Rewriting(definitions, multiply, goal, Budget.unlimited()).outcome()
>>> [piece.multiplier for piece in pieces], rest
([{(): 1}, {(): 2}], {})
"""

from collections import Counter
from collections.abc import Callable
from heapq import heappop, heappush

from imp_cli.algebra.polynomial import (
    Monomial,
    Polynomial,
    add_multiple,
    add_term_modulo,
    scaled,
    variables_of,
)
from imp_cli.limits import Budget
from imp_cli.solvers.common.coefficients import Piece
from imp_cli.solvers.hard.analyses.definitions import Definitions
from imp_cli.solvers.hard.circuits.netlist import Netlist
from imp_cli.solvers.hard.context import Context
from imp_cli.solvers.hard.findings import Equation
from imp_cli.solvers.hard.sampling import Sampler
from imp_cli.solvers.hard.step import Outcome, Turn


def by_rewriting(context: Context, turn: Turn) -> Outcome:
    pieces, rest = rewritten(context, turn)
    if rest and pieces and context.findings.samples:
        # The rest has only inputs. If they are free, it shows where the goal is nonzero.
        turn.budget.spend(len(rest) * len(variables_of(rest)) // 8)
        context.shared(Sampler).aim_at(rest)
    return Outcome(pieces, rest)


def rewritten(context: Context, turn: Turn, modulus: int = 0) -> Outcome:
    """With a modulus, the pieces and the rest add up to the goal only modulo that."""
    definitions = context.shared(Definitions).found
    if modulus:
        definitions = {x: definitions[x] for x in reversed(context.shared(Netlist).operands)}
    return _Rewriting(definitions, context.product, turn.goal, turn.budget, modulus).outcome()


class _Rewriting:
    def __init__(
        self,
        definitions: dict[int, Equation],
        product: Callable[[Polynomial, Polynomial], Polynomial],
        goal: Polynomial,
        budget: Budget,
        modulus: int = 0,
    ) -> None:
        self._modulus = modulus
        self._product = product
        self._definitions = definitions
        self._budget = budget
        self._polynomial: Polynomial = {}
        # For each defined variable that the goal depends on, the defined ones that it uses.
        self._inputs: dict[int, list[int]] = {}
        cone = [x for x in variables_of(goal) if x in definitions]
        for variable in cone:
            if variable not in self._inputs:
                own = variables_of(definitions[variable].zero)
                self._inputs[variable] = [x for x in own if x != variable and x in definitions]
                cone += self._inputs[variable]
        self._terms_with: dict[int, dict[Monomial, None]] = {x: {} for x in self._inputs}
        self._add(goal)

    def outcome(self) -> Outcome:
        users = Counter(x for inputs in self._inputs.values() for x in inputs)
        place = {variable: i for i, variable in enumerate(self._definitions)}
        # The growth of each ready variable. An entry of the queue that disagrees is out of date.
        ready: dict[int, int] = {}
        queue: list[tuple[int, int, int]] = []
        to_rate = {x for x in self._inputs if not users[x]}
        pieces = []
        while to_rate or queue:
            for variable in to_rate:
                ready[variable] = self._growth(variable)
                heappush(queue, (ready[variable], place[variable], variable))
            to_rate = set()
            growth, _, variable = heappop(queue)
            if ready.get(variable) != growth:
                continue
            del ready[variable]
            multiplier, touched = self._replace(variable)
            if multiplier:
                pieces.append(Piece(multiplier, *self._definitions[variable]))
            users.subtract(self._inputs[variable])
            to_rate = {x for x in touched if x in ready}
            to_rate.update(x for x in self._inputs[variable] if not users[x])
        return Outcome(pieces, self._polynomial)

    def _replace(self, variable: int) -> tuple[Polynomial, set[int]]:
        """Gives the multiplier of its definition, and the variables whose terms have changed."""
        multiplier: Polynomial = {}
        touched: set[int] = set()
        while self._terms_with[variable]:
            cofactor, change = self._substitution(variable)
            add_multiple(multiplier, cofactor)
            self._add(change)
            touched.update(*change)
        return multiplier, touched

    def _substitution(self, variable: int) -> tuple[Polynomial, Polynomial]:
        """The terms with a variable, each with it once less, and the change on putting it in
        once."""
        zero, cofactor = self._definitions[variable].zero, {}
        for monomial in self._terms_with[variable]:
            position = monomial.index(variable)
            cofactor[monomial[:position] + monomial[position + 1 :]] = self._polynomial[monomial]
        self._budget.spend(1 + len(cofactor) * len(zero))
        return cofactor, self._product(scaled(cofactor, -1), zero)

    def _growth(self, variable: int) -> int:
        """The terms that putting it in once would add, less those that it would cancel."""
        present, change = self._polynomial, self._substitution(variable)[1]
        sums = [present.get(monomial, 0) + c for monomial, c in change.items()]
        kept = [c % self._modulus for c in sums] if self._modulus else sums
        return len(kept) - kept.count(0) - sum(map(present.__contains__, change))

    def _add(self, change: Polynomial) -> None:
        polynomial, terms_with = self._polynomial, self._terms_with
        for monomial, coefficient in change.items():
            add_term_modulo(polynomial, monomial, coefficient, self._modulus)
            for variable in monomial:
                if variable in terms_with and monomial in polynomial:
                    terms_with[variable][monomial] = None
                elif variable in terms_with:
                    terms_with[variable].pop(monomial, None)
