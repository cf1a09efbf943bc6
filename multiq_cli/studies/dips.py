"""Finding resonances: the dips of TARC with no matching at all."""

from dataclasses import replace

import numpy as np
from scipy.optimize import minimize_scalar

from multiq_cli.antenna.model import Z0, Antenna
from multiq_cli.errors import InputError
from multiq_cli.settings import Settings
from multiq_cli.studies.tuned import Tuned, in_blocks
from multiq_cli.theory.admittance import admittance
from multiq_cli.theory.arrays import ComplexArray, RealArray
from multiq_cli.theory.circuit import Circuit, Matching
from multiq_cli.theory.jet import Jet

_NEARBY = 40  # samples


def design_frequency(antenna: Antenna, feed: ComplexArray, settings: Settings) -> float:
    """`--f0`, or else the deepest dip."""
    if settings.f0:
        return settings.f0
    if not (found := dips(antenna, feed, settings, 1)):
        raise InputError(
            "the untuned TARC has no dip inside the sweep, so there is no frequency to choose. Give one with --f0."
        )
    return found[0]


def dips(antenna: Antenna, feed: ComplexArray, settings: Settings, most: int) -> list[float]:
    """The frequencies of up to `most` dips that stand clear of the noise, the deepest first."""
    samples = np.flatnonzero((antenna.low <= antenna.frequency) & (antenna.frequency <= antenna.high))
    if len(samples) < 3:
        return []
    frequency, tarc = (
        antenna.frequency[samples],
        _untuned_tarc(antenna, feed, settings, int(samples[0]), len(samples)),
    )
    clear = max(6 * float(np.median(antenna.smoother.roughness)), 1e-7)
    found: list[float] = []
    free = np.ones(len(tarc), bool)
    while len(found) < most:
        rise = np.minimum(np.maximum.accumulate(tarc), np.maximum.accumulate(tarc[::-1])[::-1]) - tarc
        if not (candidates := np.flatnonzero(free & (rise > clear))).size:
            break
        deepest = int(candidates[np.argmin(tarc[candidates])])
        found.append(_bottom(antenna, feed, settings, frequency, deepest))
        clear = max(clear, 0.02)
        for side in (slice(deepest, None), slice(deepest, None, -1)):  # fill the dip up to its rims
            falls = np.maximum.accumulate(tarc[side]) - tarc[side] > clear
            free[side][: int(np.argmax(falls)) if falls.any() else None] = False
    return found


def _untuned_tarc(antenna: Antenna, feed: ComplexArray, settings: Settings, first: int, count: int) -> RealArray:
    live = (feed != 0) | (settings.drive == "wave")

    def block(places: RealArray) -> RealArray:
        at = places.astype(int)
        y = admittance(Jet((antenna.s[at] * (1 - 1e-12),)), Z0).value[:, live][:, :, live]  # a short has no y
        r0 = np.full((1, 1), settings.z0) if settings.z0 else antenna.port_impedance.real[at][:, live]
        circuit = Circuit(feed[live], settings.drive, Matching(r0, ()))
        return circuit.tarc_squared(Jet((y,)), antenna.efficiency.jet(antenna.frequency[at])).value.real

    squared = in_blocks(block, np.arange(first, first + count, dtype=float), len(feed))
    return np.asarray(np.sqrt(np.nan_to_num(squared, nan=1.0).clip(0)))


def _bottom(antenna: Antenna, feed: ComplexArray, settings: Settings, frequency: RealArray, start: int) -> float:
    """The minimum of the smooth curve that lies downhill from a sample, to the digits that a table prints."""
    curve = Tuned.matched(antenna.at(frequency[start]), feed, "", replace(settings, match="none")).tarc_squared
    stride = max(1, len(frequency) // 4000)
    places = np.unique(np.clip(start + stride * np.arange(-_NEARBY, _NEARBY + 1), 0, len(frequency) - 1))
    values, at = curve(frequency[places]), int(np.searchsorted(places, start))
    while 1 < at < len(places) - 2 and values[at] > min(values[at - 1], values[at + 1]):
        at += 1 if values[at + 1] < values[at - 1] else -1
    low, width = frequency[places[at - 1]], frequency[places[at + 1]] - frequency[places[at - 1]]
    best = minimize_scalar(lambda t: curve(np.array([low + t * width]))[0], bounds=(0, 1), method="bounded")
    digits = max(7, int(np.log10(low / width)) + 4)
    return min(max(float(f"{low + best.x * width:.{digits}g}"), antenna.low), antenna.high)
