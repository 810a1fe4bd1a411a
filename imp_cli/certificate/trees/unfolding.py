"""A tree as a formula, node by node.

A maximum, a choice or a long product is first a *symbol*, an extra variable of the polynomial. A
comparison then loses its symbols one at a time, each by a step that keeps its meaning. Any choice
of steps would be sound; this one follows docs/forms.md, so that the result looks like the form.
"""

from collections.abc import Sequence
from itertools import combinations, product
from math import prod
from typing import NamedTuple

from imp_cli.algebra.polynomial import Polynomial, add_term, constant, degree, difference, scaled
from imp_cli.certificate.trees.expansion import Expansion, NoPolynomial
from imp_cli.certificate.trees.formulas import FALSE, TRUE, Formula, Formulas, Group
from imp_cli.csp.atoms import atom, common_measure, count_of, granularity, scope_of, values_in
from imp_cli.csp.relations import NONZERO, ZERO, Distinct
from imp_cli.csp.thresholds import FEW_ROWS, MANY_STAND_INS, WIDE_REMAINDER, is_long_product
from imp_cli.limits import Limits
from imp_cli.model import definitions, tree
from imp_cli.model.evaluation import Evaluator
from imp_cli.model.plain import Clause, Parity
from imp_cli.rationals import Rational

_FIRST_SYMBOL = 1 << 40
_MAXIMUM, _CHOICE, _PRODUCT = "maximum", "choice", "product"


class _Symbol(NamedTuple):
    """It has the value of `term`. A choice takes its first operand where `condition` holds."""

    kind: str
    term: tree.Term
    operands: list[Polynomial]
    condition: Formula = TRUE


class Unfolding(Expansion):
    def __init__(
        self, scope: Sequence[int], make: Formulas, limits: Limits, syntax: str, is_earlier: bool
    ) -> None:
        super().__init__(scope, limits, make.budget)
        self._make = make
        self._syntax = syntax
        self._is_earlier = is_earlier
        self._evaluator = Evaluator(limits, make.budget)
        self._symbols: list[_Symbol] = []

    def formula(self, node: tree.Condition) -> Formula:
        make = self._make
        match node:
            case tree.Literal(position, value):
                return self._compare(difference(self.of(tree.Variable(position)), constant(value)))
            case tree.Compare():
                left, operator, right, modulus = congruence = self._as_congruence(node)
                if congruence is node and (equal := self._equal_to_remainder(node)) is not None:
                    return equal if operator == "=" else make.negation(equal)
                return self._compare(difference(self.of(left), self.of(right)), operator, modulus)
            case tree.Among(term, choices, is_inside):
                p = self.of(term)
                inside = make.any_of([self._is_choice(p, choice) for choice in choices])
                return inside if is_inside else make.negation(inside)
            case tree.AllDifferent(terms):
                return self._all_different([self.of(term) for term in terms])
            case tree.Not(part):
                return make.negation(self.formula(part))
            case tree.And(parts) | tree.Or(parts):
                return make.group(isinstance(node, tree.And), [self.formula(p) for p in parts])
            case tree.Xor(parts, parity):
                return self._xor([self._operand(part) for part in parts], parity)

    def _as_congruence(self, node: tree.Compare) -> tree.Compare:
        """For a natural number p, mod(p, m) = r says that p = r mod m, if 0 ≤ r < m."""
        for one, other in ((node.left, node.right), (node.right, node.left)):
            match one, node.operator, other, node.modulus:
                case tree.Remainder(p, tree.Number(int(m))), "=" | "!=", tree.Number(int(r)), 0:
                    if 0 <= r < m and all(map(self._keeps_natural, tree.nodes_in(p))):
                        return tree.Compare(p, node.operator, other, m)
        return node

    def _equal_to_remainder(self, node: tree.Compare) -> Formula | None:
        """For whole numbers and m > 0, mod(a, m) = r says that a = r mod m and 0 ≤ r < m. That
        needs a ≥ 0 or r = 0, since the remainder has the sign of a."""
        left, operator, right, modulus = node
        remainder, other = (right, left) if isinstance(right, tree.Remainder) else (left, right)
        if not isinstance(remainder, tree.Remainder) or operator not in ("=", "!=") or modulus:
            return None
        if (
            self._is_earlier
            or len(self.scope) < WIDE_REMAINDER
            or len(tree.positions_in(remainder)) < 2
        ):
            return None
        a, m, r = map(Expansion(self.scope, self.limits, self.budget).of, (*remainder, other))
        is_whole = all(n.denominator == 1 for p in (a, m, r) for n in self._numbers_in(p))
        is_natural = all(n >= 0 for n in self._numbers_in(a))
        if not (is_whole and m.keys() == {()} and m[()] > 0 and (is_natural or not r)):
            return None
        in_range = self._compare(r, ">="), self._compare(difference(r, m), "<")
        return self._make.all_of([self._compare(difference(a, r), ZERO, int(m[()])), *in_range])

    def _numbers_in(self, p: Polynomial) -> list[Rational]:
        """Its coefficients, and its variables' values."""
        return [*p.values(), *(value for x in scope_of(p) for value in self._make.values_of(x))]

    def _keeps_natural(self, node: tree.Node | tree.Range) -> bool:
        numbers: Sequence[Rational] = [-1]
        if isinstance(node, tree.Variable):
            numbers = self._make.values_of(self.scope[node.position])
        elif isinstance(node, tree.Number | tree.Sum):
            numbers = node.weights if isinstance(node, tree.Sum) else [node.value]
        return isinstance(node, tree.Product) or all(n >= 0 and n.denominator == 1 for n in numbers)

    def _is_choice(self, p: Polynomial, choice: tree.Term | tree.Range) -> Formula:
        if not isinstance(choice, tree.Range):
            return self._compare(difference(p, self.of(choice)))
        above, below = (difference(p, constant(end)) for end in choice)
        is_whole = TRUE if self._unit(p).denominator == 1 else self._compare(p, ZERO, 1)
        return self._make.all_of([self._compare(above, ">="), self._compare(below, "<="), is_whole])

    def _unit(self, p: Polynomial) -> Rational:
        """A number of which every value is a whole multiple."""
        units = {}
        for factor in self._symbols_in(p):
            symbol = self._symbols[factor - _FIRST_SYMBOL]
            own = map(self._unit, symbol.operands)
            units[factor] = prod(own) if symbol.kind == _PRODUCT else common_measure(own)
        return common_measure(
            granularity({tuple(f for f in m if f not in units): c}, self._make.domain)
            * prod(units.get(f, 1) for f in m)
            for m, c in p.items()
        )

    def _all_different(self, terms: list[Polynomial]) -> Formula:
        lone = [{(x,): 1} for x in range(len(self._make.masks))]
        variables = {
            m[0] for p in terms for m in p if m and 0 <= m[0] < len(lone) and p == lone[m[0]]
        }
        if len(variables) == len(terms):
            return self._make.of((tuple(sorted(variables)), Distinct(len(variables))))
        pairs = combinations(terms, 2)
        return self._make.all_of(self._compare(difference(*pair), NONZERO) for pair in pairs)

    def _operand(self, part: tree.Condition) -> Formula:
        if isinstance(part, tree.Literal) and part.value == 1 and 1 in self._make.domain:
            return (self.scope[part.position],), Parity((self._make.domain.index(1),), 1)
        return self.formula(part)

    def _xor(self, parts: list[Formula], parity: int) -> Formula:
        """Parity equations add up, and each other part makes two cases."""
        make, atoms, others = self._make, list[tuple[int, int]](), []
        for part in parts:
            scope, relation = ((), None) if isinstance(part, Group) else part
            if isinstance(relation, Clause) and make.masks[scope[0]].bit_count() == 2:
                relation = Parity((relation.masks[0].bit_length() - 1,), 1)
            if isinstance(relation, Parity):
                atoms += zip(scope, relation.marked)
                parity ^= 1 - relation.bit
            else:
                others.append(part)
        total = make.parity(atoms, parity)
        for other in others:
            not_both = make.any_of([make.negation(total), make.negation(other)])
            total = make.all_of([make.any_of([total, other]), not_both])
        return total

    def of(self, term: tree.Term) -> Polynomial:
        if not isinstance(term, tree.Product):
            return super().of(term)
        factors = [self.of(factor) for factor in term.terms]
        if is_long_product(factors, self._syntax, self._is_earlier):
            return self._symbol(_Symbol(_PRODUCT, term, factors))
        return self.product(factors)

    def other(self, term: tree.Term) -> Polynomial:
        match term:
            case tree.Max(terms):
                return self._maximum(term, [self.of(each) for each in terms])
            case tree.Abs(inner):
                return self._maximum(term, [p := self.of(inner), scaled(p, -1)])
            case tree.Min(terms):
                opposites = [scaled(self.of(each), -1) for each in terms]
                return scaled(self._maximum(definitions.negative(term), opposites), -1)
            case tree.If():
                return self._choice(term)
        if (found := self._by_rows(term)) is None:
            raise NoPolynomial
        return found

    def _symbol(self, symbol: _Symbol) -> Polynomial:
        self._symbols.append(symbol)
        return {(_FIRST_SYMBOL + len(self._symbols) - 1,): 1}

    def _symbols_in(self, p: Polynomial) -> list[int]:
        return sorted({f for m in p for f in m if f >= _FIRST_SYMBOL}) if self._symbols else []

    def _maximum(self, term: tree.Term, operands: list[Polynomial]) -> Polynomial:
        if not any(map(degree, operands)):
            return constant(max(operand.get((), 0) for operand in operands))
        return self._symbol(_Symbol(_MAXIMUM, term, operands))

    def _choice(self, term: tree.If) -> Polynomial:
        """On one variable, the condition is a sum of atoms."""
        condition, positions = self.formula(term.condition), tree.positions_in(term.condition)
        then, otherwise = self.of(term.then), self.of(term.otherwise)
        if not isinstance(condition, Group) and isinstance(condition[1], Clause):
            is_true = count_of(condition[0], condition[1].masks)
        elif condition in (TRUE, FALSE) and len(positions) == 1:
            x = self.scope[positions.pop()]
            is_true = count_of([x], [self._make.masks[x] if condition == TRUE else 0])
        else:
            return self._symbol(_Symbol(_CHOICE, term, [then, otherwise], condition))
        return difference(otherwise, self.product([is_true, difference(otherwise, then)]))

    def _by_rows(self, term: tree.Term) -> Polynomial | None:
        """The sum, over its few rows, of its value times the atoms of the row."""
        positions = sorted(tree.positions_in(term))
        variables = [self.scope[i] for i in positions]
        columns = [values_in(self._make.masks[x]) for x in variables]
        if len(columns) > 1 and prod(map(len, columns)) > FEW_ROWS:
            return None
        self.budget.spend(prod(map(len, columns)))
        total: Polynomial = {}
        for row in product(*columns):
            point = {i: self._make.domain[value] for i, value in zip(positions, row)}
            try:
                value = self._evaluator.value(term, point)
            except ArithmeticError:
                return None
            add_term(total, tuple(sorted(map(atom, variables, row))), value)
        return total

    def _compare(self, p: Polynomial, operator: str = ZERO, modulus: int = 0) -> Formula:
        make, found = self._make, self._symbols_in(p)
        for factor in found if len(found) >= MANY_STAND_INS else ():
            kind, term, operands, _ = self._symbols[factor - _FIRST_SYMBOL]
            is_simple = kind != _PRODUCT and not any(map(self._symbols_in, operands))
            if is_simple and (in_atoms := self._by_rows(term)) is not None:
                p = self._substituted(p, factor, in_atoms)
        if not (found := self._symbols_in(p)):
            return make.comparison(p, operator, modulus)
        last = found[-1]
        kind, _, operands, condition = self._symbols[last - _FIRST_SYMBOL]
        is_linear = not modulus and all(last not in m or len(m) == 1 for m in p)

        def given(value: Polynomial) -> Formula:
            return self._compare(self._substituted(p, last, value), operator, modulus)

        if kind == _PRODUCT:
            is_alone = is_linear and p.keys() <= {(), (last,)}
            by_factors = self._by_factors(p, last, operator) if is_alone else None
            return by_factors or given(self.product(operands))
        if kind == _CHOICE:
            cases = [condition, make.negation(condition)]
        elif not is_linear:
            cases = [
                make.all_of(self._compare(difference(one, other), ">=") for other in operands)
                for one in operands
            ]
        elif operator == ZERO:
            return make.all_of([self._compare(p, ">="), self._compare(p, "<=")])
        elif operator == NONZERO:
            return make.negation(self._compare(p, ZERO))
        else:
            # Where a greater value helps, one operand is enough. Otherwise all must do.
            helps = (p[last,] > 0) == (operator[0] == ">")
            return make.group(not helps, [given(operand) for operand in operands])
        return make.any_of([make.all_of([when, given(v)]) for when, v in zip(cases, operands)])

    def _by_factors(self, p: Polynomial, symbol: int, operator: str) -> Formula | None:
        """c·Π factors + d. Factors of constant size make it depend on how many are negative."""
        _, term, factors, _ = self._symbols[symbol - _FIRST_SYMBOL]
        if () not in p and operator in (ZERO, NONZERO):
            parts = [self._compare(factor, operator) for factor in factors]
            return self._make.group(operator == NONZERO, parts)
        if () not in p and not self._is_earlier and all(map(self._is_on_two_values, factors)):
            return self._by_sign(factors, p[symbol,], operator)
        assert isinstance(term, tree.Product)
        size = p[symbol,]
        for factor in term.terms:
            sizes = self._sizes(factor)
            if len(sizes) != 1:
                return None
            size *= sizes.pop()
        even, odd = (self._compare(constant(p.get((), 0) + s), operator) for s in (size, -size))
        if even == odd:
            return even
        return self._xor([self._compare(factor, "<") for factor in factors], int(odd == TRUE))

    def _is_on_two_values(self, p: Polynomial) -> bool:
        scope = scope_of(p)
        if len(scope) > 1 or self._symbols_in(p):
            return False
        return all(self._make.masks[x].bit_count() <= 2 for x in scope)

    def _by_sign(self, factors: list[Polynomial], scale: Rational, operator: str) -> Formula:
        """An inequality of scale·Π factors with 0. Unless a factor is 0, the negative ones tell."""
        wants_odd = (scale < 0) == (operator[0] == ">")
        has_sign = self._xor([self._compare(factor, "<") for factor in factors], int(wants_odd))
        is_strict = operator in ("<", ">")
        zeros = [self._compare(factor, NONZERO if is_strict else ZERO) for factor in factors]
        return self._make.group(is_strict, [has_sign, *zeros])

    def _sizes(self, term: tree.Term) -> set[Rational]:
        """The absolute values of a term on few rows, and else none."""
        in_atoms = self._by_rows(term)
        rows = prod(self._make.masks[self.scope[i]].bit_count() for i in tree.positions_in(term))
        if in_atoms is None:
            return set()
        return {max(c, -c) for c in in_atoms.values()} | ({0} if len(in_atoms) < rows else set())

    def _substituted(self, p: Polynomial, symbol: int, value: Polynomial) -> Polynomial:
        self.budget.spend(1 + len(p) // 8)
        total = {m: c for m, c in p.items() if symbol not in m}
        for monomial in p.keys() - total.keys():
            rest = {tuple(f for f in monomial if f != symbol): p[monomial]}
            self.meter.add_multiple(total, self.product([rest, *[value] * monomial.count(symbol)]))
        return total
