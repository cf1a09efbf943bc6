"""Bad samples are left out and named, and what only looks like them stays."""

import numpy as np
import pytest

import multiq_cli as mq
from tests.support.antennas import F0, PAIR, load, network, series_rlc, shared
from tests.support.noise import with_noise

DENSE = np.linspace(0.8e9, 1.2e9, 401)


def resonator(q=15, noise_db=-90, f=DENSE, seed=0):
    return with_noise(series_rlc(q, 40, f=f), noise_db, np.random.default_rng(seed))


def codes(record):
    return [notice.code for notice in record.warnings]


@pytest.mark.parametrize("noise_db", [-120, -60])
@pytest.mark.parametrize(
    "places", [[200], [0], [400], [199, 200], [197, 201], [30, 202, 350], [198, 199, 200]], ids=str
)
def test_spikes_are_left_out(places, noise_db):
    sweep = resonator(noise_db=noise_db)
    sweep.s[places, 0, 0] += 0.2 * np.exp(2j * np.arange(len(places)))
    found = mq.analyze(sweep, F0)
    assert (codes(found), found.q_tarc) == (["bad-samples"], pytest.approx(15, rel=0.02))
    assert f"Left out {len(places)} sample" in found.warnings[0].message


@pytest.mark.parametrize("places", [slice(50, 51), slice(50, 62), slice(0, 3), slice(390, None)], ids=str)
def test_zeros_are_no_dip(places):
    sweep = resonator()
    sweep.s[places] = 0
    (found,) = mq.view(sweep)
    assert (codes(found), found.dip_hz) == (["bad-samples"], pytest.approx(F0, rel=1e-4))


def test_a_spike_in_one_coupling_and_one_in_data_without_a_phase():
    pair = load(PAIR)
    pair.s[60, 1, 0] += 0.1
    assert mq.analyze(pair, 1e9).q_tarc == pytest.approx(9.28, rel=0.002)
    levels = network(DENSE, abs(resonator().s) + 0j)
    levels.s[100] = 0.01
    assert mq.view(levels)[0].dip_hz == pytest.approx(F0, rel=1e-4)


@pytest.mark.parametrize("noise_db", [-120, -70])
@pytest.mark.parametrize("offset", [0, 2e5, 5e5])
@pytest.mark.parametrize("q", [500, 2000, 8000])
def test_a_true_narrow_resonance_is_no_spike(q, offset, noise_db):
    assert not mq.Antenna(resonator(q, noise_db, DENSE + offset)).notices


def test_a_perfect_match_noise_and_a_step_between_an_instruments_bands_are_no_bad_samples():
    sweeps = [series_rlc(15, 50), *(resonator(noise_db=-35, seed=seed) for seed in range(10))]
    for size in (0.004, 0.05):
        sweeps.append(resonator())
        sweeps[-1].s[300:] += size
    assert not any(mq.Antenna(sweep).notices for sweep in sweeps)


def test_real_sweeps_have_none():
    files = [*shared("field").glob("*.s[12]p"), *shared("field").glob("soldered/*.s1p")]
    notices = [notice.code for file in files if "uncalibrated" not in file.name for notice in mq.Antenna(file).notices]
    assert not {"bad-samples", "aliased"} & set(notices)


@pytest.mark.parametrize("degrees", [40, 70, 100, 162, 200, 280])
def test_the_curve_keeps_the_levels_of_its_samples_however_fast_the_phase_turns(degrees):
    bare = resonator(noise_db=-60)
    turned = network(DENSE, bare.s * np.exp(-1j * np.radians(degrees) * np.arange(401))[:, None, None])
    matched = mq.Antenna(turned).match(F0, match="none")
    assert matched.tarc(DENSE) == pytest.approx(abs(bare.s[:, 0, 0]), abs=0.02)


def test_removing_the_cable_as_the_warning_says_gives_the_phase_back():
    turned = network(DENSE, resonator().s * np.exp(-4j * np.pi * DENSE * 225e-9)[:, None, None])
    assert codes(mq.analyze(turned, F0)) == ["aliased"]
    assert mq.analyze(turned, F0, delay="225ns").q_tarc == pytest.approx(15, rel=0.01)


@pytest.mark.parametrize("lowest", [-np.pi / 2, 0])
def test_a_folded_phase_is_not_used(lowest):
    s = resonator().s * np.exp(-4j * np.pi * DENSE * 3e-9)[:, None, None]
    folded = abs(s) * np.exp(1j * ((np.angle(s) - lowest) % np.pi + lowest))
    (found,) = mq.view(network(DENSE, folded))
    assert (codes(found), found.dip_hz) == (["aliased"], pytest.approx(F0, rel=1e-3))


@pytest.mark.parametrize("count", [11, 21, 41])
@pytest.mark.parametrize(("offset", "value"), [(0, 0), (0, 0.3j), (1, 0.5)])
def test_a_bad_sample_among_few_clean_ones_is_no_resonance(count, offset, value):
    sweep = series_rlc(20, 35, f=np.linspace(0.8e9, 1.2e9, count))
    sweep.s = sweep.s.round(6)
    sweep.s[count // 2 + offset] = value
    found = mq.analyze(sweep, F0)
    assert (codes(found), found.q_tarc) == (["bad-samples"], pytest.approx(20, rel=1e-3))


@pytest.mark.parametrize("count", [11, 21, 401])
@pytest.mark.parametrize("q", [100, 1000])
def test_a_perfect_match_on_one_sample_of_a_coarse_sweep_is_good_data(count, q):
    found = mq.analyze(series_rlc(q, 50, f=np.linspace(0.8e9, 1.2e9, count)), F0)
    assert (codes(found), found.q_tarc) == ([], pytest.approx(q, rel=1e-3))


@pytest.mark.parametrize("spot", [1e6, 1.3e9, 2e9])
def test_a_spot_frequency_beside_a_dense_sweep_stays(spot):
    assert not mq.Antenna(resonator(f=np.union1d(np.linspace(0.95e9, 1.05e9, 101), spot))).notices


@pytest.mark.parametrize("q", [3, 15, 40])
def test_a_spike_in_exact_data(q):
    sweep = series_rlc(q)
    sweep.s[82] = 0.5
    assert codes(mq.analyze(sweep, F0)) == ["bad-samples"]
