import numpy as np
import pytest

from multiq_cli import analyze
from tests.support.antennas import F0, codes, detuning, from_admittance, series_rlc
from tests.support.noise import trial, with_noise

ORDINARY = [
    ("dipole.s1p", 1e9),
    ("dipoles2_d0.750.s2p", 1e9),
    ("dipoles5_d0.500.s5p", 1e9),
    ("patches4.s4p", 2.35e9),
    ("patches16.s16p", 2.4e9),
]
GRIDS = {
    "logarithmic": np.geomspace(1e7, 1e10, 1001),
    "random": np.sort(np.random.default_rng(1).uniform(0.8e9, 1.2e9, 200)),
    "segmented": np.concatenate(
        [np.arange(1e8, 0.95e9, 5e7), np.arange(0.95e9, 1.05e9, 2e5), np.arange(1.05e9, 3e9, 1e8)]
    ),
    "dense": np.linspace(0.5e9, 1.5e9, 50_001),
    "short": np.linspace(0.97e9, 1.03e9, 15),
}


@pytest.mark.parametrize(("decibels", "target"), [(-60, 0.01), (-40, 0.05)])
@pytest.mark.parametrize(("name", "f0"), ORDINARY)
def test_noise_stays_within_its_target_and_its_error_bar(name, f0, decibels, target):
    runs = 15 if name == "patches16.s16p" else 40  # its runs are the slowest by far
    found = trial(name, decibels, runs, f0=f0)
    assert found.error <= target
    assert found.coverage >= 0.85
    assert found.sigma <= 3 * found.error
    assert set().union(*map(codes, found.results)) <= {"noisy", "prediction-off"}
    assert np.mean(["noisy" in codes(result) for result in found.results]) == pytest.approx(
        float(decibels == -40), abs=0.1
    )


@pytest.mark.parametrize(
    "options", [{}, {"drive": "wave"}, {"match": "none", "f0": 0.95e9}, {"smooth": "none"}], ids=str
)
def test_the_error_bar_is_honest_on_a_close_pair_too(options):
    found = trial("dipoles2_d0.125.s2p", -70 if "smooth" in options else -40, 60, **{"f0": F0} | options)
    assert found.coverage >= 0.85
    assert found.sigma <= 3 * found.error


@pytest.mark.parametrize("grid", GRIDS)
@pytest.mark.parametrize("smooth", ["auto", "none"])
def test_any_grid_gives_the_textbook_q(grid, smooth):
    result = analyze(series_rlc(12, f=GRIDS[grid]), F0, smooth=smooth)
    assert (result.q_tarc, result.fbw_swept) == pytest.approx((12, 0.4 / 12 / np.sqrt(0.96)), rel=1e-3)
    assert not result.warnings


@pytest.mark.parametrize("end", [0, -1])
def test_f0_may_be_an_end_of_the_sweep(end):
    result = analyze(series_rlc(12, f=np.linspace(F0, 1.2e9 if end == 0 else 0.8e9, 101)[:: 1 if end == 0 else -1]), F0)
    assert result.q_tarc == pytest.approx(12, rel=1e-3)
    assert (result.fbw_swept, codes(result)) == (None, {"band-edge"})


@pytest.mark.parametrize("decibels", [-200, -60])
def test_a_narrow_resonance_in_a_wide_sweep_is_resolved(decibels):
    antenna = with_noise(series_rlc(400, f=np.linspace(0.1e9, 3e9, 10_001)), decibels, np.random.default_rng(1))
    assert analyze(antenna, F0).q_tarc == pytest.approx(400, rel=0.01)


def test_a_band_that_leaves_the_window_of_f0_is_followed():
    f = np.linspace(0.5e9, 1.5e9, 4001)
    y = 1 / (50 + 100j * detuning(f)) + 1e-4 / (1 + 1000j * detuning(f, 1.01e9))  # a faint, sharp mode near f0
    result = analyze(from_admittance(f, y[:, None, None]), F0, match="none")
    assert result.fbw_swept == pytest.approx(0.4 / 2 / np.sqrt(0.96), rel=2e-3)


@pytest.mark.parametrize("points", [3, 4, 5, 6, 7, 11])
def test_a_few_points_give_a_result_with_a_warning_unless_a_model_vouches_for_it(points):
    result = analyze(series_rlc(10, f=np.linspace(0.995e9, 1.005e9, points)), F0)
    assert result.q_tarc == pytest.approx(10, rel=0.01)
    assert ("coarse-grid" in codes(result)) == (points < 5)


@pytest.mark.parametrize("decibels", [-60, -40])
@pytest.mark.parametrize(("q", "r"), [(3, 50), (2, 15), (8, 300)])
def test_a_resonance_on_a_few_samples_of_a_noisy_sweep_is_right_or_warned_of(q, r, decibels):
    clean, rng = series_rlc(q, r, np.geomspace(3e5, 3e9, 201)), np.random.default_rng(0)
    for result in (analyze(with_noise(clean, decibels, rng), F0) for _ in range(8)):
        assert abs(result.q_tarc / q - 1) < 0.02 or codes(result) & {"coarse-grid", "noisy"}
