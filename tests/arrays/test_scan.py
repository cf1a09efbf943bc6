import re
from itertools import combinations

import numpy as np
import pytest
import skrf

from tests.support.antennas import SAMPLES, codes, near, sample_network
from tests.support.cli import feed_of, multiq, result, results

PATCHES = [SAMPLES / "patches16.s16p", "--f0", "2.4GHz", "--grid", "4x4", "--spacing", "62.46mm"]
FIVE = [SAMPLES / "dipoles5_d0.100.s5p", "--f0", "1GHz"]
ROW = ["--grid", 5, "--spacing", "0.1lambda"]


def test_a_grid_is_numbered_along_x_first():
    (found,) = results("scan", *PATCHES[:-1], "62.46mm,0.4lambda", "--theta", 30, "--phi", 60, "--feed", "triangle")
    port, k = np.arange(16), 2 * np.pi * 2.4e9 / 299792458
    phase = 0.5 * (k * 0.06246 * (port % 4) * 0.5 + 2 * np.pi * 0.4 * (port // 4) * np.sqrt(0.75))
    assert feed_of(found) == pytest.approx(np.outer([1, 2, 2, 1], [1, 2, 2, 1]).ravel() * np.exp(-1j * phase))
    assert (found["theta_deg"], found["phi_deg"]) == (30, 60)


@pytest.mark.parametrize(
    ("arguments", "sample", "returns"), [(PATCHES, 50, False), (FIVE + ROW, 60, True)], ids=["patches", "dipoles"]
)
def test_without_matching_tarc_and_vswr_are_those_of_scikit_rf(arguments, sample, returns):
    s = sample_network(arguments[0].name).s[sample : sample + 1]
    scanned = results("scan", *arguments, "--theta", "-90:90:30", "--match", "none", "--drive", "wave")
    for found in scanned:
        a = np.array(feed_of(found))
        assert found["tarc_f0"] == pytest.approx(np.linalg.norm(s[0] @ a) / np.linalg.norm(a), rel=1e-4)
        reflection, vswr = (
            convert(s, a.copy())[0] for convert in (skrf.network.s2s_active, skrf.network.s2vswr_active)
        )
        expected = [
            near(value.real, rel=2e-3) if abs(gamma) < 1 else None
            for gamma, value in zip(reflection, vswr, strict=True)
        ]
        assert found["active_vswr"] == expected
    assert any(None in found["active_vswr"] for found in scanned) == returns


def test_the_matching_is_that_of_broadside_unless_it_is_chosen_anew():
    fixed, anew = (results("scan", *PATCHES, "--theta", "20:45:20", *more) for more in ([], ["--rematch"]))
    (broadside,) = results("analyze", *PATCHES[:3])
    assert [found["theta_deg"] for found in fixed] == [20, 40, 45]
    assert all(found["matching"] == broadside["matching"] and found["tarc_f0"] > 0.1 for found in fixed)
    assert all(found["tarc_f0"] < 1e-6 and found["active_vswr"] == pytest.approx([1] * 16) for found in anew)


@pytest.mark.parametrize(
    "content", ["x_lambda\n0\n0.1\n0.2\n0.3\n0.4", "\n".join(f"{29.9792458 * n}mm,0,0" for n in range(5))]
)
def test_positions_from_a_file_equal_the_grid(tmp_path, content):
    (path := tmp_path / "places.csv").write_text(content)
    (free,), (row,) = (results("scan", *FIVE, *where, "--theta", 25) for where in (["--positions", path], ROW))
    assert feed_of(free) == pytest.approx(feed_of(row))


def test_a_position_without_a_unit_is_not_guessed(tmp_path):
    (path := tmp_path / "places.csv").write_text("0,0\n30,0\n")
    assert "line 2: '30' needs a unit" in multiq("scan", *FIVE, "--positions", path, code=3).stderr


def test_each_theta_is_taken_in_each_plane_and_drawn_as_a_map(tmp_path):
    found = results("scan", *FIVE, *ROW, "--theta", "10:20:10", "--phi", "0:90:90", "--plot", tmp_path / "map.svg")
    assert [(each["theta_deg"], each["phi_deg"]) for each in found] == [(10, 0), (20, 0), (10, 90), (20, 90)]
    assert feed_of(found[-1]) == pytest.approx([1] * 5)  # across the row
    assert "θ sin φ" in (tmp_path / "map.svg").read_text(encoding="utf-8")


def test_a_taper_on_scattered_positions_gets_a_warning(tmp_path):
    (path := tmp_path / "places.csv").write_text("x_mm,y_mm\n0,0\n90,10\n30,80\n150,120\n200,20\n")
    run = ["scan", *FIVE, "--positions", path, "--theta", 0]
    assert "taper-order" in codes(result(*run, "--feed", "triangle"))
    assert "taper-order" not in codes(result(*run))


def test_errors_and_failures_are_those_of_the_scattering_matrix():
    s = sample_network("patches16.s16p").s[50]
    faults = ["--feed-errors", "1dB,10deg", "--failed", 2]
    found = result("scan", *PATCHES, "--theta", 30, "--match", "none", "--drive", "wave", *faults)
    a = np.array(feed_of(found))

    def tarc(waves):
        return np.linalg.norm(waves @ s.T, axis=-1) / np.linalg.norm(waves, axis=-1)

    level, phase = np.random.default_rng(7).normal(size=(2, 20000, 16))
    drawn = tarc(a * 10 ** (level / 20) * np.exp(1j * np.radians(10 * phase)))
    assert found["tarc_p95"] == pytest.approx(np.quantile(drawn, 0.95), abs=0.1 * drawn.std())

    def without(ports):
        return tarc(a * ~np.isin(np.arange(1, 17), ports))

    assert found["tarc_failed"] == pytest.approx(max(map(without, combinations(range(1, 17), 2))), rel=1e-4)
    assert found["tarc_failed"] == pytest.approx(without(found["failed_ports"]), rel=1e-4)


def test_the_search_for_failures_finds_what_trying_all_does(monkeypatch):
    run = ["scan", *PATCHES, "--theta", 30, "--failed", 4, "--feed-errors", "0,0"]
    of_all = result(*run)
    assert of_all["tarc_p95"] == pytest.approx(of_all["tarc_f0"])
    monkeypatch.setattr("multiq_cli.arrays.scan.faults._MOST_ENTRIES_TO_TRY_ALL", 0)
    assert result(*run)["tarc_failed"] == pytest.approx(of_all["tarc_failed"])


def test_some_element_must_be_left():
    assert "leaves no element" in multiq("scan", *FIVE, *ROW, "--failed", 6, code=3).stderr


def test_a_note_says_what_waves_would_give_where_that_differs():
    run = ["scan", *FIVE, *ROW, "--theta", 60, "--match", "none"]
    found = result(*run)
    (note,) = (note for note in found["notes"] if "beamformer" in note)
    value, unit, by_waves = re.search(r"and ([\d.]+) (\w+), waves give a TARC of ([\d.]+) ", note).groups()
    (s,) = sample_network(FIVE[0].name).interpolate(skrf.Frequency.from_f([float(value)], unit=unit)).s
    assert float(by_waves) == pytest.approx(np.linalg.norm(s @ feed_of(found)) / np.sqrt(5), abs=0.01)
    assert not any("beamformer" in note for note in result(*run, "--drive", "wave")["notes"])


def test_ports_may_be_ranges():
    found = result("scan", *PATCHES[:3], "--ports", "1-3,5,6-7", "--grid", "3x2", *PATCHES[5:], "--theta", 0)
    assert [line["port"] for line in found["matching"]] == [1, 2, 3, 5, 6, 7]
    assert "rising range" in multiq("scan", *PATCHES, "--ports", "9-1", code=2).stderr
