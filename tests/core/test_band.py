import numpy as np
import pytest

from multiq_cli.core.band import band_edge, highest

NO_SAMPLES = np.array([])


def spiked(f):
    """A parabola that reaches 0.04 at 1.1, with a spike at 1.0437 that is far narrower than any grid."""
    return (2 * (f - 1)) ** 2 + 1 / (1 + ((f - 1.0437) / 2e-5) ** 2)


def test_an_edge_is_the_root_of_the_curve():
    assert band_edge(lambda f: (2 * (f - 1)) ** 2, 1, 0.5, 0.04, 0.001, NO_SAMPLES) == pytest.approx(0.9)


def test_there_is_no_edge_where_the_curve_stays_low():
    assert band_edge(lambda f: (2 * (f - 1)) ** 2, 1, 1.05, 0.04, 0.01, NO_SAMPLES) is None


def test_a_spike_between_the_points_ends_the_band():
    assert band_edge(spiked, 1, 2, 0.04, 0.15, NO_SAMPLES) == pytest.approx(1.0437, abs=2e-4)


@pytest.mark.parametrize("peak", [0.9, 1.0001, 1.001, 1.5, 1.999, 1.9999, 2.1])
def test_a_peak_just_inside_an_edge_is_not_taken_for_the_edge(peak):
    _, place = highest(lambda f: 1 - (f - peak) ** 2, 1, 2, NO_SAMPLES)
    assert place == pytest.approx(np.clip(peak, 1, 2), abs=1e-5)


def test_the_highest_value_is_found_on_a_spike():
    value, place = highest(spiked, 0.95, 1.09, NO_SAMPLES)
    assert (value, place) == pytest.approx((spiked(1.0437), 1.0437), rel=1e-4)
