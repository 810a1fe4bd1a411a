"""Compressed files, stream by stream. Every byte is accounted for, or the file is refused.

The standard library's file readers will not do: they stop without a word at a later stream that
fails at once, and a lost constraint is a wrong verdict.
"""

import re
from collections.abc import Callable
from importlib import import_module
from typing import Any, NamedTuple

from imp_cli.errors import InputError
from imp_cli.limits import Limits

SUFFIXES = (".gz", ".xz", ".bz2", ".lzma")

# A decompressor copies what follows its stream, so it is fed in pieces.
_PIECE = 1 << 16
# The legacy container has no magic number. It opens with its properties, a dictionary of 2^n or
# 3·2^n bytes, a length that is unknown or modest, and a zero.
_LEGACY_LZMA = (
    rb"[\0-\xe0]\0(?:[\x10-\xc0]\0\0|\0[\x01-\xc0]\0|\0\0[\x01-\xc0])(?:\xff{8}|.{5}\0{3})\0"
)


class _Container(NamedTuple):
    name: str
    opening: bytes
    module: str
    new_decompressor: Callable[[Any], Any]
    # What may follow a stream.
    padding: bytes = b""


_CONTAINERS = (
    _Container("gzip", rb"\x1f\x8b", "zlib", lambda zlib: zlib.decompressobj(31), rb"\0*+"),
    _Container(
        "xz",
        rb"\xfd7zXZ\0",
        "lzma",
        lambda lzma: lzma.LZMADecompressor(lzma.FORMAT_XZ),
        rb"\0*+",
    ),
    _Container("bzip2", rb"BZh[1-9]", "bz2", lambda bz2: bz2.BZ2Decompressor()),
    _Container("lzma", _LEGACY_LZMA, "lzma", lambda lzma: lzma.LZMADecompressor(lzma.FORMAT_ALONE)),
)


def decompressed(data: bytearray, limits: Limits) -> bytearray:
    """The data itself, if it is not compressed."""
    if data[:14].isascii() and 0 not in data[:14] and not data.startswith(b"BZh"):
        return data
    for container in _CONTAINERS:
        if re.match(container.opening, data, re.DOTALL):
            return _all_streams(container, data, limits)
    return data


def _all_streams(container: _Container, data: bytearray, limits: Limits) -> bytearray:
    try:
        module = import_module(container.module)
    except ImportError:
        raise InputError(
            f"this Python lacks the module {container.module}, so it cannot read "
            f"{container.name}; unpack the file first"
        ) from None
    faults = OSError, EOFError, getattr(module, "LZMAError", getattr(module, "error", OSError))
    padding = re.compile(container.padding)
    unpacked, start = bytearray(), 0
    while start < len(data):
        try:
            end = _one_stream(container.new_decompressor(module), data, start, unpacked, limits)
        except faults as error:
            raise InputError(
                f"the compressed data is damaged, in the {container.name} stream that begins "
                f"at byte {start:,}: {error}"
            ) from None
        skipped = padding.match(data, end)
        start = skipped.end() if skipped else end
        if container.name == "xz" and (start - end) % 4:
            raise InputError(
                f"the compressed data is damaged: the padding at byte {end:,} is not a multiple "
                "of four bytes"
            )
    return unpacked


def _one_stream(
    decompressor: Any, data: bytearray, position: int, unpacked: bytearray, limits: Limits
) -> int:
    """Append the content of the stream at a position. Returns where the stream ends."""
    while not decompressor.eof:
        piece = data[position : position + _PIECE]
        if not piece:
            raise EOFError("it is cut short")
        position += len(piece)
        room = min(limits.file_size + 1 - len(unpacked), 2**62)
        unpacked += decompressor.decompress(piece, room)
        limits.require("file_size", len(unpacked), "the file has too many bytes")
    return position - len(decompressor.unused_data)
