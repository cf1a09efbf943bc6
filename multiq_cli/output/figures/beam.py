"""What patterns add to a figure: the principal cuts, and what a wider band costs in gain."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import SubFigure

from multiq_cli.output.figures.style import COLOURS, colours, literal
from multiq_cli.results.records import Cuts, Optimized

_RANGE = 30


def draw_cuts(figure: SubFigure, cuts: Sequence[Cuts]) -> None:
    """The first is turned so that its angle is θ."""
    (theta, phi), top = cuts[0].through, 5 * np.ceil(np.nanmax([[each.along, each.across] for each in cuts]) / 5)
    titles = f"Gain (dBi) over θ, in the plane φ = {phi:g}°", f"Across that plane, from θ = {theta:g}°"
    panels: Any = figure.subplots(1, 2, subplot_kw={"projection": "polar"})
    for axes, title, side, turn in zip(panels, titles, ("along", "across"), (theta, 0), strict=True):
        for each, colour in zip(cuts, colours(len(cuts)), strict=True):
            gain = np.maximum(getattr(each, side), top - _RANGE)
            axes.plot(np.radians(np.add(each.degrees, turn)), gain, color=colour, label=" " + literal(each.name, 28))
        axes.set(
            theta_zero_location="N", theta_direction=-1, ylim=(top - _RANGE, top), yticks=top - np.array([20, 10, 0])
        )
        axes.set_thetagrids(
            range(0, 360, 30), [f"{(angle + 179) % 360 - 179}°".replace("-", "−") for angle in range(0, 360, 30)]
        )
        axes.set_rlabel_position(105)
        axes.set_title(title, fontsize="medium")
        axes.tick_params(labelsize="small")
        axes.grid(alpha=0.35)
    if len(cuts) > 1:
        panels[1].legend(loc="upper left", bbox_to_anchor=(1.12, 1), frameon=False, fontsize="small")


def draw_trade(axes: Axes, trade: Sequence[tuple[float, float]], best: Optimized) -> None:
    gain, width = np.transpose(trade)
    axes.plot(gain, 100 * width, ".-", color="0.35", linewidth=1, label="the widest found")
    for result, colour in zip((best, best.start), COLOURS, strict=False):
        share = result.fbw_swept or result.fbw_at_least or 0
        axes.plot(
            result.realized_gain_dbi or 0, 100 * share, "o", color=colour, label=" " + literal(result.feed_name, 28)
        )
    axes.set(
        xlabel=f"Realized gain (dBi) at θ = {best.gain_theta_deg:g}°, φ = {best.gain_phi_deg:g}°",
        ylabel="Fractional bandwidth (%)",
        ylim=0,
    )
    axes.set_ylim(0, 1.15 * axes.dataLim.y1 or 1)
    axes.legend(frameon=False, fontsize="small", loc="lower left")
    axes.grid(alpha=0.25)
