"""Figures fit for a report, as PNG, SVG or PDF."""

import io
import re
import warnings
from collections.abc import Sequence
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure, SubFigure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from multiq_cli.output.beam_figure import draw_cuts, draw_trade
from multiq_cli.output.charts import Chart, chart_of
from multiq_cli.output.design_figure import draw_design
from multiq_cli.output.style import COLOURS, colours, literal
from multiq_cli.results.records import Optimized, Result, Scanned
from multiq_cli.results.report import AnyReport
from multiq_cli.settings.units import prefix_for, si

_MOST_NAMED = 120
_COMPARING = ("batch", "check", "qrad")
_CUTS = 3.8  # inches
_STYLE: Any = {"svg.fonttype": "none", "svg.hashsalt": "multiq", "pdf.fonttype": 42, "text.usetex": False}


class Picture(Figure):
    """A figure that a notebook shows, though pyplot knows nothing of it."""

    def _repr_png_(self) -> bytes:
        return content_of(self, "png")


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
        return 9, 1.6 + 0.22 * len(report) if len(report) <= _MOST_NAMED else 8
    if report.responses:
        return 10, 5.6
    return 11 if report.trade or (report.command == "scan" and report[0].settings["patterns"]) else 7.6, 4.4


def _main(figure: SubFigure, report: AnyReport) -> None:
    if report.command in _COMPARING:
        _comparison(figure, report.results)
    elif report.responses:
        draw_design(figure, report.results[0].file, report.responses)
    elif report.command == "scan":
        _scan_map(figure, report)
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
    """Colour tells the feeds apart, and the line's style the quantities."""
    key: list[tuple[Any, str]] = []
    for group, colour in zip(chart.groups, colours(len(chart.groups)), strict=True):
        key.append((Patch(color=colour), literal(group.name, 28)))
        for line in group.lines:
            y = np.array(line.y, float)
            alone = np.isfinite(y) & np.isnan(np.append(y[1:], np.nan)) & np.isnan(np.append(np.nan, y[:-1]))
            axes.plot(line.x, y, color=colour, linestyle=line.style, linewidth=1.5)
            axes.plot(np.array(line.x)[alone], y[alone], ".", color=colour)
        if group.band:
            axes.axvspan(*group.band, color=colour, alpha=0.1, linewidth=0)
    for line in chart.groups[0].lines:
        key.append((Line2D([], [], color="0.2", linestyle=line.style), _typeset(line.name)))
    if chart.limit:
        key.append((axes.axhline(chart.limit, color="0.35", linewidth=0.9, linestyle="-."), f"limit {chart.limit:.3g}"))
    if any(group.band for group in chart.groups):
        key.append((Patch(color="0.88"), "band"))
    key += [(axes.axvline(mark, color="0.35", linewidth=0.9), "$f_0$") for mark in chart.marks][:1]
    axes.set(title=literal(chart.title), xlabel=chart.x_label, ylabel=chart.y_label)
    axes.ticklabel_format(useOffset=False)
    axes.set(**({"ylim": (0, chart.top)} if chart.top else {"yscale": "log"}))
    axes.margins(x=0)
    axes.grid(alpha=0.25)
    legend = axes.legend(
        [handle for handle, _ in key],
        ["."] * len(key),
        loc="upper left",
        bbox_to_anchor=(1.01, 1),
        frameon=False,
        fontsize="small",
    )
    for text, (_, label) in zip(legend.get_texts(), key, strict=True):
        text.set_text(label)  # given to legend(), one that starts with _ would be dropped


def _comparison(figure: SubFigure, results: Sequence[Result]) -> None:
    """Q and bandwidth side by side, with a row for each file and feed."""
    rows, named = np.arange(1, len(results) + 1), len(results) <= _MOST_NAMED
    left, right = figure.subplots(1, 2, sharey=True)

    def column(field: str) -> Any:
        return np.array([getattr(result, field) for result in results], float)

    left.errorbar(
        column("q_tarc"),
        rows,
        xerr=np.nan_to_num(column("q_tarc_sigma")),
        fmt="o",
        color=COLOURS[0],
        label=_typeset("Q_TARC"),
    )
    for axes, values, marker, label in (
        (left, column("q_zm"), "|", "Q_ZM"),
        (left, column("q_rad"), "x", "Q_rad"),
        (right, 100 * column("fbw_swept"), "o", "swept"),
        (right, 100 * column("fbw_corrected"), "|", "from Q"),
    ):
        if np.isfinite(values).any():
            axes.plot(values, rows, marker, color=COLOURS["o|x".index(marker)], label=_typeset(label), zorder=3)
    for axes, label in ((left, "Q-factor"), (right, "Fractional bandwidth (%)")):
        axes.set(xlabel=label, xlim=(0, 1.05 * abs(axes.get_xlim()[1])), ylim=(len(results) + 0.7, 0.3))
        axes.grid(alpha=0.25)
        if axes.has_data():
            axes.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=3, frameon=False, fontsize="small")
    several = len({result.feed_name for result in results}) > 1
    if named:
        names = [literal(result.file, 44) + several * f"  {literal(result.feed_name, 16)}" for result in results]
        if len({result.f0_hz for result in results}) > 1:
            names = [f"{name}  {si(result.f0_hz, 'Hz', 4)}" for name, result in zip(names, results, strict=True)]
        left.set_yticks(rows, names, fontsize="small")
    else:
        left.set_ylabel("Row of the results")


def _scan_map(figure: SubFigure, report: AnyReport) -> None:
    """TARC over angle and frequency. A blind angle is bright all the way across."""
    first = report.curves[0]
    axes, *beside = figure.subplots(1, 1 + bool(first.settings["patterns"]), sharey=True, squeeze=False)[0]
    scanned = [result for result in report.results if isinstance(result, Scanned)]
    scale, prefix = prefix_for(first.f0_hz)
    x, theta = np.array(first.curve.frequency_hz) / scale, [result.theta_deg for result in scanned]
    tarc = np.array([result.curve.tarc for result in report.curves], float)
    for other in beside:
        other.plot(np.array([result.scan_loss_db for result in scanned], float), theta, ".-", color=COLOURS[0])
        other.set(xlabel="Scan loss: realized gain below that at broadside (dB)")
        other.grid(alpha=0.25)
    if len(theta) == 1:
        theta, tarc = [theta[0] - 0.5, theta[0] + 0.5], np.repeat(tarc, 2, axis=0)
    image = axes.pcolormesh(x, theta, tarc, vmin=0, vmax=1, cmap="magma", shading="nearest", rasterized=True)
    bar = figure.colorbar(image, ax=axes, label=f"TARC (white: the limit, {first.tarc_max:.3g})")
    bar.ax.axhline(first.tarc_max, color="white")
    if np.nanmin(tarc) < first.tarc_max < np.nanmax(tarc):
        axes.contour(x, theta, tarc, [first.tarc_max], colors="white", linewidths=1.4)
    axes.set_ylim(min(theta), max(theta))
    axes.axvline(first.f0_hz / scale, color="white", linewidth=0.7, linestyle="dotted")
    axes.ticklabel_format(useOffset=False)
    axes.set(
        title=literal(first.file),
        xlabel=f"Frequency ({prefix}Hz)",
        ylabel=f"θ (degrees), at φ = {scanned[0].phi_deg:g}°",
    )


def _typeset(name: str) -> str:
    return re.sub(r"Q_(\w+)", r"$Q_\\mathrm{\1}$", name)
