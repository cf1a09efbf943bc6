"""What each picture shows. The terminal and the figure files draw the same charts."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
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
    """The y axis runs from `bottom` to `top`, or is logarithmic where that is None."""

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
        return [y for group in self.groups for line in group.lines for y in line.y if y is not None]


def by_feed(results: Sequence[Result], by_f0: bool = False) -> list[list[Result]]:
    """The runs of results that belong to one feed, and to one f₀ if that is asked for."""
    return [list(run) for _, run in groupby(results, lambda each: (each.feed_name, each.feed, by_f0 and each.f0_hz))]


def chart_of(report: AnyReport) -> Chart:
    if report.command == "bandwidth":
        chart = _bandwidth_chart(report.results)
    else:
        chart = _sweep_chart(report) if report.command == "sweep" else tarc_chart(report.curves, report.scale)
    return replace(chart, subtitle=assumption((report.curves or report.results)[0], report.command))


def assumption(result: Result, command: str) -> str:
    """Which matching a picture shows. A matched curve would otherwise look like a measurement."""
    if command == "design":
        return "with the listed parts"
    where = "each frequency" if command == "sweep" else "f0"
    return "as built, with no matching" if result.match == "none" else f"with an ideal {result.match} match at {where}"


def on_scale(tarc: float, scale: str) -> float:
    """TARC in dB or as a VSWR, kept finite."""
    if scale == "dB":
        return 20 * math.log10(max(tarc, 1e-6))
    return (1 + tarc) / max(1 - tarc, 1e-3) if scale == "VSWR" else tarc


def tarc_chart(results: Sequence[Traced], scale: str = "linear") -> Chart:
    """The true TARC, its approximation from Q, and the antenna as built where that is another curve."""
    size, prefix = prefix_for(results[0].f0_hz)
    groups, highest, limit = [], 0.0, results[0].tarc_max
    for result in results:
        curve, x = result.curve, [frequency / size for frequency in result.curve.frequency_hz]
        named: dict[tuple[str, Style], Sequence[float | None]] = {
            ("TARC", "solid"): curve.tarc,
            ("from Q", "dashed"): curve.tarc_approx,
        }
        if curve.tarc_built != curve.tarc:
            named["as built", "dotted"] = curve.tarc_built
        lines = [
            Line(*key, x, [None if y is None else on_scale(y, scale) for y in values]) for key, values in named.items()
        ]
        shown = max((result.f_low_hz or 0) / size, x[0]), min((result.f_high_hz or math.inf) / size, x[-1])
        groups.append(Group(_name(result, results), lines, shown if result.has_band and shown[0] < shown[1] else None))
        highest = max(highest, *(value or 0 for value in (*curve.tarc, *curve.tarc_built)))
    top = min(_round_up(max(highest, limit)), max(1.0, highest))
    lowest = 20 * math.floor(min(on_scale(limit, "dB") - 10, -40) / 20)
    bottom, top = {
        "dB": (lowest, 0),
        "VSWR": (1, 1 + _round_up(min(on_scale(top, "VSWR") - 1, 7.5 * (on_scale(limit, "VSWR") - 1)))),
    }.get(scale, (0, top))
    title = results[0].file if len({result.file for result in results}) == 1 else ""
    label = {"dB": "TARC (dB)", "VSWR": "TARC as a VSWR"}.get(scale, "TARC")
    return Chart(title, f"Frequency ({prefix}Hz)", label, groups, top, on_scale(limit, scale), bottom=bottom)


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
