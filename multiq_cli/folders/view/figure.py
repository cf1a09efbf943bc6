"""The figure of `view`: the reflection over frequency and on a Smith chart, and for a run each unit's dip."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import SubFigure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from multiq_cli.core.arrays import RealArray
from multiq_cli.decibels import amplitude_ratio
from multiq_cli.errors import counted
from multiq_cli.folders.view.overview import Overview, Spread, trace_of, within
from multiq_cli.folders.view.result import Viewed
from multiq_cli.report.charts import AS_BUILT, Chart, Group, Line, Style, level_axis, level_label, level_line, on_scale
from multiq_cli.report.figures.figure import Panel, ReportFigure
from multiq_cli.report.figures.on_axes import add_chart
from multiq_cli.report.figures.smith import LIMIT_STYLE, Locus, draw_smith
from multiq_cli.report.figures.style import BLACK, BLUE, COLOURS, GREEN, ORANGE, PURPLE, RED, colours, literal
from multiq_cli.report.report import AnyReport

_MOST_FILES_APART = 6  # a longer run is drawn as its median and its range
_MOST_PORTS_APART = 5
_MOST_NAMES = 24
_MOST_UNITS_ON_THE_CHART = 60
_MOST_FILES_LABELLED = 4

_OUTLIER_COLOURS = (RED, GREEN, PURPLE, ORANGE, "#7B3F00", "#5E3C99")
_FURTHER_OUTLIERS = "0.5"
_RANGE_COLOUR = "#B3D5E8"
_BAND_SHADE = "0.92"
_BAND_SHADE_ALPHA = 0.13

# Widths in characters.
_LONGEST_NAME = 56
_LEGEND_WIDTH = 150
_WIDTH_OF_A_HANDLE = 9

_BOLD = 1.6
_THIN = 0.6

_DB_STEP = 5
_DEEPEST_DB = -50
_WIDEST_LINEAR_RATIO = 30  # sweeps that lie farther apart get a logarithmic axis

_Legend = list[tuple[Artist, str]]


class _Drawn(NamedTuple):
    """A file that has a curve of its own. Without a `name` it has no entry in the legend."""

    result: Viewed
    name: str
    colour: Any
    linestyle: str = "solid"
    linewidth: float = _BOLD


class ViewFigure(ReportFigure):
    def can_draw(self) -> bool:
        return bool(self.report.results)

    def panels(self) -> list[Panel]:
        return [Panel(partial(draw_view, report=self.report), width=11, height=5.8)]

    def draw_main_panel(self, axes: Axes) -> None:
        add_chart(axes, main_chart(self.report))


def is_run(overview: Overview) -> bool:
    """Whether the files are drawn as a median and a range."""
    return len(overview.results) > _MOST_FILES_APART and overview.spread is not None


def draw_view(figure: SubFigure, report: AnyReport) -> None:
    overview = Overview.of(report)
    drawn = _files_to_draw(overview)
    shows_dips = is_run(overview) and any(result.dip_hz for result in overview.results)
    rows = [["level"], ["dips"]] if shows_dips else [["level"]]
    has_phase = any(trace_of(result).reflection is not None for result in overview.results)
    if has_phase:
        rows = [[*row, "smith"] for row in rows]
    panels = figure.subplot_mosaic(
        rows,  # type: ignore[arg-type]
        width_ratios=[4, 3] if has_phase else None,
        height_ratios=[3, 1] if shows_dips else None,
    )

    legend = _draw_levels(panels["level"], overview, drawn, report.scale)
    if shows_dips:
        _draw_dips(panels["dips"], overview, drawn)
    if has_phase:
        _draw_smith(panels["smith"], overview, drawn)
    panels["level"].set_title(_title(overview, len(report.errors)), fontsize="medium")

    handles, labels = zip(*legend, strict=True)
    labels = tuple(" " + label for label in labels)  # or one that starts with _ would be left out
    columns = min(len(labels), _LEGEND_WIDTH // (max(map(len, labels)) + _WIDTH_OF_A_HANDLE))
    figure.legend(handles, labels, loc="outside lower center", ncols=columns, frameon=False, fontsize="small")


def main_chart(report: AnyReport) -> Chart:
    """The curves of the figure's main panel, as a chart that others on the same axes can be joined with."""
    overview = Overview.of(report)
    unit_hz, unit = overview.unit

    def line(name: str, style: Style, frequency: RealArray, tarc: RealArray) -> Line:
        return level_line(name, style, (frequency / unit_hz).tolist(), tarc.tolist(), report.scale)

    groups = []
    spread = overview.spread
    if spread and is_run(overview):
        lines = [line("range", "dotted", spread.frequency_hz, edge) for edge in (spread.lowest, spread.highest)]
        groups.append(Group("median", [line(overview.quantity, "solid", spread.frequency_hz, spread.median), *lines]))
    for each in _files_to_draw(overview):
        trace = trace_of(each.result)
        if each.name:
            groups.append(Group(each.name, [line(overview.quantity, "solid", trace.frequency_hz, trace.tarc)]))
    bottom, top = _level_range(overview, report.scale)
    return Chart(
        title=overview.results[0].file if len(overview.results) == 1 else overview.folder,
        matching=AS_BUILT,
        x_label=f"Frequency ({unit})",
        y_label=level_label(overview.quantity, report.scale),
        groups=groups,
        bottom=bottom,
        top=top,
        limit=on_scale(overview.results[0].tarc_max, report.scale),
    )


def _title(overview: Overview, errors: int) -> str:
    if len(overview.results) == 1:
        title = f"{literal(overview.results[0].file)}, as built"
    else:
        title = counted(len(overview.results), overview.noun)
        if overview.folder:
            title += f" in {literal(overview.folder, 36)}"
        title += ", as built"
    if overview.results[0].ports > 1:
        title += f", feed {literal(overview.results[0].feed_name, 16)}"
    if overview.outliers:
        title += f": {counted(len(overview.outliers), 'outlier')}"
    if errors:
        title += f"\n{counted(errors, 'error')} not shown"
    return title


def _files_to_draw(overview: Overview) -> list[_Drawn]:
    """Each of a few files or the outliers of a run, and the file that they are compared against."""
    drawn = []
    if is_run(overview):
        for index, result in enumerate(overview.outliers):
            if index < len(_OUTLIER_COLOURS):
                drawn.append(_Drawn(result, _name(overview, result), _OUTLIER_COLOURS[index]))
            else:
                drawn.append(_Drawn(result, "", _FURTHER_OUTLIERS, linewidth=_THIN))
    else:
        shades = colours(len(overview.results))
        for index, (result, colour) in enumerate(zip(overview.results, shades, strict=True)):
            drawn.append(_Drawn(result, _name(overview, result) if index < _MOST_NAMES else "", colour))
    if overview.against:
        name = f"against {Path(overview.against.file).name}"
        drawn.append(_Drawn(overview.against, name, BLACK, "dashed", linewidth=1.2))
    return drawn


def _name(overview: Overview, result: Viewed) -> str:
    if len(overview.results) == 1 and not overview.against:
        return overview.quantity
    name = overview.variables.in_words(result.variables) or overview.name(result)
    return f"{name} (outlier)" if result.outlier else name


def _ports_apart(overview: Overview) -> Sequence[int]:
    """The ports that each get a colour: those of a lone file that has a few."""
    trace = trace_of(overview.results[0])
    if len(overview.results) == 1 and trace.reflection is not None and 1 < len(trace.driven_ports) <= _MOST_PORTS_APART:
        return trace.driven_ports
    return ()


def _band_colours(overview: Overview) -> list[Any]:
    """A colour for each band where one port of one file is shown, and none where the colours tell curves apart."""
    if len(overview.results) == 1 and overview.results[0].ports == 1 and 1 < len(overview.bands) < len(COLOURS) - 1:
        return list(COLOURS[1 : 1 + len(overview.bands)])
    return []


def _scaled(tarc: RealArray, scale: str) -> RealArray:
    return np.array([np.nan if np.isnan(value) else on_scale(value, scale) for value in tarc.tolist()])


def _draw_levels(axes: Axes, overview: Overview, drawn: Sequence[_Drawn], scale: str) -> _Legend:
    """The curves over frequency, with the bands, the limit and the markers."""
    unit_hz, unit = overview.unit
    legend: _Legend = []
    if is_run(overview) and overview.spread:
        legend += _draw_spread(axes, overview, overview.spread, scale)
    for result, name, colour, linestyle, linewidth in drawn:
        trace = trace_of(result)
        x = trace.frequency_hz / unit_hz
        (line,) = axes.plot(x, _scaled(trace.tarc, scale), color=colour, linestyle=linestyle, linewidth=linewidth)
        if name:
            legend.append((line, literal(name, _LONGEST_NAME)))
    if unnamed := [each for each in drawn if not each.name]:
        kind = "further outlier" if is_run(overview) else "further file"
        legend.append((Line2D([], [], color=_FURTHER_OUTLIERS, linewidth=_THIN), counted(len(unnamed), kind)))
    legend += _draw_ports(axes, overview, scale)

    limit = overview.results[0].tarc_max
    limit_unit = " dB" if scale == "dB" else ""
    limit_name = f"limit {on_scale(limit, scale):.3g}{limit_unit}".replace("-", "−")
    legend.append((axes.axhline(on_scale(limit, scale), **LIMIT_STYLE), limit_name))
    legend += _draw_bands(axes, overview)

    low, high = overview.span
    axes.ticklabel_format(useOffset=False, style="plain")
    if len(overview.results) > 1 and not overview.spread and high > _WIDEST_LINEAR_RATIO * low > 0:
        axes.set_xscale("log")
    axes.set(xlim=(low / unit_hz, high / unit_hz), ylim=_level_range(overview, scale))
    axes.set(xlabel=f"Frequency ({unit})", ylabel=level_label(overview.quantity, scale))
    axes.grid(alpha=0.25)
    _draw_markers(axes, overview, drawn, scale)
    return legend


def _level_range(overview: Overview, scale: str) -> tuple[float, float]:
    """The ends of an axis that holds the limit, the dips, and any gain that faulty data have."""
    shown = [*overview.results, overview.against] if overview.against else overview.results
    limit = shown[0].tarc_max
    highest = max(float(np.nanmax(trace_of(result).tarc, initial=0)) for result in shown)
    lowest = min(float(np.nanmin(trace_of(result).tarc, initial=1)) for result in shown)
    if scale == "dB":
        bottom = min(max(on_scale(lowest, scale), _DEEPEST_DB), on_scale(limit, scale)) - 1
        return _DB_STEP * np.floor(bottom / _DB_STEP), max(0.0, on_scale(highest, scale))
    return level_axis(highest, max(limit, min(lowest, 0.9)), scale)


def _draw_spread(axes: Axes, overview: Overview, spread: Spread, scale: str) -> _Legend:
    x = spread.frequency_hz / overview.unit[0]
    lowest, median, highest = (_scaled(tarc, scale) for tarc in (spread.lowest, spread.median, spread.highest))
    shade = axes.fill_between(x, lowest, highest, color=_RANGE_COLOUR, linewidth=0)
    (line,) = axes.plot(x, median, color=BLUE, linewidth=_BOLD)
    whose = f"the other {len(overview.others)}" if overview.outliers else f"all {len(overview.others)}"
    return [(line, "median"), (shade, f"range of {whose}")]


def _draw_ports(axes: Axes, overview: Overview, scale: str) -> _Legend:
    """The active reflection of each port, in the colour that it has on the Smith chart."""
    trace = trace_of(overview.results[0])
    legend: _Legend = []
    for column, port in enumerate(_ports_apart(overview)):
        assert trace.reflection is not None
        level = _scaled(np.abs(trace.reflection[:, column]), scale)
        (line,) = axes.plot(trace.frequency_hz / overview.unit[0], level, color=COLOURS[1 + column], linewidth=0.8)
        line.set_zorder(1.9)  # under TARC
        legend.append((line, f"active reflection of port {port}"))
    return legend


def _draw_bands(axes: Axes, overview: Overview) -> _Legend:
    unit_hz, unit = overview.unit
    shades = _band_colours(overview)
    legend: _Legend = []
    for index, (low, high) in enumerate(overview.bands):
        if shades:
            shade = axes.axvspan(low / unit_hz, high / unit_hz, color=shades[index], alpha=_BAND_SHADE_ALPHA, lw=0)
            legend.append((shade, f"{low / unit_hz:.9g} to {high / unit_hz:.9g} {unit}"))
        else:
            axes.axvspan(low / unit_hz, high / unit_hz, color=_BAND_SHADE, zorder=0)
            legend = [(Patch(color=_BAND_SHADE), "band")]
    return legend


def _draw_markers(axes: Axes, overview: Overview, drawn: Sequence[_Drawn], scale: str) -> None:
    """A triangle for each marker on each curve. For a lone file, the markers and the dip have their values too."""
    unit_hz, unit = overview.unit
    if is_run(overview):  # its median has no marker of its own
        for marker in overview.results[0].markers:
            axes.axvline(marker.frequency_hz / unit_hz, color="0.35", linewidth=0.8, linestyle="dotted")
    for each in drawn:
        points = {marker.frequency_hz: marker.db for marker in each.result.markers}
        is_alone = len(overview.results) == 1 and each.result is overview.results[0]
        if is_alone and each.result.dip_hz and not points:
            points[each.result.dip_hz] = each.result.dip_db
        for frequency, decibels in points.items():
            if decibels is None:
                continue
            x = frequency / unit_hz
            y = on_scale(amplitude_ratio(max(decibels, _DEEPEST_DB)), scale)
            axes.plot(x, y, "v", color=each.colour, markersize=5)
            if is_alone:
                level = f"{decibels:.1f} dB".replace("-", "−") if scale == "dB" else f"{y:.3g}"
                _label_point(axes, x, y, f"{x:.6g} {unit}, {level}")


def _label_point(axes: Axes, x: float, y: float, label: str) -> None:
    """Write beside a point, towards the middle of the axes."""
    is_left = x < np.mean(axes.get_xlim())
    is_low = y < np.mean(axes.get_ylim())
    axes.annotate(
        label,
        (x, y),
        (8 if is_left else -8, 2 if is_low else -2),
        textcoords="offset points",
        ha="left" if is_left else "right",
        va="bottom" if is_low else "top",
        fontsize="small",
        bbox={"pad": 1, "facecolor": "white", "edgecolor": "none", "alpha": 0.7},
    )


def _draw_dips(axes: Axes, overview: Overview, drawn: Sequence[_Drawn]) -> None:
    """Each unit's dip in the order of the files, which shows a drift or a bad lot."""
    unit_hz, unit = overview.unit
    colour_of = {id(each.result): each.colour for each in drawn}
    dips = np.array([result.dip_hz for result in overview.results], float) / unit_hz
    numbers = np.arange(1, len(dips) + 1)
    is_outlier = np.array([bool(result.outlier) for result in overview.results])
    axes.plot(numbers[~is_outlier], dips[~is_outlier], ".", color=BLUE, markersize=4)
    for index in np.flatnonzero(is_outlier).tolist():
        axes.plot(numbers[index], dips[index], "X", color=colour_of[id(overview.results[index])])
    if overview.against and overview.against.dip_hz:
        axes.axhline(overview.against.dip_hz / unit_hz, color=BLACK, linestyle="dashed", linewidth=1.2)
    axes.set(xlabel="File, in the order given", ylabel=f"Dip ({unit})", xlim=(0.5, len(dips) + 0.5), ymargin=0.15)
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.ticklabel_format(useOffset=False, style="plain")
    axes.grid(alpha=0.25)


def _draw_smith(axes: Axes, overview: Overview, drawn: Sequence[_Drawn]) -> None:
    """The loci of the drawn files. A run's usual units lie behind them, with the one nearest to the median in bold."""
    loci = []
    if is_run(overview):
        every = -(-len(overview.others) // _MOST_UNITS_ON_THE_CHART)  # rounded up
        for result in overview.others[::every]:
            usual = _Drawn(result, "", _RANGE_COLOUR)
            loci += [replace(locus, labelled_hz=()) for locus in _bold_loci(overview, usual)]
        drawn = [_Drawn(overview.typical, "median", BLUE), *drawn]

    for index, each in enumerate(drawn):
        if not is_run(overview) or not overview.bands:
            loci += _sweep_loci(overview, each)
        is_labelled = index < _MOST_FILES_LABELLED or each.result is overview.against
        for locus in _bold_loci(overview, each):
            loci.append(locus if is_labelled else replace(locus, labelled_hz=()))

    first = overview.results[0]
    title = overview.quantity.strip("|") if first.ports == 1 and overview.quantity != "TARC" else "Active reflection"
    if overview.bands:
        title += ", in the bands" if is_run(overview) else ", bold in the bands"
    elif any(_bold_spans(overview, each.result) for each in drawn):
        title += ", bold in the band around the dip"
    references = {trace_of(each.result).reference_ohm for each in drawn}
    reference_ohm = references.pop() if len(references) == 1 else None
    draw_smith(axes, loci, title, first.tarc_max, reference_ohm, unit_hz=overview.unit[0])


def _port_colours(overview: Overview, each: _Drawn) -> list[Any]:
    count = len(trace_of(each.result).driven_ports)
    if _ports_apart(overview) and each.result is overview.results[0]:
        return list(COLOURS[1 : 1 + count])
    return [each.colour for _ in range(count)]


def _sweep_loci(overview: Overview, each: _Drawn) -> Iterator[Locus]:
    """A thin locus for each port over the whole sweep. The first port's has the markers, and a dip without a band."""
    result = each.result
    trace = trace_of(each.result)
    if trace.reflection is None:
        return
    labelled = [marker.frequency_hz for marker in result.markers]
    if not _bold_spans(overview, result):
        labelled += [result.dip_hz] if result.dip_hz else overview.span
    frequency, reflections = within(trace, *overview.span)
    for column, colour in enumerate(_port_colours(overview, each)):
        yield Locus(frequency, reflections[:, column], colour, each.linestyle, _THIN, labelled if column == 0 else ())


def _bold_spans(overview: Overview, result: Viewed) -> Sequence[tuple[float, float]]:
    """The bands that were asked for, or else the band around the file's dip, if it has one."""
    if overview.bands:
        return overview.bands
    if result.dip_db is None or result.dip_db >= on_scale(result.tarc_max, "dB"):
        return []
    return [(result.f_low_hz or 0, result.f_high_hz or np.inf)]


def _bold_loci(overview: Overview, each: _Drawn) -> Iterator[Locus]:
    """A bold locus for each band and each port. Of many ports, only the first has its band's edges labelled."""
    trace = trace_of(each.result)
    if trace.reflection is None:
        return
    band_colours = _band_colours(overview) if each.result is overview.results[0] else []
    for index, (low, high) in enumerate(_bold_spans(overview, each.result)):
        frequency, reflections = within(trace, low, high)
        for column, port_colour in enumerate(_port_colours(overview, each)):
            colour = band_colours[index] if band_colours else port_colour
            labelled = None if column == 0 else ()
            yield Locus(frequency, reflections[:, column], colour, each.linestyle, each.linewidth, labelled)
