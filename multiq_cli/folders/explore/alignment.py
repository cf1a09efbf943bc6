"""Sliding the designs' curves along ln f until their resonances meet.

A dimension moves a resonance by more than its width, so a mix of the curves as they are would have two false dips.
"""

from collections.abc import Sequence

import numpy as np
import scipy

from multiq_cli.core.arrays import ComplexArray, IndexArray, RealArray
from multiq_cli.folders.explore.weights import distances

_LEAST_OVERLAP = 0.6  # of two sweeps; less gives false minima
_POINTS_FOR_SHIFTS = 256, 2048
_MOST_ENTRIES_FOR_SHIFTS = 16
_MOST_POINTS = 4000  # of the aligned curves
_ROUNDING = 1e-9


class Curve:
    """Complex `values` (F, K) at `log_f` (F,), as a spline that is NaN beyond its ends."""

    def __init__(self, log_f: RealArray, values: ComplexArray) -> None:
        self.log_f = log_f
        self.values = values
        self._spline = scipy.interpolate.CubicSpline(log_f, values)

    def __call__(self, log_f: RealArray) -> ComplexArray:
        inside = log_f.clip(self.log_f[0], self.log_f[-1])
        values: ComplexArray = self._spline(inside)
        values[np.abs(inside - log_f) > _ROUNDING] = np.nan
        return values


def shifts_of(curves: Sequence[Curve], pairs: Sequence[tuple[int, int]]) -> RealArray:
    """One shift (N,) in ln f for each curve, by least squares on the shifts between these pairs."""
    low = max(curve.log_f[0] for curve in curves)
    high = min(curve.log_f[-1] for curve in curves)
    count = int(np.clip(2 * len(curves[0].log_f), *_POINTS_FOR_SHIFTS))
    grid, step = np.linspace(low, high, count, retstep=True)
    liveliest = np.argsort(-curves[0].values.std(axis=0))[:_MOST_ENTRIES_FOR_SHIFTS]
    sampled = [curve(grid)[:, liveliest] for curve in curves]

    differences = np.zeros((len(pairs), len(curves)))
    lags = np.zeros(len(pairs))
    for row, (first, second) in enumerate(pairs):
        differences[row, [first, second]] = -1, 1
        lags[row] = lag(sampled[first], sampled[second])
    return np.asarray(step * np.linalg.lstsq(differences, lags, rcond=None)[0])


def lag(first: ComplexArray, second: ComplexArray) -> float:
    """The t, in samples, for which the mean of |first[n] − second[n + t]|² is least. Both are (F, K)."""
    count = len(first)
    reach = int((1 - _LEAST_OVERLAP) * count)
    lags = np.arange(-reach, reach + 1)
    first_spectrum, second_spectrum = (np.fft.fft(each, 2 * count, axis=0) for each in (first, second))
    products = np.fft.ifft((first_spectrum.conj() * second_spectrum).sum(axis=1)).real[lags]

    def energy(values: ComplexArray, skipped: IndexArray) -> RealArray:
        """That of the samples in the overlap, without so many at the start, or if negative at the end."""
        running = np.append(0, np.cumsum((np.abs(values) ** 2).sum(axis=1)))
        return np.asarray(running[count + skipped.clip(max=0)] - running[skipped.clip(min=0)])

    misfit = (energy(first, -lags) + energy(second, lags) - 2 * products) / (count - np.abs(lags))
    best = int(np.argmin(misfit[1:-1])) + 1
    before, least, after = misfit[best - 1 : best + 2]
    if min(before, after) <= least:  # no minimum within reach
        return float(lags[best]) if before != after else 0.0
    return float(lags[best] + (before - after) / (2 * (before - 2 * least + after)))


def aligned_grid(curves: Sequence[Curve], shifts: RealArray) -> RealArray:
    """Values of ln f − shift that cover every curve, twice as dense as the one with the most samples."""
    densest = max(range(len(curves)), key=lambda index: len(curves[index].log_f))
    knots = curves[densest].log_f - shifts[densest]
    inner = np.interp(np.linspace(0, len(knots) - 1, min(2 * len(knots) - 1, _MOST_POINTS)), range(len(knots)), knots)
    ends = np.array([curve.log_f[[0, -1]] for curve in curves]) - shifts[:, None]

    def towards(end: float, start: float, step: float) -> RealArray:
        count = int(min(np.ceil(abs(end - start) / step - _ROUNDING), _MOST_POINTS))
        return np.linspace(start, end, count + 1)[1:]

    below = towards(ends.min(), inner[0], inner[1] - inner[0])
    above = towards(ends.max(), inner[-1], inner[-1] - inner[-2])
    return np.concatenate([below[::-1], inner, above])


def continued(table: ComplexArray, points: RealArray) -> ComplexArray:
    """Aligned curves (N, M, K), each continued past its ends in parallel to the nearest one that goes further."""
    table = table.copy()
    apart = distances(points, points)
    is_known = np.isfinite(table[:, :, 0])
    for curves, known in ((table, is_known), (table[:, ::-1], is_known[:, ::-1])):
        last = known.shape[1] - 1 - known[:, ::-1].argmax(axis=1)
        for index in np.argsort(-last):
            end = last[index]
            if end < last.max():
                guide = curves[np.where(last > end, apart[index], np.inf).argmin()]
                curves[index, end:] = curves[index, end] + guide[end:] - guide[end]
    return table
