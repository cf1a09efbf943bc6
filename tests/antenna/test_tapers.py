import numpy as np
import pytest

from multiq_cli.antenna.tapers import taper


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
