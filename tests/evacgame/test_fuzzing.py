import pytest

from tests.fuzzing import FUZZERS, attempt


@pytest.mark.slow
@pytest.mark.parametrize(("name", "count"), [("level", 30), ("replay", 10), ("plan", 30)])
def test_a_damaged_file_is_taken_or_refused_cleanly(name, count):
    assert {attempt(FUZZERS[name], seed) for seed in range(count)} == {True, False}


@pytest.mark.slow
def test_commands_at_random_times_give_a_run_that_verifies():
    assert attempt(FUZZERS["commands"], 0)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(4))
def test_a_damaged_checkpoint_is_refused_or_runs(seed):
    assert attempt(FUZZERS["damaged_checkpoint"], seed)
