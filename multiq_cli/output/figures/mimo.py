"""The figure of `mimo`: TARC for every feed, the isolation, the ECC and the ports' efficiencies."""

import numpy as np
from matplotlib.figure import SubFigure

from multiq_cli.output.figures.style import COLOURS, colours, literal
from multiq_cli.results.mimo import Mimo, PhaseCurve
from multiq_cli.settings.units import prefix_for


def draw_mimo(figure: SubFigure, found: Mimo, by_phase: list[PhaseCurve]) -> None:
    (tarc, isolation), (ecc, efficiency) = panels = figure.subplots(2, 2, sharex=True)
    scale, prefix = prefix_for(found.frequency_hz[-1])
    x, marker = np.array(found.frequency_hz) / scale, "o" if len(found.frequency_hz) < 15 else ""
    with np.errstate(all="ignore"):
        worst, phases, best = 20 * np.log10(
            np.array([found.tarc_worst, found.tarc_worst_phase, found.tarc_best], float)
        )
        family = 20 * np.log10([curve.tarc for curve in by_phase])
        shares = 10 * np.log10(np.array(found.efficiency, float)).T
    tarc.fill_between(x, best, worst, color=COLOURS[0], alpha=0.12, linewidth=0, label="any feed" * (len(x) > 1))
    for n, curve in enumerate(family):
        tarc.plot(x, curve, color="0.55", linewidth=0.6, marker=marker and "_", label="every 30° of phase" * (not n))
    tarc.plot(x, worst, color=COLOURS[0], marker=marker, label="worst")
    tarc.plot(x, phases, color=COLOURS[1], marker=marker and ".", linestyle="dashed", label="worst at equal magnitudes")
    tarc.plot(x, best, color=COLOURS[2], marker=marker, label="best")
    tarc.set(ylabel="TARC (dB)", ylim=(max(tarc.get_ylim()[0], -40), max(0, np.nanmax(worst)) + 0.5))
    tarc.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=3, frameon=False, fontsize="small")
    isolation.plot(x, np.array(found.isolation_db, float), color=COLOURS[0], marker=marker)
    isolation.set(ylabel="Lowest isolation (dB)", ylim=0)
    ecc.plot(x, np.array(found.ecc_highest, float), color=COLOURS[0], marker=marker)
    ecc.set(ylabel="Highest ECC, " + ("from the patterns" if found.from_patterns else "if lossless"), ylim=0)
    few = len(shares) <= len(COLOURS)
    for port, curve, colour in zip(found.ports, shares, colours(len(shares)), strict=True):
        style = {"color": colour, "label": f"port {port}"} if few else {"color": COLOURS[0], "alpha": 0.4}
        efficiency.plot(x, curve, marker=marker, linewidth=1, **style)
    efficiency.set(ylabel="Total efficiency of each port (dB)", ylim=(max(efficiency.get_ylim()[0], -40), 0))
    if few:
        efficiency.legend(frameon=False, fontsize="small", ncols=2)
    for axes in panels.flat:
        for low, high in found.summed_up_hz:
            axes.axvspan(low / scale, high / scale, facecolor="0.93", edgecolor="0.6", linewidth=0.7, zorder=0)
        axes.ticklabel_format(useOffset=False)
        axes.grid(alpha=0.25)
    for axes in panels[1]:
        axes.set_xlabel(f"Frequency ({prefix}Hz)")
    figure.suptitle(f"{literal(found.file)}, as built")
