"""Finding resonances: the dips of TARC with no matching at all."""

from functools import partial

import numpy as np
from scipy.optimize import minimize_scalar

from multiq_cli.analysis.excitation import live_ports
from multiq_cli.analysis.matched import in_blocks
from multiq_cli.antenna.model import Antenna, admittance_throughout
from multiq_cli.circuit.matching import Matching
from multiq_cli.circuit.solve import Circuit
from multiq_cli.errors import InputError
from multiq_cli.metrics.bandwidth import Curve
from multiq_cli.settings.analysis import Settings
from multiq_cli.theory.arrays import ComplexArray, RealArray
from multiq_cli.theory.jet import Jet
from multiq_cli.theory.tapers import taper


def design_frequency(antenna: Antenna, feed: ComplexArray, settings: Settings) -> float:
    """`--f0`, or else the deepest dip."""
    if settings.f0:
        return settings.f0[0]
    if not (found := dips(antenna, feed, settings, 1)):
        raise InputError(
            "the untuned TARC has no dip inside the sweep, so there is no frequency to choose. Give one with --f0."
            + other_feed(antenna, feed, settings)
        )
    return found[0]


def other_feed(antenna: Antenna, feed: ComplexArray, settings: Settings) -> str:
    """Advice for a `feed` without a dip, where the ports have one when they are fed against each other."""
    if len(feed) % 2 or not dips(antenna, taper("alternating", len(feed)).astype(complex), settings, 1):
        return ""
    pairs = " ".join(f"--balanced {p},{q}" for p, q in zip(antenna.ports[::2], antenna.ports[1::2], strict=True))
    arms = f" If the ports are the arms of a balanced antenna, use {pairs}." * (not settings.balanced and len(feed) < 9)
    return f" There is a dip with --feed {'1,-1' if len(feed) == 2 else 'alternating'}.{arms}"


def dips(antenna: Antenna, feed: ComplexArray, settings: Settings, most: int) -> list[float]:
    """The frequencies of up to `most` dips that stand clear of the noise, the deepest first."""
    curve, frequency = partial(_untuned, antenna, feed, settings), _grid(antenna)
    tarc = np.sqrt(np.nan_to_num(in_blocks(curve, frequency, len(feed)), nan=1.0).clip(0))
    rise = np.minimum(np.maximum.accumulate(tarc), np.maximum.accumulate(tarc[::-1])[::-1]) - tarc
    clear = max((3 if settings.smooth == "auto" else 6) * antenna.smoother.noise, 1e-7)
    found: list[float] = []
    free = np.ones(len(tarc), bool)
    while len(found) < most and (candidates := np.flatnonzero(free & (rise > clear))).size:
        deepest = int(candidates[np.argmin(tarc[candidates])])
        found.append(min(max(_bottom(curve, *frequency[[deepest - 1, deepest + 1]]), antenna.low), antenna.high))
        clear = max(clear, 0.02)
        for side in (slice(deepest, None), slice(deepest, None, -1)):  # fill the dip up to its rims
            falls = np.maximum.accumulate(tarc[side]) - tarc[side] > clear
            free[side][: int(np.argmax(falls)) if falls.any() else None] = False
    return found


def _grid(antenna: Antenna) -> RealArray:
    """The samples, and more points where S moves so fast that a dip could lie between two."""
    frequency = antenna.frequency
    fast = np.flatnonzero(np.abs(np.diff(np.diagonal(antenna.s, axis1=1, axis2=2), axis=0)).max(axis=1) > 0.1)
    grid = np.union1d(frequency, np.linspace(frequency[fast], frequency[fast + 1], 9)[1:-1])
    return np.unique(grid.clip(antenna.low, antenna.high))


def _untuned(antenna: Antenna, feed: ComplexArray, settings: Settings, frequency: RealArray) -> RealArray:
    """TARC² on the bare lines."""
    live = live_ports(feed, settings.drive)
    y = admittance_throughout(antenna.smoother(frequency)).value
    source = Matching.source(np.full(1, settings.z0) if settings.z0 else antenna.reference(frequency)[:, live])
    circuit = Circuit(feed[live], settings.drive, source)
    rad_eff = None if settings.ignore_loss else antenna.efficiency.jet(frequency)
    return circuit.tarc_squared(Jet((y[:, live][:, :, live],)), rad_eff).value.real


def _bottom(curve: Curve, low: float, high: float) -> float:
    """The minimum between two frequencies, to the digits that a table prints."""
    best = minimize_scalar(lambda t: curve(np.array([low + t * (high - low)]))[0], bounds=(0, 1), method="bounded")
    digits = max(7, int(np.log10(low / (high - low))) + 4)
    return float(f"{low + best.x * (high - low):.{digits}g}")
