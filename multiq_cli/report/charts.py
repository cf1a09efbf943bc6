"""Line charts as plain data. The terminal and the figure files draw the same ones."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import groupby
from typing import Literal, NamedTuple

from multiq_cli.analysis.naming import TARC, tarc_name
from multiq_cli.analysis.result import Mark, Result, Traced
from multiq_cli.report.report import AnyReport
from multiq_cli.settings.units import prefix_for, si

Style = Literal["solid", "dashed", "dotted"]

# The tops of an axis whose quarters are round numbers, within one decade.
_ROUND_TOPS = (1.2, 1.6, 2, 2.4, 3.2, 4, 6, 8, 10, 12)
_HEADROOM = 1.02

_DB_STEP = 20  # an axis in dB ends at a multiple of this
_LEAST_DB_RANGE = 40
_DB_BELOW_LIMIT = 10
_VSWR_RANGE_IN_LIMITS = 7.5  # or the steep sides of a resonance would flatten its band
_WIDEST_LINEAR_RATIO = 10  # values that differ by more get a logarithmic axis


@dataclass(frozen=True)
class Line:
    """One curve, which has a gap where y is None."""

    name: str
    style: Style
    x: Sequence[float]
    y: Sequence[float | None]


@dataclass(frozen=True)
class Group:
    """The lines of one feed, which share a colour, and its bands on the x axis."""

    name: str
    lines: Sequence[Line]
    bands: Sequence[tuple[float, float]] = ()


@dataclass(frozen=True)
class Chart:
    """Groups of lines on one pair of axes, with a `limit` across them and `marks` on the x axis.

    The y axis runs from `bottom` to `top`, or is logarithmic where `top` is None.
    """

    title: str
    x_label: str
    y_label: str
    groups: Sequence[Group]
    top: float | None
    limit: float | None = None
    marks: Sequence[float] = ()
    bottom: float = 0
    subtitle: str = ""

    def values(self) -> list[float]:
        """Every y that is defined."""
        return _values_of(self.groups)


class _Quantity(NamedTuple):
    """A field of the results that is drawn as a line."""

    field: str
    name: str
    style: Style
    factor: float = 1


_BANDWIDTHS_IN_PERCENT = (
    _Quantity("fbw_swept", "swept", "solid", factor=100),
    _Quantity("fbw_predicted", "predicted", "dashed", factor=100),
    _Quantity("fbw_corrected", "corrected", "dotted", factor=100),
)
_Q_FACTORS = (
    _Quantity("q_tarc", "Q_TARC", "solid"),
    _Quantity("q_zm", "Q_ZM", "dashed"),
    _Quantity("q_fbw", "Q_FBW", "dotted"),
)


def chart_of(report: AnyReport) -> Chart:
    """The chart of a report, with a subtitle that says which matching it shows."""
    curves = report.drawings_of(Traced)
    if report.command == "bandwidth":
        chart = _bandwidth_chart(report.results)
    elif report.command == "sweep":
        chart = _sweep_chart(report.results, report.drawings_of(Mark))
    else:
        chart = tarc_chart(curves, report.scale, tarc_name(*report.results, *curves))
    first = curves[0] if curves else report[0]
    return replace(chart, subtitle=assumption(first, report.command))


def by_feed(results: Sequence[Result], by_f0: bool = False) -> list[list[Result]]:
    """The runs of results that belong to one feed, and to one f₀ if that is asked for."""

    def case(result: Result) -> object:
        return result.feed_name, result.feed, result.f0_hz if by_f0 else None

    return [list(run) for _, run in groupby(results, case)]


def assumption(result: Result, command: str) -> str:
    """The matching that a picture shows, in words. A matched curve would otherwise look like a measurement."""
    if command in ("design", "retune"):
        return "with the listed parts"
    if result.match == "none":
        return "as built, with no matching"
    where = "each frequency" if command == "sweep" else "f0"
    return f"with an ideal {result.match} match at {where}"


def on_scale(tarc: float, scale: str) -> float:
    """TARC as it is, in dB or as a VSWR, kept finite."""
    if scale == "dB":
        return 20 * math.log10(max(tarc, 1e-6))
    if scale == "VSWR":
        return (1 + tarc) / max(1 - tarc, 1e-3)
    return tarc


def level_label(quantity: str, scale: str) -> str:
    """The label of an axis that shows TARC, or the |S11| that it is, on this scale."""
    if scale == "VSWR":
        return "TARC as a VSWR" if quantity == TARC else "VSWR"
    return f"{quantity} (dB)" if scale == "dB" else quantity


def level_line(name: str, style: Style, x: Sequence[float], tarc: Sequence[float | None], scale: str) -> Line:
    """A line of TARC on this scale, with a gap wherever it is undefined."""
    levels = [None if value is None or math.isnan(value) else on_scale(value, scale) for value in tarc]
    return Line(name, style, x, levels)


def tarc_chart(results: Sequence[Traced], scale: str = "linear", quantity: str = TARC) -> Chart:
    """The true TARC, its approximation from Q, and the antenna as built where that is another curve."""
    first = results[0]
    unit_hz, prefix = prefix_for(first.f0_hz)
    groups = [_tarc_group(result, _name(result, results), unit_hz, scale, quantity) for result in results]
    bottom, top = _tarc_axis(results, scale)
    is_one_file = all(result.file == first.file for result in results)
    return Chart(
        title=first.file if is_one_file else "",
        x_label=f"Frequency ({prefix}Hz)",
        y_label=level_label(quantity, scale),
        groups=groups,
        bottom=bottom,
        top=top,
        limit=on_scale(first.tarc_max, scale),
    )


def _tarc_group(result: Traced, name: str, unit_hz: float, scale: str, quantity: str) -> Group:
    curve = result.curve
    x = [frequency / unit_hz for frequency in curve.frequency_hz]

    lines = [
        level_line(quantity, "solid", x, curve.tarc, scale),
        level_line("from Q", "dashed", x, curve.tarc_approx, scale),
    ]
    if curve.tarc_built != curve.tarc:
        lines.append(level_line("as built", "dotted", x, curve.tarc_built, scale))

    low = max((result.f_low_hz or 0) / unit_hz, x[0])
    high = min((result.f_high_hz or math.inf) / unit_hz, x[-1])
    bands = [(low, high)] if result.has_band and low < high else []
    return Group(name, lines, bands)


def _tarc_axis(results: Sequence[Traced], scale: str) -> tuple[float, float]:
    """The bottom and the top of an axis that holds the curves and the limit."""
    highest = 0.0
    for result in results:
        for value in (*result.curve.tarc, *result.curve.tarc_built):
            highest = max(highest, value or 0)
    return level_axis(highest, results[0].tarc_max, scale)


def level_axis(highest: float, limit: float, scale: str) -> tuple[float, float]:
    """The bottom and the top of an axis on this scale, which holds the limit and a TARC up to `highest`."""
    if scale == "dB":
        lowest = min(on_scale(limit, scale) - _DB_BELOW_LIMIT, -_LEAST_DB_RANGE)
        return _DB_STEP * math.floor(lowest / _DB_STEP), 0

    top = _round_up(max(highest, limit))
    top = min(top, max(1.0, highest))  # only faulty data go beyond 1
    if scale == "VSWR":
        above_one = min(on_scale(top, scale) - 1, _VSWR_RANGE_IN_LIMITS * (on_scale(limit, scale) - 1))
        return 1, 1 + _round_up(above_one)
    return 0, top


def _bandwidth_chart(results: Sequence[Result]) -> Chart:
    groups = _groups(by_feed(results, by_f0=True), lambda result: result.tarc_max, _BANDWIDTHS_IN_PERCENT)
    widest = max(_values_of(groups), default=0)
    return Chart(
        results[0].file, f"{tarc_name(*results)} limit", "Fractional bandwidth (%)", groups, top=_round_up(widest or 1)
    )


def _sweep_chart(results: Sequence[Result], marks: Sequence[Mark]) -> Chart:
    middle = results[len(results) // 2]
    unit_hz, prefix = prefix_for(middle.f0_hz)
    groups = _groups(by_feed(results), lambda result: result.f0_hz / unit_hz, _Q_FACTORS)
    values = [value for value in _values_of(groups) if value] or [1.0]
    is_linear = max(values) < _WIDEST_LINEAR_RATIO * min(values)
    return Chart(
        title=results[0].file,
        x_label=f"Frequency ({prefix}Hz)",
        y_label="Q-factor",
        groups=groups,
        top=_round_up(max(values)) if is_linear else None,
        marks=[mark.frequency_hz / unit_hz for mark in marks],
    )


def _groups(runs: list[list[Result]], x_of: Callable[[Result], float], quantities: Sequence[_Quantity]) -> list[Group]:
    """A group for each run of results, with a line for each of the `quantities`."""
    runs = [sorted(run, key=x_of) for run in runs]
    firsts = [run[0] for run in runs]
    groups = []
    for run in runs:
        x = [x_of(result) for result in run]
        lines = []
        for quantity in quantities:
            values = [getattr(result, quantity.field) for result in run]
            y = [None if value is None else quantity.factor * value for value in values]
            lines.append(Line(quantity.name, quantity.style, x, y))
        groups.append(Group(_name(run[0], firsts), lines))
    return groups


def _values_of(groups: Sequence[Group]) -> list[float]:
    lines = [line for group in groups for line in group.lines]
    return [y for line in lines for y in line.y if y is not None]


def _name(result: Result, among: Sequence[Result]) -> str:
    """The name of a result's group: its feed, with the file and the f₀ that was asked for where those differ."""
    name = result.feed_name
    if any(other.file != result.file for other in among):
        name = f"{result.file}, {name}"
    if any(other.settings["f0"] != result.settings["f0"] for other in among):
        name += f", {si(result.f0_hz, 'Hz', 4)}"
    return name


def _round_up(value: float) -> float:
    """A top for the axis whose quarters are round numbers."""
    decade = 10.0 ** math.floor(math.log10(value))
    return next(top * decade for top in _ROUND_TOPS if top * decade > _HEADROOM * value)
