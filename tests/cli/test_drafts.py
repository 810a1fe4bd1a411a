"""A long certificate is written by a second process while the first verifies it."""

import os

import pytest

from imp_cli.formats.certificates.writer import CertificateWriter
from tests.helpers import INSTANCES

QUESTION = ("check", INSTANCES / "parity.yaml", INSTANCES / "parity.member.txt", "-e", "x1")


@pytest.fixture
def as_if_long(monkeypatch):
    def switch():
        monkeypatch.setattr("imp_cli.cli.writing._LONG_CERTIFICATE", 0)
        monkeypatch.setattr(os, "sched_getaffinity", lambda _: {0, 1}, raising=False)

    return switch


def refuse(*_):
    raise OSError("refused")


@pytest.mark.parametrize("format_", ["yaml", "json"])
@pytest.mark.parametrize("failing", ["parent", "child", "fork"])
def test_the_text_is_the_same_whichever_process_writes_it(
    imp, monkeypatch, as_if_long, format_, failing
):
    usual = imp(*QUESTION, "--format", format_)
    honest, parent = getattr(CertificateWriter, format_), os.getpid()

    def write(*arguments):
        own = "parent" if os.getpid() == parent else "child"
        return (refuse if own == failing else honest)(*arguments)

    as_if_long()
    monkeypatch.setattr(CertificateWriter, format_, write)
    if failing == "fork":
        monkeypatch.setattr(os, "fork", refuse)
    assert imp(*QUESTION, "--format", format_) == usual
    assert usual.out.count("verdict") == 2
