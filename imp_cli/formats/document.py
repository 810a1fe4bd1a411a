"""A YAML or JSON file as plain data, with the lines of its values found only for an error."""

from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple

from imp_cli.errors import ImpError, InputError
from imp_cli.formats.json_reader import json_line, load_json
from imp_cli.formats.names import nearest
from imp_cli.formats.numbers import quoted
from imp_cli.formats.source import Folded, Source
from imp_cli.limits import Limits

Path = tuple[str | int, ...]

_NULLS = (None, "~", "null", "Null", "NULL", "")


class Node(NamedTuple):
    """A value, which is text, a truth value, None, a list or a mapping, and where it stands."""

    value: Any
    source: Source
    path: Path
    find_line: Callable[[Source, Sequence[str | int]], int | None]

    @property
    def is_empty(self) -> bool:
        return self.value in _NULLS

    def child(self, step: str | int) -> "Node":
        return Node(self.value[step], self.source, (*self.path, step), self.find_line)

    def line(self) -> int | None:
        return self.find_line(self.source, self.path)

    def error(self, cause: str) -> InputError:
        return InputError(cause, self.source.name, self.line())

    def place(self, error: ImpError) -> ImpError:
        return error if error.source else error.placed(self.source.name, self.line())

    @contextmanager
    def placing_errors(self) -> Iterator[None]:
        try:
            yield
        except ImpError as error:
            raise self.place(error) from None

    def fields(self, known: Collection[str], what: str) -> dict[str, "Node"]:
        """The entries of a mapping, under their keys in lower case."""
        if not isinstance(self.value, dict):
            raise self.error(f"expected {what} as a mapping, found {quoted(self.value)}")
        fields: dict[str, Node] = {}
        for key in self.value:
            name, node = key.strip().lower(), self.child(key)
            if name not in known:
                hint = nearest(name, known) or f"; the keys are {', '.join(known)}"
                raise node.error(f"{what} has no key {quoted(key)}{hint}")
            if name in fields:
                raise node.error(f"the key {quoted(name)} is given twice")
            fields[name] = node
        return fields

    def as_list(self, what: str) -> list[Any]:
        if not isinstance(self.value, list) and not self.is_empty:
            raise self.error(f"expected {what} as a list, found {quoted(self.value)}")
        return self.value if isinstance(self.value, list) else []

    def items(self, what: str) -> Iterator["Node"]:
        """The entries of a list, without the empty ones."""
        return (self.child(i) for i, item in enumerate(self.as_list(what)) if item is not None)

    def text(self, what: str) -> str:
        if isinstance(self.value, list | dict):
            raise self.error(f"expected {what} as text, found {quoted(self.value)}")
        if isinstance(self.value, Folded):
            return self.value
        text = "" if self.value is None else str(self.value)
        return text if text.isascii() else text.encode(errors="replace").decode()

    def choice(self, choices: Collection[str], what: str) -> str:
        text = self.text(what).strip().lower()
        if text not in choices:
            raise self.error(f"{what} is {' or '.join(choices)}, not {quoted(self.value)}")
        return text


def read_documents(source: Source, limits: Limits) -> list[Node]:
    """The documents of a file that are not empty."""
    opening = source.text[:4096].lstrip()
    json_error = None
    if source.suffix in (".json", ".jsonl") or opening.startswith(("{", "[")):
        try:
            return _nodes(load_json(source), source, json_line)
        except InputError as error:
            if source.suffix in (".json", ".jsonl"):
                raise
            json_error = error if opening[1:].lstrip().startswith('"') else None
    from imp_cli.formats.yaml_reader import load_yaml, yaml_line

    try:
        return _nodes(load_yaml(source, limits), source, yaml_line)
    except InputError as error:
        raise json_error or error from None


def read_document(source: Source, limits: Limits) -> Node:
    documents = read_documents(source, limits)
    if not documents:
        raise InputError("the file is empty", source.name)
    if len(documents) > 1:
        raise documents[1].error("a second document begins here; the file may hold only one")
    return documents[0]


def _nodes(
    values: list[Any],
    source: Source,
    find_line: Callable[[Source, Sequence[str | int]], int | None],
) -> list[Node]:
    return [Node(v, source, (i,), find_line) for i, v in enumerate(values) if v is not None]
