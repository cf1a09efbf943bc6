import json

import numpy as np
import pytest

from tests.support.antennas import F0, SAMPLES, detuning, from_admittance, sample_network, save, series_rlc
from tests.support.cli import multiq, result, results


@pytest.fixture
def rlc(tmp_path):
    return save(series_rlc(10), tmp_path / "rlc.s1p")


def test_the_curve_of_a_resonant_circuit(rlc):
    curve = result("tarc", rlc, "--f0", "1GHz", "--from", "0.9GHz", "--to", "1.1GHz", "--points", 41)["curve"]
    f = np.linspace(0.9e9, 1.1e9, 41)
    assert curve["frequency_hz"] == pytest.approx(f)
    assert curve["tarc"] == pytest.approx(abs(10 * detuning(f) / (2 + 10j * detuning(f))), abs=1e-5)
    assert curve["tarc_approx"] == pytest.approx(10 * abs(f / F0 - 1), abs=1e-5)


def test_without_matching_the_curve_is_the_textbook_tarc():
    antenna, a = sample_network("dipoles5_d0.250.s5p"), np.array([1, 2, 3, 2, 1])
    options = "--f0 1GHz --feed triangle --match none --drive wave --from 0.7GHz --points 121"
    curve = result("tarc", SAMPLES / "dipoles5_d0.250.s5p", *options.split())["curve"]
    assert curve["tarc"] == pytest.approx(np.linalg.norm(antenna.s @ a, axis=1) / np.linalg.norm(a), abs=1e-4)


def test_the_bandwidth_at_each_level(rlc):
    levels = np.array([0.1, 10**-0.5, 1 / 3])
    found = results("bandwidth", rlc, "--f0", "1GHz", "--levels", "0.1,-10dB,vswr:2")
    assert [each["tarc_max"] for each in found] == pytest.approx(levels)
    assert [each["fbw_swept"] for each in found] == pytest.approx(2 * levels / (10 * np.sqrt(1 - levels**2)), rel=1e-5)


def test_a_sweep_matches_afresh_for_each_feed_and_frequency(rlc):
    found = results("sweep", rlc, "--from", "0.9GHz", "--to", "1.1GHz", "--points", 3, "--feed", "1", "--feed", "2j")
    assert [(each["feed_name"], each["f0_hz"]) for each in found] == [
        (feed, f) for feed in ("1", "2j") for f in (0.9e9, 1e9, 1.1e9)
    ]
    for each in found:
        assert each["matching"][0]["r0_ohm"] == pytest.approx(50 * (1 + (10 * detuning(each["f0_hz"])) ** 2), rel=1e-5)
        assert each["tarc_f0"] < 1e-9


def test_a_sweep_leaves_out_a_few_frequencies_that_are_not_passive_and_refuses_many(tmp_path):
    f = np.linspace(0.8e9, 1.2e9, 201)
    resistance = 50 * (f - 0.81e9) / 0.19e9  # negative at the first of 21 steps
    path = save(from_admittance(f, 1 / (resistance + 250j * detuning(f))[:, None, None]), tmp_path / "a.s1p")
    run = multiq("sweep", path, "--points", 21, "--format", "json")
    assert [each["f0_hz"] for each in json.loads(run.stdout)["results"]] == pytest.approx(f[10::10])
    assert "[non-passive] TARC is undefined at 800 MHz" in run.stderr
    assert "--from" in multiq("sweep", path, "--to", "830MHz", code=3).stderr
