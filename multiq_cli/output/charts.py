"""What each picture shows. The terminal and the figure files draw the same charts."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import Literal

from multiq_cli.results.records import Result, Traced
from multiq_cli.results.report import AnyReport
from multiq_cli.settings.units import prefix_for, si

Style = Literal["solid", "dashed", "dotted"]


@dataclass(frozen=True)
class Line:
    name: str
    style: Style
    x: Sequence[float]
    y: Sequence[float | None]


@dataclass(frozen=True)
class Group:
    """The lines of one feed, which share a colour, and its band on the x axis."""

    name: str
    lines: Sequence[Line]
    band: tuple[float, float] | None = None


@dataclass(frozen=True)
class Chart:
    """The y axis runs from zero to `top`, or is logarithmic where that is None."""

    title: str
    x_label: str
    y_label: str
    groups: Sequence[Group]
    top: float | None
    limit: float | None = None
    marks: Sequence[float] = ()

    def values(self) -> list[float]:
        return [y for group in self.groups for line in group.lines for y in line.y if y is not None]


def by_feed(results: Sequence[Result], by_f0: bool = False) -> list[list[Result]]:
    """The runs of results that belong to one feed, and to one f₀ if that is asked for."""
    return [list(run) for _, run in groupby(results, lambda each: (each.feed_name, each.feed, by_f0 and each.f0_hz))]


def chart_of(report: AnyReport) -> Chart:
    if report.command == "bandwidth":
        return _bandwidth_chart(report.results)
    return _sweep_chart(report) if report.command == "sweep" else tarc_chart(report.curves)


def tarc_chart(results: Sequence[Traced]) -> Chart:
    """The true TARC and its approximation from Q."""
    scale, prefix = prefix_for(results[0].f0_hz)
    groups = []
    for result in results:
        x = [frequency / scale for frequency in result.curve.frequency_hz]
        lines = [Line("TARC", "solid", x, result.curve.tarc), Line("from Q", "dashed", x, result.curve.tarc_approx)]
        low, high = (result.f_low_hz or 0) / scale, (result.f_high_hz or float("inf")) / scale
        shown = max(low, x[0]), min(high, x[-1])
        has_band = result.has_band and shown[0] < shown[1]
        groups.append(Group(_name(result, results), lines, shown if has_band else None))
    highest = max(value or 0 for result in results for value in result.curve.tarc)
    top = min(_round_up(max(highest, results[0].tarc_max)), max(1.0, highest))
    title = results[0].file if len({result.file for result in results}) == 1 else ""
    return Chart(title, f"Frequency ({prefix}Hz)", "TARC", groups, top, results[0].tarc_max)


def _name(result: Result, among: Sequence[Result]) -> str:
    """The feed, with the file and the f₀ that was asked for where those differ."""
    file = f"{result.file}, " * any(other.file != result.file for other in among)
    several = any(other.settings["f0"] != result.settings["f0"] for other in among)
    return file + result.feed_name + f", {si(result.f0_hz, 'Hz', 4)}" * several


def _round_up(value: float) -> float:
    """A top for the axis whose quarters are round numbers."""
    decade = 10.0 ** math.floor(math.log10(value))
    return decade * next(step for step in (1.2, 1.6, 2, 2.4, 3.2, 4, 6, 8, 10, 12) if step * decade > 1.02 * value)


def _groups(
    runs: list[list[Result]], x: Callable[[Result], float], fields: dict[str, tuple[str, Style]], factor: float = 1
) -> list[Group]:
    groups = []
    for run in runs:
        run.sort(key=x)
        columns = {field: [getattr(result, field) for result in run] for field in fields}
        lines = [
            Line(name, style, list(map(x, run)), [value and factor * value for value in columns[field]])
            for field, (name, style) in fields.items()
        ]
        groups.append(Group(_name(run[0], [each[0] for each in runs]), lines))
    return groups


def _bandwidth_chart(results: Sequence[Result]) -> Chart:
    fields: dict[str, tuple[str, Style]] = {
        "fbw_swept": ("swept", "solid"),
        "fbw_predicted": ("predicted", "dashed"),
        "fbw_corrected": ("corrected", "dotted"),
    }
    top = _round_up(100 * max(getattr(result, field) or 0 for result in results for field in fields) or 1)
    groups = _groups(by_feed(results, by_f0=True), lambda result: result.tarc_max, fields, 100)
    return Chart(results[0].file, "TARC limit", "Fractional bandwidth (%)", groups, top)


def _sweep_chart(report: AnyReport) -> Chart:
    fields: dict[str, tuple[str, Style]] = {
        "q_tarc": ("Q_TARC", "solid"),
        "q_zm": ("Q_ZM", "dashed"),
        "q_fbw": ("Q_FBW", "dotted"),
    }
    results = report.results
    scale, prefix = prefix_for(results[len(results) // 2].f0_hz)
    values = [value for result in results for field in fields if (value := getattr(result, field))] or [1.0]
    top = _round_up(max(values)) if max(values) < 10 * min(values) else None
    groups = _groups(by_feed(results), lambda result: result.f0_hz / scale, fields)
    return Chart(
        results[0].file,
        f"Frequency ({prefix}Hz)",
        "Q-factor",
        groups,
        top,
        marks=[mark / scale for mark in report.marks],
    )
