"""One matching for every beam, against the best known figures and the listed parts rebuilt in scikit-rf."""

import numpy as np
import pytest

from tests.support.antennas import SAMPLES, codes, load, rows_of, save
from tests.support.arrays import grid_places, in_band, rebuilt_beams, short_dipoles
from tests.support.cli import multiq, result

FIVE = SAMPLES / "dipoles5_d0.500.s5p"
ROW = ["design", FIVE, "--band", "950:1050MHz", "--grid", 5, "--spacing", "0.1499m"]
RANGE = [*ROW, "--theta", "-60:60:15"]


def assert_beams_are_those_of_the_listed_parts(found, antenna=None, places=None):
    if antenna is None:
        antenna, places = in_band(load(FIVE), 950e6, 1050e6), grid_places(5, 1, 0.1499)
    rebuilt = rebuilt_beams(antenna, found, places)
    assert [beam["efficiency_worst_db"] for beam in found["beams"]] == pytest.approx(rebuilt, abs=0.005)
    assert found["efficiency_worst_db"] == pytest.approx(rebuilt.min(), abs=0.005)
    directions = [(beam["theta_deg"], beam["phi_deg"]) for beam in found["beams"]]
    assert rebuilt[directions.index((found["worst_theta_deg"], found["worst_phi_deg"]))] < rebuilt.min() + 0.005


@pytest.mark.slow
def test_alike_reaches_the_best_known_and_own_ladders_are_no_worse():
    alike, own = (result(*RANGE, "--parts", 2, *more) for more in (["--alike"], []))
    assert alike["efficiency_bare_db"] == pytest.approx(-3.24, abs=0.01)
    assert alike["efficiency_worst_db"] == pytest.approx(-1.003, abs=0.01)
    assert len(set(alike["steps"])) == 1
    assert own["efficiency_worst_db"] >= alike["efficiency_worst_db"]
    for found in (alike, own):
        assert_beams_are_those_of_the_listed_parts(found)
        assert found["efficiency_p05_db"] < found["efficiency_worst_db"]


def test_the_design_for_broadside_is_the_one_that_design_gives_for_it():
    found = result(*RANGE, "--parts", 1, "--alike")
    plain = result(*ROW[:4], "--drive", "wave", "--parts", 1, "--alike")
    assert found["for_broadside"]["promised_db"] == pytest.approx(plain["efficiency_worst_db"], abs=0.005)
    rebuilt = rebuilt_beams(
        in_band(load(FIVE), 950e6, 1050e6), found | {"networks": plain["networks"]}, grid_places(5, 1, 0.1499)
    )
    assert [beam["efficiency_for_broadside_db"] for beam in found["beams"]] == pytest.approx(rebuilt, abs=0.02)


def test_pads_stock_strays_and_delays_serve_all_beams(tmp_path):
    board = ["--ladder", "line 20ps, series ?, shunt ?", "--series", "E12", "--via", "0.3nH", "--alike"]
    found = result(*ROW, "--theta", "0:60:30", "--true-time-delay", *board, "--bom", tmp_path / "bom.csv")
    assert_beams_are_those_of_the_listed_parts(found)
    parts = sum(bool(step["reference"]) for step in found["networks"][0])
    assert len(rows_of(tmp_path / "bom.csv")) == 5 * parts > 0


def test_many_ports_in_several_planes_get_true_figures_and_a_short_page(tmp_path):
    path = save(short_dipoles(6, np.linspace(0.9e9, 1.1e9, 21)), tmp_path / "square.s36p")
    run = ["design", path, "--band", "950:1050MHz", "--grid", "6x6", "--spacing", "0.15m", "--theta", "20:40:20"]
    run += ["--phi", "0:90:90", "--alike", "--ladder", "series 10pF, shunt 0.5pF"]
    found = result(*run)
    assert_beams_are_those_of_the_listed_parts(
        found, short_dipoles(6, np.linspace(950e6, 1050e6, 21)), grid_places(6, 6, 0.15)
    )
    page = multiq(*run).stdout
    assert page.count("generator ─") == 1
    assert len(page.splitlines()) < 50


def test_ladders_that_bend_the_beam_are_told():
    ladders = ["--ladder", "none", "--ladder", "1=line 200ps"]
    assert "feed-changed" in codes(result(*ROW, "--theta", 0, *ladders))
    assert not codes(result(*ROW, "--theta", 0, "--ladder", "line 200ps"))


@pytest.mark.parametrize(
    ("more", "cause"),
    [
        (["--grid", "2x2"], "4 elements, but the antenna has 5 ports"),
        (["--theta", "0:100:10"], "past the horizon"),
        (["--each"], "--each drives one port at a time"),
        (["--drive", "voltage"], "waves of a beamformer"),
        (["--theta", "0:90:1", "--phi", "0:180:5"], "3367 beams, and the limit is 1000"),
        (["--alike", "--decouple"], "does not go with --decouple"),
    ],
)
def test_refusals(more, cause):
    run = multiq(*ROW, *more, code=None)
    assert run.exit_code > 1
    assert cause in " ".join(run.stderr.split())
