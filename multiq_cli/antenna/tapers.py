"""The classical amplitude tapers, and the phases that steer a beam."""

import warnings
from math import comb

import numpy as np

from multiq_cli.core.arrays import ComplexArray, RealArray
from multiq_cli.files.patterns.sphere import unit_vectors


def taper(name: str, ports: int, sidelobe_db: float = 20.0) -> RealArray:
    """The amplitudes of the feed called uniform, alternating, triangle, binomial or chebyshev."""
    index = np.arange(ports, dtype=float)
    match name:
        case "uniform":
            return np.ones(ports)
        case "alternating":
            return (-1.0) ** index
        case "triangle":
            return np.minimum(index + 1, ports - index)
        case "binomial":
            return np.array([float(comb(ports - 1, n)) for n in range(ports)])
        case "chebyshev":
            return _dolph_chebyshev(ports, sidelobe_db)
    raise ValueError(f"no taper is called {name!r}")


def _dolph_chebyshev(ports: int, sidelobe_db: float) -> RealArray:
    """The weights that put all side lobes `sidelobe_db` below the beam, with 1 at the ends."""
    from scipy.signal.windows import chebwin  # scipy.signal is slow to import, and nothing else needs it

    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)  # SciPy's caution below 45 dB is about spectral analysis
        weights = np.asarray(chebwin(ports, sidelobe_db), dtype=float)
    return np.asarray(weights / weights[0])


def steering_delays(positions: RealArray, theta: float, phi: float) -> RealArray:
    """The phase k₀·r̂·rₚ in radians by which each element must lag to point the beam at θ and φ.

    `positions` (P, 3) are in wavelengths. θ counts from the z axis and φ from the x axis, both in radians.
    """
    direction = unit_vectors(theta, phi)[0]
    return np.asarray(2 * np.pi * positions @ direction)


def steering(positions: RealArray, theta: float, phi: float) -> ComplexArray:
    """The factors of the feed that point the beam at θ and φ, at f₀. The units are those of `steering_delays`."""
    return np.asarray(np.exp(-1j * steering_delays(positions, theta, phi)))
