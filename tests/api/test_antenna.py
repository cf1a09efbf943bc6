"""The core from Python: `Antenna` and `MatchedAntenna`, against a series resonator's closed forms and scikit-rf."""

import pickle

import numpy as np
import pytest

import multiq_cli as mq
from multiq_cli.settings.antenna import AntennaKeywords, AntennaSettings
from tests.support.antennas import F0, PAIR, SWEEP, load, network, series_rlc

Q, OHMS = 10, 30
OMEGA_0 = 2 * np.pi * F0


@pytest.fixture(scope="module")
def resonator():
    return mq.Antenna(series_rlc(Q, OHMS))


def test_the_admittance_has_its_derivatives_by_omega(resonator):
    f = np.array([0.93e9, F0, 1.0512e9])
    x = f / F0
    z = OHMS * (1 + 1j * Q * (x - 1 / x))
    slope = 1j * OHMS * Q * (1 + 1 / x**2) / OMEGA_0
    curvature = -2j * OHMS * Q / x**3 / OMEGA_0**2
    for derivative, y in enumerate([1 / z, -slope / z**2, 2 * slope**2 / z**3 - curvature / z**2]):
        assert resonator.admittance(f, derivative)[:, 0, 0] == pytest.approx(y, rel=2e-3, abs=0)


def test_one_frequency_gives_a_matrix_and_an_array_a_stack():
    pair = mq.Antenna(PAIR)
    assert pair.admittance(1e9) == pytest.approx(load(PAIR)["1ghz"].y[0], rel=1e-4)
    assert pair.admittance([0.9e9, 1e9, 1.1e9]).shape == (3, 2, 2)
    assert mq.Antenna(PAIR, ports=[2]).admittance(1e9).shape == (1, 1)


def test_a_matched_resonator_has_its_q_its_curve_and_its_band(resonator):
    matched = resonator.match(F0)
    detuning = Q * (SWEEP / F0 - F0 / SWEEP)
    assert matched.q_tarc == pytest.approx(Q, rel=1e-3)
    assert matched.matching[0].r0_ohm == pytest.approx(OHMS, rel=1e-4)
    assert matched.tarc(SWEEP) == pytest.approx(abs(detuning) / np.hypot(2, detuning), abs=1e-3)
    low, high = matched.band("vswr:2")
    assert (high - low) / F0 == pytest.approx(1 / (Q * np.sqrt(2)), rel=1e-3)
    assert matched.tarc(low) == pytest.approx(1 / 3)


def test_an_edge_that_the_sweep_does_not_show_is_none(resonator):
    assert resonator.match(F0).band(0.99) == (None, None)
    assert resonator.match(F0, match="none").band(0.1) == (None, None)


def test_the_network_reflects_what_tarc_says():
    matched = mq.Antenna(PAIR).match("1GHz", feed=[1, 0.5j], drive="wave")
    waves = np.array([1, 0.5j])
    reflected = np.linalg.norm(matched.network.s @ waves, axis=1) / np.linalg.norm(waves)
    assert reflected == pytest.approx(matched.tarc(matched.network.f), abs=1e-9)
    assert matched.network.z0[0] == pytest.approx([port.r0_ohm for port in matched.matching])


@pytest.mark.parametrize("options", [{}, {"f0": 1e9, "feed": "1,-1"}, {"f0": 1e9, "match": "tune", "drive": "wave"}])
def test_it_is_what_analyze_reports(options):
    keywords = {"delay": "10ps", "rad_eff": 0.99}
    matched = mq.Antenna(PAIR, **keywords).match(**options)
    result = mq.analyze(PAIR, **options, **keywords)
    assert (matched.f0, matched.q_tarc, matched.matching) == (result.f0_hz, result.q_tarc, result.matching)
    assert matched.band(0.2) == (result.f_low_hz, result.f_high_hz)


@pytest.mark.parametrize(
    ("call", "error", "words"),
    [
        (lambda antenna: antenna.admittance(5e9), mq.InputError, "outside the sweep"),
        (lambda antenna: antenna.admittance(F0, 3), mq.SettingError, "0, 1 or 2"),
        (lambda antenna: antenna.admittance("1GHz"), mq.SettingError, "in hertz"),
        (lambda antenna: antenna.match(5e9), mq.InputError, "`f0` 5 GHz is outside"),
        (lambda antenna: antenna.match([F0, F0]), mq.SettingError, "takes one `f0`"),
        (lambda antenna: antenna.match(F0).tarc([F0, 1.0]), mq.InputError, "outside the sweep"),
        (lambda antenna: antenna.match(F0).band(2), mq.SettingError, "`level`"),
        (lambda _: mq.Antenna(PAIR, f0=F0), mq.SettingError, "no setting 'f0'"),
        (lambda _: mq.Antenna(PAIR, cable_loss="1dB").admittance(F0), mq.SettingError, "needs its frequency"),
    ],
)
def test_bad_input_is_refused_with_its_cause(resonator, call, error, words):
    with pytest.raises(error, match=words):
        call(resonator)


def test_data_without_a_phase_give_their_band_as_built_and_no_admittance():
    antenna = mq.Antenna(network(SWEEP, abs(series_rlc(Q).s) + 0j))
    assert antenna.match(F0, match="none").tarc(1.1e9) == pytest.approx(
        abs(series_rlc(Q)["1.1ghz"].s[0, 0, 0]), rel=1e-3
    )
    assert antenna.match(F0).q_tarc is None
    with pytest.raises(mq.InputError, match="no phase"):
        antenna.admittance(F0)


def test_each_keyword_is_an_option():
    assert AntennaSettings.declared().keys() == AntennaKeywords.__annotations__.keys()


def test_a_matched_antenna_can_be_pickled(resonator):
    assert pickle.loads(pickle.dumps(resonator.match(F0))).q_tarc == pytest.approx(Q, rel=1e-3)
