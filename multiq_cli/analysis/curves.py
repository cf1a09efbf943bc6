"""TARC over frequency, with the matching fixed."""

from collections.abc import Sequence

import numpy as np

from multiq_cli.analysis.matched import MatchedAntenna
from multiq_cli.antenna.model import Antenna
from multiq_cli.errors import InputError
from multiq_cli.results.records import Curve, Result, Traced, defined, extended
from multiq_cli.settings.curves import Axis
from multiq_cli.settings.units import si
from multiq_cli.theory.arrays import RealArray


def frequencies(axis: Axis, antenna: Antenna, usual: tuple[float, float]) -> RealArray:
    """The frequencies that were asked for, or the `usual` range where neither end was."""
    if axis.start or axis.stop:
        usual = antenna.low, antenna.high
    start = antenna.inside(axis.start, "--from") if axis.start else usual[0]
    stop = antenna.inside(axis.stop, "--to") if axis.stop else usual[1]
    if start >= stop:
        raise InputError(f"no frequencies lie from {si(start, 'Hz')} to {si(stop, 'Hz')}. Widen the range.")
    return np.linspace(start, stop, axis.points)


def traced(matched: Sequence[MatchedAntenna], results: Sequence[Result], axis: Axis | None = None) -> list[Traced]:
    """The results of one antenna with their curves, by default over a few times the widest band at each f₀."""
    antenna = matched[0].point.antenna
    views = {
        f0: view(antenna, [each for each in results if each.settings["f0"] == f0])
        for f0 in {each.settings["f0"] for each in results}
    }
    curves = []
    for each, result in zip(matched, results, strict=True):
        frequency = frequencies(axis or Axis(), antenna, views[result.settings["f0"]])
        curves.append(extended(result, Traced, curve=_curve(each, frequency)))
    return curves


def view(antenna: Antenna, results: Sequence[Result]) -> tuple[float, float]:
    """The part of the sweep that shows each result's band with its skirts."""
    low, high = antenna.high, antenna.low
    for result in results:
        width = result.fbw_swept or (0.5 / result.q_tarc if result.q_tarc and not result.fbw_corrected else np.inf)
        low, high = min(low, result.f0_hz * (1 - 2 * width)), max(high, result.f0_hz * (1 + 2 * width))
    return max(low, antenna.low), min(high, antenna.high)


def _curve(matched: MatchedAntenna, frequency: RealArray) -> Curve:
    exact = np.sqrt(matched.tarc_squared(frequency).clip(0))
    approximate = matched.parabola.tarc(frequency / matched.point.f0 - 1) if matched.parabola else exact * np.nan
    built = exact if matched.as_built is matched else np.sqrt(matched.as_built.tarc_squared(frequency).clip(0))
    return Curve(tuple(frequency.tolist()), *(tuple(map(defined, each)) for each in (exact, approximate, built)))
