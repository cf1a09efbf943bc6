"""The page of a design says what the result holds, and nothing of it is lost on a narrow terminal."""

import csv
import re
import shlex

import numpy as np
import pytest
import skrf

import multiq_cli
from multiq_cli.report.formats.table import render
from multiq_cli.report.saving import rendered
from tests.support.antennas import SAMPLES
from tests.support.cli import multiq, result

DIPOLE = SAMPLES / "dipole.s1p"
PAIR = SAMPLES / "dipoles2_d0.125.s2p"
MODES = ["--band", "900:930MHz", "--band", "1050:1080MHz"]


def words(*arguments):
    return " ".join(multiq("design", *arguments).stdout.split())


@pytest.fixture(scope="module")
def tuned():
    ladders = {
        1: "line 20ps 65ohm, series 3.05nH, shunt switch 14nH/1pF, series tuned 6pF/3pF, shunt -",
        2: "shunt 5pF",
    }
    return multiq_cli.design.report(PAIR, band=MODES[1::2], ladder=ladders, load=2, stop="1.2:1.25GHz@-3dB", plot=False)


def test_the_printed_ladders_give_the_same_circuit_again(tuned):
    page = render(tuned)
    printed = next(line for line in page.splitlines() if line.startswith("  --ladder"))
    again = result("design", PAIR, *MODES, *shlex.split(printed))
    assert again["efficiency_worst_db"] == pytest.approx(tuned[0].efficiency_worst_db)

    page = " ".join(page.split())
    assert "1 900 to 930 MHz throw 1 6.0 pF 2 1.05 to 1.08 GHz throw 2 3.0 pF" in page
    assert "L1 series L 3.05 nH SW1 shunt switch L2 throw 1: L 14 nH C1 throw 2: C 1.0 pF" in page
    assert "Peak voltage on SW1" in page
    assert "None" not in page


def test_a_ports_own_reflection_stands_apart_from_what_couples_away():
    pair = skrf.Network(PAIR)
    own, coupled = 20 * np.log10(np.abs(pair.s[np.argmin(abs(pair.f - 1e9)), :, 0]))
    page = words(PAIR, "--f0", "1GHz", "--each", "--ladder", "series 0R", "--min-isolation", "15dB")
    assert f"1 GHz {own:.1f} dB {coupled:.1f} dB" in page
    assert f"Isolation {-coupled:.2f} dB ≥ 15 dB FAIL" in page


@pytest.mark.parametrize(
    ("options", "advice"),
    [
        (["--band", "800:1200MHz", "--ladder", "series 0R"], "other parts, or more of them"),
        (["--band", "900:920MHz", "--ladder", "series 0R", "--rad-eff", "0.3"], "Most of the loss is the antenna's"),
        (["--band", "899:901MHz", "--ladder", "series 3.9pF, shunt 10nH", "--inductor-q", "4"], "is heat"),
        (["--f0", "900MHz", "--ladder", "series 3.901pF, shunt 10.06nH", "--rad-eff", "0.5"], "parts will not help"),
    ],
)
def test_the_limit_tells_whether_to_add_parts_or_to_change_the_antenna(options, advice):
    assert advice in words(DIPOLE, *options)


def test_a_narrow_terminal_loses_no_number():
    states = [PAIR, SAMPLES / "dipoles2_d0.750.s2p"]
    report = multiq_cli.design.report(states, band=MODES[1::2], each=True, ladder="shunt 1pF", plot=False)
    levels = re.compile(r"-\d+\.\d+ dB")
    for width in (30, 50, 80):
        assert sorted(levels.findall(render(report, width))) == sorted(levels.findall(render(report, 200)))


def test_csv_has_each_ports_steps_and_each_stop_band(tuned):
    (row,) = csv.DictReader(rendered(tuned, "csv").splitlines())
    assert row["steps_2"] == "shunt 5pF"
    assert row["network_2"] == "shunt C 5e-12"
    assert float(row["stop_db_1"]) == tuned[0].stop_db[0]


def test_the_heading_counts_the_states():
    states = [SAMPLES / "ifa.s1p", SAMPLES / "ifa_hand.s1p"]
    page = multiq("design", *states, "--f0", "2.44GHz", "--ladder", "series 1pF").stdout
    assert "ifa.s1p and 1 other state" in " ".join(page.split())
