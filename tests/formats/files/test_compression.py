"""Every byte of a compressed file is accounted for, or the file is refused."""

import bz2
import gzip
import lzma
import sys
from functools import partial

import pytest

FIRST, SECOND = b"constraints:\n- x or y\n", b"- x xor y = 1\n"
PACKERS = {
    "gzip": gzip.compress,
    "xz": lzma.compress,
    "bzip2": bz2.compress,
    "lzma": partial(lzma.compress, format=lzma.FORMAT_ALONE),
}
each_container = pytest.mark.parametrize("pack", PACKERS.values(), ids=PACKERS)


@pytest.fixture
def ask(imp):
    return lambda data: imp("check", "-", "-q", "-e", "x + y - 1", stdin=data)


@each_container
def test_every_stream_is_read(ask, pack):
    assert ask(pack(FIRST))[:2] == (1, "non-member\n")
    assert ask(pack(FIRST) + pack(b"") + pack(SECOND))[:2] == (0, "member\n")


@pytest.mark.parametrize(("zeros", "status"), [(4, 0), (8, 0), (100_000, 0), (1, 2), (6, 2)])
def test_xz_padding_comes_in_fours(ask, zeros, status):
    padding = bytes(zeros)
    assert ask(lzma.compress(FIRST) + padding + lzma.compress(SECOND) + padding).status == status


@each_container
def test_no_damage_to_a_later_stream_loses_a_constraint(ask, pack):
    first, second = pack(FIRST), pack(SECOND)
    for position in range(len(second)):
        flipped = second[:position] + bytes([second[position] ^ 0x55]) + second[position + 1 :]
        # Some bytes, such as gzip's time stamp, carry nothing.
        assert ask(first + flipped).status in (0, 2)
        done = ask(first + second[: max(1, position)])
        assert (done.status, done.out) == (2, "")
    assert f"at byte {len(first)}" in ask(first + SECOND).err


@pytest.mark.parametrize("preset", [0, 6, 9])
def test_the_legacy_container_is_told_by_content(imp, file, preset):
    data = lzma.compress(b"p cnf 2 1\nx 1 2 0\n", lzma.FORMAT_ALONE, preset=preset)
    for name in ("i.cnf.lzma", "download"):
        assert imp("check", file(name, data), "-q", "-e", "x1 + x2 - 1").status == 0


def test_gzip_needs_no_other_module(ask, monkeypatch):
    packed = lzma.compress(FIRST)
    for module in ("lzma", "_lzma", "bz2"):
        monkeypatch.setitem(sys.modules, module, None)
    assert ask(gzip.compress(FIRST + SECOND)).status == 0
    done = ask(packed)
    assert (done.status, "lacks the module lzma" in done.err) == (2, True)
