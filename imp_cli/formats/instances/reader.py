"""Instance files in YAML or JSON, and the choice between those and DIMACS."""

import re
import unicodedata
from functools import cache, partial

from imp_cli.algebra.polynomial import Rational, number_text
from imp_cli.csp.instance import Citation, Instance, Relation, Scope, Table, normalised
from imp_cli.errors import InputError
from imp_cli.formats.documents.document import Node, read_document
from imp_cli.formats.documents.numbers import parse_value
from imp_cli.formats.files.source import Source, warn
from imp_cli.formats.files.text import quoted
from imp_cli.formats.instances.builder import ConstraintBuilder
from imp_cli.formats.instances.constraint_reader import ConstraintReader
from imp_cli.formats.instances.default_domain import first_sign
from imp_cli.formats.polynomials.names import (
    Names,
    OpenNames,
    checked_name,
    likely_slip,
    natural_key,
)
from imp_cli.limits import Limits

_KEYS = ("name", "description", "domain", "variables", "relations", "constraints")
_DIMACS_SUFFIXES = (".cnf", ".dimacs", ".xcnf", ".xnf")
_COMMENTS = r"(?>(?:[ \t]*+(?:c(?!onstraints\s*:)[^\n]*+)?\n){0,100000})[ \t]*"
_DIMACS_HEADER = _COMMENTS + r"p[ \t]+(?i:[a-z]*cnf|xnf)\b"
_DIMACS_CLAUSE = _COMMENTS + r"(?:x\s*)?(?>(?:-?[1-9][0-9]*+\s++){1,100000})0(?!\S)"
_INSTANCE_KEY = r'(?mi)(?:^\s*|[{,]\s*)"?(?:constraints|variables|relations)"?\s*:'
_READABLE = "imp reads instances in YAML, JSON and DIMACS CNF"


def kind_of_file(source: Source) -> str | None:
    """A guess from the opening of a file, to recognise arguments given in the wrong order."""
    opening = source.text[:65536]
    if re.search(r'(?m)(?:^|\{\s*)"?verdict"?\s*:', opening):
        return "a certificate"
    if re.search(_INSTANCE_KEY, opening):
        return "an instance"
    return "an instance" if re.match(_DIMACS_HEADER, source.text) else None


def read_instance(source: Source, limits: Limits) -> tuple[Instance, Names]:
    try:
        return _read(source, limits)
    except InputError as error:
        from imp_cli.formats.instances.foreign import foreign_format

        if re.search(_INSTANCE_KEY, source.text[:65536]) or not (name := foreign_format(source)):
            raise
        raise InputError(f"this looks like {name}; {_READABLE}", source.name, error.line) from None


def _read(source: Source, limits: Limits) -> tuple[Instance, Names]:
    if source.suffix in _DIMACS_SUFFIXES or any(
        re.match(pattern, source.text) for pattern in (_DIMACS_HEADER, _DIMACS_CLAUSE)
    ):
        from imp_cli.formats.instances.dimacs import read_dimacs

        instance = read_dimacs(source, limits)
        return instance, Names(instance.variables)
    try:
        root = read_document(source, limits)
    except InputError as error:
        if error.cause.startswith("invalid YAML") and kind_of_file(source) is None:
            error.cause += f"; {_READABLE}"
        raise
    if not isinstance(root.value, dict):
        raise root.error(
            f"expected an instance as a mapping, found {quoted(root.value)}; {_READABLE}"
        )
    if "verdict" in root.value:
        raise InputError("this is a certificate, where an instance is expected", source.name)
    fields = root.fields(_KEYS, "an instance")
    if "constraints" not in fields and "variables" not in fields:
        raise root.error("an instance needs `constraints` or `variables`")
    given = {key: node for key, node in fields.items() if not node.is_empty}
    domain = _domain(given["domain"], limits) if "domain" in given else (0, 1)
    names = _variables(given["variables"], limits) if "variables" in given else OpenNames(limits)
    builder = ConstraintBuilder(domain, limits)
    tables = _relations(given["relations"], builder) if "relations" in given else {}
    scopes: list[Scope] = []
    relations: list[Relation] = []
    if "constraints" in given:
        scopes, relations = ConstraintReader(names, builder, tables).read(given["constraints"])
        if "domain" not in given:
            _warn_of_default_domain(given["constraints"], relations)
    if names.is_open:
        names = _in_natural_order(names.variables, scopes, relations)
        if (doubt := likely_slip(names.variables)) is not None:
            warn(source.name, f"{doubt}; list `variables` if that is not meant")
    name, description = (fields[key].text(key) if key in fields else "" for key in _KEYS[:2])
    # Only the path is kept: the parsed document is many times the size of the instance.
    citations = cache(partial(_citations, source, limits))
    return Instance(
        names.variables, domain, scopes, relations, source.name, name, description, citations
    ), names


def _warn_of_default_domain(node: Node, relations: list[Relation]) -> None:
    if (found := first_sign(node.value, relations)) is not None:
        entry = node.child(found[0])
        message = (
            f"with no `domain` the values are 0 and 1, but {quoted(entry.value)} {found[1]}; "
            "give the `domain` that is meant"
        )
        warn(node.source.name, message, entry.line())


def _citations(source: Source, limits: Limits) -> list[Citation]:
    entries = read_document(source, limits).fields(_KEYS, "an instance")["constraints"]
    pairs = zip(entries.item_lines(), entries.value)
    return [Citation(line, _as_written(entry)) for line, entry in pairs if entry not in (None, "")]


def _as_written(entry: object) -> str:
    if isinstance(entry, dict):
        return f"{{{', '.join(f'{key}: {_as_written(value)}' for key, value in entry.items())}}}"
    if isinstance(entry, list):
        return f"[{', '.join(map(_as_written, entry))}]"
    return " ".join(str(entry).split())


def _domain(node: Node, limits: Limits) -> tuple[Rational, ...]:
    values: set[Rational] = set()
    for item in node.items("the domain"):
        with item.placing_errors():
            value = parse_value(item.value, limits)
            if value in values:
                raise InputError(f"the domain has the value {number_text(value)[:60]} twice")
            values.add(value)
            limits.require("domain", len(values), "the domain has too many values")
    if not values:
        raise node.error("the domain needs at least one value")
    return tuple(sorted(values))


def _variables(node: Node, limits: Limits) -> Names:
    if isinstance(node.value, str):
        if not re.fullmatch(r"\s*[0-9]{1,18}(?:\.0*)?\s*", node.value):
            raise node.error(
                f"expected a list of variables or their number, found {quoted(node.value)}"
            )
        count = int(node.value.partition(".")[0])
        with node.placing_errors():
            limits.require("variables", count, "too many variables")
        return Names([f"x{i}" for i in range(1, count + 1)])
    seen: dict[str, None] = {}
    written = node.as_list("the variables")
    with node.placing_errors():
        limits.require("variables", len(written), "too many variables")
    for position, name in enumerate(written):
        if name is None:
            continue
        try:
            name = checked_name(
                unicodedata.normalize("NFC", name.strip()) if isinstance(name, str) else name
            )
            if name in seen:
                raise InputError(f"the variable {quoted(name)} is listed twice")
        except InputError as error:
            raise node.child(position).place(error) from None
        seen[name] = None
    return Names(list(seen))


def _relations(node: Node, builder: ConstraintBuilder) -> dict[str, Table | None]:
    if node.value == []:
        return {}
    if not isinstance(node.value, dict):
        raise node.error(f"expected the relations as a mapping, found {quoted(node.value)}")
    tables: dict[str, Table | None] = {}
    for name in node.value:
        relation = node.child(name)
        if name.strip() in tables:
            raise relation.error(f"the relation {quoted(name)} is given twice")
        rows = [row for row in relation.as_list("a relation") if row is not None]
        arity = len(rows[0]) if rows and isinstance(rows[0], list) else 0
        with relation.placing_errors():
            try:
                tables[name.strip()] = builder.table(rows, arity) if rows else None
            except InputError:
                # Again, tuple by tuple, for the line of the one at fault.
                for row in relation.items("a relation"):
                    with row.placing_errors():
                        builder.row(row.value, arity)
                raise
    return tables


def _in_natural_order(used: list[str], scopes: list[Scope], relations: list[Relation]) -> Names:
    """Renumber the constraints in place, from the order of first use."""
    names = Names(sorted(used, key=natural_key))
    renumbered = [names.index[name] for name in used]
    for i, scope in enumerate(scopes):
        scopes[i], relations[i] = normalised([renumbered[x] for x in scope], relations[i])
    return names
