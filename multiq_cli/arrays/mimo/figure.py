"""The figure of `mimo`: TARC for every feed, the isolation, the ECC and the ports' efficiencies."""

from collections.abc import Sequence
from functools import partial

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import SubFigure

from multiq_cli.arrays.mimo.result import Mimo, PhaseCurve
from multiq_cli.core.arrays import RealArray
from multiq_cli.decibels import amplitude_db, power_db
from multiq_cli.report.figures.figure import Panel, ReportFigure
from multiq_cli.report.figures.style import BLUE, COLOURS, GREEN, RED, literal
from multiq_cli.settings.readable import prefix_for

_FLOOR_DB = -40
_MOST_POINTS_MARKED = 14


class MimoFigure(ReportFigure):
    def can_draw(self) -> bool:
        return self.report.answer is not None

    def panels(self) -> list[Panel]:
        draw = partial(draw_mimo, found=self.report.answer, by_phase=self.report.drawings_of(PhaseCurve))
        return [Panel(draw, width=10, height=5.6)]

    def draw_main_panel(self, axes: Axes) -> None:
        draw_tarc_of_any_feed(axes, self.report.answer, self.report.drawings_of(PhaseCurve))


def draw_mimo(figure: SubFigure, found: Mimo, by_phase: Sequence[PhaseCurve]) -> None:
    panels = figure.subplots(2, 2, sharex=True)
    tarc, isolation, ecc, efficiency = panels.flat
    unit_hz, prefix = prefix_for(found.frequency_hz[-1])
    x = np.array(found.frequency_hz) / unit_hz

    _draw_tarc(tarc, x, found, by_phase)
    isolation.plot(x, np.array(found.isolation_db, float), color=BLUE, marker=_marker(x))
    isolation.set(ylabel="Lowest isolation (dB)", ylim=0)
    ecc.plot(x, np.array(found.ecc_highest, float), color=BLUE, marker=_marker(x))
    ecc.set(ylabel="Highest ECC, from the patterns" if found.from_patterns else "Highest ECC, if lossless", ylim=0)
    _draw_efficiencies(efficiency, x, found)

    for axes in panels.flat:
        for low, high in found.summed_up_hz:
            axes.axvspan(low / unit_hz, high / unit_hz, facecolor="0.93", edgecolor="0.6", linewidth=0.7, zorder=0)
        axes.ticklabel_format(useOffset=False)
        axes.grid(alpha=0.25)
    for axes in (ecc, efficiency):
        axes.set_xlabel(f"Frequency ({prefix}Hz)")
    figure.suptitle(f"{literal(found.file)}, as built")


def draw_tarc_of_any_feed(axes: Axes, found: Mimo, by_phase: Sequence[PhaseCurve]) -> None:
    """The first panel on its own."""
    unit_hz, prefix = prefix_for(found.frequency_hz[-1])
    _draw_tarc(axes, np.array(found.frequency_hz) / unit_hz, found, by_phase)
    axes.set_xlabel(f"Frequency ({prefix}Hz)")
    axes.set_title(f"{literal(found.file)}, as built", fontsize="medium")
    axes.legend(frameon=False, fontsize="small")
    axes.grid(alpha=0.25)


def _draw_tarc(axes: Axes, x: RealArray, found: Mimo, by_phase: Sequence[PhaseCurve]) -> None:
    worst = amplitude_db(found.tarc_worst)
    worst_phase = amplitude_db(found.tarc_worst_phase)
    best = amplitude_db(found.tarc_best)
    axes.fill_between(x, best, worst, color=BLUE, alpha=0.12, linewidth=0, label="any feed" if len(x) > 1 else "")
    for index, curve in enumerate(by_phase):
        label = "every 30° of phase" if index == 0 else ""
        axes.plot(x, amplitude_db(curve.tarc), color="0.55", linewidth=0.6, marker=_marker(x, "_"), label=label)
    axes.plot(x, worst, color=BLUE, marker=_marker(x), label="worst")
    axes.plot(x, worst_phase, color=RED, marker=_marker(x, "."), linestyle="dashed", label="worst at equal magnitudes")
    axes.plot(x, best, color=GREEN, marker=_marker(x), label="best")
    top = max(0, float(np.nanmax(worst))) + 0.5
    axes.set(ylabel="TARC (dB)", ylim=(_bottom(axes), top))
    axes.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=3, frameon=False, fontsize="small")


def _draw_efficiencies(axes: Axes, x: RealArray, found: Mimo) -> None:
    """A curve for each port, each in a colour of its own as long as there are enough."""
    curves = power_db(found.efficiency).T
    if len(curves) <= len(COLOURS):
        for port, curve, colour in zip(found.ports, curves, COLOURS, strict=False):
            axes.plot(x, curve, marker=_marker(x), linewidth=1, color=colour, label=f"port {port}")
        axes.legend(frameon=False, fontsize="small", ncols=2)
    else:
        for curve in curves:
            axes.plot(x, curve, marker=_marker(x), linewidth=1, color=BLUE, alpha=0.4)
    axes.set(ylabel="Total efficiency of each port (dB)", ylim=(_bottom(axes), 0))


def _marker(x: RealArray, symbol: str = "o") -> str:
    """The marker of a curve's points, which is none where they are many."""
    return symbol if len(x) <= _MOST_POINTS_MARKED else ""


def _bottom(axes: Axes) -> float:
    return max(axes.get_ylim()[0], _FLOOR_DB)
