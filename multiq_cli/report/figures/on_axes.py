"""Line charts on axes that the caller owns. Charts on the same axes are joined."""

import re
from dataclasses import replace
from typing import NamedTuple

from matplotlib.artist import Artist
from matplotlib.axes import Axes

from multiq_cli.errors import SettingError
from multiq_cli.report.charts import Chart, Group
from multiq_cli.report.figures.chart import draw_chart
from multiq_cli.settings.readable import prefix_for

_EARLIER = "_multiq_charts"  # the attribute in which axes keep what has been drawn on them
_HERTZ_OF_LABEL = {f"Frequency ({prefix}Hz)": hertz for hertz, prefix in (prefix_for(1000.0**n) for n in range(5))}


class _Drawn(NamedTuple):
    charts: list[Chart]
    artists: list[Artist]


def add_chart(axes: Axes, chart: Chart) -> None:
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
    matchings = {chart.matching for chart in charts}
    groups, marks = [], []
    for chart in charts:
        factor = _factor_between(chart, first)
        marks += [factor * mark for mark in chart.marks]
        for group in chart.groups:
            names = [group.name] if len(chart.groups) > 1 or len(titles) == len(matchings) == 1 else []
            if len(titles) > 1:
                names.insert(0, chart.title)
            if len(matchings) > 1 and chart.matching:
                names.append(chart.matching.label)
            groups.append(_scaled(replace(group, name=", ".join(filter(None, names))), factor))

    tops = [chart.top for chart in charts if chart.top is not None]
    return replace(
        first,
        title=first.title if len(titles) == 1 else "",
        matching=first.matching if len(matchings) == 1 else None,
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
