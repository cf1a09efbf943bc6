"""Figures fit for a report, as PNG, SVG or PDF."""

import io
import warnings
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure, SubFigure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from multiq_cli.output.charts import Chart, chart_of
from multiq_cli.output.figures.beam import draw_cuts, draw_trade
from multiq_cli.output.figures.current import draw_currents, grid_for
from multiq_cli.output.figures.design import draw_design
from multiq_cli.output.figures.mimo import draw_mimo
from multiq_cli.output.figures.rows import draw_rows, height_for
from multiq_cli.output.figures.scan import draw_scan
from multiq_cli.output.figures.style import colours, literal, plain_logarithmic, titled, typeset
from multiq_cli.results.mimo import PhaseCurve
from multiq_cli.results.records import Optimized
from multiq_cli.results.report import AnyReport

_COMPARING = ("batch", "check", "qrad")
_CUTS = 3.8  # inches
_STYLE: Any = {"svg.fonttype": "none", "svg.hashsalt": "multiq", "pdf.fonttype": 42, "text.usetex": False}


class Picture(Figure):
    """A figure that a notebook shows, though pyplot knows nothing of it."""

    def _repr_png_(self) -> bytes:
        return content_of(self, "png")


def can_draw(report: AnyReport) -> bool:
    needs_no_curves = report.command in (*_COMPARING, "bandwidth", "sweep")
    return bool(
        report.curves or report.responses or report.mimo or report.currents or (report.results and needs_no_curves)
    )


def figure_of(report: AnyReport) -> Figure:
    """The picture that belongs to a command."""
    with mpl.rc_context(_STYLE):
        figure, (width, height) = Picture(layout="constrained"), _size(report)
        figure.set_size_inches(width, height + _CUTS * bool(report.cuts))
        parts = figure.subfigures(
            1 + bool(report.cuts), squeeze=False, height_ratios=[height, _CUTS][: 1 + bool(report.cuts)]
        )[:, 0]
        _main(parts[0], report)
        if report.cuts:
            draw_cuts(parts[1], report.cuts)
        return figure


def _size(report: AnyReport) -> tuple[float, float]:
    if report.command in _COMPARING:
        return 9, height_for(report)
    if report.currents:
        rows, columns = grid_for(report.currents)
        return 12 if report.curves or columns > 1 else 7.6, 4.4 * rows
    if report.responses or report.mimo:
        return 10, 5.6
    return 11 if report.trade or (report.command == "scan" and report[0].settings["patterns"]) else 7.6, 4.4


def _main(figure: SubFigure, report: AnyReport) -> None:
    if report.command in _COMPARING:
        draw_rows(figure, report)
    elif report.currents and report.curves:
        shape, band = figure.subfigures(1, 2, squeeze=False)[0]
        draw_currents(shape, report[0].file, report.currents)
        draw(band.subplots(), chart_of(report))
    elif report.currents:
        draw_currents(figure, report[0].file, report.currents)
    elif report.mimo:
        draw_mimo(figure, report.mimo, report.drawings_of(PhaseCurve))
    elif report.responses:
        draw_design(figure, report.results[0].file, report.responses)
    elif report.command == "scan":
        draw_scan(figure, report)
    elif report.trade and isinstance(best := report[0], Optimized):
        left, right = figure.subplots(1, 2, width_ratios=[4, 3])
        draw(left, chart_of(report))
        draw_trade(right, report.trade, best)
    else:
        draw(figure.subplots(), chart_of(report))


def content_of(figure: Figure, kind: str) -> bytes:
    """The same figure always gives the same bytes."""
    undated: dict[str, dict[str, Any]] = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}
    with mpl.rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|.*does not support")  # a script that the font lacks
        figure.savefig(content := io.BytesIO(), format=kind, dpi=160, metadata=undated.get(kind))
    return content.getvalue()


def draw(axes: Axes, chart: Chart) -> None:
    """Colour tells the feeds apart, and the line's style the quantities. The legend lists only what is drawn."""
    key: list[tuple[Any, str]] = []
    styles = {}
    for n, (group, colour) in enumerate(zip(chart.groups, colours(len(chart.groups)), strict=True)):
        key.append((Patch(color=colour), literal(group.name, 28)))
        for line in (line for line in group.lines if any(y is not None for y in line.y)):
            y, styles[line.name] = np.array(line.y, float), line.style
            alone = np.isfinite(y) & np.isnan(np.append(y[1:], np.nan)) & np.isnan(np.append(np.nan, y[:-1]))
            axes.plot(line.x, y, color=colour, linestyle=line.style, linewidth=1.7 if line.style == "solid" else 1.2)
            axes.plot(np.array(line.x)[alone], y[alone], ".", color=colour)
        if group.band:  # side by side, since shades that overlap make a colour of their own
            axes.axvspan(
                *group.band,
                *(np.array([n, n + 1]) * min(0.025, 0.3 / len(chart.groups))),
                color=colour,
                alpha=0.5,
                linewidth=0,
            )
    key += [(Line2D([], [], color="0.2", linestyle=style), typeset(name)) for name, style in styles.items()]
    if chart.limit:
        level = f"limit {chart.limit:.3g}".replace("-", "−") + " dB" * ("dB" in chart.y_label)
        key.append((axes.axhline(chart.limit, color="0.35", linewidth=0.9, linestyle="-."), level))
    if any(group.band for group in chart.groups):
        key.append((Line2D([], [], color="0.6", linewidth=5, solid_capstyle="butt"), "band"))
    key += [(axes.axvline(mark, color="0.35", linewidth=0.9), "$f_0$") for mark in chart.marks][:1]
    axes.set(xlabel=chart.x_label, ylabel=chart.y_label)
    titled(axes, chart.title, chart.subtitle)
    axes.ticklabel_format(useOffset=False, style="plain")
    if chart.top is None:
        plain_logarithmic(axes, "y")
    else:
        axes.set_ylim(chart.bottom, chart.top)
    axes.margins(x=0)
    axes.grid(alpha=0.25)
    place: dict[str, Any] = {"loc": "upper left", "bbox_to_anchor": (1.01, 1), "ncols": 1 + len(key) // 22}
    legend = axes.legend([handle for handle, _ in key], ["."] * len(key), frameon=False, fontsize="small", **place)
    for text, (_, label) in zip(legend.get_texts(), key, strict=True):
        text.set_text(label)  # given to legend(), one that starts with _ would be dropped
