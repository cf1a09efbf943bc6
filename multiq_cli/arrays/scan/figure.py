"""The figure of `scan`: TARC over angle and frequency, and the scan loss. A blind angle is a bright stripe.

Over several planes it is a map of the scan range.
"""

from collections.abc import Sequence
from functools import partial

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PatchCollection
from matplotlib.figure import SubFigure
from matplotlib.patches import Wedge

from multiq_cli.analysis.charts import tarc_chart
from multiq_cli.analysis.result import Result, Traced
from multiq_cli.arrays.scan.result import Scanned
from multiq_cli.core.arrays import RealArray
from multiq_cli.report.charts import on_scale
from multiq_cli.report.figures.figure import PANEL_WIDTH, Panel, ReportFigure
from multiq_cli.report.figures.style import BLUE, titled
from multiq_cli.report.report import AnyReport
from multiq_cli.settings.readable import prefix_for

_LOWEST_TARC = 0.01  # on a map, where a perfect match would take up the whole scale of decibels
# In degrees. A wider cell would claim too much for one beam.
_WIDEST_RING = 20.0
_WIDEST_SECTOR = 45.0


class ScanFigure(ReportFigure):
    def can_draw(self) -> bool:
        return bool(self.report.drawings_of(Traced))

    def panels(self) -> list[Panel]:
        width = 11 if self.report[0].settings["patterns"] else PANEL_WIDTH
        return [Panel(partial(draw_scan, report=self.report), width)]

    def draw_main_panel(self, axes: Axes) -> None:
        if _has_planes(self.report.results_of(Scanned)):
            draw_scan_range(axes, self.report)
        else:
            draw_tarc_map(axes, self.report)


def draw_scan(figure: SubFigure, report: AnyReport) -> None:
    results = report.results_of(Scanned)
    has_gain = bool(results[0].settings["patterns"])
    if _has_planes(results):
        maps = figure.subplots(1, 2 if has_gain else 1, squeeze=False)[0]
        draw_scan_range(maps[0], report)
        if has_gain:
            losses = np.array([result.scan_loss_db for result in results], float)
            figure.colorbar(_draw_cells(maps[1], results, losses, "viridis"), ax=maps[1], label="Scan loss (dB)")
        return
    panels = figure.subplots(1, 2 if has_gain else 1, sharey=True, squeeze=False)[0]
    if has_gain:
        _draw_scan_loss(panels[1], results)
    draw_tarc_map(panels[0], report)


def _has_planes(results: Sequence[Scanned]) -> bool:
    return len({result.phi_deg for result in results}) > 1


def draw_scan_range(axes: Axes, report: AnyReport) -> None:
    """TARC at f₀ as a colour for each beam, seen from broadside. A beam above the limit is crossed out."""
    results = report.results_of(Scanned)
    first = results[0]
    tarc = np.array([result.tarc_f0 for result in results], float)
    shown = np.array([on_scale(max(each, _LOWEST_TARC), report.scale) for each in tarc], float)
    cells = _draw_cells(axes, results, shown, "magma")
    limit = on_scale(first.tarc_max, report.scale)
    name = {"linear": "TARC", "dB": "TARC (dB)"}.get(report.scale, "TARC as a VSWR")
    axes.figure.colorbar(cells, ax=axes, label=f"{name} at $f_0$; × is above the limit, {limit:.3g}")
    failing = [_on_map(result.theta_deg, result.phi_deg) for result in results if not result.has_band]
    if failing:
        x, y = np.transpose(failing)
        axes.scatter(x, y, marker="X", s=24, color="white", edgecolors="black", linewidths=0.4)
    titled(axes, first.file, _assumptions(first).partition("\n")[0])


def _draw_cells(axes: Axes, results: Sequence[Scanned], values: RealArray, colours: str) -> PatchCollection:
    """A piece of a ring for each beam, which reaches halfway to the next angles. The radius is θ."""
    theta_reach = _half_step([result.theta_deg for result in results], _WIDEST_RING)
    phi_reach = _half_step([result.phi_deg for result in results], _WIDEST_SECTOR)
    wedges = []
    for result in results:
        radius = abs(result.theta_deg)
        phi = result.phi_deg + (180 if result.theta_deg < 0 else 0)
        reach = phi_reach if radius else 180
        outer = radius + theta_reach
        wedges.append(Wedge((0, 0), outer, phi - reach, phi + reach, width=min(2 * theta_reach, outer)))
    cells = PatchCollection(wedges, cmap=colours, edgecolor="face", linewidth=0.3)
    cells.set_array(np.ma.masked_invalid(values))
    axes.add_collection(cells)
    axes.autoscale_view()
    axes.set(aspect="equal", xlabel="θ cos φ (degrees)", ylabel="θ sin φ (degrees)")
    return cells


def _half_step(angles: Sequence[float], widest: float) -> float:
    """Half of the usual step between angles."""
    steps = np.diff(np.unique(angles))
    return min(float(np.median(steps)), widest) / 2 if steps.size else _WIDEST_RING / 2


def _on_map(theta: float, phi: float) -> tuple[float, float]:
    return theta * np.cos(np.radians(phi)), theta * np.sin(np.radians(phi))


def _draw_scan_loss(axes: Axes, results: Sequence[Scanned]) -> None:
    loss = np.array([result.scan_loss_db for result in results], float)
    axes.plot(loss, [result.theta_deg for result in results], ".-", color=BLUE)
    axes.set(xlabel="Scan loss: realized gain below that at broadside (dB)")
    axes.grid(alpha=0.25)


def draw_tarc_map(axes: Axes, report: AnyReport) -> None:
    """TARC as a colour, with a white contour at its limit."""
    results = report.results_of(Scanned)
    curves = report.drawings_of(Traced)
    first = curves[0]
    chart = tarc_chart(curves, report.scale)
    unit_hz, _ = prefix_for(first.f0_hz)
    x = np.array(first.curve.frequency_hz) / unit_hz
    theta = [result.theta_deg for result in results]
    tarc = np.array([group.lines[0].y for group in chart.groups], float)
    if len(theta) == 1:  # one angle is drawn as a stripe of one degree
        theta = [theta[0] - 0.5, theta[0] + 0.5]
        tarc = np.repeat(tarc, 2, axis=0)

    top = 1 if report.scale == "linear" else chart.top
    image = axes.pcolormesh(
        x, theta, tarc, vmin=chart.bottom, vmax=top, cmap="magma", shading="nearest", rasterized=True
    )
    limit = on_scale(first.tarc_max, report.scale)
    bar = axes.figure.colorbar(image, ax=axes, label=f"{chart.y_label}; white is the limit, {limit:.3g}")
    bar.ax.axhline(limit, color="white")
    if np.nanmin(tarc) < limit < np.nanmax(tarc):
        axes.contour(x, theta, tarc, [limit], colors="white", linewidths=1.4, linestyles="solid")
    axes.axvline(first.f0_hz / unit_hz, color="white", linewidth=0.7, linestyle="dotted")

    axes.ticklabel_format(useOffset=False)
    axes.set(xlim=(x[0], x[-1]), ylim=(min(theta), max(theta)))
    axes.set(xlabel=chart.x_label, ylabel=f"θ (degrees), at φ = {results[0].phi_deg:g}°")
    titled(axes, first.file, _assumptions(first))


def _assumptions(result: Result) -> str:
    """Two lines that say how the array is matched and steered."""
    if result.match == "none":
        matching = "as built"
    elif result.settings["rematch"]:
        matching = f"with an ideal {result.match} match at each angle"
    else:
        matching = f"with an ideal {result.match} match at broadside"
    if result.settings["true_time_delay"]:
        return f"{matching}\ntrue time delay: θ holds at every frequency"
    return f"{matching}\nphases frozen: θ holds at f0 alone"
