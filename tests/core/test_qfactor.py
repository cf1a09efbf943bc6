"""Q against the textbooks."""

import numpy as np
import pytest

from multiq_cli import analyze
from multiq_cli.core.jet import Jet
from multiq_cli.core.matching import Rule
from multiq_cli.core.matching_search import best_matching
from multiq_cli.core.qfactor import q_matched, q_tarc
from multiq_cli.core.solve import Circuit
from tests.support.antennas import (
    F0,
    SWEEP,
    array_admittance,
    codes,
    detuning,
    from_admittance,
    lines_and_shunts,
    parallel_rlc,
    random_array,
    series_rlc,
    tarc_by_hand,
)


@pytest.mark.parametrize("circuit", [series_rlc, parallel_rlc])
@pytest.mark.parametrize(("q", "r"), [(3, 50), (15, 12), (60, 300)])
def test_a_resonant_circuit_has_its_textbook_q_and_band(circuit, q, r):
    result = analyze(circuit(q, r, np.linspace(0.8e9, 1.2e9, 801)), F0)
    band = 2 * 0.2 / (q * np.sqrt(1 - 0.2**2))
    assert (result.q_tarc, result.q_zm) == pytest.approx((q, q), rel=1e-4)
    assert (result.fbw_swept, result.fbw_corrected, result.fbw_predicted) == pytest.approx(
        (band, band, 0.4 / q), rel=1e-4
    )
    assert result.f_low_hz * result.f_high_hz == pytest.approx(F0**2, rel=1e-6)
    assert result.matching[0].r0_ohm == pytest.approx(r, rel=1e-4)
    assert not result.warnings


@pytest.mark.parametrize(("f0", "element"), [(0.95e9, "L"), (1.04e9, "C")])
def test_one_port_gives_q_z_of_the_tuned_antenna(f0, element):
    def z(f):
        return 50 * (1 + 10j * detuning(f))

    b = -(1 / z(f0)).imag

    def tuned(f):
        return 1 / (1 / z(f) + 1j * b * (f / f0 if b > 0 else f0 / f))

    q_z = abs(tuned(f0 * (1 + 1e-6)) - tuned(f0 * (1 - 1e-6))) / 2e-6 / (2 * tuned(f0).real)
    result = analyze(series_rlc(10), f0)
    assert result.q_tarc == pytest.approx(q_z, rel=1e-5)
    omega, port = 2 * np.pi * f0, result.matching[0]
    assert (port.element, port.value) == (
        element,
        pytest.approx(b / omega if b > 0 else -1 / (omega * b), rel=1e-5, abs=0),
    )


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("drive", ["voltage", "wave"])
def test_a_symmetric_pair_gives_q_zm_and_the_q_of_its_mode(sign, drive):
    own, mutual = 70 + 600j * detuning(SWEEP), 30 + 100j * detuning(SWEEP)
    pair = from_admittance(SWEEP, np.linalg.inv(np.array([[own, mutual], [mutual, own]]).transpose(2, 0, 1)))
    assert analyze(pair, F0, [1, sign], drive=drive).q_tarc == pytest.approx(
        (600 + sign * 100) / (70 + sign * 30), rel=1e-5
    )
    detuned = analyze(pair, 1.03e9, [1, sign], drive=drive)
    assert detuned.q_tarc == pytest.approx(detuned.q_zm, rel=1e-9)


@pytest.mark.parametrize("drive", ["voltage", "wave"])
def test_the_exact_curvature_equals_the_closed_form_at_a_perfect_match(drive):
    at, h, feed = array_admittance(4, 3), 1e-4, np.array([1, 1.2, 0.9 + 0.1j, 1.1])
    below, centre, above = at(F0 * np.array([1 - h, 1, 1 + h]))
    y = Jet((centre, (above - below) / (2 * h), (above - 2 * centre + below) / h**2))
    circuit = Circuit(feed, drive, best_matching(centre, feed, drive, Rule("per-port", np.full(4, 50.0))))
    assert circuit.solve(y).mismatch.value < 1e-20
    assert q_tarc(circuit.solve(y).mismatch) == pytest.approx(q_matched(y, circuit), rel=1e-9)


@pytest.mark.parametrize("drive", ["voltage", "wave"])
@pytest.mark.parametrize("match", ["shared", "tune", "none"])
def test_a_mismatched_array_has_the_curvature_of_its_swept_efficiency(drive, match):
    feed, at = [1, 0.8 + 0.2j, 1.1], array_admittance(3, 5)
    result = analyze(random_array(3, 5), F0, feed, drive=drive, match=match, rad_eff=0.9)
    f = F0 * (1 + 1e-4 * np.array([-1, 0, 1]))
    eta = [0.9 * (1 - tarc_by_hand(at(x), x, F0, feed, drive, *lines_and_shunts(result)) ** 2) for x in f]
    assert result.q_tarc == pytest.approx(np.sqrt(-np.diff(eta, 2)[0] / 2e-8), rel=1e-4)
    assert result.tarc_f0 == pytest.approx(np.sqrt(1 - eta[1]), rel=1e-5)


def test_a_resistor_has_no_q():
    result = analyze(from_admittance(SWEEP, np.full((len(SWEEP), 1, 1), 1 / 60 + 0j)), F0)
    assert (result.q_tarc, result.q_tarc_sigma, result.fbw_swept) == (None, None, None)
    assert codes(result) == {"no-resonance", "band-edge"}
