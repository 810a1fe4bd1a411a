"""An instance and a question's denial for CP-SAT, with its own constraints wherever it has them."""

import operator
from collections.abc import Sequence
from math import prod
from pathlib import Path
from typing import Any

from ortools.sat.python import cp_model

from benchmarks.files import OUT
from imp_cli.algebra.orders import GRLEX
from imp_cli.algebra.polynomial import Monomial, Polynomial, without_denominators
from imp_cli.api.session import Session
from imp_cli.csp.atoms import value_of, values_in, variable_of
from imp_cli.csp.instance import Instance
from imp_cli.csp.relations import (
    NONNEGATIVE,
    NONZERO,
    ZERO,
    Comparison,
    Constraint,
    Distinct,
    Junction,
    Relation,
)
from imp_cli.formats.files.source import read_source
from imp_cli.limits import Limits
from imp_cli.lowering.claims import Parts
from imp_cli.lowering.instance import Lowering
from imp_cli.model.instance import Claim
from imp_cli.model.plain import Clause, Parity, Scope, Table

# CP-SAT has 64-bit numbers. A longer sum is added up in limbs of this many bits, with carries.
_LIMB = 24
_LARGEST = 2**60
_OPERATORS = {ZERO: operator.eq, NONZERO: operator.ne, NONNEGATIVE: operator.ge}


class TooLargeError(Exception):
    pass


def model_file(instance: Path, question: Path, is_instance: bool = False) -> Path:
    """Raises TooLargeError where a monomial's values do not fit CP-SAT's numbers."""
    limits = Limits()
    session = Session(read_source(str(instance), limits), GRLEX, limits)
    read = session.claims_of if is_instance else session.asking.questions
    questions = read(read_source(str(question), limits))
    builder = _Builder(session.instance)
    if isinstance(questions[0], dict):
        builder.add_nonzero(without_denominators(questions[0]))
    else:
        parts = Parts(session.instance, Lowering(limits), limits)
        denied = [parts.with_denial(each.whole) for each in questions if isinstance(each, Claim)]
        builder.add_any([(each.scopes[-1], each.relations[-1]) for each in denied])
    return builder.saved()


def plain_model_file(instance: Path, among: str | None) -> tuple[Path, Sequence[int]]:
    """With no question. Also gives the numbers of the chosen variables, or of all."""
    session = Session(read_source(str(instance), Limits()), GRLEX, Limits())
    chosen = session.asking.variables([among], "") if among else range(len(session.model.variables))
    return _Builder(session.instance).saved(), chosen


class _Builder:
    def __init__(self, instance: Instance) -> None:
        self.model = cp_model.CpModel()
        self._domain = [int(value) for value in instance.domain]
        self._values = [self._among(instance.mask_of(x)) for x in range(len(instance.variables))]
        self._variables = [
            self.model.new_bool_var("")
            if own == [0, 1]
            else self.model.new_int_var_from_domain(cp_model.Domain.from_values(own), "")
            for own in self._values
        ]
        self._products: dict[Monomial, Any] = {}
        self._literals: dict[tuple[int, int], Any] = {}
        for constraint in zip(instance.scopes, instance.relations):
            self.add(*constraint)

    def saved(self) -> Path:
        self.model.export_to_file(str(path := OUT / "model.pb.txt"))
        return path

    def _among(self, mask: int) -> list[int]:
        return [self._domain[value] for value in values_in(mask)]

    def _literal(self, x: int, mask: int) -> Any:
        allowed = sorted(set(self._among(mask)).intersection(self._values[x]))
        if self._values[x] == [0, 1] and len(allowed) == 1:
            return self._variables[x] if allowed[0] else ~self._variables[x]
        if (x, mask) not in self._literals:
            literal = self._literals[x, mask] = self.model.new_bool_var("")
            inside = cp_model.Domain.from_values(allowed)
            for values, condition in ((inside, literal), (inside.complement(), ~literal)):
                self.model.add_linear_expression_in_domain(
                    self._variables[x], values
                ).only_enforce_if(condition)
        return self._literals[x, mask]

    def _size(self, monomial: Monomial) -> int:
        return prod(max(map(abs, self._values[f])) for f in monomial if f >= 0)

    def _product(self, monomial: Monomial) -> Any:
        if len(monomial) < 2:
            return self._factor(*monomial) if monomial else 1
        if monomial not in self._products:
            if (size := self._size(monomial)) > _LARGEST >> _LIMB:
                raise TooLargeError
            low = -size if any(self._values[f][0] < 0 for f in monomial if f >= 0) else 0
            result = self._products[monomial] = self.model.new_int_var(low, size, "")
            self.model.add_multiplication_equality(
                result, [self._product(monomial[:-1]), self._factor(monomial[-1])]
            )
        return self._products[monomial]

    def _factor(self, factor: int) -> Any:
        return (
            self._variables[factor]
            if factor >= 0
            else self._literal(variable_of(factor), 1 << value_of(factor))
        )

    def _sum(self, p: Polynomial) -> tuple[Any, int]:
        """The expression, and a bound on its size."""
        terms = cp_model.LinearExpr.weighted_sum(
            list(map(self._product, p)), list(map(int, p.values()))
        )
        return terms, sum(abs(int(c)) * self._size(m) for m, c in p.items())

    def add(self, scope: Scope, relation: Relation, only_if: Sequence[Any] = ()) -> None:
        if not isinstance(relation, Junction):
            self._added(scope, relation).only_enforce_if(only_if)
        elif relation.needs_all:
            for part in relation.on(scope):
                self.add(*part, only_if)
        else:
            self.add_any(relation.on(scope), only_if)

    def add_any(self, options: Sequence[Constraint], only_if: Sequence[Any] = ()) -> None:
        if len(options) == 1:
            self.add(*options[0], only_if)
            return
        chosen = [self.model.new_bool_var("") for _ in options]
        for option, condition in zip(options, chosen):
            self.add(*option, [condition])
        self.model.add_bool_or(chosen).only_enforce_if(only_if)

    def _added(self, scope: Scope, relation: Relation) -> Any:
        model, own = self.model, [self._variables[x] for x in scope]
        if isinstance(relation, Clause):
            return model.add_bool_or(map(self._literal, scope, relation.masks))
        if isinstance(relation, Parity):
            literals = [self._literal(x, 1 << value) for x, value in zip(scope, relation.marked)]
            return model.add_bool_xor(literals + [True] * (1 - relation.bit))
        if isinstance(relation, Distinct):
            return model.add_all_different(own)
        if isinstance(relation, Table):
            rows = [[self._domain[v] for v in row] for row in relation.rows]
            return model.add_allowed_assignments(own, rows)
        assert isinstance(relation, Comparison)
        p = without_denominators(relation.on(scope))
        if relation.modulus + sum(abs(int(c)) * self._size(m) for m, c in p.items()) >= _LARGEST:
            raise TooLargeError
        total, size = self._sum(p)
        if relation.modulus:
            most = size // relation.modulus + 1
            total -= relation.modulus * model.new_int_var(-most, most, "")
            if relation.operator == NONZERO:
                return model.add_linear_constraint(total, 1, relation.modulus - 1)
        return model.add(_OPERATORS[relation.operator](total, 0))

    def add_nonzero(self, f: Polynomial) -> None:
        if sum(abs(int(c)) * self._size(m) for m, c in f.items()) < _LARGEST:
            self.model.add(self._sum(f)[0] != 0)
            return
        carry: Any = 0
        digits: list[Any] = []
        for shift in range(0, max(abs(int(c)).bit_length() for c in f.values()), _LIMB):
            limbs = {
                m: (abs(int(c)) >> shift) % 2**_LIMB * (1 if c > 0 else -1) for m, c in f.items()
            }
            total, size = self._sum({m: limb for m, limb in limbs.items() if limb})
            most = (size >> _LIMB) + len(f) + 2
            digit, following = (
                self.model.new_int_var(0, 2**_LIMB - 1, ""),
                self.model.new_int_var(-most, most, ""),
            )
            self.model.add(total + carry == digit + 2**_LIMB * following)
            carry = following
            digits.append(digit)
        self._require_one_nonzero([*digits, carry])

    def _require_one_nonzero(self, numbers: Sequence[Any]) -> None:
        chosen = [self.model.new_bool_var("") for _ in numbers]
        for number, condition in zip(numbers, chosen):
            self.model.add(number != 0).only_enforce_if(condition)
        self.model.add_bool_or(chosen)
