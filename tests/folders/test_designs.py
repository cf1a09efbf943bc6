"""`view`, `batch` and `check` on files that hold several designs."""

import csv
import io
import json
import shlex
from pathlib import Path

import pytest

import multiq_cli as mq
from multiq_cli.files.source import Source
from tests.support.antennas import DATA
from tests.support.cli import multiq, results
from tests.support.studies import hfss_report, resonance, write_design

CASES = [json.loads(line) for line in (DATA / "designs/designs.jsonl").read_text().splitlines()]
LENGTHS = [56, 56.1, 56.2, 56.3, 64]


@pytest.fixture
def report(here):
    return hfss_report("sweep.csv", [{"L": L, "feed": 10} for L in LENGTHS])


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["run"][0])
def test_the_reports_of_users(case, monkeypatch):
    monkeypatch.chdir(DATA / "designs")
    first = results(*shlex.split(case["run"][0]), code=case["exit"])[0]
    assert first["dip_hz"] == pytest.approx(case["expect"]["dip_hz"], rel=case["rel_tol"])


def test_empty_blocks_are_no_designs():
    assert [each.variables["slot"] for each in mq.view(DATA / "designs/empty_blocks_a.csv")] == [11, 11.5, 12, 12.5]


def test_a_file_is_read_once_and_no_design_is_an_outlier(report, monkeypatch):
    reads = []
    read = Source.read
    monkeypatch.setattr(Source, "read", lambda source: reads.append(source.name) or read(source))
    found = mq.view(report)
    assert reads == [report]
    assert [each.variables for each in found] == [{"L": L} for L in LENGTHS]
    assert [each.dip_hz for each in found] == pytest.approx([resonance(L) for L in LENGTHS], rel=1e-4)
    assert not any(each.outlier for each in found)
    assert found[2].settings == mq.view(report, variation=3)[0].settings
    assert list(found.arrays()["var_L"]) == LENGTHS


def test_workers_share_the_designs_in_order(report):
    rows = list(csv.DictReader(io.StringIO(multiq("batch", report, "--jobs", 2, "--format", "csv").stdout)))
    assert [float(row["var_L"]) for row in rows] == LENGTHS
    assert [float(row["f0_hz"]) for row in rows] == pytest.approx([resonance(L) for L in LENGTHS], rel=1e-4)


def test_a_broken_design_is_named_and_stops_no_other(report):
    lines = Path(report).read_text().splitlines()
    cells = lines[9].split(",")
    cells[1] = "oops"
    Path(report).write_text("\n".join([*lines[:9], ",".join(cells), *lines[10:]]))
    found = mq.view(report)
    assert len(found) == 4
    assert found.errors[0].message.startswith("sweep.csv, design 1, line 10:")


def test_a_baseline_holds_each_design_to_its_own(report):
    multiq("check", report, "--baseline", "good.json", "--update-baseline")
    hfss_report(report, [{"L": L, "feed": 10} for L in [*LENGTHS[:4], 60]])
    assert [each.passed for each in mq.check(report, baseline="good.json")] == [True, True, True, True, False]


def test_variables_stay_text(here):
    for name, value in (("a", "=1+1"), ("b", "<b>$x^$")):
        write_design(f"{name}.s1p", f"! Parameters = {{f0={value}}}")
    assert ",'=1+1," in multiq("batch", ".", "--format", "csv").stdout
    page = multiq("batch", ".", "--format", "markdown").stdout
    assert "=1+1" in page
    assert "2.4 GHz" in page
    assert "<b>" not in multiq("explore", ".", "--format", "html").stdout
