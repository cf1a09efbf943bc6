"""The warnings about the data appear when they matter, and stay quiet otherwise."""

import numpy as np
import pytest

from multiq_cli import analyze
from tests.support.antennas import F0, SAMPLES, SWEEP, codes, network, random_array, save, series_rlc
from tests.support.cli import envelope
from tests.support.noise import with_noise


def noisy(decibels):
    return with_noise(series_rlc(6), decibels, np.random.default_rng(1))


def measured(antenna):
    return with_noise(antenna, -55, np.random.default_rng(1))


def scaled(antenna, factor):
    return network(antenna.f, antenna.s * factor)


CASES = {
    "loud noise": (noisy(-30), {"noisy"}),
    "faint noise": (noisy(-70), set()),
    "steps wider than the resonance": (measured(series_rlc(150, f=np.linspace(0.8e9, 1.2e9, 40))), {"coarse-grid"}),
    "a gap at f0": (series_rlc(10, f=SWEEP[abs(SWEEP - F0) > 3e7]), {"coarse-grid"}),
    "a whole resonance in a gap": (series_rlc(300, f=SWEEP[abs(SWEEP - F0) > 1e8]), {"coarse-grid"}),
    "wide logarithmic steps": (measured(series_rlc(8, f=np.geomspace(1e6, 3e9, 101))), {"coarse-grid"}),
    "wide steps of exact data": (series_rlc(150, f=np.linspace(0.8e9, 1.2e9, 40)), set()),
    "a gap far away": (series_rlc(10, f=SWEEP[abs(SWEEP - 1.12e9) > 3e7]), set()),
    "gain around the resonance": (scaled(series_rlc(60), 1.1), {"non-passive"}),
    "gain far away": (scaled(series_rlc(20), np.where(SWEEP > 1.17e9, 1.1, 1)[:, None, None]), set()),
    "a one-way coupling": (scaled(random_array(2, 4), [[1, 0.5], [1, 1]]), {"non-reciprocal"}),
    "a trace of it": (scaled(random_array(2, 4), [[1, 0.999], [1, 1]]), set()),
}


@pytest.mark.parametrize("case", CASES)
def test_the_doubts(case):
    antenna, expected = CASES[case]
    found = codes(analyze(antenna, F0)) & {"noisy", "coarse-grid", "non-passive", "non-reciprocal"}
    assert expected <= found if expected else not found


@pytest.mark.parametrize(("decibels", "good"), [(-70, True), (-30, False)])
def test_info_measures_the_noise_and_gives_a_verdict(tmp_path, decibels, good):
    info = envelope("info", save(noisy(decibels), tmp_path / "a.s1p"))["info"]
    assert (info["ports"], info["points"], info["f_min_hz"], info["reference_max_ohm"]) == (1, 161, 0.8e9, 50)
    assert info["noise_db"] == pytest.approx(decibels, abs=3)
    assert info["good_enough"] is good
    assert [each["frequency_hz"] for each in info["resonances"]] == pytest.approx([F0], rel=0.005)


def test_info_finds_both_resonances_of_the_patches():
    found = [each["frequency_hz"] for each in envelope("info", SAMPLES / "patches4.s4p")["info"]["resonances"]]
    assert found[:2] == pytest.approx([2.35e9, 4.85e9], rel=0.01)
