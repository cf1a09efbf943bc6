"""Finding resonances: the dips of TARC with no matching at all."""

from collections.abc import Iterator
from itertools import islice
from typing import TYPE_CHECKING

import numpy as np
import scipy

from multiq_cli.antenna.excitation import live_ports
from multiq_cli.antenna.matched import in_blocks
from multiq_cli.antenna.tapers import taper
from multiq_cli.core.admittance import admittance_throughout
from multiq_cli.core.arrays import ComplexArray, Mask, RealArray
from multiq_cli.core.band import Curve
from multiq_cli.core.jet import Jet
from multiq_cli.core.network import Matching
from multiq_cli.core.solve import Circuit, Solution
from multiq_cli.errors import InputError
from multiq_cli.settings.analysis import Settings
from multiq_cli.shells import for_shell

if TYPE_CHECKING:
    from multiq_cli.antenna.model import Antenna


# A dip counts if TARC rises on both sides by so many times the noise.
_ABOVE_SMOOTHED_NOISE = 3
_ABOVE_RAW_NOISE = 6
_LEAST_RISE = 1e-7
_LEAST_RISE_OF_FURTHER_DIPS = 0.02

_FAST_STEP = 0.1  # of a reflection, between two samples
_SUBDIVISIONS = 8
_SUBDIVISIONS_OF_A_MODEL = 32
_MOST_PAIRS_TO_SUGGEST = 4


def design_frequency(antenna: "Antenna", feed: ComplexArray, settings: Settings) -> float:
    """`--f0`, or else the deepest dip."""
    if settings.f0:
        return settings.f0[0]
    found = dips(antenna, feed, settings, 1)
    if not found:
        raise InputError(
            "the untuned TARC has no dip inside the sweep, so there is no frequency to choose. Give one with --f0."
            + other_feed(antenna, feed, settings)
        )
    return found[0]


def other_feed(antenna: "Antenna", feed: ComplexArray, settings: Settings) -> str:
    """Advice for a `feed` without a dip, where the ports have one when they are fed against each other."""
    if len(feed) % 2:
        return ""
    alternating = taper("alternating", len(feed)).astype(complex)
    if not dips(antenna, alternating, settings, 1):
        return ""
    opposed = "1,-1" if len(feed) == 2 else "alternating"
    advice = f" There is a dip with --feed {for_shell(opposed)}."
    pairs = list(zip(antenna.ports[::2], antenna.ports[1::2], strict=True))
    if not settings.balanced and len(pairs) <= _MOST_PAIRS_TO_SUGGEST:
        options = " ".join(for_shell("--balanced", f"{first},{second}") for first, second in pairs)
        advice += f" If the ports are the arms of a balanced antenna, use {options}."
    return advice


def dips(antenna: "Antenna", feed: ComplexArray, settings: Settings, most: int) -> list[float]:
    """The frequencies of up to `most` dips that stand clear of the noise, the deepest first."""

    def curve(frequency: RealArray) -> RealArray:
        rad_eff = None if settings.ignore_loss else antenna.efficiency.jet(frequency)
        solution = untuned(antenna, feed, settings, frequency, antenna.smoother(frequency))
        return solution.tarc_squared(rad_eff).value.real

    grid = search_grid(antenna)
    tarc = np.sqrt(in_blocks(curve, grid, len(feed)).clip(0))
    return [bottom_of(curve, grid, place) for place in islice(dips_along(tarc, antenna, settings), most)]


def dips_along(tarc: RealArray, antenna: "Antenna", settings: Settings) -> Iterator[int]:
    """The index of each dip of a curve that stands clear of the antenna's noise, the deepest first."""
    tarc = np.nan_to_num(tarc, nan=1.0)
    highest_below = np.maximum.accumulate(tarc)
    highest_above = np.maximum.accumulate(tarc[::-1])[::-1]
    rise = np.minimum(highest_below, highest_above) - tarc

    above_noise = _ABOVE_RAW_NOISE if settings.smooth == "none" else _ABOVE_SMOOTHED_NOISE
    least_rise = max(above_noise * antenna.smoother.noise, _LEAST_RISE)
    is_taken = np.zeros(len(tarc), bool)
    while True:
        candidates = np.flatnonzero(~is_taken & (rise > least_rise))
        if not candidates.size:
            return
        deepest = int(candidates[np.argmin(tarc[candidates])])
        yield deepest
        least_rise = max(least_rise, _LEAST_RISE_OF_FURTHER_DIPS)
        is_taken |= _up_to_the_rims(tarc, deepest, least_rise)


def _up_to_the_rims(tarc: RealArray, bottom: int, least_fall: float) -> Mask:
    """The points of one dip. On each side it ends where TARC has fallen again by `least_fall`."""
    inside = np.zeros(len(tarc), bool)
    for side in (slice(bottom, None), slice(bottom, None, -1)):
        fall = np.maximum.accumulate(tarc[side]) - tarc[side]
        inside[side] |= np.maximum.accumulate(fall) <= least_fall
    return inside


def search_grid(antenna: "Antenna") -> RealArray:
    """The samples, and more points where S moves so fast that a dip could lie between two."""
    frequency = antenna.frequency
    reflections = np.diagonal(antenna.s, axis1=1, axis2=2)
    steps = np.abs(np.diff(reflections, axis=0)).max(axis=1)
    fast = np.flatnonzero((steps > _FAST_STEP) | antenna.smoother.rational_steps)
    subdivisions = _SUBDIVISIONS_OF_A_MODEL if antenna.smoother.rational_steps.any() else _SUBDIVISIONS
    between = np.linspace(frequency[fast], frequency[fast + 1], subdivisions + 1)[1:-1]
    return np.unique(np.union1d(frequency, between).clip(antenna.low, antenna.high))


def untuned(
    antenna: "Antenna", feed: ComplexArray, settings: Settings, frequency: RealArray, s: ComplexArray
) -> Solution:
    """The solution on the bare lines, at frequencies (N,) in hertz where the antenna has this S (N, P, P)."""
    live = live_ports(feed, settings.drive)
    y = admittance_throughout(s).value[:, live][:, :, live]
    impedance = np.full(1, settings.z0) if settings.z0 else antenna.reference(frequency)[:, live]
    circuit = Circuit(feed[live], settings.drive, Matching.source(impedance))
    return circuit.solve(Jet((y,)))


def bottom_of(curve: Curve, grid: RealArray, place: int) -> float:
    """The frequency of the minimum beside an inner point of the grid, to the digits that a table prints."""
    low, high = grid[place - 1], grid[place + 1]
    width = high - low

    def at(share: float) -> float:
        return float(curve(np.array([low + share * width]))[0])

    best = scipy.optimize.minimize_scalar(at, bounds=(0, 1), method="bounded")
    digits = max(7, int(np.log10(low / width)) + 4)
    rounded = float(f"{low + best.x * width:.{digits}g}")
    return float(min(max(rounded, grid[0]), grid[-1]))
