"""Comparisons of expressions that may hold more than polynomials do.

A maximum, a choice between values, or a product too long to expand gets a *stand-in*: a variable
beyond the instance's own. A comparison then takes its stand-ins out, one at a time.
"""

from collections.abc import Sequence
from itertools import combinations, product
from math import inf, prod
from typing import NamedTuple

from imp_cli.algebra.meter import Meter
from imp_cli.algebra.polynomial import (
    Polynomial,
    add_multiple,
    add_product,
    add_term,
    constant,
    degree,
    difference,
    scaled,
)
from imp_cli.csp.atoms import (
    atom,
    common_measure,
    count_of,
    factor_at,
    granularity,
    scope_of,
    values_in,
    variable_of,
    without_atoms,
)
from imp_cli.csp.negation import below_zero
from imp_cli.csp.relations import (
    NONNEGATIVE,
    NONZERO,
    ZERO,
    Comparison,
    Constraint,
    Distinct,
    compared,
    normalised,
)
from imp_cli.csp.thresholds import FEW_ROWS, MANY_STAND_INS
from imp_cli.errors import InputError
from imp_cli.limits import Budget, Limits
from imp_cli.lowering.logic import Logic, NoFormula
from imp_cli.model.instance import Model
from imp_cli.model.plain import Clause, Parity
from imp_cli.rationals import Rational

_FIRST_STAND_IN = 1 << 40
# For the solvers, a comparison may split into this many cases, and more where a maximum has many
# arguments. One that must all hold is no choice, and so counts for less.
_FEW_CASES, _CONJUNCT = 1024, 1 / 4
# A product of so many sums is not multiplied out for them.
_MANY_SUMS = 8
# With more, the cases would pass any limit.
_MOST_STAND_INS = 30


class _Maximum(NamedTuple):
    arguments: list[Polynomial]


class _Product(NamedTuple):
    factors: list[Polynomial]


class _Choice(NamedTuple):
    """Exactly one of the conditions holds."""

    cases: list[tuple[Constraint, Polynomial]]


def lone_variable(polynomial: Polynomial) -> int | None:
    """The variable, if the polynomial is just that."""
    if len(polynomial) != 1:
        return None
    ((monomial, coefficient),) = polynomial.items()
    is_lone = coefficient == 1 and len(monomial) == 1 and 0 <= monomial[0] < _FIRST_STAND_IN
    return monomial[0] if is_lone else None


class Arithmetic(Logic):
    """For one constraint. Unless it `may_be_long`, too many cases raise NoFormula."""

    def __init__(
        self,
        model: Model,
        limits: Limits,
        budget: Budget,
        may_be_long: bool = False,
        is_earlier: bool = False,
    ) -> None:
        super().__init__(model, budget)
        self._limits = limits
        self._may_be_long = may_be_long
        self._is_earlier = is_earlier
        self._meter = Meter(budget)
        self._stand_ins: list[_Maximum | _Product | _Choice] = []
        self._most_cases = inf if may_be_long else _FEW_CASES
        self._cases_left: float = self._most_cases
        # Whether a product was compared by its factors, or stood beside another stand-in.
        self.product_mattered = False
        # Whether the sign of a product was taken from its factors, as only format 3 does.
        self.took_a_sign = False

    def _stand_in(self, meaning: _Maximum | _Product | _Choice) -> Polynomial:
        self._stand_ins.append(meaning)
        self.product_mattered |= len(self._stand_ins) > 1
        return {(_FIRST_STAND_IN + len(self._stand_ins) - 1,): 1}

    def maximum(self, arguments: list[Polynomial]) -> Polynomial:
        if not any(map(degree, arguments)):
            return dict(max(arguments, key=lambda constant: constant.get((), 0)))
        self._most_cases = max(self._most_cases, _FEW_CASES + 4 * len(arguments) ** 2)
        return self._stand_in(_Maximum(arguments))

    def minimum(self, arguments: list[Polynomial]) -> Polynomial:
        return scaled(self.maximum([scaled(argument, -1) for argument in arguments]), -1)

    def absolute(self, argument: Polynomial) -> Polynomial:
        return self.maximum([argument, scaled(argument, -1)])

    def long_product(self, factors: list[Polynomial]) -> Polynomial:
        return self._stand_in(_Product(factors))

    def choice(self, condition: Constraint, then: Polynomial, otherwise: Polynomial) -> Polynomial:
        scope, relation = self.simplified(condition)
        if len(scope) == 1 and isinstance(relation, Clause):
            is_true = count_of(scope, [relation.masks[0] & self.mask_of(scope[0])])
            total = dict(otherwise)
            add_product(total, is_true, difference(then, otherwise))
            return total
        return self._stand_in(_Choice([(condition, then), (self.negation(condition), otherwise)]))

    def all_different(self, terms: Sequence[Polynomial]) -> Constraint:
        variables = [x for x in map(lone_variable, terms) if x is not None]
        if len(variables) == len(terms):
            return normalised(variables, Distinct(len(variables)))
        self.budget.spend(len(terms) ** 2)
        return self.all_of(
            self.comparison(difference(*pair), "!=") for pair in combinations(terms, 2)
        )

    def polynomial(self, expression: Polynomial) -> Polynomial:
        """The expression, which must need no cases."""
        while found := self._stand_ins_of(expression):
            meaning = self._meaning(found[-1])
            if not isinstance(meaning, _Product):
                raise NoFormula
            expression = self._substituted(expression, found[-1], self.expanded(meaning.factors))
        return without_atoms(expression, self.mask_of, self.domain, self.budget)

    def comparison(self, p: Polynomial, operator: str, modulus: int = 0) -> Constraint:
        """Of p with 0."""
        self._cases_left = self._most_cases
        return self._comparison(p, operator, modulus)

    def _comparison(self, p: Polynomial, operator: str, modulus: int = 0) -> Constraint:
        if operator in ("<", "<="):
            p, operator = scaled(p, -1), operator.replace("<", ">")
        if found := self._stand_ins_of(p):
            return self._without_stand_in(p, operator, modulus, found)
        domain = self.domain
        if operator == ">":
            p, operator = below_zero(scaled(p, -1), domain), NONNEGATIVE
        if modulus:
            self._require_whole(p)
        if modulus == 2 and degree(p) <= 1:
            p = {m: c for m, c in p.items() if c % 2}
            if operator == NONZERO:
                add_term(p, (), 1)
            return self.settled_parity(compared(p, ZERO, domain, 2), set())
        return self.simplified(compared(p, operator, domain, modulus))

    def settled_parity(self, condition: Constraint, confined: set[int]) -> Constraint:
        """A linear equation mod 2 is a parity equation once its variables are kept to 0 and 1."""
        scope, relation = condition
        if (
            not isinstance(relation, Comparison)
            or relation.modulus != 2
            or relation.operator != ZERO
        ):
            return condition
        p = dict(relation.terms)
        if any(len(m) > 1 or (m and m[0] < 0) for m in p) or not {0, 1} <= set(self.domain):
            return condition
        if self.domain != (0, 1) and not all(
            x in confined or set(self.values_of(x)) <= {0, 1} for x in scope
        ):
            return condition
        return scope, Parity((self.domain.index(1),) * len(scope), int(p.get((), 0) % 2))

    def granularity(self, p: Polynomial) -> Rational:
        """A number of which every value is a whole multiple."""
        masks = {self.mask_of(f) for m in p for f in m if 0 <= f < _FIRST_STAND_IN}
        values = [v for i, v in enumerate(self.domain) if any(mask >> i & 1 for mask in masks)]
        units = {stand_in: self._unit_of(stand_in) for stand_in in self._stand_ins_of(p)}
        return common_measure(
            granularity({tuple(f for f in m if f not in units): c}, values)
            * prod(units.get(f, 1) for f in m)
            for m, c in p.items()
        )

    def _unit_of(self, stand_in: int) -> Rational:
        meaning = self._meaning(stand_in)
        if isinstance(meaning, _Product):
            return prod(map(self.granularity, meaning.factors))
        if isinstance(meaning, _Choice):
            return common_measure(self.granularity(value) for _, value in meaning.cases)
        assert meaning is not None
        return common_measure(map(self.granularity, meaning.arguments))

    def _require_whole(self, p: Polynomial) -> None:
        masks = set(map(self.mask_of, scope_of(p)))
        values = [self.domain[value] for mask in masks for value in values_in(mask)]
        if any(number.denominator != 1 for number in (*p.values(), *values)):
            raise InputError("`mod` needs whole coefficients and a domain of whole numbers")

    def _meaning(self, factor: int) -> _Maximum | _Product | _Choice | None:
        return self._stand_ins[factor - _FIRST_STAND_IN] if factor >= _FIRST_STAND_IN else None

    def _stand_ins_of(self, p: Polynomial) -> list[int]:
        if not self._stand_ins:
            return []
        return sorted({f for monomial in p for f in monomial if f >= _FIRST_STAND_IN})

    def _without_stand_in(
        self, p: Polynomial, operator: str, modulus: int, found: list[int]
    ) -> Constraint:
        for factor in found if len(found) >= MANY_STAND_INS else ():
            if (in_atoms := self._in_atoms(factor)) is not None:
                p = self._substituted(p, factor, in_atoms)
        if not (found := self._stand_ins_of(p)):
            return self._comparison(p, operator, modulus)
        if len(found) > _MOST_STAND_INS:
            self.budget.spend(self.budget.left + 1)
        last, meaning = found[-1], self._meaning(found[-1])

        def given(value: Polynomial, weight: float = 1) -> Constraint:
            self._cases_left -= weight
            if self._cases_left < 0:
                raise NoFormula
            return self._comparison(self._substituted(p, last, value), operator, modulus)

        is_linear = not modulus and all(last not in m or len(m) == 1 for m in p)
        if isinstance(meaning, _Product):
            is_alone = is_linear and p.keys() <= {(), (last,)}
            special = (
                self._compared_product(meaning.factors, p, last, operator) if is_alone else None
            )
            self.product_mattered |= special is not None
            if special is None:
                self._refuse_vast_expansion(meaning.factors)
            return special or given(self.expanded(meaning.factors))
        if isinstance(meaning, _Maximum) and is_linear:
            if operator == NONZERO:
                return self.negation(self._comparison(p, ZERO))
            if operator == ZERO:
                return self.all_of([self._comparison(p, ">="), self._comparison(p, "<=")])
            if p[last,] > 0:
                return self.any_of(map(given, meaning.arguments))
            return self.all_of(given(argument, _CONJUNCT) for argument in meaning.arguments)
        assert meaning is not None
        return self.any_of(
            self.all_of([when, given(value)]) for when, value in self._cases(meaning)
        )

    def _refuse_vast_expansion(self, factors: list[Polynomial]) -> None:
        """Sums with no variable in common multiply their terms, while their tree stays short."""
        scopes = [scope_of(factor) for factor in factors if len(factor) > 1]
        if len(set().union(*scopes)) == sum(map(len, scopes)):
            if len(scopes) >= _MANY_SUMS and not self._may_be_long:
                raise NoFormula
            if (terms := prod(map(len, factors))) > self.budget.left:
                self.budget.spend(terms)

    def _cases(self, meaning: _Maximum | _Choice) -> list[tuple[Constraint, Polynomial]]:
        if isinstance(meaning, _Choice):
            return meaning.cases
        self.budget.spend(len(meaning.arguments) ** 2)
        return [
            (
                self.all_of(
                    self._comparison(difference(one, other), ">=") for other in meaning.arguments
                ),
                one,
            )
            for one in meaning.arguments
        ]

    def _compared_product(
        self, factors: list[Polynomial], p: Polynomial, stand_in: int, operator: str
    ) -> Constraint | None:
        """c·Π factors + d against 0: by the factors that are 0, or by those that are negative."""
        if () not in p and operator in (ZERO, NONZERO):
            gather = self.any_of if operator == ZERO else self.all_of
            return gather(self._comparison(factor, operator) for factor in factors)
        if () not in p and not self._is_earlier and self._are_on_two_values(factors):
            return self._by_sign(factors, p[stand_in,], operator)
        size, negative = p[stand_in,], []
        for factor in factors:
            scope = scope_of(factor)
            if len(scope) > 1 or self._stand_ins_of(factor):
                return None
            sizes = {max(value, -value) for _, value in self._values(factor, scope)}
            if len(sizes) > 1:
                return None
            size *= sizes.pop()
            negative.append(self._comparison(factor, "<"))
        even, odd = (self._comparison(constant(p.get((), 0) + s), operator) for s in (size, -size))
        return even if even == odd else self.odd(negative, int(even == self.truth(True)), inf)

    def _are_on_two_values(self, factors: list[Polynomial]) -> bool:
        scopes = map(scope_of, factors)
        return not any(map(self._stand_ins_of, factors)) and all(
            len(s) < 2 and all(self.mask_of(x).bit_count() <= 2 for x in s) for s in scopes
        )

    def _by_sign(self, factors: list[Polynomial], scale: Rational, operator: str) -> Constraint:
        """scale·Π factors > 0, or ≥ 0. The number of negative factors gives the sign."""
        self.took_a_sign = True
        negative, flips = [], int(scale < 0)
        for factor in factors:
            signs = {value < 0 for _, value in self._values(factor, scope_of(factor))}
            negative += [self._comparison(factor, "<")] * (len(signs) - 1)
            flips += signs == {True}
        is_positive = self.odd(negative, 1 + flips, inf)
        if operator == ">":
            return self.all_of([is_positive, *(self._comparison(f, NONZERO) for f in factors)])
        return self.any_of([is_positive, *(self._comparison(f, ZERO) for f in factors)])

    def _values(self, p: Polynomial, scope: Sequence[int]) -> list[tuple[dict[int, int], Rational]]:
        domain = self.domain
        rows = product(*(values_in(self.mask_of(x)) for x in scope))
        return [
            (
                at,
                sum(
                    c * prod(factor_at(f, at[variable_of(f)], domain) for f in m)
                    for m, c in p.items()
                ),
            )
            for at in (dict(zip(scope, row)) for row in rows)
        ]

    def _in_atoms(self, stand_in: int) -> Polynomial | None:
        """A stand-in as a sum over its few rows."""
        meaning = self._meaning(stand_in)
        if isinstance(meaning, _Choice):
            conditions, arguments = [c for c, _ in meaning.cases], [v for _, v in meaning.cases]
        elif isinstance(meaning, _Maximum):
            conditions, arguments = [], meaning.arguments
        else:
            return None
        scope = sorted(
            {*scope_of(m for a in arguments for m in a), *(x for c in conditions for x in c[0])}
        )
        rows = prod(self.mask_of(x).bit_count() for x in scope[:64])
        if rows > FEW_ROWS or any(map(self._stand_ins_of, arguments)):
            return None
        self.budget.spend(rows)
        total: Polynomial = {}
        for options in zip(*(self._values(argument, scope) for argument in arguments)):
            at = options[0][0]
            holding = [relation.holds(tuple([at[x] for x in own])) for own, relation in conditions]
            value = options[holding.index(True)][1] if holding else max(v for _, v in options)
            add_term(total, tuple(sorted(map(atom, at, at.values()))), value)
        return total

    def expanded(self, factors: list[Polynomial]) -> Polynomial:
        total: Polynomial = {(): 1}
        for factor in factors:
            total = self._meter.product(total, factor, self._limits)
        return total

    def _substituted(self, p: Polynomial, stand_in: int, value: Polynomial) -> Polynomial:
        self.budget.spend(len(p) // 8 + 1)
        total: Polynomial = {}
        for monomial, coefficient in p.items():
            if stand_in not in monomial:
                add_term(total, monomial, coefficient)
                continue
            rest = tuple(f for f in monomial if f != stand_in)
            powers = [value] * (len(monomial) - len(rest))
            add_multiple(total, self.expanded([{rest: coefficient}, *powers]))
        return total
