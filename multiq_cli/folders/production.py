"""The statistics of a production run: which units lie far from the rest, and the spread of their curves."""

from collections.abc import Sequence

import numpy as np

from multiq_cli.core.arrays import Mask, RealArray

FEWEST_FOR_OUTLIERS = 5

_SIGMA_PER_MAD = 1.4826  # of a normal distribution
_SIGMAS_OF_AN_OUTLIER = 5


def far_from_median(values: RealArray, resolution: float) -> Mask:
    """Which values lie over five times 1.4826·MAD from the median.

    Differences below `resolution` are rounding, and make no outlier among units that are otherwise identical.
    A NaN is an outlier where most values are known, and so is a known value where most are NaN.
    """
    is_known = np.isfinite(values)
    if 2 * is_known.sum() < len(values):
        return is_known
    distance = np.abs(values - np.median(values[is_known]))
    sigma = _SIGMA_PER_MAD * np.median(distance[is_known])
    return np.asarray(~is_known | (distance > max(_SIGMAS_OF_AN_OUTLIER * sigma, resolution)))


def common_grid(sweeps: Sequence[RealArray], most_points: int) -> RealArray | None:
    """Frequencies for the median of these sweeps, or None if they share too little to be sweeps of one antenna.

    They are those of the middle sweep by extent, so that one sweep which was cut short does not cut the others.
    """
    by_extent = sorted(sweeps, key=lambda sweep: sweep[-1] - sweep[0])
    grid = by_extent[len(by_extent) // 2]
    centre = (grid[0] + grid[-1]) / 2
    if not all(sweep[0] <= grid[-1] and grid[0] <= sweep[-1] for sweep in sweeps):
        return None
    if 2 * sum(sweep[0] <= centre <= sweep[-1] for sweep in sweeps) <= len(sweeps):
        return None
    chosen = np.linspace(0, len(grid) - 1, min(len(grid), most_points)).round().astype(int)
    return np.asarray(grid[chosen])
