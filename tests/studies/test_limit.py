"""The limit of any matching for an antenna as it is read."""

import numpy as np
import pytest

from multiq_cli.analysis.limit import efficiency_limit
from multiq_cli.analysis.result import each_case
from multiq_cli.antenna.opening import opened
from multiq_cli.readers.options import read_options
from multiq_cli.readers.source import Source
from multiq_cli.settings.curves import BandwidthOptions
from tests.support.antennas import F0, PAIR, SWEEP, detuning, from_admittance, network, series_rlc

BAND = (900e6, 1e9 / 0.9)
BODE_FANO = 1 - np.exp(-2 * np.pi * F0 / (20 * (BAND[1] - BAND[0])))  # for Q = 20


def limit(antenna, bands, **options):
    options = read_options(BandwidthOptions, {"f0": F0, **options})
    with opened(Source.of(antenna), options) as read:
        return efficiency_limit(next(each_case(read, options)), bands)


def test_the_limit_holds_the_radiation_efficiency():
    assert limit(series_rlc(20), [BAND]) == pytest.approx(BODE_FANO, rel=1e-3)
    assert limit(series_rlc(20), [BAND], rad_eff=0.6) == pytest.approx(0.6 * BODE_FANO, rel=1e-3)
    assert limit(series_rlc(20), [(F0, F0)], rad_eff=0.6) == pytest.approx(0.6)


def test_the_heat_of_an_idle_load_is_loss():
    """A resonator of 150 Ω runs from one port to the other, whose 50 Ω take a quarter of the power."""
    y = 1 / (150 + 200j * 20 * detuning(SWEEP))
    pair = from_admittance(SWEEP, y[:, None, None] * np.array([[1, -1], [-1, 1]]))
    assert limit(pair, [BAND], ports="1") == pytest.approx(0.75 * BODE_FANO, rel=1e-3)
    assert limit(pair, [(F0, F0)], ports="1") == pytest.approx(0.75, rel=1e-3)


def test_noise_hardly_moves_it():
    noise = np.random.default_rng(0).normal(0, 0.01 / np.sqrt(2), (len(SWEEP), 1, 2)).view(complex)
    noisy = network(SWEEP, series_rlc(20).s + noise)
    assert 10 * np.log10(limit(noisy, [BAND]) / BODE_FANO) == pytest.approx(0, abs=0.15)


@pytest.mark.parametrize("spoil", [np.conj, np.abs, lambda s: 1.2 * s])
def test_data_that_no_antenna_gives_have_none(spoil):
    assert limit(network(SWEEP, spoil(series_rlc(20).s)), [BAND], match="none") is None


def test_an_array_has_none():
    assert limit(PAIR, [BAND]) is None
