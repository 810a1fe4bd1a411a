"""JSON, with numbers kept as text so that none is rounded."""

import json
import re
from collections.abc import Sequence
from typing import Any

from imp_cli.errors import InputError
from imp_cli.formats.numbers import quoted
from imp_cli.formats.source import Source
from imp_cli.limits import nested_too_deeply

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
    position = _past_blanks(text, 0)
    while position < len(text):
        try:
            value, position = DECODER.raw_decode(text, position)
        except json.JSONDecodeError as error:
            cause = f"invalid JSON: {error.msg.removesuffix(' at').removesuffix(' starting')}"
            raise InputError(cause, source.name, error.lineno, error.colno) from None
        except RecursionError:
            raise nested_too_deeply().placed(*source.place(position)) from None
        except _DuplicateKeyError:
            raise _duplicate_key(source) from None
        values.append(value)
        position = _past_blanks(text, position)
    return values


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


def json_line(source: Source, path: Sequence[str | int]) -> int | None:
    """The line of the value at a path, whose first step numbers the top-level values."""
    text = source.text
    position = found = _past_blanks(text, 0)
    for depth, step in enumerate(path):
        if depth:
            position = _past_blanks(text, position + 1)
        count = 0
        while True:
            start = position
            if position >= len(text) or text[position] in "]}":
                return source.place(found)[1]
            key: object = count
            if isinstance(step, str):
                key, position = DECODER.raw_decode(text, position)
                position = _past_blanks(text, _past_blanks(text, position) + 1)
            if key == step:
                found = start
                break
            position = _past_blanks(text, DECODER.raw_decode(text, position)[1])
            position = _past_blanks(text, position + text.startswith(",", position))
            count += 1
    return source.place(found)[1]
