"""The figure of `retune`, below that of its design: each measurement against the learned board, and the next one."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import SubFigure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from multiq_cli.core.arrays import RealArray
from multiq_cli.decibels import amplitude_db
from multiq_cli.report.figures.figure import Panel
from multiq_cli.report.figures.smith import Locus, draw_smith
from multiq_cli.report.figures.style import colours, literal
from multiq_cli.settings.readable import prefix_for
from multiq_cli.synthesis.design.figure import DesignFigure
from multiq_cli.synthesis.design.result import Designed, Part, Response
from multiq_cli.synthesis.retune.result import Compared, Predicted

_MEASURED: dict[str, Any] = {"linestyle": "solid", "linewidth": 2.6}
_MODELLED: dict[str, Any] = {"linestyle": "dashed", "linewidth": 0.9}
_MODELLED_COLOUR = "black"
_PREDICTED: dict[str, Any] = {"linestyle": "dashdot", "linewidth": 1.8}
_PREDICTED_COLOUR = "darkviolet"
_ERROR_BAR: dict[str, Any] = {"color": _PREDICTED_COLOUR, "alpha": 0.18, "linewidth": 0}
_SIGMAS_SHOWN = 2
_BAND_SHADE = "0.92"
_SMALLEST_REFLECTION = 1e-3
_LONGEST_NAME = 30
_SHORTEST_TRACK = 15e-12


class RetuneFigure(DesignFigure):
    def panels(self) -> list[Panel]:
        compared = self.report.drawings_of(Compared)
        if not compared:
            return super().panels()
        bands = self.report.drawings_of(Response)[0].bands
        (predicted,) = self.report.drawings_of(Predicted)
        return [*super().panels(), Panel(lambda place: draw_compared(place, compared, predicted, bands), height=4.6)]

    def in_the_schematic(self, result: Designed) -> Designed:
        """Without the lines that only stand for the connector and for the gaps between the pads."""
        if not self.report.drawings_of(Compared):
            return result
        return replace(result, networks=(tuple(filter(_is_worth_drawing, result.networks[0])),))


def _is_worth_drawing(step: Part) -> bool:
    return step.position != "line" or (step.value or 0.0) > _SHORTEST_TRACK


def draw_compared(
    figure: SubFigure, sweeps: Sequence[Compared], predicted: Predicted, bands: Sequence[tuple[float, float]]
) -> None:
    panels = figure.subplot_mosaic([["s11", "smith"], ["misfit", "smith"]], width_ratios=[3, 2], height_ratios=[2, 1])
    s11, misfit = panels["s11"], panels["misfit"]
    unit_hz, prefix = prefix_for(sweeps[0].frequency_hz[-1])

    loci = []
    handles: list[Any] = []
    for sweep, colour in zip(sweeps, colours(len(sweeps)), strict=True):
        x = np.array(sweep.frequency_hz) / unit_hz
        s11.plot(x, _decibels(sweep.measured), color=colour, **_MEASURED)
        s11.plot(x, _decibels(sweep.modelled), color=_MODELLED_COLOUR, **_MODELLED)
        misfit.plot(x, np.abs(np.subtract(sweep.measured, sweep.modelled)), color=colour, linewidth=1)
        loci.append(Locus(sweep.frequency_hz, sweep.measured, colour, **_MEASURED))
        loci.append(Locus(sweep.frequency_hz, sweep.modelled, _MODELLED_COLOUR, labelled_hz=(), **_MODELLED))
        handles.append(Line2D([], [], color=colour, label=" " + literal(sweep.name, _LONGEST_NAME), **_MEASURED))
    handles += _draw_predicted(s11, predicted, unit_hz)
    loci.append(Locus(predicted.frequency_hz, predicted.s11, _PREDICTED_COLOUR, **_PREDICTED))
    draw_smith(panels["smith"], loci, "S11 at the connector")

    for axes in (s11, misfit):
        for low, high in bands:
            axes.axvspan(low / unit_hz, high / unit_hz, color=_BAND_SHADE, zorder=0)
        axes.set_xmargin(0)
        axes.ticklabel_format(useOffset=False)
        axes.grid(alpha=0.25)
    s11.set(ylabel="S11 (dB)", title="Measured against modelled")
    misfit.set(ylabel="Misfit in S", xlabel=f"Frequency ({prefix}Hz)", ylim=(0, None))
    handles += [Line2D([], [], color=_MODELLED_COLOUR, label="modelled", **_MODELLED)]
    handles += [Patch(color=_BAND_SHADE, label="band")]
    figure.legend(handles=handles, loc="outside lower center", ncols=4, frameon=False, fontsize="small")


def _draw_predicted(axes: Axes, predicted: Predicted, unit_hz: float) -> list[Any]:
    """Draw the next sweep with its error bar, and give their entries of the legend."""
    x = np.array(predicted.frequency_hz) / unit_hz
    label = f"predicted for {literal(predicted.name, _LONGEST_NAME)}"
    (line,) = axes.plot(x, _decibels(predicted.s11), color=_PREDICTED_COLOUR, label=label, **_PREDICTED)
    limits = axes.get_ylim()  # an error bar that reaches zero has no lower end in dB
    size = np.abs(predicted.s11)
    error = _SIGMAS_SHOWN * np.array(predicted.sigma)
    lower = _decibels(np.maximum(size - error, 0).tolist())
    upper = _decibels(np.minimum(size + error, 1).tolist())
    area = axes.fill_between(x, lower, upper, label=f"± {_SIGMAS_SHOWN} sigma", **_ERROR_BAR)
    axes.set_ylim(limits)
    return [line, area]


def _decibels(reflection: Sequence[complex]) -> RealArray:
    return np.asarray(amplitude_db(np.abs(reflection), floor=_SMALLEST_REFLECTION))
