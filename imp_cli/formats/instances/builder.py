"""Makes constraints over one domain, sharing equal relations."""

from collections.abc import Callable, Iterable, Sequence
from itertools import product
from typing import Any

from imp_cli.algebra.polynomial import Rational, number_text
from imp_cli.csp.instance import Clause, Constraint, Parity, Row, Table, normalised
from imp_cli.errors import InputError, UnknownNameError
from imp_cli.formats.documents.numbers import parse_value
from imp_cli.formats.files.text import quoted
from imp_cli.limits import Limits


class ConstraintBuilder:
    def __init__(self, domain: tuple[Rational, ...], limits: Limits) -> None:
        self.domain = domain
        self.limits = limits
        self.full_mask = (1 << len(domain)) - 1
        self.is_boolean = domain == (0, 1)
        # On a larger domain: the variables that the current constraint takes to be 0 or 1.
        self.assumed_boolean: list[int] = []
        self._index = {value: i for i, value in enumerate(domain)}
        self._values: dict[str, int] = {}
        self._clauses: dict[Row, Clause] = {}
        self._parities: dict[tuple[int, int], Parity] = {}
        self._tables: dict[object, Table] = {}

    def index_of(self, value: Rational) -> int:
        if value not in self._index:
            shown = ", ".join(map(number_text, self.domain[:12])) + ", ..." * (
                len(self.domain) > 12
            )
            raise UnknownNameError(
                f"the value {number_text(value)[:60]} is not in the domain {{{shown}}}"
            )
        return self._index[value]

    def value(self, written: Any) -> int:
        if not isinstance(written, str):
            return self.index_of(parse_value(written, self.limits))
        if written not in self._values:
            self._values[written] = self.index_of(parse_value(written, self.limits))
        return self._values[written]

    def truth_value(self, truth: int) -> int:
        if 0 not in self._index or 1 not in self._index:
            raise InputError(
                "xor and bare literals need the values 0 and 1 in the domain; "
                "name the values instead, as in `x = 1 or y = -1`"
            )
        return self._index[truth]

    def clause(self, literals: list[int]) -> Constraint:
        """A Boolean clause. A literal is twice its variable, plus 1 unless it is negated."""
        literals.sort()
        scope = tuple([literal >> 1 for literal in literals])
        signs = tuple([literal & 1 for literal in literals])
        clause = self._clauses.get(signs)
        if clause is None:
            clause = self._clauses[signs] = Clause(tuple([1 << self.truth_value(s) for s in signs]))
        if not self.is_boolean:
            self.assumed_boolean += scope
        return (scope, clause) if len(set(scope)) == len(scope) else normalised(scope, clause)

    def parity(self, literals: list[int], bit: int) -> Constraint:
        """The XOR of literals, numbered as for `clause`."""
        scope = tuple(sorted([literal >> 1 for literal in literals]))
        key = len(scope), (bit + len(scope) + sum(literals)) & 1
        parity = self._parities.get(key)
        if parity is None:
            parity = self._parities[key] = Parity((self.truth_value(1),) * len(scope), key[1])
        if not self.is_boolean:
            self.assumed_boolean += scope
        return (scope, parity) if len(set(scope)) == len(scope) else normalised(scope, parity)

    def row(self, written: Any, arity: int) -> Row:
        if not isinstance(written, list):
            raise InputError(f"expected a tuple as a list such as [0, 1], found {quoted(written)}")
        if len(written) != arity:
            raise InputError(f"a tuple has {len(written)} values where {arity} are expected")
        return tuple(map(self.value, written))

    def table(self, rows: list[Any], arity: int) -> Table:
        try:
            key = (arity, *map(tuple, rows)) if set(map(type, rows)) == {list} else None
            table = self._tables.get(key)
        except TypeError:
            key = table = None
        if table is None:
            self.limits.require("table", len(rows), "a relation has too many tuples")
            table = Table(arity, frozenset(self.row(row, arity) for row in rows if row is not None))
            if key is not None:
                self._tables[key] = table
        return table

    def tabulated(
        self, arity: int, holds: Callable[[Row], bool], key: object, cost: int = 1
    ) -> Table:
        """The rows on which a condition holds. Conditions with one key share the result."""
        if key not in self._tables:
            size = len(self.domain) ** min(arity, 64)
            what = f"a constraint on {arity} variables has too many rows to tabulate"
            self.limits.require("table", size * (1 + cost // 32), what)
            rows: Iterable[Sequence[int]] = product(range(len(self.domain)), repeat=arity)
            self._tables[key] = Table(arity, frozenset(filter(holds, map(tuple, rows))))
        return self._tables[key]
