"""The band around f₀ in which TARC stays below a limit: predicted from Q, and found on the curve."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq

from multiq_cli.metrics.qfactor import q_tarc
from multiq_cli.theory.arrays import RealArray
from multiq_cli.theory.jet import Jet

Curve = Callable[[RealArray], RealArray]
"""TARC² at an array of frequencies."""

_STEPS = 32
_ZOOMS = 4


@dataclass(frozen=True)
class Parabola:
    """TARC² ≈ floor + Q²(δ − centre)², with δ = (ω − ω₀)/ω₀: the second-order Taylor polynomial of 1 − η."""

    q: float
    centre: float = 0.0
    floor: float = 0.0

    @classmethod
    def of(cls, tarc_squared: Jet) -> "Parabola | None":
        """The approximation at f₀, or None where the curve does not bend upwards there."""
        if math.isnan(q := float(q_tarc(tarc_squared))):
            return None
        value, slope, _ = (float(term.real) for term in tarc_squared.terms)
        centre = -slope / (2 * q**2)
        return cls(q, centre, max(0.0, value - (q * centre) ** 2))

    def tarc(self, delta: RealArray) -> RealArray:
        return np.asarray(np.sqrt(self.floor + (self.q * (delta - self.centre)) ** 2))

    def predicted(self, limit: float) -> float:
        """The paper's fractional bandwidth, 2√(Γ_max² − Γ_min²)/Q."""
        return 2 * math.sqrt(limit**2 - self.floor) / self.q

    def corrected(self, limit: float) -> float:
        """The same, made exact for a single resonance in the manner of Yaghjian and Best."""
        return self.predicted(limit) * math.sqrt((1 - self.floor) / (1 - limit**2))


def band_edge(curve: Curve, f0: float, end: float, level: float, reach: float, samples: RealArray) -> float | None:
    """The first frequency from `f0` towards `end` at which `curve` reaches `level`; None if there is none.

    The search begins with a stretch of `reach` hertz and doubles it, but never strides over the
    data's own `samples`.
    """
    start = f0
    while start != end:
        stop = end if reach >= abs(end - start) else start + math.copysign(reach, end - start)
        if (edge := _crossing(curve, _grid(start, stop, samples), level, _ZOOMS)) is not None:
            return edge
        start, reach = stop, 2 * reach
    return None


def highest(curve: Curve, low: float, high: float, samples: RealArray) -> tuple[float, float]:
    """The largest value of `curve` from `low` to `high`, and its frequency."""

    def peak(grid: RealArray, zooms: int) -> tuple[float, float]:
        values = curve(grid)
        top = int(np.argmax(values))
        places = {top, *_kinks(values, 1e-5 * values[top])} if zooms else set()
        closer = [peak(_around(grid, place), zooms - 1) for place in places]
        return max([(float(values[top]), float(grid[top])), *closer])

    return peak(_grid(low, high, samples, 8 * _STEPS), _ZOOMS)


def _grid(start: float, stop: float, samples: RealArray, steps: int = _STEPS) -> RealArray:
    inside = abs(int(np.searchsorted(samples, start)) - int(np.searchsorted(samples, stop)))
    return np.linspace(start, stop, max(steps, min(4 * inside, 256), inside) + 1)


def _crossing(curve: Curve, grid: RealArray, level: float, zooms: int) -> float | None:
    """The first crossing along `grid`, whose first point lies below `level`."""
    values = curve(grid)
    above = np.flatnonzero(~(values < level))
    first = int(above[0]) if above.size else len(grid)
    if first == 0:
        return float(grid[0])
    for place in _kinks(values[: first + 1], 1e-3 * level) if zooms else []:
        if (edge := _crossing(curve, _around(grid[: first + 1], place), level, zooms - 1)) is not None:
            return edge
    if first == len(grid):
        return None
    inside, outside = grid[first - 1], grid[first]
    known = {inside: values[first - 1], outside: values[first]}

    def excess(f: float) -> float:
        return float(known[f] if f in known else curve(np.array([f]))[0]) - level

    return float(brentq(excess, inside, outside, xtol=1e-8 * abs(outside - inside), rtol=1e-14))


def _kinks(values: RealArray, size: float) -> list[int]:
    """Where a spike may hide between the points: the three largest peaks of the fourth difference.

    A high-Q mode of a closely spaced array can be far narrower than the grid, but its tails still
    put a kink into the curve.
    """
    if len(values) < 5:
        return []
    rough = np.abs(np.diff(values, 4))
    padded = np.pad(rough, 1)
    peaks = np.flatnonzero((rough > size) & (rough >= padded[:-2]) & (rough > padded[2:]))
    return sorted(int(peak) + 2 for peak in peaks[np.argsort(rough[peaks])[-3:]])


def _around(grid: RealArray, place: int) -> RealArray:
    return np.linspace(grid[max(place - 2, 0)], grid[min(place + 2, len(grid) - 1)], _STEPS + 1)
