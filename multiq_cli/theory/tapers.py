"""The classical amplitude tapers, and the phases that steer a beam."""

from math import comb

import numpy as np

from multiq_cli.theory.arrays import ComplexArray, RealArray
from multiq_cli.theory.sphere import unit_vectors


def taper(name: str, ports: int, sidelobe_db: float = 20.0) -> RealArray:
    """The feed called uniform, alternating, triangle, binomial or chebyshev."""
    k = np.arange(1.0, ports + 1)
    match name:
        case "uniform":
            return np.ones(ports)
        case "alternating":
            return (-1.0) ** (k - 1)
        case "triangle":
            return np.where(2 * k <= ports, k, ports + 1 - k)
        case "binomial":
            return np.array([float(comb(ports - 1, n)) for n in range(ports)])
        case "chebyshev":
            return _dolph(ports, sidelobe_db)
    raise ValueError(f"no taper is called {name!r}")


def _dolph(ports: int, sidelobe_db: float) -> RealArray:
    """Dolph's weights, with 1 at the ends."""
    import warnings

    from scipy.signal.windows import chebwin

    with warnings.catch_warnings():  # SciPy's caution below 45 dB is about spectral analysis
        warnings.simplefilter("ignore", UserWarning)
        weights = np.asarray(chebwin(ports, sidelobe_db), dtype=float)
    return np.asarray(weights / weights[0])


def steering_delays(positions: RealArray, theta: float, phi: float) -> RealArray:
    """k₀·r̂·rₚ for `positions` (P, 3) in wavelengths; θ from the z axis and φ from x, all in radians."""
    return np.asarray(2 * np.pi * positions @ unit_vectors(theta, phi)[0])


def steering(positions: RealArray, theta: float, phi: float) -> ComplexArray:
    """The factors of the feed that point the beam there at f₀."""
    return np.asarray(np.exp(-1j * steering_delays(positions, theta, phi)))
