"""The figure of `optimize`: both feeds' TARC, and with patterns what a wider band costs in gain."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import SubFigure

from multiq_cli.arrays.optimize.result import Optimized, Trade
from multiq_cli.report.figures.chart import draw_chart
from multiq_cli.report.figures.figure import Panel, ReportFigure
from multiq_cli.report.figures.style import BLUE, RED, legend_label


class OptimizeFigure(ReportFigure):
    def panels(self) -> list[Panel]:
        if not self.report.drawings_of(Trade):
            return super().panels()
        return [Panel(self._draw_chart_and_trade, width=11)]

    def _draw_chart_and_trade(self, place: SubFigure) -> None:
        assert self.chart
        left, right = place.subplots(1, 2, width_ratios=[4, 3])
        draw_chart(left, self.chart)
        draw_trade(right, self.report.drawings_of(Trade)[0], self.report.results_of(Optimized)[0])


def draw_trade(axes: Axes, trade: Trade, best: Optimized) -> None:
    """The widest band found at each realized gain, with the best feed and the starting one."""
    gains, bandwidths = np.transpose(trade.points)
    axes.plot(gains, 100 * bandwidths, ".-", color="0.35", linewidth=1, label="the widest found")
    for result, colour in ((best, BLUE), (best.start, RED)):
        gain = result.realized_gain_dbi or 0
        bandwidth = result.fbw_swept or result.fbw_at_least or 0
        axes.plot(gain, 100 * bandwidth, "o", color=colour, label=legend_label(result.feed_name))
    axes.set_xlabel(f"Realized gain (dBi) at θ = {best.gain_theta_deg:g}°, φ = {best.gain_phi_deg:g}°")
    axes.set_ylabel("Fractional bandwidth (%)")
    axes.set_ylim(0, 1.15 * axes.dataLim.y1 or 1)
    axes.legend(frameon=False, fontsize="small", loc="lower left")
    axes.grid(alpha=0.25)
