"""OPB, the format of the Pseudo-Boolean Competition, with products of literals."""

import re
from collections.abc import Iterator
from functools import cache, partial

from imp_cli.algebra.polynomial import (
    Polynomial,
    Rational,
    add_multiple,
    add_term,
    constant,
)
from imp_cli.csp.atoms import atom, variable_of
from imp_cli.csp.instance import Citation, Instance, Objective
from imp_cli.csp.relations import Constraint
from imp_cli.errors import ImpError, InputError
from imp_cli.formats.documents.numbers import parse_decimal
from imp_cli.formats.files.source import Source, warn
from imp_cli.formats.files.text import quoted
from imp_cli.formats.instances.arithmetic import Arithmetic, difference
from imp_cli.formats.instances.builder import ConstraintBuilder
from imp_cli.limits import Budget, Limits

_HEADER = r"\s*\*\s*#variable\s*=\s*([0-9]{1,18})\s+#constraint\s*=\s*([0-9]{1,18})"
_COMPARISON = re.compile(r"(?s)(.*?)(>=|<=|!=|[=<>≥≤≠])\s*([-+]?)\s*([0-9]+)\s*")
_SPELLINGS = {"≥": ">=", "≤": "<=", "≠": "!="}
_WORD = re.compile(r"([-+]?)\s*([0-9]+)(?![.0-9])|(~?)x([0-9]{1,18})(?!\w)|(\S+)")


def read(source: Source, limits: Limits) -> Instance:
    header = re.match(_HEADER, source.text)
    logic = Arithmetic(
        ConstraintBuilder((0, 1), limits), Budget(limits, "terms", "expanding the objective")
    )
    constraints: list[Constraint] = []
    citations, objective = [], None
    count, line = int(header[1]) if header else 0, 1
    # The grammar allows x0, though the competition's files begin with x1.
    first = 0 if re.search(r"(?m)^(?!\s*\*).*x0+\b", source.text) else 1
    try:
        for line, statement in _statements(source):
            sense, colon, rest = statement.partition(":")
            if not colon:
                constraints.append(_constraint(statement, first, logic))
                citations.append((line, statement))
            elif sense.strip() not in ("min", "max") or objective or constraints:
                raise InputError(
                    f"expected a constraint, or first one objective `min:`; "
                    f"found {quoted(statement)}"
                )
            else:
                objective = Objective(
                    sense.strip(), partial(logic.polynomial, _sum(rest, first, limits))
                )
            used = max(map(int, re.findall("x([0-9]+)", statement)), default=0) + 1 - first
            if header and used > count == int(header[1]):
                warn(source.name, f"the header says {count} variables, but more are used", line)
            count = max(count, used)
        limits.require("variables", count, "too many variables")
    except ImpError as error:
        raise error.placed(source.name, line) from None
    if not (header or constraints or objective):
        raise InputError("there is no header and no constraint", source.name)
    if header and len(constraints) != int(header[2]):
        warn(
            source.name,
            f"the header says {header[2]} constraints; all {len(constraints)} are read",
            1,
        )
    return Instance(
        [f"x{i}" for i in range(first, count + first)],
        (0, 1),
        [scope for scope, _ in constraints],
        [relation for _, relation in constraints],
        source.name,
        citations=cache(
            lambda: [Citation(line, " ".join(text.split())) for line, text in citations]
        ),
        objective=objective,
    )


def _statements(source: Source) -> Iterator[tuple[int, str]]:
    *statements, rest = re.sub(r"(?m)(?:^|(?<=;))[^\S\n]*\*.*", "", source.text).split(";")
    line = 1
    for statement in (*statements, rest):
        text = statement.lstrip()
        start = line + statement.count("\n", 0, len(statement) - len(text))
        line += statement.count("\n")
        if statement is rest and text:
            raise InputError(
                "this statement has no closing ';'; is the file cut short?", source.name, start
            )
        if text:
            yield start, text


def _constraint(statement: str, first: int, logic: Arithmetic) -> Constraint:
    match = _COMPARISON.fullmatch(statement)
    if match is None:
        raise InputError(
            f"expected a sum, then >=, = or <=, a whole number and ';'; found {quoted(statement)}"
        )
    limits = logic.builder.limits
    right = parse_decimal(match[4], limits) * (-1 if match[3] == "-" else 1)
    return logic.comparison(
        difference(_sum(match[1], first, limits), constant(right)),
        _SPELLINGS.get(match[2], match[2]),
    )


def _sum(text: str, first: int, limits: Limits) -> Polynomial:
    """Alone, ~x is 1 − x. In a product it is the atom [x = 0], so that nothing is expanded."""
    terms: list[tuple[Rational, set[int]]] = []
    for sign, number, negation, index, other in _WORD.findall(text):
        if number:
            terms.append((parse_decimal(number, limits) * (-1 if sign == "-" else 1), set()))
        elif other or not terms:
            raise InputError(
                f"expected a term such as +3 x1 ~x2, found {quoted(other or f'x{index}')}"
            )
        else:
            terms[-1][1].add(atom(int(index) - first, 0) if negation else int(index) - first)
    total: Polynomial = {}
    for coefficient, factors in terms:
        if not factors:
            raise InputError("a coefficient has no literal after it")
        if len(factors) == 1 and min(factors) < 0:
            add_multiple(total, {(): 1, (variable_of(*factors),): -1}, coefficient)
        else:
            add_term(total, tuple(sorted(factors)), coefficient)
    return total
