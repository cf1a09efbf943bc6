"""The direction in which a far field is strongest. Angles are in radians."""

from typing import NamedTuple

import numpy as np

from multiq_cli.core.arrays import Mask, RealArray
from multiq_cli.files.patterns.sphere import Direction, Series, angles, intensity, to_angles, unit_vectors

_OVERSAMPLING = 3
_ENOUGH_SAMPLES = 192  # around a circle, where the field has no more than that itself
_CANDIDATE = 0.7  # of the highest sample: a lower lobe cannot be the peak
_HIGHEST_LOBES = 6
_NEAREST_LOBES = 2
_EQUAL = 0.999  # of the highest lobe
_ZOOMS = 7
_ZOOM_FACTOR = 0.4


class Lobe(NamedTuple):
    height: float
    direction: Direction


def peak(series: Series, near: Direction, upper_half: bool) -> Direction:
    """The direction of the largest |E|² of one field. Among equal lobes it is the one nearest to `near`."""
    theta, phi = _search_grid(series, upper_half)
    level = intensity(series.on_grid(theta, phi), -3)
    rows, columns = np.nonzero(_local_maxima(level) & (level > _CANDIDATE * level.max()))

    wanted = unit_vectors(*near)[0]
    closeness = unit_vectors(theta[rows], phi[columns])[0] @ wanted
    highest = np.argsort(-level[rows, columns])[:_HIGHEST_LOBES]
    nearest = np.argsort(-closeness.round(9), kind="stable")[:_NEAREST_LOBES]
    starts = [(theta[rows[n]], phi[columns[n]]) for n in np.union1d(highest, nearest)]
    lobes = [_climb(series, start, reach=theta[1], largest_theta=theta[-1]) for start in starts]

    top = max(lobe.height for lobe in lobes)
    equal = [lobe.direction for lobe in lobes if lobe.height >= _EQUAL * top]
    return max(equal, key=lambda direction: round(float(unit_vectors(*direction)[0] @ wanted), 3))


def _search_grid(series: Series, upper_half: bool) -> tuple[RealArray, RealArray]:
    """θ and φ in steps that miss no lobe."""
    in_theta, in_phi = (min(_OVERSAMPLING * size, max(size, _ENOUGH_SAMPLES)) for size in series.terms.shape[-2:])
    _, phi = angles(2, in_phi)
    if upper_half:
        return np.linspace(0, np.pi / 2, in_theta // 4 + 1), phi
    return np.linspace(0, np.pi, in_theta // 2 + 1), phi


def _local_maxima(level: RealArray) -> Mask:
    """Where `level` (T, Φ) is at least that of its four neighbours."""
    padded = np.pad(level, ((1, 1), (0, 0)))
    neighbours = [padded[:-2], padded[2:], np.roll(level, 1, axis=1), np.roll(level, -1, axis=1)]
    return np.asarray(level >= np.max(neighbours, axis=0))


def _climb(series: Series, start: Direction, reach: float, largest_theta: float) -> Lobe:
    """The top of a lobe, found by zooming in on the tangent plane, which has no trouble at a pole."""
    steps = (-1, -0.5, 0, 0.5, 1)
    square = [(down, across) for down in steps for across in steps]
    # The centre comes first, so that the search stays where it is on a level ridge.
    offsets = np.array(sorted(square, key=lambda offset: abs(offset[0]) + abs(offset[1])))
    direction = start
    for _ in range(_ZOOMS):
        outwards, *tangents = unit_vectors(*direction)
        theta, phi = to_angles(outwards + reach * offsets @ tangents)
        theta = np.minimum(theta, largest_theta)
        level = intensity(series.along(theta, phi), -2)
        best = int(np.argmax(level >= level.max() * (1 - 1e-6)))
        direction = float(theta[best]), float(phi[best])
        reach *= _ZOOM_FACTOR
    return Lobe(float(level[best]), direction)
