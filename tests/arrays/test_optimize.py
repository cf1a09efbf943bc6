import shlex

import numpy as np
import pytest

from tests.support.antennas import PAIR, SAMPLES, codes, save, series_rlc
from tests.support.cli import feed_of, multiq, result

CLOSE_PAIR = SAMPLES / "dipoles2_d0.125.s2p"


@pytest.mark.parametrize(
    ("name", "f0", "uniform", "best_known", "needs_all_starts"),
    [
        ("dipoles2_d0.750.s2p", 1e9, 0.0441, 0.1144, True),
        ("dipoles5_d0.250.s5p", 1e9, 0.1138, 0.1940, False),
        ("dipoles5_d0.500.s5p", 1e9, 0.0570, 0.1176, True),
        ("patches16.s16p", 2.4e9, 0.00945, 0.01423, False),
    ],
)
@pytest.mark.slow
def test_the_best_known_band_is_reached_by_a_feed_that_can_be_built(
    name, f0, uniform, best_known, needs_all_starts, request
):
    if not needs_all_starts:
        request.getfixturevalue("few_starts")
    found = result("optimize", SAMPLES / name, "--f0", f0)
    assert found["start"]["fbw_swept"] == pytest.approx(uniform, rel=2e-3)
    assert found["fbw_swept"] >= 0.97 * best_known
    assert 0 < found["fbw_robust"] < 1.02 * found["fbw_swept"]
    assert np.abs(feed_of(found)).min() >= 0.1 * np.abs(feed_of(found)).max()
    assert all(10 <= port["r0_ohm"] <= 1000 for port in found["matching"])

    again = ["--f0", f0, "--r0-range", "10:1000", "--feed", ",".join(map(str, feed_of(found)))]
    band = ["--from", found["f_low_hz"], "--to", found["f_high_hz"], "--points", 4001]
    traced = result("tarc", SAMPLES / name, *again, *band)
    assert traced["fbw_swept"] == pytest.approx(found["fbw_swept"], rel=1e-6)
    assert max(traced["curve"]["tarc"]) < 0.2 + 1e-6


@pytest.mark.usefixtures("few_starts")
def test_the_printed_feed_can_be_passed_back():
    table = multiq("optimize", PAIR, "--f0", "1GHz", "--feed", "1,0.5j").stdout
    assert "radiation pattern" in " ".join(table.split())
    assert result("analyze", PAIR, "--f0", "1GHz", *shlex.split(table.splitlines()[-1]))["fbw_swept"] > 0.97 * 0.1144


@pytest.mark.parametrize("drive", ["voltage", "wave"])
@pytest.mark.usefixtures("few_starts")
def test_phase_only_keeps_the_magnitudes_and_beats_every_phase_of_a_scan(drive):
    options = ["--f0", "1GHz", "--drive", drive, "--r0-range", "10:1000"]
    found = result("optimize", PAIR, *options, "--feed", "2,1", "--phase-only")
    scanned = [result("analyze", PAIR, *options, "--feed", f"2,1@{angle}")["fbw_swept"] for angle in range(0, 360, 15)]
    assert np.abs(feed_of(found)) == pytest.approx([2, 1])
    assert found["fbw_swept"] >= 0.999 * max(filter(None, scanned))


@pytest.mark.usefixtures("few_starts")
def test_the_lowest_q_keeps_tarc_below_half_the_limit():
    found = result("optimize", CLOSE_PAIR, "--f0", "1GHz", "--feed", "1,-1", "--objective", "q")
    assert found["q_tarc"] <= 2.92304 * 1.002  # the in-phase feed's
    assert found["tarc_f0"] < 0.1


@pytest.mark.usefixtures("few_starts")
def test_a_seed_repeats_the_result_and_the_smallest_amplitude_holds():
    options = ["--f0", "1GHz", "--feed", "1,0", "--min-amplitude", "0.9", "--seed", 5]
    first, second = (result("optimize", CLOSE_PAIR, *options) for _ in range(2))
    assert first == second
    assert np.abs(feed_of(first)).min() >= 0.9 * np.abs(feed_of(first)).max()


@pytest.mark.usefixtures("few_starts")
def test_a_band_that_feed_errors_destroy_is_warned_of():
    found = result("optimize", CLOSE_PAIR, "--f0", "1GHz", "--tarc-max", "0.01")
    assert found["fbw_robust"] < 0.7 * found["fbw_swept"]
    assert "fragile-feed" in codes(found)


@pytest.mark.usefixtures("few_starts")
def test_one_port_has_nothing_to_optimize(tmp_path):
    found = result("optimize", save(series_rlc(10), tmp_path / "a.s1p"), "--f0", "1GHz")
    assert [found["fbw_swept"], found["fbw_robust"]] == pytest.approx([0.04 / np.sqrt(0.96)] * 2, rel=1e-4)


def test_limits_that_cannot_be_kept_are_refused():
    assert "--min-amplitude" in multiq("optimize", PAIR, "--feed", "1,0.01", "--phase-only", code=3).stderr
    assert "half the limit" in multiq("optimize", PAIR, "--objective", "q", "--rad-eff", 0.9, code=3).stderr


@pytest.mark.usefixtures("few_starts")
def test_a_start_with_a_very_high_q_does_not_narrow_the_search():
    found = result("optimize", SAMPLES / "dipoles5_d0.250.s5p", "--f0", "1GHz", "--feed", "1,-3,4,-3,1")
    assert found["start"]["q_tarc"] > 100
    assert found["fbw_swept"] >= 0.97 * 0.1940
