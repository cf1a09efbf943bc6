"""Data that look fine and are not."""

import numpy as np
import pytest

from multiq_cli import InputError, analyze, design, info
from tests.support.antennas import F0, SAMPLES, SWEEP, codes, network, random_array, sample_network, series_rlc
from tests.support.noise import echo_trial, with_echoes, with_noise

FAULTS = {"time-convention", "no-phase", "ripple"}
WIDE = np.linspace(0.75e9, 1.25e9, 401)


def changed(antenna, change):
    return network(antenna.f, change(antenna.s))


@pytest.mark.parametrize("path", sorted(SAMPLES.glob("*.s*p")), ids=lambda path: path.name)
def test_good_data_raise_no_alarm(path):
    usual_f0 = F0 if sample_network(path.name).f[0] < F0 else 2.4e9
    f0, rng = {"patches4": 2.35e9}.get(path.stem, usual_f0), np.random.default_rng(1)
    for decibels in (-300, -60, -40):
        assert not codes(analyze(with_noise(sample_network(path.name), decibels, rng), f0, plot=False)) & FAULTS


@pytest.mark.parametrize("antenna", [series_rlc(10, 30), random_array(3, 1)], ids=["one port", "three"])
@pytest.mark.parametrize("decibels", [-300, -45])
def test_conjugated_data_are_named_and_can_be_mended(antenna, decibels):
    antenna = with_noise(antenna, decibels, np.random.default_rng(1))
    mirrored = changed(antenna, np.conj)
    assert "time-convention" in codes(design(mirrored, F0))
    assert info(mirrored, F0).good_enough is False
    assert analyze(mirrored, F0, conjugate=True).matching == analyze(antenna, F0).matching
    assert "leave it out" in analyze(antenna, F0, conjugate=True).warnings[0].message


def test_too_much_delay_removed_is_named():
    assert "shorten --delay" in analyze(series_rlc(5), F0, delay="9ns").warnings[0].message


@pytest.mark.parametrize("change", [np.abs, lambda s: s.real + 1j * abs(s.imag)], ids=["no phase", "no sign"])
def test_without_a_phase_only_the_band_as_built_is_known(change):
    antenna = changed(series_rlc(10, 60), change)
    detuning = np.sqrt((0.2**2 * 110**2 - 10**2) / (1 - 0.2**2)) / 600
    built, matched = analyze(antenna, F0, match="none"), analyze(antenna, F0)
    assert (built.fbw_swept, matched.built_fbw) == pytest.approx((detuning, detuning), rel=2e-3)
    assert codes(built) == codes(matched) == {"no-phase"}
    assert {built.q_tarc, built.q_zm, *built.active_impedance_ohm, matched.fbw_swept, matched.matching[0].r0_ohm} == {
        None
    }
    assert analyze(antenna, F0, match="none", z0=75).fbw_swept is None
    with pytest.raises(InputError, match="phase"):
        design(antenna, F0)


def test_an_array_without_phases_has_no_band():
    found = analyze(changed(random_array(2, 1), np.abs), F0, match="none", drive="wave", tarc_max=0.99)
    assert (codes(found), found.tarc_f0, found.fbw_at_least, found.built_tarc_f0) == ({"no-phase"}, None, None, None)


def test_a_reactance_that_keeps_its_sign_is_no_fault():
    assert not codes(analyze(series_rlc(10, f=SWEEP[SWEEP < 0.999e9]), 0.9e9)) & FAULTS


@pytest.mark.parametrize(("name", "feed"), [("dipole.s1p", "uniform"), ("dipoles2_d0.750.s2p", "1,-1")])
def test_an_echo_widens_the_error_bar_and_can_be_removed(name, feed):
    trial = echo_trial(name, F0, 20, feed=feed)
    assert trial.local_error > max(0.03, trial.error)
    assert trial.coverage >= 0.85
    assert trial.warned >= 0.9
    assert trial.derippled_error < 0.01


@pytest.mark.parametrize("f", [WIDE, np.geomspace(0.75e9, 1.25e9, 601)], ids=["even", "logarithmic"])
def test_two_echoes_on_one_port_are_removed(f):
    rng = np.random.default_rng(1)
    antenna = with_echoes(with_echoes(series_rlc(8, f=f), rng, -45, (28e-9, 28e-9)), rng, -40, (50e-9, 50e-9))
    assert "-40 dB that comes 50 ns late" in analyze(antenna, F0).warnings[0].message
    assert analyze(antenna, F0, deripple=True).q_tarc == pytest.approx(8, rel=3e-3)


def test_an_antenna_behind_a_cable_is_no_echo():
    antenna = series_rlc(10, f=WIDE)
    assert "ripple" not in codes(
        analyze(changed(antenna, lambda s: s * np.exp(-80j * np.pi * WIDE / F0)[:, None, None]), F0)
    )


@pytest.mark.parametrize("qs", [(60,), (60, 45)], ids=["one port", "two"])
def test_a_solver_that_stopped_early_is_named_and_continued(qs):
    """Each mode is a series circuit of 50 ohms, whose impulse response is cut at 33 ns."""
    modes, s = [], 1j * WIDE[:, None] / F0
    for q in qs:
        poles = np.roots([q, 2, q])
        residues = -2 * poles / (q * (poles - poles[::-1]))
        modes.append(1 + np.sum(residues / (s - poles) * (1 - np.exp((poles - s) * 2 * np.pi * 33)), axis=1))
    basis = np.array([[1, 1], [1, -1]])[: len(qs), : len(qs)] / np.sqrt(len(qs))
    antenna = network(WIDE, basis @ (np.transpose(modes)[..., None] * basis))
    found = analyze(antenna, F0)
    assert "Run the solver longer" in found.warnings[0].message
    assert 0.03 * 60 < abs(found.q_tarc - 60) < 2 * found.q_tarc_sigma
    assert analyze(antenna, F0, deripple=True).q_tarc == pytest.approx(60, rel=5e-3)


@pytest.mark.parametrize("f", [np.linspace(F0, 1.25e9, 201), np.linspace(0.8e9, 1.002e9, 201)], ids=["first", "last"])
def test_the_error_bar_holds_at_the_ends(f):
    rng = np.random.default_rng(1)
    runs = [analyze(with_noise(series_rlc(8, f=f), -55, rng), F0, plot=False) for _ in range(60)]
    assert np.mean([abs(run.q_tarc - 8) < 2 * run.q_tarc_sigma for run in runs]) >= 0.85


def test_radians_for_degrees_and_a_coupling_without_phase_are_no_phase():
    assert "no-phase" in codes(
        analyze(changed(series_rlc(10), lambda s: abs(s) * np.exp(1j * np.radians(np.angle(s)))), F0)
    )
    assert "no-phase" in codes(analyze(changed(random_array(2, 1), lambda s: np.where(np.eye(2), s, abs(s))), F0))


def test_an_echo_that_moves_a_design_for_a_band_is_named():
    antenna = with_echoes(sample_network("dipole.s1p"), np.random.default_rng(1), delays=(30e-9, 30e-9))
    assert any("lowest efficiency" in each.message for each in design(antenna, band="0.8:1.2GHz", plot=False).warnings)
