"""The studies that vary one thing: the frequency with the matching fixed, the TARC limit, or f₀ itself."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from multiq_cli.antenna.model import Antenna
from multiq_cli.errors import InputError
from multiq_cli.files import Source
from multiq_cli.settings import Settings
from multiq_cli.studies.analyze import each_feed, report
from multiq_cli.studies.inputs import opened, weights
from multiq_cli.studies.result import Curve, Result, Traced, defined, extended
from multiq_cli.studies.tuned import Tuned
from multiq_cli.theory.arrays import RealArray
from multiq_cli.units import si


@dataclass(frozen=True)
class Axis:
    """Frequencies as the user asks for them, in hertz. The study chooses an end that is None."""

    start: float | None = None
    stop: float | None = None
    points: int = 401

    def frequencies(self, antenna: Antenna, usual: tuple[float, float]) -> RealArray:
        if self.start or self.stop:
            usual = antenna.low, antenna.high
        start = antenna.inside(self.start, "--from") if self.start else usual[0]
        stop = antenna.inside(self.stop, "--to") if self.stop else usual[1]
        if start >= stop:
            raise InputError(f"no frequencies lie from {si(start, 'Hz')} to {si(stop, 'Hz')}. Widen the range.")
        return np.linspace(start, stop, self.points)


def tarc(source: Source, settings: Settings, axis: Axis) -> list[Traced]:
    """One result for each feed, with its TARC curve. All share one frequency axis."""
    with opened(source, settings) as antenna:
        tuned = list(each_feed(antenna, settings))
        return traced(tuned, [report(each) for each in tuned], axis)


def traced(tuned: Sequence[Tuned], results: Sequence[Result], axis: Axis) -> list[Traced]:
    """The results of one antenna with their curves, by default over a few times the widest band."""
    antenna = tuned[0].local.antenna
    frequency = axis.frequencies(antenna, view(antenna, results))
    return [
        extended(result, Traced, curve=_curve(each, frequency)) for each, result in zip(tuned, results, strict=True)
    ]


def view(antenna: Antenna, results: Sequence[Result]) -> tuple[float, float]:
    """The part of the sweep that shows each result's band with its skirts."""
    low, high = antenna.high, antenna.low
    for result in results:
        width = result.fbw_swept or (0.5 / result.q_tarc if result.q_tarc and not result.fbw_corrected else np.inf)
        low, high = min(low, result.f0_hz * (1 - 2 * width)), max(high, result.f0_hz * (1 + 2 * width))
    return max(low, antenna.low), min(high, antenna.high)


def _curve(tuned: Tuned, frequency: RealArray) -> Curve:
    exact = np.sqrt(tuned.tarc_squared(frequency).clip(0))
    approximate = tuned.parabola.tarc(frequency / tuned.local.f0 - 1) if tuned.parabola else exact * np.nan
    return Curve(tuple(frequency.tolist()), tuple(map(defined, exact)), tuple(map(defined, approximate)))


def bandwidth(source: Source, settings: Settings, levels: Sequence[float]) -> list[Result]:
    """One result for each feed and TARC level."""
    with opened(source, settings) as antenna:
        return [report(tuned, level) for tuned in each_feed(antenna, settings) for level in levels]


def sweep(source: Source, settings: Settings, axis: Axis) -> list[Result]:
    """One result for each feed and frequency, matched afresh at each."""
    with opened(source, settings) as antenna:
        feeds = [(weights(feed, len(antenna.ports)), feed.name) for feed in settings.feed]
        places = map(antenna.at, axis.frequencies(antenna, (antenna.low, antenna.high)).tolist())
        rows = [
            [report(Tuned.matched(local, *feed, replace(settings, f0=local.f0))) for feed in feeds] for local in places
        ]
        return [result for column in zip(*rows, strict=True) for result in column]
