"""Small work runs on one thread, large work on the caller's, and the caller's settings come back."""

import pytest
from threadpoolctl import threadpool_info, threadpool_limits

import multiq_cli as mq
from multiq_cli.analysis.analyze import run
from multiq_cli.threads import threads_for
from tests.support.antennas import PAIR
from tests.support.cli import process


def threads():
    return {pool["num_threads"] for pool in threadpool_info()}


@pytest.fixture(autouse=True)
def two_threads():
    with threads_for():  # which loads every pool
        pass
    with threadpool_limits(2):
        yield


def test_a_large_solve_within_small_work_gets_the_callers_threads():
    with threads_for():
        assert threads() == {1}
        with threads_for(5000):
            assert threads() == {2}
        assert threads() == {1}
    assert threads() == {2}


def test_analyze_works_on_one_thread_and_restores_the_setting_even_after_an_error(monkeypatch):
    seen = []

    def fail(_):
        seen.append(threads())
        raise mq.InputError("it failed.")

    monkeypatch.setattr(run, "summary", fail)
    with pytest.raises(mq.InputError):
        mq.analyze(PAIR, 1e9)
    assert (seen, threads()) == ([{1}], {2})


def test_a_plain_analysis_loads_none_of_the_slow_parts_of_scipy():
    imports = process("analyze", PAIR, "--f0", "1GHz", env={"PYTHONPROFILEIMPORTTIME": "1"}).stderr.decode()
    assert "multiq_cli.core.qfactor" in imports
    assert "scipy.linalg" not in imports
