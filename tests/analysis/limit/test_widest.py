"""The limit of any matching for an antenna as it is read."""

import numpy as np
import pytest

from multiq_cli import bandwidth
from multiq_cli.analysis.bandwidth.options import BandwidthOptions
from multiq_cli.analysis.limit.widest import efficiency_limit
from multiq_cli.antenna.opening import opened
from multiq_cli.files.options import read_options
from multiq_cli.files.source import Source
from tests.support.antennas import F0, PAIR, SWEEP, detuning, from_admittance, network, save, series_rlc
from tests.support.cli import multiq

BAND = (900e6, 1e9 / 0.9)
BODE_FANO = 1 - np.exp(-2 * np.pi * F0 / (20 * (BAND[1] - BAND[0])))  # for Q = 20


def limit(antenna, bands, **options):
    options = read_options(BandwidthOptions, {"f0": F0, **options})
    with opened(Source.of(antenna), options) as read:
        return efficiency_limit(next(read.each_case(options)), bands)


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


def test_noise_hardly_moves_it_until_it_hides_what_the_antenna_absorbs():
    noise = np.random.default_rng(0).normal(0, 0.01 / np.sqrt(2), (len(SWEEP), 1, 2)).view(complex)
    noisy = network(SWEEP, series_rlc(20).s + noise)
    assert 10 * np.log10(limit(noisy, [BAND]) / BODE_FANO) == pytest.approx(0, abs=0.03)
    assert limit(network(SWEEP, series_rlc(80).s + noise), [BAND]) is None


@pytest.mark.parametrize("spoil", [np.conj, np.abs, lambda s: 1.2 * s])
def test_data_that_no_antenna_gives_have_none(spoil):
    assert limit(network(SWEEP, spoil(series_rlc(20).s)), [BAND], match="none") is None


def test_an_array_has_none():
    assert limit(PAIR, [BAND]) is None


def widest(antenna, levels, **options):
    return bandwidth(antenna, f0=F0, levels=levels, **options).results


def test_the_widest_band_of_a_resonator_is_that_of_bode_and_fano():
    levels = np.array([0.001, 0.1, 0.5])
    found = widest(series_rlc(20, r=10), levels.tolist())
    assert [each.fbw_limit for each in found] == pytest.approx(np.pi / (20 * np.log(1 / levels)), rel=1e-3)
    assert [each.fbw_limit_at_least for each in found] == [None] * 3


def test_losses_narrow_the_widest_band_unless_they_are_ignored():
    too_low, lossy = widest(series_rlc(20), [0.3, 0.5], rad_eff=0.8)
    assert (too_low.fbw_limit, too_low.fbw_limit_at_least) == (None, None)
    assert lossy.fbw_limit == pytest.approx(np.pi / (20 * np.log(4)), rel=1e-3)  # |Γ|² = 1 − 0.75/0.8
    (ignored,) = widest(series_rlc(20), [0.5], rad_eff=0.8, ignore_loss=True)
    assert ignored.fbw_limit == pytest.approx(np.pi / (20 * np.log(2)), rel=1e-3)


def test_a_widest_band_that_leaves_the_data_is_only_known_in_part():
    (found,) = widest(series_rlc(5), [0.5])
    assert found.fbw_limit is None
    assert found.fbw_limit_at_least == pytest.approx(1.2 - 1 / 1.2)

    s = series_rlc(5).s * np.exp((8 * (SWEEP / F0 - 1)) ** 4)[:, None, None]
    (found,) = widest(network(SWEEP, s), [0.9])
    assert found.fbw_limit is None
    assert 0.15 < found.fbw_limit_at_least < 0.25  # |S11| passes 1 near 0.88 and 1.12 GHz


def test_the_table_shows_the_widest_band_for_one_port_alone(tmp_path):
    one_port = save(series_rlc(20), tmp_path / "rlc.s1p")
    table = multiq("bandwidth", one_port, "--f0", "1GHz", "--levels", "0.1,0.9").stdout
    assert "Any network" in table
    assert "6.82 %" in table
    assert "at least 36.7 %" in table
    assert "Any network" not in multiq("bandwidth", PAIR, "--f0", "1GHz", "--levels", "0.1").stdout
