"""What no passive matching network can beat on one port, by Helton's method.

The reflections that a network may show the antenna, for a given mismatch, fill a disc at each frequency. A network
exists if one stable function passes through all those discs, which is when a Hankel operator's norm is at most 1.
"""

import math
from collections.abc import Callable, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq, minimize_scalar

from multiq_cli.theory.arrays import ComplexArray, RealArray
from multiq_cli.theory.hankel import BandGrid, Span


class Load(NamedTuple):
    """A one-port at N frequencies: its `reflection` on any one real impedance, and the share that it radiates."""

    reflection: ComplexArray
    rad_eff: RealArray

    @property
    def is_passive(self) -> bool:
        return bool(np.all(np.abs(self.reflection) < 1))


LoadAt = Callable[[RealArray], Load]
"""The load at frequencies (N,) in hertz."""

_LEAST_ACCEPTED = 1e-6  # a load that takes less of the power, behind any transformer, needs more digits
_NARROWEST = 1e-7  # a band of a smaller fractional width counts as one frequency

# The mismatch |Γ| is sought between these, which cost 0.0004 dB and 60 dB.
_LEAST_MISMATCH = 0.01
_MOST_MISMATCH = math.sqrt(1 - 1e-6)
_TOLERANCE = 1e-4  # of the logarithm of what is sought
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
    return efficiency(brentq(excess, worst, best, xtol=_TOLERANCE))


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
        return (load.reflection - shift) / (1 - shift * load.reflection)

    def largest(log_turns: float) -> float:
        return float(np.abs(behind(log_turns)).max())

    best = minimize_scalar(largest, bounds=(-_MOST_TURNS, _MOST_TURNS), options={"xatol": 1e-3})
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
