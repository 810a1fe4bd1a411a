"""Plain data as YAML or JSON. PyYAML's own emitter is far too slow for long certificates."""

import json
import re
from collections.abc import Iterator, Mapping
from fractions import Fraction
from functools import lru_cache
from json.encoder import encode_basestring
from typing import Any, NamedTuple

from imp_cli.formats.documents.numbers import number_datum

_PLAIN = re.compile(r"[A-Za-z][A-Za-z0-9_=!/-]*")
_NOT_TEXT = frozenset({"y", "n", "yes", "no", "on", "off", "true", "false", "null"})
_UNPRINTABLE = "[\x7f-\x9f\u2028\u2029\ufeff\ufffe\uffff]"


class Written(NamedTuple):
    """A top-level value that is already text in the right format."""

    text: str


class WrittenItems(NamedTuple):
    """A top-level list of mappings, each of which is already text in the right format."""

    items: list[str]


_json = json.JSONEncoder(default=number_datum).encode


def with_long_numbers_as_text(data: Any) -> Any:
    """Python neither writes nor reads a whole number of thousands of digits."""
    if isinstance(data, dict):
        return {key: with_long_numbers_as_text(value) for key, value in data.items()}
    if isinstance(data, list):
        return list(map(with_long_numbers_as_text, data))
    return number_datum(data) if isinstance(data, int) and data.bit_length() > 2000 else data


def json_text(data: object) -> str:
    """One line."""
    if not isinstance(data, dict):
        return _json(data) + "\n"
    values = map(_json_value, data.values())
    return "{" + ", ".join(f"{_json(key)}: {value}" for key, value in zip(data, values)) + "}\n"


def _json_value(value: object) -> str:
    if isinstance(value, WrittenItems):
        return f"[{', '.join(value.items)}]"
    return value.text if isinstance(value, Written) else _json(value)


def yaml_text(mapping: Mapping[str, Any]) -> str:
    """One key a line, and for a list of mappings, one item a line."""
    return "".join(_yaml_lines(mapping))


def _yaml_lines(mapping: Mapping[str, Any]) -> Iterator[str]:
    for key, value in mapping.items():
        if isinstance(value, list) and value and isinstance(value[0], dict):
            value = WrittenItems(list(map(flow, value)))
        if isinstance(value, WrittenItems):
            yield "\n- ".join([f"{key}:", *value.items]) if value.items else f"{key}: []"
            yield "\n"
        else:
            yield f"{key}: {value.text if isinstance(value, Written) else flow(value)}\n"


def as_keys(names: list[str]) -> list[str]:
    """Names such as x12 need no quotes, which one match tells of them all."""
    other = re.search(
        r"\n(?![A-Za-z][A-Za-z_]*[0-9][A-Za-z0-9_]*(?![^\n]))", "\n".join(["", *names])
    )
    return list(map(scalar, names)) if other else names


def flow(value: Any) -> str:
    kind = type(value)
    if isinstance(value, str):
        return _scalar(value)
    if kind is int:
        return str(value)
    if kind is list:
        return f"[{', '.join([str(item) if type(item) is int else flow(item) for item in value])}]"
    if kind is dict:
        return f"{{{', '.join([f'{_scalar(key)}: {flow(item)}' for key, item in value.items()])}}}"
    return flow(number_datum(value)) if kind is Fraction else json.dumps(value)


def scalar(text: str) -> str:
    if _PLAIN.fullmatch(text) and text.lower() not in _NOT_TEXT:
        return text
    quoted = encode_basestring(text)
    if quoted.isprintable():
        return quoted
    return re.sub(_UNPRINTABLE, lambda match: f"\\u{ord(match[0]):04x}", quoted)


_scalar = lru_cache(1 << 12)(scalar)
