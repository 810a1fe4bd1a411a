"""Constraints as people write them: `x in {0, 2}`, `x*y = z`, `x1 xor x2 = 0`, `x = 1 or not y`."""

import operator
import re
from collections.abc import Callable
from typing import NamedTuple

from imp_cli.algebra.polynomial import (
    Polynomial,
    Rational,
    add_multiple,
    degree,
    variables_of,
)
from imp_cli.csp.instance import Clause, Constraint, Parity, Row, normalised
from imp_cli.errors import ImpError, InputError
from imp_cli.formats.files.source import Folded, from_text
from imp_cli.formats.files.text import quoted
from imp_cli.formats.instances.builder import ConstraintBuilder
from imp_cli.formats.polynomials.expression import ExpressionParser
from imp_cli.formats.polynomials.names import Names
from imp_cli.formats.polynomials.tokens import END, NUMBER, WORD, Tokens

_KEYWORDS = frozenset({"or", "not", "xor", "in", "mod", "and"})
_COMPARISONS: dict[str, Callable[[Rational, Rational], bool]] = {
    "=": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}
_BARE, _EQUATES_VARIABLES, _EQUATES_ZERO = "x", "x = y", "x = 0"
_ENDS_CONDITION = r"(?i)\s*(?:\Z|[)∨]|or\b)"
_LOGIC = r"(?i)[=<>≠≤≥≡∈∉⊕∨¬~!]|\b(?:or|not|xor|in)\b|\\(?:neq?|leq?|geq?|oplus|equiv)\b"


class Congruence(NamedTuple):
    """An equation mod 2 on a larger domain. It is a parity equation if its variables are 0 or 1."""

    variables: tuple[int, ...]
    bit: int


def parse_constraint(
    text: str, names: Names, builder: ConstraintBuilder
) -> Constraint | Congruence:
    try:
        plain = re.sub(r"\(\s*(mod\s+[0-9]+)\s*\)", r" \1", text.replace("\n", " "))
        tokens = Tokens(
            from_text("", plain)._replace(is_folded=isinstance(text, Folded)), _KEYWORDS
        )
        if re.search("[-=]>|[→⇒↔⇔]", text):
            raise InputError("there is no arrow; `(A) -> (B)` is `not (A) or (B)`")
        if re.search(r"[&$]|\\\\", text):
            raise InputError("a constraint has no & and no $")
        parser = _ConstraintParser(tokens, names, builder)
        constraint = parser.disjunction()
        if tokens.kind == "and":
            tokens.fail("there is no `and`; `(A) and (B)` is `not (not (A) or not (B))`")
        if tokens.kind != END:
            tokens.unexpected("`or` or the end of the constraint")
    except ImpError as error:
        raise type(error)(f"in {quoted(text)}: {error.cause}") from None
    return constraint


def congruence_table(congruence: Congruence, builder: ConstraintBuilder) -> Constraint:
    variables, bit = congruence

    def holds(row: Row) -> bool:
        return sum(builder.domain[value] for value in row) % 2 == bit

    return variables, builder.tabulated(len(variables), holds, ("mod 2", len(variables), bit))


class _ConstraintParser(ExpressionParser):
    def __init__(self, tokens: Tokens, names: Names, builder: ConstraintBuilder) -> None:
        super().__init__(tokens, names, builder.limits)
        self._builder = builder
        # How the last condition was written, where that matters beside an `or`.
        self._style: str | None = None

    def disjunction(self) -> Constraint | Congruence:
        options = []
        styles: set[str | None] = set()
        while True:
            self._style = None
            options.append(self._condition())
            styles.add(self._style)
            if not self.tokens.take("or"):
                break
        if _BARE in styles and (_EQUATES_VARIABLES in styles or self._style == _EQUATES_ZERO):
            self.tokens.fail(
                "`=` could bind before `or` or after it; bracket the comparison, as in "
                "`(z = x) or y`, or spell a gate as `z = x + y - x*y`"
            )
        self._style = None
        if len(options) == 1:
            return options[0]
        parts = [part for part in map(self._settled, options) if part[1] != Parity((), 1)]
        if not all(isinstance(relation, Clause) for _, relation in parts):
            return self._tabulated_union(parts)
        masks = (m for _, relation in parts if isinstance(relation, Clause) for m in relation.masks)
        return normalised([x for scope, _ in parts for x in scope], Clause(tuple(masks)))

    def _settled(self, condition: Constraint | Congruence) -> Constraint:
        if isinstance(condition, Congruence):
            condition = congruence_table(condition, self._builder)
        scope, relation = condition
        if len(scope) != 1 or isinstance(relation, Clause):
            return condition
        values = range(len(self._builder.domain))
        return scope, Clause((sum(1 << value for value in values if relation.holds((value,))),))

    def _tabulated_union(self, parts: list[Constraint]) -> Constraint:
        scope = tuple(sorted({x for own, _ in parts for x in own}))
        place = {x: i for i, x in enumerate(scope)}
        placed = tuple((tuple(place[x] for x in own), relation) for own, relation in parts)

        def holds(row: Row) -> bool:
            return any(relation.holds(tuple([row[i] for i in own])) for own, relation in placed)

        return scope, self._builder.tabulated(len(scope), holds, placed, len(parts))

    def _condition(self) -> Constraint | Congruence:
        tokens = self.tokens
        start = tokens.start
        negations = self._negations()
        if tokens.kind == "(" and self._holds_logic():
            with self.brackets():
                inner = self.disjunction()
            # `(x xor y) = 0` says that what the brackets hold is false.
            if tokens.take("="):
                negations ^= 1 - self._bit()
            return self._negated(inner) if negations else inner
        if self._is_truth_value() and re.compile(_ENDS_CONDITION).match(
            tokens.source.text, tokens.end
        ):
            return (), Parity((), 1 ^ self._bit() ^ negations)
        if tokens.kind in (WORD, NUMBER, "-", "(", "+", "frac"):
            left = self.sum()
        else:
            tokens.unexpected("a condition")
        if tokens.kind == "xor" or self._xor_follows():
            tokens.jump(start)
            return self._parity()
        if tokens.kind in ("in", "not", "∉"):
            condition: Constraint | Congruence = self._membership(left)
        elif tokens.kind in _COMPARISONS:
            condition = self._comparison(left)
        elif tokens.kind == "mod":
            tokens.fail("write `mod` at the end, as in `x + y = 1 mod 3`")
        else:
            if len(left) != 1 or degree(left) != 1 or abs(*left.values()) != 1:
                tokens.fail("expected a comparison such as `x + y = 1`, or a relation `R(x, y)`")
            tokens.jump(start)
            self._style = _BARE
            return self._builder.clause([self._literal()])
        return self._negated(condition) if negations else condition

    def _negations(self, *also: str) -> int:
        count = 0
        while self.tokens.take("not", *also):
            count += 1
        return count % 2

    def _holds_logic(self) -> bool:
        tokens = self.tokens
        end = tokens.closer_offset(tokens.start)
        return re.compile(_LOGIC).search(tokens.source.text, tokens.start, end) is not None

    def _xor_follows(self) -> bool:
        """Whether this is `x = y xor z`."""
        pattern = r"(?i)==?\s*(?:not\s+|[-¬~!]\s*)?\w+\s*(?:xor\b|⊕)"
        return re.compile(pattern).match(self.tokens.source.text, self.tokens.start) is not None

    def _negated(self, condition: Constraint | Congruence) -> Constraint:
        scope, relation = self._settled(condition)
        if isinstance(relation, Parity):
            return scope, relation._replace(bit=1 - relation.bit)
        if isinstance(relation, Clause) and len(scope) == 1:
            return scope, Clause((self._builder.full_mask ^ relation.masks[0],))
        key = "not", relation
        return scope, self._builder.tabulated(len(scope), lambda row: not relation.holds(row), key)

    def _literal(self) -> int:
        negated = self._negations("-")
        if self.tokens.kind != WORD:
            self.tokens.unexpected("a variable")
        variable = self.names.variable(self.tokens.text)
        self.tokens.advance()
        return 2 * variable + 1 - negated

    def _parity(self) -> Constraint:
        literals, bit = self._xor_chain()
        if self.tokens.take("=", "!="):
            bit ^= self.tokens.previous == "!="
            others, other_bit = self._xor_chain()
            return self._builder.parity(literals + others, bit ^ other_bit)
        return self._builder.parity(literals, bit ^ 1)

    def _xor_chain(self) -> tuple[list[int], int]:
        literals, bit = [], 0
        while True:
            if self.tokens.kind == NUMBER or self._is_truth_value():
                bit ^= self._bit()
            else:
                literals.append(self._literal())
            if not self.tokens.take("xor"):
                return literals, bit

    def _is_truth_value(self) -> bool:
        word = self.tokens.text
        return word.lower() in ("true", "false") and word not in self.names.index

    def _bit(self) -> int:
        word = self.tokens.text.lower()
        if word not in ("0", "1", "false", "true"):
            self.tokens.unexpected("0 or 1")
        self.tokens.advance()
        return int(word in ("1", "true"))

    def _membership(self, left: Polynomial) -> Constraint:
        tokens, builder = self.tokens, self._builder
        if list(left.values()) != [1] or degree(left) != 1:
            tokens.fail("`in` takes a single variable on its left")
        negated = tokens.take("∉")
        if not negated:
            negated = tokens.take("not")
            tokens.expect("in")
        match = re.compile(r"\{([^{}]*)\}").match(tokens.source.text, tokens.start)
        if match is None:
            tokens.unexpected("a set of values such as {0, 2}")
        values = {builder.value(value) for value in match[1].split(",") if match[1].strip()}
        mask = sum(1 << value for value in values)
        tokens.jump(match.end(), "}")
        return variables_of(left), Clause((builder.full_mask ^ mask if negated else mask,))

    def _comparison(self, left: Polynomial) -> Constraint | Congruence:
        tokens = self.tokens
        symbol = tokens.kind
        tokens.advance()
        if self._is_truth_value():
            right: Polynomial = {(): 1} if self._bit() else {}
        else:
            right = self.sum()
        if tokens.kind in _COMPARISONS:
            tokens.fail("comparisons cannot be chained")
        modulus = self._modulus()
        if modulus is None and symbol in ("=", "!="):
            self._style = _EQUATES_VARIABLES if degree(right) else None if right else _EQUATES_ZERO
            for one, other in ((left, right), (right, left)):
                if list(one.values()) == [1] and degree(one) == 1 and not degree(other):
                    mask = 1 << self._builder.index_of(other.get((), 0))
                    mask = mask if symbol == "=" else self._builder.full_mask ^ mask
                    return variables_of(one), Clause((mask,))
        add_multiple(left, right, -1)
        return (
            self._compared(left, symbol)
            if modulus is None
            else self._congruent(left, symbol, modulus)
        )

    def _modulus(self) -> int | None:
        tokens = self.tokens
        if not tokens.take("mod"):
            return None
        if not re.fullmatch("0*[1-9][0-9]{0,99}", text := tokens.text):
            tokens.unexpected("a positive whole number after `mod`")
        tokens.advance()
        return int(text)

    def _congruent(
        self, difference: Polynomial, symbol: str, modulus: int
    ) -> Constraint | Congruence:
        if symbol not in ("=", "!="):
            self.tokens.fail("`mod` goes with = or != only")
        if any(number.denominator != 1 for number in (*difference.values(), *self._builder.domain)):
            self.tokens.fail("`mod` needs whole coefficients and a domain of whole numbers")
        if modulus != 2 or degree(difference) > 1:
            return self._compared(difference, symbol, modulus)
        variables = tuple(
            sorted(m[0] for m, coefficient in difference.items() if m and coefficient % 2)
        )
        bit = int(difference.get((), 0) % 2) ^ (symbol == "!=")
        if self._builder.is_boolean:
            return self._builder.parity([2 * x + 1 for x in variables], bit)
        return Congruence(variables, bit)

    def _compared(self, difference: Polynomial, symbol: str, modulus: int = 0) -> Constraint:
        scope, domain = variables_of(difference), self._builder.domain
        place = {x: i for i, x in enumerate(scope)}
        local = {tuple([place[x] for x in m]): c for m, c in difference.items()}
        compare = _COMPARISONS[symbol]

        def holds(row: Row) -> bool:
            value: Rational = 0
            for monomial, term in local.items():
                for position in monomial:
                    term *= domain[row[position]]
                value += term
            return compare(value % modulus if modulus else value, 0)

        key = frozenset(local.items()), symbol, modulus
        return scope, self._builder.tabulated(len(scope), holds, key, sum(map(len, local)))
