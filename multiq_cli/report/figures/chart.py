"""A line chart on Matplotlib's axes. Colour tells the feeds apart, and the style of a line the quantities."""

from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from multiq_cli.report.charts import Chart, Line
from multiq_cli.report.figures.style import colours, literal, plain_logarithmic, titled, typeset

_Legend = list[tuple[Artist, str]]

_LEGEND_ROWS = 22
_USUAL_FEED = "uniform"  # alone, it needs no name, and one port has no other

# Each band is a strip along the bottom of the axes. These are shares of their height.
_STRIP_HEIGHT = 0.025
_HEIGHT_OF_ALL_STRIPS = 0.3


def draw_chart(axes: Axes, chart: Chart) -> None:
    """Draw the chart, with a legend that lists only what is drawn."""
    legend = _draw_groups(axes, chart)
    if chart.limit:
        label = f"limit {chart.limit:.3g}".replace("-", "−")
        if "dB" in chart.y_label:
            label += " dB"
        legend.append((axes.axhline(chart.limit, color="0.35", linewidth=0.9, linestyle="-."), label))
    if any(group.bands for group in chart.groups):
        strip = Line2D([], [], color=_colour_of_styles(chart), alpha=0.5, linewidth=5, solid_capstyle="butt")
        legend.append((strip, "band"))
    marks = [axes.axvline(mark, color="0.35", linewidth=0.9) for mark in chart.marks]
    if marks:
        legend.append((marks[0], "$f_0$"))

    axes.set(xlabel=chart.x_label, ylabel=chart.y_label)
    titled(axes, chart.title, chart.matching.subtitle if chart.matching else "")
    axes.ticklabel_format(useOffset=False, style="plain")
    if chart.top is None:
        plain_logarithmic(axes, "y")
    else:
        axes.set_ylim(chart.bottom, chart.top)
    axes.margins(x=0)
    axes.grid(alpha=0.25)
    _draw_legend(axes, legend)


def _draw_groups(axes: Axes, chart: Chart) -> _Legend:
    """Draw the lines and the bands, and return the legend of their colours and styles."""
    legend: _Legend = []
    styles = {}
    strip = min(_STRIP_HEIGHT, _HEIGHT_OF_ALL_STRIPS / len(chart.groups))
    for index, (group, colour) in enumerate(zip(chart.groups, colours(len(chart.groups)), strict=True)):
        if len(chart.groups) > 1 or group.name != _USUAL_FEED:
            legend.append((Patch(color=colour), literal(group.name, 28)))
        for line in group.lines:
            if any(y is not None for y in line.y):
                _draw_line(axes, line, colour)
                styles[line.name] = line.style
        for low, high in group.bands:  # one group above the other, since shades that overlap make a new colour
            axes.axvspan(low, high, index * strip, (index + 1) * strip, color=colour, alpha=0.5, linewidth=0)
    for name, style in styles.items():
        legend.append((Line2D([], [], color=_colour_of_styles(chart), linestyle=style), typeset(name)))
    return legend


def _colour_of_styles(chart: Chart) -> Any:
    """The colour in which the legend shows the kinds of line: that of the only group, or else that of none."""
    return colours(1)[0] if len(chart.groups) == 1 else "0.2"


def _draw_line(axes: Axes, line: Line, colour: Any) -> None:
    """Draw a line, and a dot for each point that has a gap on both sides."""
    x = np.array(line.x)
    y = np.array(line.y, float)
    axes.plot(x, y, color=colour, linestyle=line.style, linewidth=1.7 if line.style == "solid" else 1.2)
    is_gap = np.pad(np.isnan(y), 1, constant_values=True)
    is_alone = np.isfinite(y) & is_gap[:-2] & is_gap[2:]
    axes.plot(x[is_alone], y[is_alone], ".", color=colour)


def _draw_legend(axes: Axes, entries: _Legend) -> None:
    """Put the legend beside the axes. Its labels are set afterwards, or one that starts with _ would be dropped."""
    handles = [handle for handle, _ in entries]
    placeholders = ["." for _ in entries]
    columns = 1 + len(entries) // _LEGEND_ROWS
    legend = axes.legend(
        handles,
        placeholders,
        loc="upper left",
        bbox_to_anchor=(1.01, 1),
        ncols=columns,
        frameon=False,
        fontsize="small",
    )
    for text, (_, label) in zip(legend.get_texts(), entries, strict=True):
        text.set_text(label)
