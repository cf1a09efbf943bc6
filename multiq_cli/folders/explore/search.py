"""The place within the designs' range where a cost is least. The same designs always give the same place."""

from collections.abc import Callable

import numpy as np

from multiq_cli.core.arrays import RealArray
from multiq_cli.folders.explore.weights import distances

IsInside = Callable[[RealArray], bool]

_FIRST_PLACES = 800
_PLACES_IN_A_CLOUD = 100
_RADII = 0.15 * 0.6 ** np.arange(10)
_FIRST_STEP = 0.08
_LAST_STEP = 0.01
_MOST_TRIALS = 12


def lowest(cost: Callable[[RealArray], RealArray], points: RealArray, is_inside: IsInside) -> RealArray:
    """For a cheap `cost` (C,) of places (C, D): look between all neighbours, then in ever smaller clouds."""
    random = np.random.default_rng(0)
    dimensions = points.shape[1]
    nearest = np.argsort(distances(points, points), axis=1)[:, : 2 * dimensions + 1]
    corners = points[nearest[np.arange(_FIRST_PLACES) % len(points)]]
    shares = random.dirichlet(np.full(corners.shape[1], 0.5), _FIRST_PLACES)
    places = np.vstack([points, np.einsum("cn,cnd->cd", shares, corners)])
    best = places[np.argsort(cost(places))[0]]  # which puts NaN last
    for radius in _RADII:
        cloud = (best + radius * random.normal(size=(_PLACES_IN_A_CLOUD, dimensions))).clip(0, 1)
        places = np.vstack([best, cloud])
        best = next((place for place in places[np.argsort(cost(places), kind="stable")] if is_inside(place)), best)
    return np.asarray(best)


def polished(cost: Callable[[RealArray], float], start: RealArray, is_inside: IsInside) -> RealArray:
    """For a dear `cost` of one place: a few steps along the variables, for as long as they help."""
    best = start
    least = cost(start)
    directions = np.vstack([np.eye(len(start)), -np.eye(len(start))])
    tried = {tuple(start.round(9))}
    step = _FIRST_STEP
    while step >= _LAST_STEP:
        for place in (best + step * directions).clip(0, 1):
            if len(tried) > _MOST_TRIALS:
                return best
            if tuple(place.round(9)) in tried or not is_inside(place):
                continue
            tried.add(tuple(place.round(9)))
            value = cost(place)
            if value < least:
                best, least = place, value
                break
        else:
            step /= 2
    return best
