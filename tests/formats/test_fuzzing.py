import re

import pytest

from tests.fuzzing import TARGETS, attempt
from tests.helpers import ROOT


@pytest.mark.parametrize("target", TARGETS)
def test_mutated_input_is_answered_or_refused_but_never_crashes(target):
    assert {attempt(target, seed) for seed in range(600)} == {True, False}


def test_no_reader_repeats_a_group_possessively():
    """Python before 3.11.5, as in Debian 12, matches `(...)*+` wrongly. `(?>(...)*)` is right."""
    sources = "".join(path.read_text() for path in (ROOT / "imp_cli").rglob("*.py"))
    assert "(?>" in sources
    assert not re.findall(r".*\)[*+?]\+.*", sources)
