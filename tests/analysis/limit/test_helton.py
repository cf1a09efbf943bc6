"""The limit of any matching, against the closed forms of Bode and Fano and against ladders."""

import numpy as np
import pytest

from multiq_cli.analysis.limit.helton import Load, highest_efficiency
from tests.support.antennas import F0, detuning


def load_of(impedance, rad_eff=np.ones_like):
    return lambda f: Load((impedance(f) - 50) / (impedance(f) + 50), rad_eff(f))


def series_rlc(q, r=50):
    return lambda f: r * (1 + 1j * q * detuning(f))


def parallel_rc(r, c):
    return lambda f: 1 / (1 / r + 2j * np.pi * f * c)


def around_f0(width):
    ratio = np.exp(np.arcsinh(width / 2))
    return [(F0 / ratio, F0 * ratio)]


def limit_db(impedance, bands, rad_eff=np.ones_like):
    return 10 * np.log10(highest_efficiency(load_of(impedance, rad_eff), bands))


def bode_fano_db(nepers):
    """The efficiency at a return loss of ln(1/|Γ|) = `nepers`, within what the limit must keep."""
    return pytest.approx(10 * np.log10(1 - np.exp(-2 * nepers)), abs=0.02)


@pytest.mark.parametrize(
    ("q", "r", "width"), [(20, 50, 0.2111), (1000, 0.1, 0.1), (5, 500, 1.5), (1e5, 50, 1e-4), (1, 50, 8), (5, 50, 0.01)]
)
def test_a_resonator_has_a_return_loss_of_pi_over_q_and_bandwidth(q, r, width):
    expected = bode_fano_db(np.pi / (q * width))
    assert limit_db(series_rlc(q, r), around_f0(width)) == expected
    assert limit_db(lambda f: r / (1 + 1j * q * detuning(f)), around_f0(width)) == expected


@pytest.mark.parametrize(
    ("r", "c", "bands"),
    [
        (50, 20e-12, [(500e6, 800e6), (1200e6, 1500e6)]),
        (50, 20e-12, [(2400e6, 2401e6), (500e6, 800e6), (800.1e6, 1500e6)]),
        (50, 20e-12, [(1e6, 2000e6)]),
        (5e3, 5e-12, [(900e6, 1000e6)]),
        (5e5, 5e-12, [(900e6, 900.2e6)]),
        (5e7, 1e-12, [(900e6, 900.003e6)]),
    ],
)
def test_a_capacitor_across_a_resistor_shares_one_integral_among_the_bands(r, c, bands):
    hertz = sum(high - low for low, high in bands)
    assert limit_db(parallel_rc(r, c), bands) == bode_fano_db(1 / (2 * r * c * hertz))


def test_a_capacitor_in_series_weighs_the_band_by_one_over_frequency_squared():
    r, c, low, high = 10, 1e-12, 700e6, 960e6
    nepers = 2 * np.pi**2 * r * c / (1 / low - 1 / high)
    assert limit_db(lambda f: r + 1 / (2j * np.pi * f * c), [(low, high)]) == bode_fano_db(nepers)


def test_bands_that_overlap_or_touch_count_once():
    bands = [(700e6, 1100e6), (500e6, 800e6), (1100e6, 1200e6), (600e6, 650e6), (1500e6, 1500e6)]
    assert limit_db(parallel_rc(50, 20e-12), bands) == bode_fano_db(1 / (2 * 50 * 20e-12 * 700e6))


def test_a_resistor_can_be_matched_everywhere():
    for ohms in (50, 3):
        assert limit_db(parallel_rc(ohms, 0), [(1e8, 5e9)]) == 0


def test_where_the_antenna_radiates_less_the_match_must_be_better():
    def rad_eff(f):
        return 0.4 + 0.4 * f / F0

    r, c, f = 50, 40e-12, np.linspace(500e6, 1500e6, 2001)
    efficiency = highest_efficiency(load_of(parallel_rc(r, c), rad_eff), [(f[0], f[-1])])
    nepers = -np.log(1 - efficiency / rad_eff(f)) / 2
    assert np.trapezoid(nepers, f) == pytest.approx(1 / (2 * r * c), rel=1e-3)


def test_a_load_that_is_not_passive_has_no_limit():
    def negative_in_the_middle(f):
        return 50 - 60 * np.exp(-((f / F0 - 1) ** 2) * 1e4) + 0j

    assert highest_efficiency(load_of(negative_in_the_middle), around_f0(0.2)) is None


def through_ladders(z, x, sizes):
    """The efficiencies (ladders, N) behind lossless ladders with a transformer, whose `sizes` are logarithms.

    Each section is a coil and a capacitor in series, and then a pair across.
    """
    turns, *parts = np.exp(sizes.T[..., None])
    for coil, capacitor, shunt_capacitor, shunt_coil in zip(*[iter(parts)] * 4, strict=True):
        z = z + 1j * (coil * x - capacitor / x)
        z = 1 / (1 / z + 1j * (shunt_capacitor * x - shunt_coil / x))
    return 1 - abs((z - turns) / (z + turns)) ** 2


@pytest.mark.parametrize("seed", range(6))
def test_no_lossless_ladder_beats_it(seed):
    rng = np.random.default_rng(seed)
    q, second_q, r, detuned, delay = rng.uniform([8, 0, 20, 0.95, 0], [30, 5, 100, 1.05, 0.2e-9])
    bands = around_f0(rng.uniform(0.2, 0.4)) if seed % 2 else [(850e6, 920e6), (1050e6, 1150e6)]

    def impedance(f):
        z = 1 / (1 / series_rlc(q, r)(f * detuned) + 1j * second_q * detuning(f) / r)
        s = (z - 50) / (z + 50) * np.exp(-4j * np.pi * f * delay)
        return 50 * (1 + s) / (1 - s)

    f = np.concatenate([np.linspace(*band, 60 // len(bands)) for band in bands])
    z = impedance(f) / 50
    ladders = rng.normal(0, 2, (60, 9))
    lowest = np.zeros(60)
    for _ in range(250):  # differential evolution
        first, second = rng.permutation(ladders), rng.permutation(ladders)
        leaders = ladders[rng.choice(np.argsort(lowest)[-10:], 60)]
        trials = ladders + 0.6 * (leaders - ladders + first - second)
        reached = through_ladders(z, f / F0, trials).min(axis=1)
        ladders = np.where((reached > lowest)[:, None], trials, ladders)
        lowest = np.maximum(reached, lowest)

    gap_db = limit_db(impedance, bands) - 10 * np.log10(lowest.max())
    assert 0 < gap_db < 5  # the upper end shows that the search works
