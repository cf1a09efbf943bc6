"""The classical amplitude tapers, and the phases that steer a beam."""

import warnings
from math import comb

import numpy as np

from multiq_cli.core.arrays import IndexArray, RealArray
from multiq_cli.files.patterns.sphere import unit_vectors

_MISPLACED = 0.05  # how far an element may be off its line or grid, as a share of the pitch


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


def taper_at(name: str, positions: RealArray, sidelobe_db: float = 20.0) -> RealArray | None:
    """The taper on elements at `positions` (P, 3), or None if those are neither a line nor a full grid.

    On a grid it is the product of one along each axis.
    """
    ranks = _ranks_along_axes(positions)
    if ranks is None:
        return None
    amplitudes = np.ones(len(positions))
    for along in ranks:
        amplitudes *= taper(name, int(along.max()) + 1, sidelobe_db)[along]
    return np.asarray(amplitudes * np.sign(amplitudes[0]))


def _ranks_along_axes(positions: RealArray) -> list[IndexArray] | None:
    """Each element's number along a line, or along both axes of a full grid, however that is turned and numbered."""
    offsets = positions - positions[0]
    distances = np.linalg.norm(offsets, axis=1)
    if len(positions) == 1:
        return []
    tolerance = _MISPLACED * distances[1:].min()
    if not tolerance:
        return None

    ranks = []
    for _ in range(2):
        distances = np.linalg.norm(offsets, axis=1)
        away = np.flatnonzero(distances > tolerance)
        if not away.size:
            break
        axis = _axis_through(offsets, away[np.argmin(np.linalg.norm(positions[away] - positions[0], axis=1))])
        along = offsets @ axis
        ranks.append(_ranks(along, tolerance))
        offsets = offsets - np.outer(along, axis)

    is_flat = np.linalg.norm(offsets, axis=1).max() <= tolerance
    crossings = np.prod([along.max() + 1 for along in ranks])
    is_full = np.unique(ranks, axis=1).shape[1] == crossings == len(positions)
    return ranks if is_flat and is_full else None


def _axis_through(offsets: RealArray, nearest: int) -> RealArray:
    """The unit vector to the farthest element that is in line with the `nearest`, since rounding turns that least."""
    direction = offsets[nearest] / np.linalg.norm(offsets[nearest])
    along = offsets @ direction
    aside = np.linalg.norm(offsets - np.outer(along, direction), axis=1)
    pitch = abs(along[nearest])
    is_in_line = aside <= np.minimum(_MISPLACED * np.abs(along), pitch / 2)
    farthest = offsets[np.argmax(np.abs(along) * is_in_line)]
    return np.asarray(farthest / np.linalg.norm(farthest))


def _ranks(values: RealArray, tolerance: float) -> IndexArray:
    """The rank of each value, from 0. Those within the `tolerance` of each other share one."""
    order = np.argsort(values)
    ranks = np.zeros(len(values), int)
    ranks[order[1:]] = np.cumsum(np.diff(values[order]) > tolerance)
    return ranks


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
