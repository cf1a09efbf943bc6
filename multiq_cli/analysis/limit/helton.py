"""What no passive matching network can beat on one port, by Helton's method.

The reflections that a network may show the antenna, for a given mismatch, fill a disc at each frequency. A network
exists if one stable function passes through all those discs, which is when a Hankel operator's norm is at most 1.
"""

import math
from collections.abc import Callable, Sequence
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np
import scipy

from multiq_cli.analysis.limit.hankel import BandGrid, Span
from multiq_cli.core.arrays import ComplexArray, RealArray


class Load(NamedTuple):
    """A one-port at N frequencies: its `reflection` on a real impedance, and the share that it radiates.

    `noise` is the RMS scatter of the measured reflection.
    """

    reflection: ComplexArray
    rad_eff: RealArray
    noise: float = 0.0

    @property
    def is_passive(self) -> bool:
        """Whether it absorbs more than the noise hides. Where it does not, a limit could come out far too low."""
        return bool(np.all(np.abs(self.reflection) + self.noise < 1))


LoadAt = Callable[[RealArray], Load]
"""The load at frequencies (N,) in hertz."""


class WidestBand(NamedTuple):
    """A fractional `width`, or what it is `at_least` where the data end first. Both are None without a band."""

    width: float | None = None
    at_least: float | None = None


_LEAST_ACCEPTED = 1e-6  # a load that takes less of the power, behind any transformer, needs more digits
_NARROWEST = 1e-7  # a band of a smaller fractional width counts as one frequency

# The mismatch |Γ| is sought between these, which cost 0.0004 dB and 60 dB.
_LEAST_MISMATCH = 0.01
_MOST_MISMATCH = math.sqrt(1 - 1e-6)
_TOLERANCE = 1e-4  # of the logarithm of what is sought
_NARROWING = 3  # each band that is tried is this much narrower, until one can be matched
_GRIDS_KEPT = 16
_PROBES = 2000  # the frequencies at which a band is tested for passivity
_RETREAT = 0.8  # what is left of a band that fails that test
_TINY = 1e-300  # keeps the logarithm finite for a plain resistor
_MOST_TURNS = 7.0  # the logarithm of a transformer's turns ratio


def highest_efficiency(load_at: LoadAt, bands: Sequence[Span]) -> float | None:
    """The highest total efficiency that a network can hold throughout the bands; None if the load is not passive."""
    at_edges = load_at(np.ravel(bands))
    if not at_edges.is_passive:
        return None
    ceiling = float(at_edges.rad_eff.min())
    wide = [(low, high) for low, high in _merged(bands) if high > low * (1 + _NARROWEST)]
    if not wide or ceiling <= 0:
        return max(ceiling, 0.0)

    grid = BandGrid(wide)
    load = _centred(load_at(grid.frequency))
    if load is None:
        return None
    return min(ceiling, _highest_on(grid, load))


def widest_bands(load_at: LoadAt, f0: float, known: Span, efficiencies: Sequence[float]) -> list[WidestBand]:
    """For each total efficiency, the widest band in which a network can hold it, with `f0` as its geometric centre.

    The load is `known` between two frequencies, and counts only as far as it is passive.
    """
    widest = _usable_width(load_at, f0, known)
    if widest <= _NARROWEST:
        return [WidestBand()] * len(efficiencies)

    @lru_cache(_GRIDS_KEPT)
    def sampled(log_width: float) -> tuple[BandGrid, Load | None]:
        grid = BandGrid([_around(f0, math.exp(log_width))])
        return grid, _centred(load_at(grid.frequency))

    @cache
    def excess(log_width: float, efficiency: float) -> float:
        grid, load = sampled(log_width)
        if load is None or load.rad_eff.min() <= efficiency:
            return 1.0
        return _excess(grid, load.reflection, 1 - efficiency / load.rad_eff)

    def widest_at(efficiency: float) -> WidestBand:
        outer = math.log(widest)
        if excess(outer, efficiency) <= 0:
            return WidestBand(at_least=widest)
        while outer > math.log(_NARROWEST):
            inner = outer - math.log(_NARROWING)
            if excess(inner, efficiency) <= 0:
                return WidestBand(
                    math.exp(scipy.optimize.brentq(excess, inner, outer, args=(efficiency,), xtol=_TOLERANCE))
                )
            outer = inner
        return WidestBand()

    return [widest_at(efficiency) for efficiency in efficiencies]


def _around(f0: float, width: float) -> Span:
    """The band of a fractional `width` whose geometric centre is `f0`."""
    ratio = math.exp(math.asinh(width / 2))
    return f0 / ratio, f0 * ratio


def _usable_width(load_at: LoadAt, f0: float, known: Span) -> float:
    """The fractional width of the widest band around `f0` in which the load is known and passive; 0 without one."""
    low, high = known
    ratio = f0 / max(low, f0**2 / high)
    width = ratio - 1 / ratio
    while width > _NARROWEST:
        if _centred(load_at(np.geomspace(*_around(f0, width), _PROBES))):
            return width
        width *= _RETREAT
    return 0.0


def _highest_on(grid: BandGrid, load: Load) -> float:
    """The limit for a centred load on the grid's nodes."""
    ceiling = float(load.rad_eff.min())
    if ceiling <= 0:
        return 0.0

    def efficiency(log_nepers: float) -> float:
        return -ceiling * math.expm1(-2 * math.exp(log_nepers))

    # The unknown is the logarithm of the return loss ln(1/|Γ|), where the load radiates least.
    @cache
    def excess(log_nepers: float) -> float:
        return _excess(grid, load.reflection, 1 - efficiency(log_nepers) / load.rad_eff)

    worst = math.log(-math.log(_MOST_MISMATCH))
    best = math.log(-math.log(_LEAST_MISMATCH))
    if excess(best) <= 0:
        return ceiling
    if excess(worst) >= 0:
        return efficiency(worst)
    return efficiency(scipy.optimize.brentq(excess, worst, best, xtol=_TOLERANCE))


def _excess(grid: BandGrid, reflection: ComplexArray, mismatch_squared: RealArray) -> float:
    """A measure that is positive if no network keeps |Γ|² within `mismatch_squared` (N,), and negative if one does."""
    returned = np.abs(reflection) ** 2
    scale = 1 - mismatch_squared * returned
    centre = reflection.conj() * (1 - mismatch_squared) / scale
    radius = np.sqrt(mismatch_squared) * (1 - returned) / scale
    norm = grid.hankel_norm(centre / grid.minimum_phase(radius))
    return math.log(norm + _TINY)


def _centred(load: Load) -> Load | None:
    """The load behind the ideal transformer that makes it reflect least; None if it is active or all but lossless.

    That leaves the limit as it is, and keeps more of its digits.
    """
    if not load.is_passive:
        return None

    def behind(log_turns: float) -> ComplexArray:
        shift = math.tanh(log_turns)
        return np.asarray((load.reflection - shift) / (1 - shift * load.reflection))

    def largest(log_turns: float) -> float:
        return float(np.abs(behind(log_turns)).max())

    best = scipy.optimize.minimize_scalar(largest, bounds=(-_MOST_TURNS, _MOST_TURNS), options={"xatol": 1e-3})
    if 1 - best.fun**2 < _LEAST_ACCEPTED:
        return None
    return Load(behind(best.x), load.rad_eff)


def _merged(bands: Sequence[Span]) -> list[Span]:
    """The bands in rising order, with those that overlap or touch made one."""
    merged: list[Span] = []
    for low, high in sorted(bands):
        if merged and low <= merged[-1][1] * (1 + _NARROWEST):
            low, previous_high = merged.pop()
            high = max(high, previous_high)
        merged.append((low, high))
    return merged
