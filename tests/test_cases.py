"""Situations from users' reports and from the formats' own documents, each with its right result."""

import json
import shlex
import shutil

import numpy as np
import pytest

from tests.support.antennas import DATA, PAIR, codes
from tests.support.cli import multiq

FOLDERS = ("cases", "exports/users", "exports/specs", "reports")
LISTINGS = ("cases.jsonl", "boards.jsonl", "samples.jsonl", "files.jsonl")
REFUSED = 3


def cases_in(folder):
    listings = [DATA / folder / name for name in LISTINGS]
    lines = [line for path in listings if path.exists() for line in path.read_text(encoding="utf-8").splitlines()]
    cases = [json.loads(line) for line in lines]
    return [pytest.param(folder, case, id=case["run"][-1]) for case in cases]


@pytest.mark.parametrize(("folder", "case"), [case for folder in FOLDERS for case in cases_in(folder)])
def test_a_case(folder, case, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(DATA / folder, tmp_path / "cases"))
    reference = tmp_path / "reference"
    reference.mkdir()
    shutil.copy(PAIR, reference)
    *before, last = map(shlex.split, case["run"])
    for arguments in before:
        multiq(*arguments)
    run = multiq(*last, code=None)
    assert run.output
    if case.get("or_refuse") and run.exit_code == REFUSED:
        return
    assert run.exit_code == case["exit"], run.output
    if "warns" in case or "expect" in case:
        found = json.loads(multiq(*last, "--format", "json", code=case["exit"]).stdout)["results"][0]
        assert case.get("warns") in {None, *codes(found)}
        for name, value in case.get("expect", {}).items():
            if value is None:
                assert found[name] is None
            else:
                assert np.linalg.norm(np.subtract(found[name], value)) <= case["rel_tol"] * np.linalg.norm(value), name
