"""Situations from users' reports, each with its right result."""

import json
import shlex
import shutil

import numpy as np
import pytest

from tests.support.antennas import SHARED, codes, shared
from tests.support.cli import multiq

LIST = SHARED / "cases/cases.jsonl"
CASES = [json.loads(line) for line in LIST.read_text(encoding="utf-8").splitlines()] if LIST.exists() else []


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["run"][-1])
def test_a_case(case, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(shared("cases"), tmp_path / "cases"))
    (tmp_path / "reference").symlink_to(shared("reference"))
    *before, last = map(shlex.split, case["run"])
    for arguments in before:
        multiq(*arguments)
    assert multiq(*last, code=case["exit"]).output
    if "warns" in case or "expect" in case:
        found = json.loads(multiq(*last, "--format", "json").stdout)["results"][0]
        assert case.get("warns") in {None, *codes(found)}
        for name, value in case.get("expect", {}).items():
            if value is None:
                assert found[name] is None
            else:
                assert np.linalg.norm(np.subtract(found[name], value)) <= case["rel_tol"] * np.linalg.norm(value), name
