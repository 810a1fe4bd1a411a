import pytest

from tests.fuzzing import TARGETS, attempt


@pytest.mark.parametrize("target", TARGETS)
def test_mutated_input_is_answered_or_refused_but_never_crashes(target):
    assert {attempt(target, seed) for seed in range(600)} == {True, False}
