"""The figure of a design for bands: efficiency and TARC before and after, and a Smith chart."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import SubFigure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from multiq_cli.output.figures.smith import Locus, draw_smith
from multiq_cli.output.figures.style import colours, literal
from multiq_cli.results.designs import Response
from multiq_cli.settings.units import prefix_for
from multiq_cli.theory.arrays import RealArray

_BARE: dict[str, Any] = {"linestyle": "dashed", "linewidth": 1}
_MATCHED: dict[str, Any] = {"linestyle": "solid", "linewidth": 1.6}
_BAND_SHADE = "0.92"

_SMALLEST_POWER = 1e-9  # which keeps a value in dB finite
_TARC_FLOOR_DB = -40
_ROUNDING = 1e-9  # of a frequency


def draw_design(figure: SubFigure, title: str, responses: Sequence[Response]) -> None:
    panels = figure.subplot_mosaic([["efficiency", "smith"], ["tarc", "smith"]], width_ratios=[3, 2])
    efficiency, tarc, smith = panels["efficiency"], panels["tarc"], panels["smith"]
    unit_hz, prefix = prefix_for(responses[0].frequency_hz[-1])
    shades = colours(len(responses))

    loci = []
    for response, colour in zip(responses, shades, strict=True):
        x = np.array(response.frequency_hz) / unit_hz
        _draw_curves(efficiency, x, response, _efficiency_db, colour)
        _draw_curves(tarc, x, response, _tarc_db, colour)
        loci += _loci(response, colour)
    draw_smith(smith, loci, "Active reflection in the bands")

    bands = {band for response in responses for band in response.bands}
    for axes in (efficiency, tarc):
        for low, high in bands:
            axes.axvspan(low / unit_hz, high / unit_hz, color=_BAND_SHADE, zorder=0)
        axes.set_xmargin(0)
        axes.ticklabel_format(useOffset=False)
        axes.grid(alpha=0.25)
    lowest = min(map(_lowest_in_bands_db, responses))
    efficiency.set(ylabel="Total efficiency (dB)", ylim=(min(1.25 * lowest, -1), 0), title=literal(title))
    tarc_bottom = max(tarc.get_ylim()[0], _TARC_FLOOR_DB)
    tarc.set(ylabel="TARC (dB)", ylim=(tarc_bottom, 0), xlabel=f"Frequency ({prefix}Hz)")
    _draw_legend(figure, responses, shades)


def _draw_curves(
    axes: Axes, x: RealArray, response: Response, in_db: Callable[[Sequence[float]], RealArray], colour: Any
) -> None:
    """The antenna bare and matched, and the spread of the builds around the latter."""
    lower, upper = response.spread
    axes.fill_between(x, in_db(lower), in_db(upper), color=colour, alpha=0.25, linewidth=0)
    axes.plot(x, in_db(response.bare), color=colour, **_BARE)
    axes.plot(x, in_db(response.matched), color=colour, **_MATCHED)


def _efficiency_db(efficiency: Sequence[float]) -> RealArray:
    return np.asarray(10 * np.log10(np.maximum(efficiency, _SMALLEST_POWER)))


def _tarc_db(efficiency: Sequence[float]) -> RealArray:
    """TARC in dB. Its square is the share of the power that is not radiated."""
    return _efficiency_db([1 - share for share in efficiency])


def _lowest_in_bands_db(response: Response) -> float:
    """The lowest efficiency in any band, bare or matched."""
    frequency = np.array(response.frequency_hz)
    inside = np.zeros(len(frequency), bool)
    for low, high in response.bands:
        inside |= (low * (1 - _ROUNDING) <= frequency) & (frequency <= high * (1 + _ROUNDING))
    worse = np.minimum(_efficiency_db(response.bare), _efficiency_db(response.matched))
    return float(worse[inside].min())


def _loci(response: Response, colour: Any) -> list[Locus]:
    """Each driven port's reflection along each band, with the edges labelled where it is matched."""
    ports = len(response.loci) // len(response.bands)
    loci = []
    for index, (bare, matched) in enumerate(zip(response.bare_loci, response.loci, strict=True)):
        frequency = np.linspace(*response.bands[index // ports], len(matched))
        loci.append(Locus(frequency, bare, colour, labelled_hz=(), **_BARE))
        loci.append(Locus(frequency, matched, colour, **_MATCHED))
    return loci


def _draw_legend(figure: SubFigure, responses: Sequence[Response], shades: Sequence[Any]) -> None:
    handles = [
        Line2D([], [], color="0.2", label="with the parts"),
        Line2D([], [], color="0.2", label="bare", **_BARE),
        Patch(color="0.7", label="90 % of builds"),
        Patch(color=_BAND_SHADE, label="band"),
    ]
    if len(responses) > 1:
        for response, colour in zip(responses, shades, strict=True):
            handles.append(Patch(color=colour, label=" " + literal(response.name, 20)))
    columns = min(len(handles), 8)
    figure.legend(handles=handles, loc="outside lower center", ncols=columns, frameon=False, fontsize="small")
