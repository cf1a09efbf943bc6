import numpy as np
import pytest

from multiq_cli.antenna.tapers import taper, taper_at


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("uniform", [1, 1, 1]),
        ("alternating", [1, -1, 1, -1]),
        ("triangle", [1, 2, 3, 2, 1]),
        ("triangle", [1, 2, 2, 1]),
        ("binomial", [1, 4, 6, 4, 1]),
        ("chebyshev", [1, 1.61, 1.93, 1.61, 1]),
        ("chebyshev", [1]),
    ],
)
def test_the_tapers(name, expected):
    assert taper(name, len(expected)) == pytest.approx(expected, abs=0.005)


def test_dolphs_sidelobes_are_at_the_level_asked_for():
    pattern = abs(np.fft.rfft(taper("chebyshev", 8, 30), 8192))
    first_null = np.argmax(np.diff(pattern) > 0)
    assert 20 * np.log10(pattern[first_null:].max() / pattern[0]) == pytest.approx(-30, abs=0.01)


def test_a_taper_on_a_grid_keeps_its_side_lobes_however_the_grid_is_turned_and_numbered():
    rng = np.random.default_rng(0)
    grid = rng.permutation([(0.5 * x, 0.6 * y, 0) for y in range(6) for x in range(8)])
    turn, _ = np.linalg.qr(rng.normal(size=(3, 3)))
    amplitudes = taper_at("chebyshev", (grid @ turn).round(3), 25)
    for axis, pitch in enumerate((0.5, 0.6)):
        phases = np.linspace(0.45 * np.pi, np.pi, 500)  # beyond the main lobe
        factor = np.abs(np.exp(1j * np.outer(phases, grid[:, axis] / pitch)) @ amplitudes)
        assert 20 * np.log10(factor.max() / amplitudes.sum()) == pytest.approx(-25, abs=0.01)


def test_a_line_keeps_its_taper_and_a_grid_with_a_gap_has_none():
    line = np.outer([0, 1, 2, 4, 5], [0.3, 0.4, 0])
    assert taper_at("triangle", line).tolist() == [1, 2, 3, 2, 1]
    assert taper_at("triangle", np.array([(x, y, 0) for y in range(3) for x in range(3)], float)[:-1]) is None
