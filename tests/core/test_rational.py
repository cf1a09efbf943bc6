"""Few clean samples, against resonators in closed form and against the whole sweeps of the sample antennas."""

import re

import numpy as np
import pytest

import multiq_cli as mq
from multiq_cli.core.rational import models, scatter_around_a_model
from tests.support.antennas import F0, SAMPLES, load, network, save, series_rlc
from tests.support.cli import multiq
from tests.support.coarse import ANTENNAS, narrow, thinned, trials
from tests.support.noise import with_noise

ELEVEN = np.linspace(0.8e9, 1.2e9, 11) + 7e6


def resonator(q, frequency, decimals=6):
    return network(frequency, series_rlc(q, 30, f=frequency).s.round(decimals))


def test_a_model_has_the_resonator_between_its_samples_with_its_derivatives():
    samples = resonator(40, ELEVEN)
    model = models(ELEVEN, samples.s, scatter_around_a_model(ELEVEN, samples.s).rms)[0]
    z, slope = 30, 2j * 40 * 30 / F0
    assert model(F0)[0, 0] == pytest.approx((z - 50) / (z + 50), abs=1e-4)
    assert model(F0, 1)[0, 0] == pytest.approx(100 * slope / (z + 50) ** 2, rel=1e-4)


@pytest.mark.parametrize("q", [5, 40, 300])
def test_eleven_frequencies_give_the_q_the_dip_and_the_band_of_a_resonator(q):
    found = mq.analyze(resonator(q, ELEVEN), tarc_max="vswr:2")
    assert (found.interpolation, found.warnings) == ("rational", ())
    assert (found.f0_hz, found.q_tarc) == pytest.approx((F0, q), rel=1e-3)
    assert found.fbw_swept == pytest.approx(1 / (q * np.sqrt(2)), rel=2e-3)


def test_view_and_design_use_the_model_too():
    (viewed,) = mq.view(resonator(60, ELEVEN))
    assert (viewed.dip_hz, viewed.dip_db, viewed.warnings) == (
        pytest.approx(F0, rel=1e-5),
        pytest.approx(-12.04, abs=0.02),
        (),
    )
    bare = mq.design(resonator(60, ELEVEN), F0, plot=False).efficiency_bare_db
    assert bare == pytest.approx(10 * np.log10(1 - 0.25**2), abs=1e-3)


def test_a_sharp_resonance_in_a_long_clean_sweep_gets_a_model_of_its_own():
    found = mq.analyze(resonator(2000, np.linspace(0.8e9, 1.2e9, 401) + 3e5), F0)
    assert (found.interpolation, found.q_tarc) == ("rational", pytest.approx(2000, rel=1e-3))


def test_dense_sweeps_noisy_ones_and_local_smoothing_keep_to_the_spline():
    noisy = with_noise(resonator(5, np.linspace(0.8e9, 1.2e9, 21)), -55, np.random.default_rng(1))
    found = [mq.analyze(series_rlc(10), F0), mq.analyze(noisy, F0)]
    found += [mq.analyze(resonator(40, ELEVEN), F0, smooth=smooth) for smooth in ("local", "none")]
    assert {each.interpolation for each in found} == {"spline"}


def test_the_sample_antennas_from_eleven_frequencies():
    found = list(trials(11))
    errors = np.array([trial.error for trial in found])
    assert np.median(errors) < 0.001
    assert np.mean(errors < 0.02) >= 0.75
    assert np.mean([trial.is_within_two_sigmas for trial in found]) >= 0.85
    assert all(trial.warns for trial in found if trial.error > 0.05)
    assert not any(trial.warns for trial in found if trial.error < 0.001)


@pytest.mark.parametrize("name", ["patches4.s4p", "patches16.s16p"])
def test_the_frequencies_that_a_warning_names_settle_q(name):
    f0 = ANTENNAS[name]
    (warning, *_) = mq.analyze(thinned(name, 11), f0).warnings
    named = [1e9 * float(number) for number in re.findall(r"2\.\d+", warning.message.partition("Add samples")[2])]
    assert mq.analyze(thinned(name, 11, more=named), f0).q_tarc == pytest.approx(
        mq.analyze(SAMPLES / name, f0).q_tarc, rel=0.02
    )


def test_distant_samples_do_not_spoil_a_cluster_of_near_ones():
    whole = load(SAMPLES / "patches4.s4p")
    kept = sorted([*range(0, len(whole.f), 68), 69, 70, 71, 72])
    slope = mq.Antenna(whole[kept]).admittance(2.35e9, derivative=1)
    true = (whole.y[69] - whole.y[71]) * -8 / 12 + (whole.y[68] - whole.y[72]) / 12  # five-point differences
    true /= 2 * np.pi * (whole.f[71] - whole.f[70])
    assert np.abs(slope - true).max() < 0.02 * np.abs(true).max()


def test_a_match_from_python_knows_when_its_samples_are_too_few():
    warnings = mq.Antenna(thinned("patches4.s4p", 11)).match(2.35e9).warnings
    assert [notice.code for notice in warnings] == ["coarse-grid"]
    assert not mq.Antenna(SAMPLES / "patches4.s4p").match(2.35e9).warnings


@pytest.mark.parametrize(("feed", "swept"), [("triangle", 0.1181), ("binomial", 0.1622)])
def test_five_frequencies_give_the_band_where_q_cannot(feed, swept):
    found = mq.analyze(narrow("dipoles5_d0.167.s5p", 7), F0, feed)
    assert found.fbw_extrapolated == pytest.approx(swept, rel=0.05)
    assert found.fbw_corrected < 0.75 * swept
    assert mq.analyze(narrow("dipoles5_d0.167.s5p", 4), F0, feed).fbw_extrapolated in (
        None,
        pytest.approx(swept, rel=0.15),
    )


def test_the_table_shows_both_predictions_and_no_limit_is_judged_on_them(here):
    name = save(resonator(5, F0 * np.linspace(0.98, 1.02, 5), 7), "narrow.s1p")
    table = multiq("analyze", name, "--f0", F0).stdout
    assert re.search(r"Extrapolated +8\.16 %", table)  # 2Γ/(Q√(1 − Γ²))
    assert re.search(r"Bandwidth from Q +8\.16 %", table)
    multiq("check", name, "--f0", F0, "--min-fbw", "6%", code=1)


def test_noisy_samples_are_not_continued():
    noisy = with_noise(resonator(5, F0 * np.linspace(0.98, 1.02, 101)), -60, np.random.default_rng(1))
    assert mq.analyze(noisy, F0).fbw_extrapolated is None
