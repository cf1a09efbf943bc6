"""The figure of a design for bands: efficiency and TARC before and after, and a Smith chart."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import SubFigure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from multiq_cli.output.figures.style import colours, literal
from multiq_cli.results.records import Response
from multiq_cli.settings.units import prefix_for
from multiq_cli.theory.arrays import RealArray

_GRID = "0.85"


def draw_design(figure: SubFigure, title: str, responses: Sequence[Response]) -> None:
    panels = figure.subplot_mosaic([["efficiency", "smith"], ["tarc", "smith"]], width_ratios=[3, 2])
    efficiency, tarc, smith = panels["efficiency"], panels["tarc"], panels["smith"]
    scale, prefix = prefix_for(responses[0].frequency_hz[-1])
    shades, floor = colours(len(responses)), 0.0
    _smith_grid(smith)
    for each, colour in zip(responses, shades, strict=True):
        x = np.array(each.frequency_hz) / scale
        for axes, flip in ((efficiency, False), (tarc, True)):
            lower, upper = (_decibels(edge, flip) for edge in each.spread)
            axes.fill_between(x, lower, upper, color=colour, alpha=0.25, linewidth=0)
            axes.plot(x, _decibels(each.bare, flip), color=colour, linestyle="dashed", linewidth=1)
            axes.plot(x, _decibels(each.matched, flip), color=colour, linewidth=1.6)
        inside = np.any(
            [(low <= x * scale * (1 + 1e-9)) & (x * scale <= high * (1 + 1e-9)) for low, high in each.bands], axis=0
        )
        floor = min(floor, _decibels(each.bare)[inside].min(), _decibels(each.matched)[inside].min())
        for loci, style, width in ((each.bare_loci, "dashed", 1), (each.loci, "solid", 1.6)):
            for locus in np.array(loci):
                smith.plot(
                    locus.real,
                    locus.imag,
                    color=colour,
                    linestyle=style,
                    linewidth=width,
                    marker="o",
                    markevery=[0],
                    markersize=3,
                )
    for axes, label in ((efficiency, "Total efficiency (dB)"), (tarc, "TARC (dB)")):
        for low, high in {band for each in responses for band in each.bands}:
            axes.axvspan(low / scale, high / scale, color="0.92", zorder=0)
        axes.set(ylabel=label, xmargin=0)
        axes.ticklabel_format(useOffset=False)
        axes.grid(alpha=0.25)
    efficiency.set(ylim=(min(1.25 * floor, -1), 0), title=literal(title))
    tarc.set(ylim=(max(tarc.get_ylim()[0], -40), 0), xlabel=f"Frequency ({prefix}Hz)")
    key = [
        Line2D([], [], color="0.2", label="with the parts"),
        Line2D([], [], color="0.2", linestyle="dashed", linewidth=1, label="bare"),
        Patch(color="0.7", label="90 % of builds"),
        Patch(color="0.92", label="band"),
    ]
    if len(responses) > 1:
        key += [
            Patch(color=colour, label=" " + literal(each.name, 20))
            for each, colour in zip(responses, shades, strict=True)
        ]
    figure.legend(handles=key, loc="outside lower center", ncols=min(len(key), 8), frameon=False, fontsize="small")


def _decibels(efficiency: Sequence[float], as_tarc: bool = False) -> RealArray:
    return np.asarray(10 * np.log10(np.clip(1 - np.array(efficiency) if as_tarc else efficiency, 1e-9, None)))


def _smith_grid(axes: Axes) -> None:
    along = np.tan(np.linspace(-1, 1, 401) * (np.pi / 2 - 1e-4))
    for value in (0, 0.2, 0.5, 1, 2, 5):
        for z in (value + 1j * along, np.abs(along) + 1j * value, np.abs(along) - 1j * value):
            reflection = (z - 1) / (z + 1)
            axes.plot(reflection.real, reflection.imag, color=_GRID if value else "0.6", linewidth=0.7, zorder=0)
        axes.text((value - 1) / (value + 1), 0.01, f" {value:g}", color="0.5", fontsize="x-small")
    axes.set(xlim=(-1.05, 1.05), ylim=(-1.05, 1.05), aspect="equal")
    axes.set_title("Active reflection in the bands\n(a dot marks the lower edge)", fontsize="medium")
    axes.set_axis_off()
