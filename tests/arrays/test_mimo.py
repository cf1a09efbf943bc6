"""Coupled generators and the MIMO view."""

import numpy as np
import pytest
import scipy.linalg

from multiq_cli import analyze, check, dipoles, mimo, optimize, plot, qrad, scan
from tests.support.antennas import (
    F0,
    PAIR,
    SAMPLES,
    SWEEP,
    array_admittance,
    codes,
    load,
    network,
    random_array,
    shared,
)
from tests.support.cli import envelope, multiq
from tests.support.patterns import HEAT, ffd, hertzian, write_set

FIVE = SAMPLES / "dipoles5_d0.250.s5p"


@pytest.mark.parametrize(
    ("name", "feed", "q", "fbw", "modes"),
    [
        ("dipoles2_d0.125.s2p", "1,1", 2.923, None, [2.923, 47.54]),
        ("dipoles2_d0.125.s2p", "1,1j", 29.29, 0.01398, [2.923, 47.54]),
        ("dipoles5_d0.250.s5p", "triangle", 11.10, 0.03806, [2.213, 2.716, 5.221, 39.75, 1186]),
    ],
)
def test_the_known_figures_of_coupled_generators(name, feed, q, fbw, modes):
    found = analyze(SAMPLES / name, F0, feed, match="coupled")
    assert (found.q_tarc, found.fbw_swept, *found.q_modes) == pytest.approx(
        (q, fbw or found.fbw_swept, *modes), rel=1e-3
    )


@pytest.mark.parametrize("drive", ["voltage", "wave"])
def test_coupled_q_is_the_curvature_of_the_swept_efficiency(drive):
    y, feed = array_admittance(4, 3), np.array([1, 0, -2j, 0.5])
    g, b = y(F0).real, y(F0).imag
    values, t = scipy.linalg.eigh(b, g)
    back, root = np.linalg.inv(t), scipy.linalg.sqrtm(g).real

    def squared(x):
        loaded = y(x * F0) + 1j * back.T @ np.diag(-values * np.where(values < 0, x, 1 / x)) @ back
        incident, reflected = (np.linalg.solve(root, g + sign * loaded) for sign in (1, -1))
        v = feed if drive == "voltage" else np.linalg.solve(incident, feed)
        return (np.linalg.norm(reflected @ v) / np.linalg.norm(incident @ v)) ** 2

    found = analyze(random_array(4, 3), F0, feed, match="coupled", drive=drive)
    assert found.q_tarc == pytest.approx(np.sqrt((squared(1.0001) + squared(0.9999)) / 2) / 1e-4, rel=1e-3)
    assert [squared(edge / F0) for edge in (found.f_low_hz, found.f_high_hz)] == pytest.approx([0.04] * 2, rel=1e-3)
    assert np.allclose(
        [found.coupled_matching.conductance_siemens, found.coupled_matching.susceptance_siemens], [g, -b]
    )
    outer = [analyze(random_array(4, 3), F0, each, match="coupled", drive=drive).q_tarc for each in found.mode_feeds]
    assert outer == pytest.approx([found.q_modes[0], found.q_modes[-1]])
    assert (outer[0] < found.q_tarc < outer[1], found.warnings) == (True, ())


def test_operators_give_the_same_modes_and_optimize_the_lowest():
    row = dipoles(count=3, spacing=0.3, points=41)
    swept = analyze(row.network, F0, "1,2j,0", match="coupled")
    direct = qrad(row.operators, feed="1,2j,0", match="coupled")
    assert (direct.q_tarc, *direct.q_modes) == pytest.approx((swept.q_tarc, *swept.q_modes), rel=1e-3)
    best = optimize(random_array(3, 1), F0, match="coupled", objective="q", min_amplitude=0, plot=False)
    assert best.q_tarc == pytest.approx(best.q_modes[0], rel=1e-3)


def test_a_mode_that_the_data_cannot_show_is_named():
    found = analyze(network(SWEEP, 1.2 * hertzian(3, 0.02)[0].s), F0, match="coupled")
    assert ("weak-mode" in codes(found), found.q_modes) == (True, None)


@pytest.mark.parametrize("ports", [2, 3])
def test_mimo_agrees_with_trying_every_phase(ports):
    antenna = random_array(ports, 2)
    found, s = mimo(antenna, F0, start=0.99e9, stop=1.01e9), antenna.s[76:85]
    phases = np.exp(2j * np.pi * np.indices((1, *[120] * (ports - 1))).reshape(ports, -1) / 120)
    assert found.frequency_hz == pytest.approx(SWEEP[76:85])
    assert found.tarc_worst_phase == pytest.approx(
        np.linalg.norm(s @ phases, axis=1).max(axis=1) / np.sqrt(ports), rel=5e-4
    )
    assert found.tarc_worst == pytest.approx(np.linalg.norm(s, 2, axis=(1, 2)))
    assert found.tarc_best == pytest.approx(np.linalg.norm(s, -2, axis=(1, 2)))
    assert found.isolation_db == pytest.approx(-20 * np.log10(abs(s * (1 - np.eye(ports))).max(axis=(1, 2))))
    efficiency = 1 - np.sum(abs(s) ** 2, axis=1)
    assert np.allclose(found.efficiency, efficiency)
    blanch = abs(np.sum(s[:, :, 0].conj() * s[:, :, 1], axis=1)) ** 2 / efficiency[:, 0] / efficiency[:, 1]
    assert np.array(found.ecc)[:, 0, 1] == pytest.approx(blanch)
    assert len(plot(found).axes[0].lines) == 3 + 12 * (ports == 2)


def test_with_patterns_the_ecc_is_that_of_the_lossy_antenna(here):
    pair, mutual, field = hertzian(2, 0.1)
    currents = np.linalg.inv(mutual + (HEAT + 50) * np.eye(2))
    overlaps = 200 * currents.T @ mutual @ currents
    found = mimo(pair, patterns=write_set("set", ffd, pair, field))
    assert (found.ecc[0][0][1], *found.efficiency[0]) == pytest.approx(
        ((overlaps[0, 1] / overlaps[0, 0]) ** 2, *np.diag(overlaps)), rel=1e-3
    )
    assert check(pair, f0=F0, patterns="set", max_ecc=1)[0].checks[0].value == pytest.approx(found.ecc[0][0][1])


def test_the_ecc_of_real_solvers():
    cst, hfss = shared("field") / "patterns/cst_11port", shared("field") / "patterns/hfss_2x2"
    eleven = next(cst.glob("*.s11p"))
    assert mimo(eleven, patterns=cst).ecc[0][0][10] == pytest.approx(0.467, abs=1e-3)
    assert mimo(eleven, start="4.9999GHz", stop="5.0001GHz").ecc[0][0][10] == pytest.approx(0.168, abs=1e-3)
    found = mimo(next(hfss.glob("*.s4p")), patterns=hfss)
    assert (found.ecc[0][0][3], found.ecc[2][0][3]) == (pytest.approx(0.055, abs=1e-3), None)


def test_check_gates_on_isolation_and_ecc_at_f0_or_over_a_band():
    coupling = -20 * np.log10(abs(load(PAIR).s[:, 1, 0]))
    at_f0, over = coupling[60], coupling[40:81].min()
    for where, level in ((["--f0", "1GHz"], at_f0), (["--mimo-band", "0.9:1.1GHz"], over)):
        multiq("check", PAIR, *where, "--min-isolation", level - 0.01, "--max-ecc", 0.5)
        multiq("check", PAIR, *where, "--min-isolation", level + 0.01, code=1)
    assert "lossless" in multiq("check", PAIR, "--f0", "1GHz", "--max-ecc", 0, code=1).stdout
    multiq("check", PAIR, "--ports", 1, "--max-ecc", 1, code=1)


def test_mimo_has_its_envelope_rows_and_page():
    assert len(envelope("mimo", PAIR)["mimo"]["ecc"]) == 121
    assert multiq("mimo", PAIR, "--format", "csv").stdout.count("\n") == 122
    assert "lossless" in multiq("mimo", PAIR, "--mimo-band", "0.9:1GHz").stdout
    assert "two ports or more" in multiq("mimo", SAMPLES / "dipole.s1p", code=3).stderr


@pytest.mark.parametrize("delayed", [False, True])
def test_true_time_delay_holds_the_angle_at_every_frequency(delayed):
    options = {"grid": 5, "spacing": "0.25lambda", "theta": 40, "match": "none", "drive": "wave"}
    (curve,) = (
        each.curve for each in scan(FIVE, F0, start=0.8e9, stop=1.2e9, true_time_delay=delayed, **options).curves
    )
    waves = np.exp(-0.5j * np.pi * np.sin(np.radians(40)) * np.arange(5) * (1.2 if delayed else 1))
    assert curve.tarc[-1] == pytest.approx(np.linalg.norm(load(FIVE).s[100] @ waves) / np.sqrt(5), rel=1e-4)


def test_scan_sums_up_and_keeps_frozen_phases_near_f0():
    found = scan(FIVE, F0, grid=5, spacing="0.25lambda", theta=(-60, 60, 20))
    usable = max(each.theta_deg for each in found if each.has_band)
    page = multiq("scan", FIVE, "--f0", "1GHz", "--grid", 5, "--spacing", "0.25lambda", "--theta", "-60:60:20").stdout
    assert f"{0 - usable:g}° to {usable:g}°" in page
    axes = plot(found).axes[0]
    assert (0.9 <= axes.get_xlim()[0] < axes.get_xlim()[1] <= 1.1, "frozen" in axes.get_title()) == (True, True)
