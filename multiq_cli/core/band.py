"""The band around f₀ in which TARC stays below a limit: predicted from Q, and found on the curve."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from multiq_cli.core.arrays import RealArray
from multiq_cli.core.jet import Jet
from multiq_cli.core.qfactor import q_tarc

Curve = Callable[[RealArray], RealArray]
"""TARC² at an array of frequencies."""

_STEPS = 32  # of a grid, at least
_STEPS_OF_A_BAND = 256  # of the first grid in the search for the highest point
_STEPS_PER_SAMPLE = 4  # up to `_STEPS_OF_A_BAND` in all; beyond that a grid has one step for each sample
_ZOOMS = 4
_MOST_KINKS = 3
_EDGE_TOLERANCE = 1e-8  # of a grid's step
_MOST_STEPS_TO_AN_EDGE = 60
# The smallest kinks that are zoomed in on, as shares of the highest value and of the level to cross.
_KINK_BESIDE_PEAK = 1e-5
_KINK_BELOW_LEVEL = 1e-3
# The last step's rise over the one before it. A parabola whose peak is right at the end has a third.
_STEADY_RISE = 0.5


@dataclass(frozen=True)
class Parabola:
    """TARC² ≈ floor + Q²(δ − centre)², with δ = (ω − ω₀)/ω₀: the second-order Taylor polynomial of 1 − η (37)."""

    q: float
    centre: float = 0.0
    floor: float = 0.0

    @classmethod
    def of(cls, tarc_squared: Jet) -> "Parabola | None":
        """The approximation at f₀, or None where the curve does not bend upwards there."""
        q = float(q_tarc(tarc_squared))
        if math.isnan(q):
            return None
        value, slope, _ = (float(term.real) for term in tarc_squared.terms)
        centre = -slope / (2 * q**2)
        floor = max(0.0, value - (q * centre) ** 2)
        return cls(q, centre, floor)

    def tarc(self, delta: RealArray) -> RealArray:
        """TARC at the relative offsets `delta` from f₀."""
        return np.asarray(np.sqrt(self.floor + (self.q * (delta - self.centre)) ** 2))

    def predicted(self, limit: float) -> float:
        """The paper's fractional bandwidth, 2√(Γ_max² − Γ_min²)/Q. With a perfect match that is 2Γ_max/Q (32)."""
        return 2 * math.sqrt(limit**2 - self.floor) / self.q

    def corrected(self, limit: float) -> float:
        """The predicted bandwidth, made exact for a single resonance in the manner of Yaghjian and Best."""
        return self.predicted(limit) * math.sqrt((1 - self.floor) / (1 - limit**2))


def band_edge(curve: Curve, f0: float, end: float, level: float, reach: float, samples: RealArray) -> float | None:
    """The first frequency from `f0` towards `end` at which `curve` reaches `level`; None if there is none.

    The search begins with a stretch of `reach` hertz and doubles it, but never strides over the
    data's own `samples`.
    """
    start = f0
    while start != end:
        stop = end if reach >= abs(end - start) else start + math.copysign(reach, end - start)
        edge = _crossing(curve, _grid(start, stop, samples, _STEPS), level, _ZOOMS)
        if edge is not None:
            return edge
        start = stop
        reach *= 2
    return None


def highest(curve: Curve, low: float, high: float, samples: RealArray) -> tuple[float, float]:
    """The largest value of `curve` from `low` to `high`, and its frequency."""
    return _peak(curve, _grid(low, high, samples, _STEPS_OF_A_BAND), _ZOOMS)


def _grid(start: float, stop: float, samples: RealArray, fewest_steps: int) -> RealArray:
    """Even steps from `start` to `stop`, at least as many as the data have `samples` there."""
    samples_inside = abs(int(np.searchsorted(samples, start)) - int(np.searchsorted(samples, stop)))
    fine_steps = min(_STEPS_PER_SAMPLE * samples_inside, _STEPS_OF_A_BAND)
    return np.linspace(start, stop, max(fewest_steps, fine_steps, samples_inside) + 1)


def _peak(curve: Curve, grid: RealArray, zooms: int) -> tuple[float, float]:
    """The largest value along `grid` and its frequency, after zooming in on the top and on the kinks."""
    values = curve(grid)
    top = int(np.argmax(values))
    peaks = [(float(values[top]), float(grid[top]))]
    if zooms:
        places = set(_kinks(values, _KINK_BESIDE_PEAK * values[top]))
        if not _rises_into_an_end(values, top):
            places.add(top)
        peaks += [_peak(curve, _around(grid, place), zooms - 1) for place in places]
    return max(peaks)


def _rises_into_an_end(values: RealArray, top: int) -> bool:
    """Whether the `top` is an end of the grid, and the curve rises so steadily there that no peak lies just inside."""
    if 0 < top < len(values) - 1:
        return False
    end, beside, next_beside = values[:3] if top == 0 else values[:-4:-1]
    return bool(end - beside > _STEADY_RISE * (beside - next_beside) > 0)


def _crossing(curve: Curve, grid: RealArray, level: float, zooms: int) -> float | None:
    """The first frequency along `grid` at which `curve` reaches `level`, also between the grid's points."""
    values = curve(grid)
    above = np.flatnonzero(~(values < level))  # an undefined value counts as above
    first_above = int(above[0]) if above.size else len(grid)
    if first_above == 0:
        return float(grid[0])
    if zooms:
        so_far = slice(first_above + 1)
        for place in _kinks(values[so_far], _KINK_BELOW_LEVEL * level):
            edge = _crossing(curve, _around(grid[so_far], place), level, zooms - 1)
            if edge is not None:
                return edge
    if first_above == len(grid):
        return None

    last_step = slice(first_above - 1, first_above + 1)
    return _edge_within(curve, level, grid[last_step].tolist(), (values[last_step] - level).tolist())


def _edge_within(curve: Curve, level: float, ends: list[float], excesses: list[float]) -> float:
    """Where `curve` reaches `level` between two `ends`, the first below it, by the Illinois rule of false position."""
    tolerance = _EDGE_TOLERANCE * abs(ends[1] - ends[0])
    edge = math.inf
    moved = None
    for _ in range(_MOST_STEPS_TO_AN_EDGE):
        share = excesses[0] / (excesses[0] - excesses[1]) if math.isfinite(excesses[1]) else 0.5
        previous, edge = edge, ends[0] + share * (ends[1] - ends[0])
        if abs(edge - previous) <= tolerance:
            break
        excess = float(curve(np.array([edge]))[0]) - level
        side = 0 if excess < 0 else 1
        if side == moved:  # the other end would never move
            excesses[1 - side] /= 2
        ends[side], excesses[side], moved = edge, excess, side
    return edge


def _kinks(values: RealArray, smallest: float) -> list[int]:
    """The places where a spike may hide between the points: the largest peaks of the fourth difference.

    A high-Q mode of a closely spaced array can be far narrower than the grid, but its tails still
    put a kink into the curve.
    """
    if len(values) < 5:
        return []
    roughness = np.abs(np.diff(values, 4))
    padded = np.pad(roughness, 1)
    is_peak = (roughness >= padded[:-2]) & (roughness > padded[2:])
    peaks = np.flatnonzero(is_peak & (roughness > smallest))
    largest = peaks[np.argsort(roughness[peaks])[-_MOST_KINKS:]]
    return sorted(int(peak) + 2 for peak in largest)  # each difference is centred on the third of its five points


def _around(grid: RealArray, place: int) -> RealArray:
    """A finer grid over the two steps on each side of `place`."""
    first = max(place - 2, 0)
    last = min(place + 2, len(grid) - 1)
    return np.linspace(grid[first], grid[last], _STEPS + 1)
