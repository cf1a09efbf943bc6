"""The thin-wire solver against theory, against NEC-2, and on the paper's findings."""

import re
from functools import cache

import numpy as np
import pytest

from multiq_cli import analyze, dipoles, qrad
from multiq_cli.solvers.dipoles.wires import DipoleRow
from tests.support.antennas import F0, codes, load, reference_cases
from tests.support.cli import multiq, result

TAPERS = ["triangle", "binomial", "chebyshev:20"]
NEC = [
    (int(found[1] or 1), float(found[2] or 1), case["args"][3], case["expect"]["q_tarc"])
    for case in reference_cases()
    if (found := re.fullmatch(r"dipoles?(\d)?(?:_d(0.125|0.750|0.250|0.500))?\.s\dp", case["file"]))
    and len(case["args"]) == 4
    and "j" not in case["args"][3]
]


@cache
def swept(count, spacing):
    return dipoles(count=count, spacing=spacing).network


def from_operators(count, spacing, feed):
    return qrad(dipoles(count=count, spacing=spacing).operators, feed=feed)


def test_the_analytic_derivative_agrees_with_a_central_difference():
    row, h = DipoleRow(3, 0.2), 1e-5
    difference = (row.impedance(1 + h)[0] - row.impedance(1 - h)[0]) / (2 * h * 2 * np.pi * F0)
    assert np.abs(row.operators(F0).dz_domega / difference - 1).max() < 1e-6


def test_a_short_dipole_has_the_textbook_radiation_resistance():
    z = 1 / DipoleRow(1, 1, length=0.02, radius=1e-6, segments=2).admittance(1)[0, 0]
    assert z.real == pytest.approx(20 * np.pi**2 * 0.02**2, rel=2e-3)


@pytest.mark.parametrize(("count", "spacing", "feed", "q"), NEC)
def test_q_agrees_with_nec_and_between_operators_and_sweep(count, spacing, feed, q):
    ours = analyze(swept(count, spacing), F0, feed).q_tarc
    assert ours == pytest.approx(q, rel=0.03)
    assert from_operators(count, spacing, feed).q_tarc == pytest.approx(ours, rel=0.002)


@pytest.mark.parametrize("feed", ["1,1", "1,-1"])
def test_for_two_dipoles_the_q_factors_agree(feed):
    for spacing in np.linspace(0.02, 2, 100):
        found = from_operators(2, spacing, feed)
        assert found.q_tarc == pytest.approx(found.q_zm, rel=1e-6)
        assert found.q_rad == pytest.approx(found.q_tarc, rel=0.1)
        assert {notice.code for notice in found.warnings} <= ({"superdirective"} if spacing < 0.05 else set())


def test_the_out_of_phase_q_falls_steadily():
    assert np.all(np.diff([from_operators(2, spacing, "1,-1").q_tarc for spacing in np.linspace(0.02, 0.6, 59)]) < 0)


@pytest.mark.parametrize("feed", TAPERS)
def test_for_five_close_dipoles_only_q_tarc_follows_the_band(feed):
    found = analyze(swept(5, 0.05), F0, feed)
    assert found.q_tarc == pytest.approx(found.q_fbw, rel=0.05)
    assert max(found.q_zm, from_operators(5, 0.05, feed).q_rad) < 0.55 * found.q_fbw


@pytest.mark.parametrize(("feed", "spacing"), list(zip(TAPERS, [1 / 6, 1 / 6, 1 / 8], strict=True)))
def test_where_two_resonances_meet_the_prediction_is_off(feed, spacing):
    assert "prediction-off" in codes(analyze(swept(5, spacing), F0, feed))


def test_the_command_writes_a_sweep_and_operators_that_agree(here):
    multiq("dipoles", "--count", 3, "--spacing", "25mm", "--f0", "2.4GHz", "-o", "row.s3p", "--operators", "row.npz")
    antenna, operators = load("row.s3p"), result("qrad", "row.npz", "--drive", "wave")
    assert antenna.f == pytest.approx(np.linspace(0.7, 1.3, 121) * 2.4e9)
    assert antenna.is_reciprocal()
    assert np.linalg.svd(antenna.s, compute_uv=False).max() < 1
    assert operators["q_tarc"] == pytest.approx(analyze(antenna, 2.4e9, drive="wave").q_tarc, rel=0.002)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--segments 21", "even"),
        ("--segments 400", "four radii"),
        ("--segments 4", "tenth"),
        ("--radius 0.05", "radii"),
        ("--spacing 0.002", "closer"),
        ("--spacing -1", "above zero"),
        ("--count 3", ".s3p"),
        ("--count 250", "unknowns"),
        ("--from 2GHz", "must rise"),
    ],
)
def test_a_geometry_outside_the_model_is_refused(here, options, cause):
    assert cause in multiq("dipoles", "-o", "a.s2p", "--operators", "a.npz", *options.split(), code=2).stderr
    assert not list(here.iterdir())
