"""JSON, with numbers kept as text so that none is rounded."""

import json
import re
from collections.abc import Iterator, Sequence
from typing import Any

from imp_cli.errors import InputError
from imp_cli.formats.files.source import Source
from imp_cli.formats.files.text import quoted
from imp_cli.limits import nested_too_deeply

COMMENT = "JSON has no comments; remove this one, or write YAML, where # starts one"

_LONG = 100_000
_BLANK = re.compile(r"[ \t\n]*")
_STRUCTURE = r'"(?>(?:[^"\\]+|\\.)*)"|[][{},]'


class _DuplicateKeyError(ValueError):
    pass


def _mapping(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    mapping = dict(pairs)
    if len(mapping) < len(pairs):
        raise _DuplicateKeyError
    return mapping


DECODER = json.JSONDecoder(
    parse_int=str, parse_float=str, parse_constant=str, object_pairs_hook=_mapping
)


def load_json(source: Source) -> list[Any]:
    """Every value in the text: one, or several in a row as in JSON Lines."""
    text, values = source.text, []
    if len(text) > _LONG and (whole := _without_hook(text)) is not None:
        return [whole]
    position = _past_blanks(text, 0)
    while position < len(text):
        try:
            value, position = DECODER.raw_decode(text, position)
        except json.JSONDecodeError as error:
            raise _syntax_error(source, error) from None
        except RecursionError:
            raise nested_too_deeply().placed(*source.place(position)) from None
        except _DuplicateKeyError:
            raise _duplicate_key(source) from None
        values.append(value)
        position = _past_blanks(text, position)
    return values


def _without_hook(text: str) -> dict[str, Any] | None:
    """One mapping, read at full speed, if a count of its colons shows that no key is repeated."""
    try:
        root = json.loads(text, parse_int=str, parse_float=str, parse_constant=str)
    except (ValueError, RecursionError):
        return None
    if not isinstance(root, dict) or "\\u003" in text:
        return None
    colons = len(root)
    for value in root.values():
        if isinstance(value, list) and dict in map(type, value):
            colons += sum([len(item) for item in value if type(item) is dict])
        elif isinstance(value, dict | str):
            colons += value.count(":") if isinstance(value, str) else len(value)
    return root if colons == text.count(":") else None


def _syntax_error(source: Source, error: json.JSONDecodeError) -> InputError:
    text, position = source.text, error.pos
    cause = error.msg.removesuffix(" at").removesuffix(" starting")
    before = text[:position].rstrip()
    if text.startswith(("//", "/*", "#"), position):
        cause = COMMENT
    elif text.startswith(("```", "~~~"), position):
        cause = "a Markdown fence is no part of JSON; remove it"
    elif text.startswith("'", position):
        cause = "JSON takes double quotes, not single ones"
    elif "trailing comma" in cause or (
        before.endswith(",") and text.startswith(("]", "}"), position)
    ):
        cause = "JSON allows no trailing comma; remove it"
        position = position if text[position] == "," else len(before) - 1
    return InputError(f"invalid JSON: {cause}", *source.place(position))


def _past_blanks(text: str, position: int) -> int:
    match = _BLANK.match(text, position)
    assert match is not None
    return match.end()


def _duplicate_key(source: Source) -> InputError:
    open_keys: list[set[str]] = []
    for match in re.finditer(_STRUCTURE, source.text):
        token = match[0]
        if token == "{":
            open_keys.append(set())
        elif token == "}":
            open_keys.pop()
        elif token[0] == '"' and source.text.startswith(
            ":", _past_blanks(source.text, match.end())
        ):
            key = json.loads(token)
            if key in open_keys[-1]:
                return InputError(
                    f"the key {quoted(key)} is given twice", *source.place(match.start())
                )
            open_keys[-1].add(key)
    raise AssertionError("the decoder met a duplicate key")


def json_lines(source: Source, path: Sequence[str | int]) -> Iterator[int]:
    """The line of the value at a path, and then those of its items if it is a list.

    The first step of the path numbers the top-level values.
    """
    text = source.text
    line_start = position = _past_blanks(text, 0)
    for depth, step in enumerate(path):
        entries = _entries(text, _past_blanks(text, position + bool(depth)), isinstance(step, str))
        found = next((entry for entry in entries if entry[0] == step), None)
        if found is None:
            break
        _, line_start, position = found
    line = source.place(line_start)[1]
    yield line
    if text.startswith("[", position):
        for _, start, _ in _entries(text, _past_blanks(text, position + 1), False):
            line += text.count("\n", line_start, start)
            line_start = start
            yield line


def _entries(text: str, position: int, has_keys: bool) -> Iterator[tuple[str | int, int, int]]:
    """For each entry from a position on: its key or number, its start, and that of its value."""
    count = 0
    while position < len(text) and text[position] not in "]}":
        start = position
        key: str | int = count
        if has_keys:
            key, position = DECODER.raw_decode(text, position)
            position = _past_blanks(text, _past_blanks(text, position) + 1)
        yield key, start, position
        position = _past_blanks(text, DECODER.raw_decode(text, position)[1])
        position = _past_blanks(text, position + text.startswith(",", position))
        count += 1
