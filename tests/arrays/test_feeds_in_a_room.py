"""`sweep`, `scan` and `optimize` take Q from the antenna alone, and swept bands from the data as measured."""

import numpy as np
import pytest

from multiq_cli import analyze, optimize, scan, sweep
from tests.support.antennas import F0, band_on_samples, lines_and_shunts, tarc_by_hand
from tests.support.noise import between, in_a_room


@pytest.fixture(scope="module")
def clean():
    return between("dipoles2_d0.125.s2p", 0.75 * F0, 1.25 * F0, 401)


@pytest.fixture(scope="module")
def measured(clean):
    return in_a_room(clean, np.random.default_rng(3))


def assert_own_q(results, clean):
    """The figures are near the truth, where the slope as measured is further off."""
    errors, errors_as_measured = [], []
    for found in results:
        truth = analyze(clean, found.f0_hz, feed=found.feed, plot=False)
        assert (found.q_tarc, found.fbw_predicted) == pytest.approx((truth.q_tarc, truth.fbw_predicted), rel=0.1)
        errors.append(found.q_tarc / truth.q_tarc - 1)
        errors_as_measured.append(found.q_tarc_local / truth.q_tarc - 1)
    assert np.linalg.norm(errors) < np.linalg.norm(errors_as_measured) / 2


def test_sweep(clean, measured):
    assert_own_q(sweep(measured, start=F0, stop=1.02 * F0, points=2, plot=False), clean)


def test_scan(clean, measured):
    assert_own_q(scan(measured, F0, grid="2x1", spacing="0.125wl", theta="0,20", rematch=True, plot=False), clean)


def test_optimize_finds_the_lowest_q_of_the_antenna_and_not_of_the_room(clean, measured, monkeypatch):
    monkeypatch.setattr("multiq_cli.arrays.optimize.search._number_of_starts", lambda _: 3)
    monkeypatch.setattr("multiq_cli.arrays.optimize.summary._DRAWS", 3)
    found = optimize(measured, F0, objective="q", phase_only=True, feed="1,1j", plot=False)
    assert_own_q([found], clean)
    best = analyze(clean, F0, feed="1,1", plot=False)  # by symmetry
    feed = [complex(*entry) for entry in found.feed]
    assert analyze(clean, F0, feed=feed, plot=False).q_tarc == pytest.approx(best.q_tarc, rel=0.01)

    matching = lines_and_shunts(found)
    tarc = [tarc_by_hand(y, f, F0, feed, "voltage", *matching) for f, y in zip(measured.f, measured.y, strict=True)]
    edges = band_on_samples(measured.f, np.array(tarc), F0, found.tarc_max)
    assert (found.f_low_hz, found.f_high_hz) == pytest.approx(edges, rel=1e-3)
