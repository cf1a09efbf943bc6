"""The main panel of a report's figure, on axes that the caller owns. Charts on the same axes are joined."""

import math
import re
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from matplotlib.artist import Artist
from matplotlib.axes import Axes

from multiq_cli.analysis.figures.rows import draw_first_panel
from multiq_cli.analysis.result import Traced
from multiq_cli.arrays.mimo.figure import draw_tarc_of_any_feed
from multiq_cli.arrays.mimo.result import Mimo, PhaseCurve
from multiq_cli.arrays.scan.figure import draw_tarc_map
from multiq_cli.errors import SettingError
from multiq_cli.folders.view.figure import main_chart
from multiq_cli.report.arrays import decibels
from multiq_cli.report.charts import Chart, Group, Line, chart_of
from multiq_cli.report.figures.chart import draw_chart
from multiq_cli.report.report import AnyReport
from multiq_cli.settings.units import prefix_for
from multiq_cli.synthesis.design.result import Response

_EARLIER = "_multiq_charts"  # the attribute in which axes keep what has been drawn on them
_HERTZ_OF_LABEL = {f"Frequency ({prefix}Hz)": hertz for hertz, prefix in (prefix_for(1000.0**n) for n in range(5))}
_LOWEST_EFFICIENCY_DB = -20


class _Drawn(NamedTuple):
    charts: list[Chart]
    artists: list[Artist]


def draw_main_panel(axes: Axes, report: AnyReport) -> None:
    if report.command in ("batch", "check", "qrad"):
        draw_first_panel(axes, report)
    elif report.command == "view":
        _add_chart(axes, main_chart(report))
    elif report.command == "scan":
        draw_tarc_map(axes, report)
    elif isinstance(report.answer, Mimo):
        draw_tarc_of_any_feed(axes, report.answer, report.drawings_of(PhaseCurve))
    elif responses := report.drawings_of(Response):
        _add_chart(axes, _efficiency_chart(report[0].file, responses))
    elif report.command in ("bandwidth", "sweep") or report.drawings_of(Traced):
        _add_chart(axes, chart_of(report))
    else:
        raise SettingError("this figure has no curve for one pair of axes. Give `ax` a Figure or a SubFigure.")
    if legend := axes.get_legend():  # the caller's layout may have no room beside the axes
        legend.set_bbox_to_anchor(None)
        legend.set_loc("best")
        legend.set_frame_on(True)


def _efficiency_chart(title: str, responses: Sequence[Response]) -> Chart:
    unit_hz, prefix = prefix_for(responses[0].frequency_hz[-1])
    groups = []
    for response in responses:
        x = [frequency / unit_hz for frequency in response.frequency_hz]
        matched = Line("with the parts", "solid", x, decibels(response.matched).tolist())
        bare = Line("without them", "dotted", x, decibels(response.bare).tolist())
        groups.append(Group(response.name, [matched, bare]))
    chart = Chart(title, f"Frequency ({prefix}Hz)", "Total efficiency (dB)", groups, top=0)
    lowest = max(min(chart.values()), _LOWEST_EFFICIENCY_DB)
    return replace(chart, bottom=math.floor(lowest) - 1)


def _add_chart(axes: Axes, chart: Chart) -> None:
    """Draw a chart together with those already on the axes, so that they share the units, colours and legend."""
    earlier: _Drawn = vars(axes).get(_EARLIER, _Drawn([], []))
    standing = [artist for artist in earlier.artists if artist.axes is axes]  # none after the axes were cleared
    charts = [*earlier.charts, chart] if standing else [chart]
    joined = _joined(charts)
    for artist in standing:
        artist.remove()

    of_the_caller = {*axes.lines, *axes.patches}
    draw_chart(axes, joined)
    artists: list[Artist] = [artist for artist in (*axes.lines, *axes.patches) if artist not in of_the_caller]
    vars(axes)[_EARLIER] = _Drawn(charts, artists)


def _joined(charts: list[Chart]) -> Chart:
    """One chart with the groups of all. What the charts differ in goes into the names of the groups."""
    first = charts[0]
    titles = {chart.title for chart in charts}
    subtitles = {chart.subtitle for chart in charts}
    groups, marks = [], []
    for chart in charts:
        factor = _factor_between(chart, first)
        marks += [factor * mark for mark in chart.marks]
        for group in chart.groups:
            names = [group.name] if len(chart.groups) > 1 or len(titles) == len(subtitles) == 1 else []
            if len(titles) > 1:
                names.insert(0, chart.title)
            if len(subtitles) > 1:
                names.append(chart.subtitle.removeprefix("with an ").partition(",")[0])
            groups.append(_scaled(replace(group, name=", ".join(filter(None, names))), factor))

    tops = [chart.top for chart in charts if chart.top is not None]
    return replace(
        first,
        title=first.title if len(titles) == 1 else "",
        subtitle=first.subtitle if len(subtitles) == 1 else "",
        groups=_numbered_where_alike(groups),
        marks=marks,
        limit=first.limit if len({chart.limit for chart in charts}) == 1 else None,
        bottom=min(chart.bottom for chart in charts),
        top=max(tops) if len(tops) == len(charts) else None,
    )


def _numbered_where_alike(groups: list[Group]) -> list[Group]:
    """The groups, with their place in front of the name if two of them have the same."""
    if len({group.name for group in groups}) == len(groups):
        return groups
    return [replace(group, name=f"{number}: {group.name}") for number, group in enumerate(groups, 1)]


def _factor_between(chart: Chart, first: Chart) -> float:
    """What takes the x of a chart to the unit of the first. Both must show the same quantities."""
    if _quantity(chart.y_label) == _quantity(first.y_label):
        if chart.x_label == first.x_label:
            return 1.0
        if chart.x_label in _HERTZ_OF_LABEL and first.x_label in _HERTZ_OF_LABEL:
            return _HERTZ_OF_LABEL[chart.x_label] / _HERTZ_OF_LABEL[first.x_label]
    raise SettingError(
        f"`ax` shows {first.y_label} over {first.x_label}, and this is {chart.y_label} over {chart.x_label}. "
        "Give other axes, or the same `tarc_scale`."
    )


def _quantity(label: str) -> str:
    """An axis's label, with TARC for the reflection of one port."""
    return re.sub(r"\|S[\d,]+\|", "TARC", label).removeprefix("TARC as a ")


def _scaled(group: Group, factor: float) -> Group:
    lines = [replace(line, x=[factor * x for x in line.x]) for line in group.lines]
    bands = [(factor * low, factor * high) for low, high in group.bands]
    return Group(group.name, lines, bands)
