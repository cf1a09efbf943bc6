"""Curves of TARC over frequency, with the matching fixed, and the range of frequencies that they show."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import TypeVar

import numpy as np

from multiq_cli.analysis.result import Curve, Result, Traced, extended
from multiq_cli.antenna.matched import MatchedAntenna
from multiq_cli.antenna.model import Antenna
from multiq_cli.core.arrays import RealArray
from multiq_cli.errors import InputError
from multiq_cli.report.record import defined
from multiq_cli.report.report import Report
from multiq_cli.settings.axis import Axis
from multiq_cli.settings.readable import si

_Kind = TypeVar("_Kind", bound=Result)


_WIDTHS_TO_EACH_SIDE = 2


def frequencies(axis: Axis, antenna: Antenna, usual: tuple[float, float]) -> RealArray:
    """The frequencies that were asked for, or the `usual` range where neither end was."""
    start, stop = usual
    if axis.start or axis.stop:
        start = antenna.inside(axis.start, "--from") if axis.start else antenna.low
        stop = antenna.inside(axis.stop, "--to") if axis.stop else antenna.high
    if start >= stop:
        raise InputError(f"no frequencies lie from {si(start, 'Hz')} to {si(stop, 'Hz')}. Widen the range.")
    return np.linspace(start, stop, axis.points)


def traced(matched: Sequence[MatchedAntenna], results: Sequence[Result], axis: Axis | None = None) -> list[Traced]:
    """The results of one antenna with their curves, by default over a few times the widest band at each f₀."""
    antenna = matched[0].point.antenna
    results_by_f0 = defaultdict(list)
    for result in results:
        results_by_f0[result.settings["f0"]].append(result)
    views = {f0: view(antenna, group) for f0, group in results_by_f0.items()}

    with_curves = []
    for case, result in zip(matched, results, strict=True):
        frequency = frequencies(axis or Axis(), antenna, views[result.settings["f0"]])
        with_curves.append(extended(result, Traced, curve=_curve(case, frequency)))
    return with_curves


def view(antenna: Antenna, results: Sequence[Result]) -> tuple[float, float]:
    """The part of the sweep that shows each result's band with its skirts."""
    low, high = antenna.high, antenna.low
    for result in results:
        reach = _WIDTHS_TO_EACH_SIDE * _width_to_show(result)
        low = min(low, result.f0_hz * (1 - reach))
        high = max(high, result.f0_hz * (1 + reach))
    return max(low, antenna.low), min(high, antenna.high)


def _width_to_show(result: Result) -> float:
    """The fractional width of a result's dip. It is infinite where only the whole sweep can show it."""
    if result.fbw_swept:
        return result.fbw_swept
    if result.q_tarc and not result.fbw_corrected:  # a resonance that stays above the TARC limit
        return 0.5 / result.q_tarc
    return np.inf


def _curve(matched: MatchedAntenna, frequency: RealArray) -> Curve:
    """TARC as it is, as Q predicts it, and of the antenna as built."""
    exact = _tarc(matched, frequency)
    predicted = np.full(len(frequency), np.nan)
    if matched.parabola:
        predicted = matched.parabola.tarc(frequency / matched.point.f0 - 1)
    as_built = exact if matched.as_built is matched else _tarc(matched.as_built, frequency)
    return Curve(tuple(frequency.tolist()), _plain(exact), _plain(predicted), _plain(as_built))


def _tarc(matched: MatchedAntenna, frequency: RealArray) -> RealArray:
    return np.asarray(np.sqrt(matched.tarc_squared(frequency).clip(0)))


def _plain(values: RealArray) -> tuple[float | None, ...]:
    return tuple(defined(value) for value in values)


def with_own_curves(report: Report[_Kind], scale: str) -> Report[_Kind]:
    """The report in which each result carries one with just its own curve, so that it can be drawn alone."""
    results = []
    for result, curve in zip(report, report.drawings_of(Traced), strict=True):
        own = Report(report.command, [result], drawings=[curve], scale=scale)
        results.append(replace(result, report=own))
    return replace(report, results=results)
