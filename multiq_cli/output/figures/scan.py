"""TARC over angle and frequency, and the scan loss. A blind angle is bright all the way across."""

import numpy as np
from matplotlib.figure import SubFigure

from multiq_cli.output.charts import on_scale, tarc_chart
from multiq_cli.output.figures.style import COLOURS, titled
from multiq_cli.results.records import Scanned
from multiq_cli.results.report import AnyReport
from multiq_cli.settings.units import prefix_for


def draw_scan(figure: SubFigure, report: AnyReport) -> None:
    first, scanned = report.curves[0], [result for result in report.results if isinstance(result, Scanned)]
    axes, *beside = figure.subplots(1, 1 + bool(first.settings["patterns"]), sharey=True, squeeze=False)[0]
    chart, size = tarc_chart(report.curves, report.scale), prefix_for(first.f0_hz)[0]
    x, theta = np.array(first.curve.frequency_hz) / size, [result.theta_deg for result in scanned]
    tarc, limit = np.array([group.lines[0].y for group in chart.groups], float), on_scale(first.tarc_max, report.scale)
    for other in beside:
        other.plot(np.array([result.scan_loss_db for result in scanned], float), theta, ".-", color=COLOURS[0])
        other.set(xlabel="Scan loss: realized gain below that at broadside (dB)")
        other.grid(alpha=0.25)
    if len(theta) == 1:
        theta, tarc = [theta[0] - 0.5, theta[0] + 0.5], np.repeat(tarc, 2, axis=0)
    top = 1 if report.scale == "linear" else chart.top
    image = axes.pcolormesh(
        x, theta, tarc, vmin=chart.bottom, vmax=top, cmap="magma", shading="nearest", rasterized=True
    )
    bar = figure.colorbar(image, ax=axes, label=f"{chart.y_label}; white is the limit, {limit:.3g}")
    bar.ax.axhline(limit, color="white")
    if np.nanmin(tarc) < limit < np.nanmax(tarc):
        axes.contour(x, theta, tarc, [limit], colors="white", linewidths=1.4, linestyles="solid")
    axes.axvline(first.f0_hz / size, color="white", linewidth=0.7, linestyle="dotted")
    axes.ticklabel_format(useOffset=False)
    axes.set(
        xlim=x[[0, -1]],
        ylim=(min(theta), max(theta)),
        xlabel=chart.x_label,
        ylabel=f"θ (degrees), at φ = {scanned[0].phi_deg:g}°",
    )
    where = "each angle" if first.settings["rematch"] else "broadside"
    matching = "as built" if first.match == "none" else f"with an ideal {first.match} match at {where}"
    steering = (
        "true time delay: θ holds at every frequency"
        if first.settings["true_time_delay"]
        else "phases frozen: θ holds at f0 alone"
    )
    titled(axes, first.file, f"{matching}\n{steering}")
