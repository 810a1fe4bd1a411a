"""One constraint's tree as a relation, node by node."""

from enum import Enum
from math import inf

from imp_cli.algebra.polynomial import (
    Polynomial,
    add_term,
    constant,
    degree,
    difference,
    variables_of,
)
from imp_cli.csp.atoms import atom, values_in
from imp_cli.csp.relations import Constraint
from imp_cli.csp.thresholds import WIDE_REMAINDER, is_long_product
from imp_cli.errors import InputError
from imp_cli.limits import Budget, Limits
from imp_cli.lowering.arithmetic import Arithmetic, lone_variable
from imp_cli.lowering.logic import NoFormula
from imp_cli.lowering.polynomials import Polynomials, Ring
from imp_cli.model import tree
from imp_cli.model.instance import Model
from imp_cli.model.plain import Clause, Parity, Scope
from imp_cli.rationals import Rational

# Work is allowed in proportion to the tree, on top of the limit.
_STEPS_PER_NODE = 64
# The form of an xor may have this size, and so much more for each node under it.
_XOR_SIZE, _XOR_SIZE_PER_NODE = 1024, 16


class Purpose(Enum):
    SOLVING = "the form of format 3, unless it is long"
    CITING = "the form of format 3"
    CITING_EARLIER = "the form of formats 1 and 2"


class Conditions(Polynomials):
    def __init__(
        self, model: Model, scope: Scope, size: int, limits: Limits, purpose: Purpose
    ) -> None:
        allowance, what = _STEPS_PER_NODE * size, "expanding the constraint"
        super().__init__(scope, limits, Budget(limits, "terms", what, allowance))
        cases = Budget(limits, "terms", what, allowance)
        self._may_be_long = purpose is not Purpose.SOLVING
        self._is_earlier = purpose is Purpose.CITING_EARLIER
        self.logic = Arithmetic(model, limits, cases, self._may_be_long, self._is_earlier)
        self._model = model
        self._has_shorter_product = False
        self._has_wide_remainder = False
        # Whether a quotient, a remainder or a power with a variable has become atoms.
        self.has_atoms_for_a_term = False

    @property
    def has_new_form(self) -> bool:
        """Whether the form differs from that of formats 1 and 2."""
        has_other_stand_in = self._has_shorter_product and self.logic.product_mattered
        return has_other_stand_in or self.logic.took_a_sign or self._has_wide_remainder

    def form(self, node: tree.Condition) -> Constraint:
        logic = self.logic
        match node:
            case tree.Literal(position, value):
                return (self.scope[position],), Clause((1 << logic.domain.index(value),))
            case tree.Compare():
                return self._comparison(node)
            case tree.Among(term, choices, is_inside):
                left = self.polynomial(term)
                inside = logic.any_of([self._is_choice(left, choice) for choice in choices])
                variable = lone_variable(left)
                if variable is not None and not inside[0]:
                    inside = (variable,), Clause((self._model.full_mask * inside[1].holds(()),))
                return inside if is_inside else logic.negation(inside)
            case tree.AllDifferent(terms):
                return logic.all_different([self.polynomial(term) for term in terms])
            case tree.Not(part):
                return logic.negation(self.form(part))
            case tree.And(parts):
                return logic.all_of([self.form(part) for part in parts])
            case tree.Or(parts):
                return logic.any_of([self.form(part) for part in parts])
            case tree.Xor(parts, parity):
                most = _XOR_SIZE + _XOR_SIZE_PER_NODE * len(tree.nodes_in(node))
                operands = [self._operand(part) for part in parts]
                return logic.odd(operands, 1 - parity, inf if self._may_be_long else most)

    def _operand(self, part: tree.Condition) -> Constraint:
        """A bare variable is an atom of the parity equation, whatever other values it has."""
        if isinstance(part, tree.Literal) and part.value == 1:
            return (self.scope[part.position],), Parity((self.logic.domain.index(1),), 1)
        return self.form(part)

    def _comparison(self, node: tree.Compare) -> Constraint:
        congruence = self._as_congruence(node)
        if congruence is None and (form := self._of_wide_remainder(node)) is not None:
            self._has_wide_remainder = True
            return form if node.operator == "=" else self.logic.negation(form)
        left, operator, right, modulus = congruence or node
        p = difference(self.polynomial(left), self.polynomial(right))
        return self.logic.comparison(p, operator, modulus)

    def _as_congruence(self, node: tree.Compare) -> tree.Compare | None:
        """mod(p, m) = r, where p is plainly whole and never negative."""
        if node.operator not in ("=", "!=") or node.modulus:
            return None
        for sides in ((node.left, node.right), (node.right, node.left)):
            match sides:
                case tree.Remainder(p, tree.Number(int(m))), tree.Number(int(r)):
                    if 0 <= r < m and self._is_natural(p):
                        return tree.Compare(p, node.operator, sides[1], m)
        return None

    def _of_wide_remainder(self, node: tree.Compare) -> Constraint | None:
        """The form of mod(a, m) = r: that a = r mod m, and 0 ≤ r < m."""
        logic, (left, operator, right, modulus) = self.logic, node
        if isinstance(right, tree.Remainder):
            left, right = right, left
        if self._is_earlier or modulus or operator not in ("=", "!="):
            return None
        if not isinstance(left, tree.Remainder) or len(self.scope) < WIDE_REMAINDER:
            return None
        if len(tree.positions_in(left)) < 2:
            return None
        a, m, r = map(Ring(self.scope, self.limits, self._budget).polynomial, (*left, right))
        size = m.get((), 0)
        if degree(m) or size < 1 or (r and min(self._numbers_in(a), default=0) < 0):
            return None
        if any(number.denominator != 1 for p in (a, m, r) for number in self._numbers_in(p)):
            return None
        gap, room = difference(a, r), difference(constant(size - 1), r)
        parts = (
            logic.comparison(gap, "=", int(size)),
            *(logic.comparison(p, ">=") for p in (r, room)),
        )
        return logic.all_of(parts)

    def _numbers_in(self, p: Polynomial) -> list[Rational]:
        return [*p.values(), *(v for x in variables_of(p) for v in self.logic.values_of(x))]

    def _is_natural(self, term: tree.Term) -> bool:
        match term:
            case tree.Variable(position):
                numbers = self.logic.values_of(self.scope[position])
            case tree.Number(value):
                numbers = [value]
            case tree.Sum(weights, terms) if all(map(self._is_natural, terms)):
                numbers = list(weights)
            case tree.Product(terms):
                return all(map(self._is_natural, terms))
            case _:
                return False
        return all(number >= 0 and number.denominator == 1 for number in numbers)

    def _is_choice(self, left: Polynomial, choice: tree.Term | tree.Range) -> Constraint:
        logic, variable = self.logic, lone_variable(left)
        if not isinstance(choice, tree.Range):
            right = self.polynomial(choice)
            if variable is None or degree(right):
                return logic.comparison(difference(left, right), "=")
            value = right.get((), 0)
            return (variable,), Clause(
                (1 << logic.domain.index(value) if value in logic.domain else 0,)
            )
        low, high = choice
        if variable is not None:
            inside = (low <= value <= high and value.denominator == 1 for value in logic.domain)
            return (variable,), Clause((sum(1 << i for i, is_in in enumerate(inside) if is_in),))
        if logic.granularity(left).denominator != 1:
            raise InputError("a range holds whole numbers; for other values write `a <= x <= b`")
        ends = ((low, ">="), (high, "<="))
        return logic.all_of(
            [logic.comparison(difference(left, constant(e)), how) for e, how in ends]
        )

    def product(self, factors: list[Polynomial]) -> Polynomial:
        syntax = self._model.syntax
        if not is_long_product(factors, syntax, self._is_earlier):
            return super().product(factors)
        self._has_shorter_product |= not is_long_product(factors, syntax, is_earlier=True)
        return self.logic.long_product(factors)

    def other(self, term: tree.Term) -> Polynomial:
        logic = self.logic
        match term:
            case tree.Abs(inner):
                return logic.absolute(self.polynomial(inner))
            case tree.Min(terms):
                return logic.minimum([self.polynomial(each) for each in terms])
            case tree.Max(terms):
                return logic.maximum([self.polynomial(each) for each in terms])
            case tree.If(condition, then, otherwise):
                test = self.form(condition)
                return logic.choice(test, self.polynomial(then), self.polynomial(otherwise))
        return self._in_atoms(term)

    def _in_atoms(self, term: tree.Term) -> Polynomial:
        """A term on at most one variable, as the sum of its values, if it always has one."""
        positions = tree.positions_in(term)
        if len(positions) > 1:
            raise NoFormula
        self.has_atoms_for_a_term = True
        total: Polynomial = {}
        try:
            if not positions:
                return constant(self.evaluator.value(term, ()))
            variable = self.scope[position := positions.pop()]
            for value in values_in(self.logic.mask_of(variable)):
                there = self.evaluator.value(term, {position: self.logic.domain[value]})
                add_term(total, (atom(variable, value),), there)
        except ArithmeticError:
            raise NoFormula from None
        return total
