"""`explore`, on a family whose every design is known in closed form."""

import csv
import io
from itertools import product
from pathlib import Path

import numpy as np
import pytest
from scipy.interpolate import RBFInterpolator

import multiq_cli as mq
from multiq_cli.folders.explore.space import free_columns
from multiq_cli.folders.explore.weights import weights
from tests.support.antennas import load, network, sample_network
from tests.support.cli import envelope, multiq
from tests.support.studies import SWEEP, hfss_report, patch_like, resonance, write_design, write_family

BAND = "2.39:2.41GHz"
IN_BAND = np.linspace(2.39e9, 2.41e9, 41)
GRID = [{"L": L, "edge": L / 2 - feed, "feed": feed} for L, feed in product((52, 55, 58, 61), (7, 9, 11))]


def worst(**variables):
    return np.abs(patch_like(f=IN_BAND, **variables)).max()


def held(designs, f=SWEEP):
    networks = [network(f, patch_like(f=f, **design)) for design in designs]
    for each, design in zip(networks, designs, strict=True):
        each.params = design
    return networks


def along(*lengths):
    return held([{"L": L} for L in lengths])


def notes(report):
    return " ".join(report.notes)


@pytest.fixture(scope="module")
def family(tmp_path_factory):
    return write_family(tmp_path_factory.mktemp("family"), GRID)


@pytest.fixture(scope="module")
def explored(family):
    return mq.explore(family, band=BAND)


def test_the_best_given_design_and_the_best_between(explored):
    best, predicted = explored.answer.best, explored.answer.predicted
    assert best.variables == min(GRID, key=lambda design: worst(**design))
    assert best.value == pytest.approx(worst(**best.variables), abs=1e-4)
    assert predicted.value == pytest.approx(worst(**predicted.variables), abs=0.003)
    assert predicted.value < worst(L=57, feed=10) + 0.003
    assert predicted.variables["edge"] == pytest.approx(predicted.variables["L"] / 2 - predicted.variables["feed"])
    assert explored.answer.dependent == ("edge",)


def test_what_each_variable_does(explored):
    length, feed = explored.answer.effects
    assert length.dip_hz == pytest.approx(-resonance(58) / 58, rel=0.01)
    assert abs(feed.dip_hz or 0) < 1e5
    assert "1 more of L lowers the dip by 41 MHz" in " ".join(str(explored).split())


def test_a_report_with_results_and_an_answer(explored):
    arrays = explored.arrays()
    assert arrays["value"] == pytest.approx([worst(**design) for design in GRID], abs=1e-4)
    assert list(arrays["var_feed"]) == [design["feed"] for design in GRID]
    assert [explored.answer.plot().axes[0].get_xlabel(), explored.plot().axes[0].get_ylabel()] == ["L", "feed"]


def test_any_variables_that_fix_the_rest_and_the_export(family, here):
    found = envelope("explore", family, "--at", "edge=20,feed=8", "--export", "next.s1p")
    predicted = found["explore"]["predicted"]
    assert predicted["variables"] == pytest.approx({"L": 56, "edge": 20, "feed": 8})
    assert len(found["results"]) == len(GRID)
    assert predicted["results"][0]["q_tarc"] == pytest.approx(25, rel=0.01)
    assert np.abs(load("next.s1p").s[:, 0, 0] - patch_like(56, 8)).max() < 0.005


@pytest.mark.parametrize(
    ("at", "cause"),
    [("L=56", "open"), ("L=56,feed=8,edge=3", "contradict"), ("W=3", "does not differ"), ("L=5cm,feed=8", "no value")],
)
def test_an_at_that_names_no_design(at, cause):
    with pytest.raises(mq.SettingError, match=cause):
        mq.explore(*held([GRID[n] for n in (0, 2, 4, 9, 11)], SWEEP[::2]), at=at)


def test_extrapolation_is_said_or_refused(here):
    designs = along(54, 56, 58, 60)
    near = mq.explore(*designs, at={"L": 60.5})
    assert near.answer.predicted.extrapolated
    assert [notice.code for notice in near.warnings] == ["extrapolated"]
    far = mq.explore(*designs, at="L=70", export="far.s1p")
    assert far.answer.predicted is None
    assert "L runs from 54 to 60" in notes(far)
    assert far.errors
    assert not Path("far.s1p").exists()


def test_a_cable_does_not_move_with_the_resonance(here):
    cable = np.exp(-4j * np.pi * SWEEP * 1e-9)
    designs = along(52, 55, 58, 61)
    for each in designs:
        each.s = each.s * cable[:, None, None]
    mq.explore(*designs, delay="1ns", at="L=57", export="next.s1p")
    assert load("next.s1p").s[:, 0, 0] == pytest.approx(patch_like(57) * cable, abs=0.005)


def test_designs_that_do_not_predict_each_other():
    designs = held([{"L": L, "feed": feed} for L, feed in ((55, 10), (56, 2), (57, 30), (58, 4), (59, 20))])
    for each in designs:
        del each.params["feed"]
    report = mq.explore(*designs)
    assert report.answer.predicted is None
    assert report.answer.simulate_next["L"] % 1 == 0.5


def test_designs_that_cannot_be_blended_are_still_ranked():
    pair = sample_network("dipoles2_d0.750.s2p").copy()
    pair.params = {"L": 59}
    (elsewhere,) = held([{"L": 20}], np.linspace(6e9, 8e9, 101))
    (unlike,) = held([{"L": 60}])
    unlike.params = {"L": 56}
    for odd, cause in ((pair, "ports"), (elsewhere, "too few frequencies"), (unlike, "same variables but other")):
        report = mq.explore(*along(54, 56, 58), odd)
        assert report.answer.best
        assert report.answer.predicted is None
        assert cause in notes(report)
    repeated = mq.explore(*along(54, 56, 58, 56), at="L=57")
    assert repeated.answer.predicted
    assert "repeated" in notes(repeated)


def test_the_settings_of_a_tuner_and_a_broken_file(here):
    for name, length in (("Tuner A", 54), ("Tuner B", 60)):
        write_design(f"{name}.s1p", L=length)
    Path("broken.s1p").write_text("# Hz S RI R 50\n1 x y\n")
    assert "--variables" in notes(mq.explore("."))
    report = mq.explore(".", band=["2.27:2.29GHz", "2.52:2.54GHz"], variables="Tuner {state}")
    assert [best.variables for best in report.answer.best_by_band] == [{"state": "B"}, {"state": "A"}]
    assert report.answer.predicted is None
    assert len(report.errors) == 1


def test_data_without_a_phase_are_ranked(here):
    hfss_report("levels.csv", [{"L": L} for L in (54, 57, 60)], has_phase=False)
    run = multiq("explore", "levels.csv", "--band", BAND, "--format", "csv")
    rows = list(csv.DictReader(io.StringIO(run.stdout)))
    assert [row["var_L"] for row in rows if row["rank"] == "1"] == ["57.0"]
    assert "There is no prediction: the data have no phase" in run.stderr
    assert mq.explore("levels.csv").answer.best.value == pytest.approx(2 / 25 * 0.2 / 0.96**0.5, rel=0.01)


def test_runs_of_dipoles_need_no_names(here):
    for name, spacing in (("near", 0.2), ("far", 0.6)):
        mq.dipoles(spacing=spacing, points=21, output=f"{name}.s2p")
    report = mq.explore(".", f0="1GHz")
    (q_tarc, *_) = report.plot().axes[0].lines
    assert list(q_tarc.get_xdata()) == [0.2, 0.6]
    assert q_tarc.get_ydata()[0] == pytest.approx(mq.analyze("near.s2p", f0="1GHz", plot=False).q_tarc)


def test_which_variables_are_free():
    grid = np.array(list(product((2, 3, 4), (5, 7, 9))), float)
    assert free_columns(np.column_stack([np.hypot(*grid.T), grid])) == [1, 2]
    latin = np.array([(a, b, (a + b) % 3) for a, b in product(range(3), repeat=2)], float)
    assert free_columns(latin) == [0, 1, 2]
    scattered = np.random.default_rng(1).uniform(1, 2, (12, 3)).round(2)
    assert free_columns(np.column_stack([scattered, scattered[:, 0] / scattered[:, 1]])) == [0, 1, 2]


def test_the_weights_are_those_of_scipy():
    points, places = np.split(np.random.default_rng(1).random((20, 2)), [15])
    expected = RBFInterpolator(points, np.eye(15), kernel="quintic")(places)
    assert weights(points, places) == pytest.approx(expected, abs=1e-7)
