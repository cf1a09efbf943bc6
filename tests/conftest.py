import os

os.environ.setdefault("OMP_NUM_THREADS", "1")  # as the command does, and before NumPy is loaded
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # or each process that a test starts would compile the package anew

import pytest
from hypothesis import settings

from multiq_cli.__main__ import tune_memory

tune_memory()  # as the command does
settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=40)
settings.load_profile("seeded")


@pytest.fixture
def here(tmp_path, monkeypatch):
    """An empty working folder."""
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture
def few_starts(monkeypatch):
    """`optimize` makes as few descents as it ever does, so it must reach its goal with less luck, and sooner.

    It also draws fewer feed errors.
    """
    monkeypatch.setattr("multiq_cli.arrays.optimize.summary._DRAWS", 21)
    monkeypatch.setattr("multiq_cli.arrays.optimize.search._number_of_starts", lambda _: 16)
