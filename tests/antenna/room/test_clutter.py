"""Q in a room is the antenna's own, and all else follows the data as measured."""

import json

import numpy as np
import pytest

from multiq_cli import analyze, info
from tests.support.antennas import codes, detuning, from_admittance, series_rlc, shared
from tests.support.cli import multiq
from tests.support.noise import ROOM_CASES, between, in_a_room, rms, room_trial, with_noise

F0 = 1e9
WIDE = np.linspace(0.75e9, 1.25e9, 401)
CHIP = "chip_antenna_2450at18a100_agilent_pna.s1p"


@pytest.fixture(scope="module")
def cluttered():
    """A series circuit of Q = 5 in a room."""
    return in_a_room(series_rlc(5, f=WIDE), np.random.default_rng(3))


@pytest.fixture(scope="module")
def own(cluttered):
    return analyze(cluttered, F0)


@pytest.mark.parametrize(("name", "f0", "feed"), [ROOM_CASES[1], ROOM_CASES[5]])
def test_the_q_of_an_array_is_found_within_its_error_bar(name, f0, feed):
    found = room_trial(name, f0, 2, feed=feed)
    assert found.error < 0.05
    assert found.coverage == 1


def test_every_q_is_that_of_the_circuit_and_the_slope_as_measured_is_not(own):
    assert (own.q_tarc, own.q_zm) == pytest.approx((5, 5), rel=0.02)
    assert own.fbw_predicted == pytest.approx(2 * 0.2 / 5, rel=0.03)
    assert abs(own.q_tarc_local / 5 - 1) > 0.05
    assert own.clutter_db == pytest.approx(-45, abs=3)
    assert "--smooth local" in own.notes[0]


def test_only_derivatives_change(cluttered, own):
    local = analyze(cluttered, F0, smooth="local")
    assert (local.q_tarc, local.clutter_db) == (own.q_tarc_local, None)
    for field in ("matching", "tarc_f0", "built_tarc_f0", "active_impedance_ohm"):
        assert getattr(own, field) == getattr(local, field)
    assert own.fbw_swept == pytest.approx(local.fbw_swept)
    assert codes(own) <= codes(local)


def test_info_tells_of_the_clutter(cluttered):
    report = info.report(cluttered, f0=F0)
    assert report.answer.resonances[0].clutter_db == pytest.approx(-45, abs=3)
    assert "absorbers" in report.notes[0]


@pytest.mark.parametrize("noise", [None, -60, -40])
def test_white_noise_is_no_clutter(noise):
    antenna = between("dipole.s1p", WIDE[0], WIDE[-1], len(WIDE))
    if noise:
        antenna = with_noise(antenna, noise, np.random.default_rng(1))
    found = analyze(antenna, F0)
    assert (found.q_tarc, found.clutter_db) == (found.q_tarc_local, None)


def with_trap(ohms):
    """The series circuit with a weak resonance of Q = 150 across it, in a faint room, and its true Q."""
    y = 1 / (50 * (1 + 5j * detuning(WIDE))) + 1 / (ohms * (1 + 150j * detuning(WIDE)))
    antenna = in_a_room(from_admittance(WIDE, y[:, None, None]), np.random.default_rng(1), decibels=-55)
    return analyze(antenna, F0), (5 / 50 + 150 / ohms) / (1 / 50 + 1 / ohms)


def test_a_sharp_resonance_stays_and_a_fainter_one_widens_the_error_bar():
    found, truth = with_trap(400)
    assert found.q_tarc == pytest.approx(truth, rel=0.05)
    found, truth = with_trap(1000)
    assert found.q_tarc == pytest.approx(truth, abs=2 * found.q_tarc_sigma)


def test_a_baseline_with_the_slope_as_measured_is_compared_with_that(cluttered, tmp_path):
    antenna, baseline = tmp_path / "a.s1p", tmp_path / "baseline.json"
    cluttered.write_touchstone(antenna)
    multiq("batch", antenna, "--f0", "1GHz", "--smooth", "local", "-o", baseline)
    saved = json.loads(baseline.read_text())
    (result,) = saved["results"]
    del result["q_tarc_local"], result["clutter_db"]
    result["settings"]["smooth"] = "auto"
    baseline.write_text(json.dumps(saved))

    checked = multiq("check", antenna, "--f0", "1GHz", "--baseline", baseline, "--tolerance", "0", "--format", "json")
    compared = json.loads(checked.stdout)["results"][0]["checks"][0]
    assert compared["value"] == pytest.approx(result["q_tarc"], rel=1e-9)


@pytest.mark.parametrize(
    ("name", "low", "high", "roughest"),
    [(CHIP, 2.3e9, 2.6e9, 0.03), ("ring_slot_array_wband_measured.s1p", 80e9, 92e9, 0.05)],
)
def test_a_measured_q_does_not_jump(name, low, high, roughest):
    results = analyze.report(shared("field") / name, f0=list(np.linspace(low, high, 31)))
    log_q = np.log([result.q_tarc for result in results])
    assert rms(log_q[2:-2] - (log_q[:-4] + log_q[4:]) / 2) < roughest


def test_the_chip_antenna_as_built_holds_still():
    results = analyze.report(shared("field") / CHIP, f0=[2430e6, 2440e6, 2450e6, 2460e6], match="none")
    assert all(5 < result.q_tarc < 8 for result in results)
