"""The figure of a design for bands: S11 and the efficiency before and after, and a Smith chart."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property, partial
from typing import Any, NamedTuple

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import SubFigure
from matplotlib.legend_handler import HandlerTuple
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from multiq_cli.analysis.naming import reflection_name, title_of
from multiq_cli.core.arrays import RealArray
from multiq_cli.decibels import power_db
from multiq_cli.report.charts import Chart, Group, Line
from multiq_cli.report.figures.figure import Panel, ReportFigure
from multiq_cli.report.figures.smith import LIMIT_STYLE, Locus, draw_smith
from multiq_cli.report.figures.style import colours, legend_label, literal
from multiq_cli.report.page import page_of
from multiq_cli.settings.readable import prefix_for
from multiq_cli.synthesis.design.result import BeamFigures, Designed, Response
from multiq_cli.synthesis.design.schematic import draw_schematic, has_schematic, schematic_height

_LOWEST_EFFICIENCY_DB = -20


_BARE: dict[str, Any] = {"linestyle": "dashed", "linewidth": 1}
_COUPLED: dict[str, Any] = {"linestyle": "dotted", "linewidth": 1.6}
_BEAM_CURVES: dict[str, tuple[str, dict[str, Any]]] = {
    "with the parts": ("efficiency_worst_db", {}),
    "with parts for broadside": ("efficiency_for_broadside_db", _COUPLED),
    "without parts": ("efficiency_bare_db", _BARE),
}
_SPREAD: dict[str, Any] = {"alpha": 0.25, "linewidth": 0}
_STOP_BAND: dict[str, Any] = {"facecolor": "none", "edgecolor": "0.6", "hatch": "///", "linewidth": 0}
_BAND_SHADE = "0.92"
_SHARED_COLOUR = "0.3"  # of a curve that belongs to several states, modes or ports

# A curve that later ones would hide is wider by this for each of them, and shows as their border.
_LINE_WIDTH = 1.6
_BORDER_WIDTH = 2.0
_MOST_BORDERS = 3
_SAME_CURVE_DB = 0.1
_SAME_LOCUS = 0.01

_SMALLEST_POWER = 1e-9  # which keeps a value in dB finite
_REFLECTION_FLOOR_DB = -40
_BELOW_A_STOP_DB = 8
_ROUNDING = 1e-9  # of a frequency

_MOST_SWATCHES = 4  # side by side in one entry of the legend
_LEGEND_COLUMNS = 5
_MOST_NAMES = 20
_MOST_PLANES_NAMED = 8


class _Style(NamedTuple):
    """How a response is drawn. A curve whose colour is None is that of an earlier response again."""

    colour: Any
    width: float
    bare_colour: Any
    coupled_colour: Any


class _Twins(NamedTuple):
    """The number of curves that coincide with one, among those that are drawn `before` it and `after` it."""

    before: int
    after: int

    @property
    def width(self) -> float:
        return _LINE_WIDTH + _BORDER_WIDTH * min(self.after, _MOST_BORDERS)

    def colour_if_drawn(self, colour: Any) -> Any:
        """The colour of a broken line. One that several responses share is drawn once, in the colour of none."""
        if self.before:
            return None
        return _SHARED_COLOUR if self.after else colour


class DesignFigure(ReportFigure):
    """L-sections for one frequency have the chart of `analyze`. A single design has its schematic below."""

    @cached_property
    def chart(self) -> Chart | None:
        if responses := self.report.drawings_of(Response):
            return _efficiency_chart(self.report[0].file, responses)
        return page_of(self.report).chart()

    def panels(self) -> list[Panel]:
        first, *others = self.report.results
        panels = super().panels()
        if responses := self.report.drawings_of(Response):
            panels = [Panel(partial(draw_design, result=first, responses=responses), width=10, height=5.6)]
        if not others and len(first.beams) > 1:
            panels.append(Panel(partial(draw_beams, beams=first.beams), height=3))
        if not others and has_schematic(first):
            shown = self.in_the_schematic(first)
            height = schematic_height(shown, panels[0].width)
            panels.append(Panel(partial(draw_schematic, result=shown), height=height))
        return panels

    def in_the_schematic(self, result: Designed) -> Designed:
        """The result with the steps that are drawn."""
        return result


def draw_design(figure: SubFigure, result: Designed, responses: Sequence[Response]) -> None:
    panels = figure.subplot_mosaic([["reflection", "smith"], ["efficiency", "smith"]], width_ratios=[3, 2])
    reflection, efficiency = panels["reflection"], panels["efficiency"]
    unit_hz, prefix = prefix_for(responses[0].frequency_hz[-1])
    styles = _styles(responses)

    for response, style in zip(responses, styles, strict=True):
        x = np.array(response.frequency_hz) / unit_hz
        _draw_curves(reflection, x, response.bare_reflection, response.reflection, style)
        if response.coupled and style.coupled_colour:
            reflection.plot(
                x, power_db(response.coupled, floor=_SMALLEST_POWER), color=style.coupled_colour, **_COUPLED
            )
        _draw_curves(efficiency, x, response.bare, response.matched, style)
        reached_by_most, _ = response.spread
        if reached_by_most:
            edges = power_db([reached_by_most, response.matched], floor=_SMALLEST_POWER)
            efficiency.fill_between(x, *edges, color=style.colour, **_SPREAD)

    bands = sorted({band for response in responses for band in response.bands})
    for axes in (reflection, efficiency):
        _draw_bands(axes, bands, unit_hz)
    reflection.set(ylabel=f"{_reflection_name(responses)} (dB)", title=literal(title_of(result)))
    reflection.set_ylim(max(reflection.get_ylim()[0], _REFLECTION_FLOOR_DB), 0)
    efficiency.set(ylabel="Total efficiency (dB)", xlabel=f"Frequency ({prefix}Hz)")
    if result.beams:
        efficiency.set_title("The worst beam at each frequency", fontsize="medium")
    _scale_and_mark_stops(efficiency, responses, unit_hz)

    is_feed = len(responses[0].ports) > 1
    name = "Active reflection" if is_feed else _reflection_name(responses).replace("|", "")
    loci = list(_loci(responses, styles))
    where = "of the worst ports in the worst beam" if result.beams else "in the bands"
    draw_smith(panels["smith"], loci, f"{name} {where}", reference_ohm=_generator_ohms(result))
    _draw_legend(figure, responses, styles)


def draw_beams(figure: SubFigure, beams: Sequence[BeamFigures]) -> None:
    """The lowest efficiency in the bands over θ, with a colour for each plane."""
    axes = figure.subplots()
    planes = list(dict.fromkeys(beam.phi_deg for beam in beams))
    entries = []
    for phi, colour in zip(planes, colours(len(planes)), strict=True):
        own = sorted((beam for beam in beams if beam.phi_deg == phi), key=lambda beam: beam.theta_deg)
        for field, style in _BEAM_CURVES.values():
            levels = np.array([getattr(beam, field) for beam in own], float)
            axes.plot([beam.theta_deg for beam in own], levels, color=colour, marker=".", **style)
        entries.append(Line2D([], [], color=colour, label=f"φ = {phi:g}°"))
    entries = entries[:: math.ceil(len(entries) / _MOST_PLANES_NAMED)]
    for label, (field, style) in _BEAM_CURVES.items():
        if getattr(beams[0], field) is not None:
            entries.append(Line2D([], [], color=_SHARED_COLOUR, label=label, **style))
    axes.legend(handles=entries, loc="center left", bbox_to_anchor=(1, 0.5), frameon=False, fontsize="small")
    axes.set(xlabel="θ (degrees)", ylabel="Lowest efficiency (dB)")
    axes.grid(alpha=0.25)


def _styles(responses: Sequence[Response]) -> list[_Style]:
    shades = [_SHARED_COLOUR] if _has_colour_by_port(responses) else colours(len(responses))
    matched = _twins([_points(each, each.matched) for each in responses], _SAME_CURVE_DB)
    bare = _twins([_points(each, each.bare, each.bare_reflection) for each in responses], _SAME_CURVE_DB)
    coupled = _twins([_points(each, each.coupled) for each in responses], _SAME_CURVE_DB)
    styles = []
    for index, colour in enumerate(shades):
        bare_colour, coupled_colour = (twins[index].colour_if_drawn(colour) for twins in (bare, coupled))
        styles.append(_Style(colour, matched[index].width, bare_colour, coupled_colour))
    return styles


def _points(response: Response, *curves: Sequence[float]) -> RealArray:
    """All that must agree for curves to coincide: their frequencies and their levels."""
    return np.concatenate([response.frequency_hz, *power_db(curves, floor=_SMALLEST_POWER)])


def _has_colour_by_port(responses: Sequence[Response]) -> bool:
    """Whether the colours go to the ports in the Smith chart, since there is just one feed to draw."""
    return len(responses) == 1 and len(responses[0].ports) > 1


def _twins(curves: Sequence[Any], tolerance: float) -> list[_Twins]:
    """For each curve, how many others lie on it throughout."""
    points = [np.ravel(curve) for curve in curves]
    twins = []
    for index, own in enumerate(points):
        alike = [len(other) == len(own) and bool(np.all(abs(other - own) < tolerance)) for other in points]
        twins.append(_Twins(sum(alike[:index]), sum(alike[index + 1 :])))
    return twins


def _draw_curves(axes: Axes, x: RealArray, bare: Sequence[float], matched: Sequence[float], style: _Style) -> None:
    if style.bare_colour:
        axes.plot(x, power_db(bare, floor=_SMALLEST_POWER), color=style.bare_colour, **_BARE)
    axes.plot(x, power_db(matched, floor=_SMALLEST_POWER), color=style.colour, linewidth=style.width)


def _draw_bands(axes: Axes, bands: Sequence[tuple[float, float]], unit_hz: float) -> None:
    for low, high in bands:
        axes.axvspan(low / unit_hz, high / unit_hz, color=_BAND_SHADE, zorder=0)
    axes.set_xmargin(0)
    axes.ticklabel_format(useOffset=False)
    axes.grid(alpha=0.25)


def _scale_and_mark_stops(axes: Axes, responses: Sequence[Response], unit_hz: float) -> None:
    """Scale the efficiency's axis to the bands, and hatch where a stop band forbids the curve to go."""
    bottom = min(1.25 * min(map(_lowest_in_bands_db, responses)), -1)
    for low, high, level in responses[0].stops:
        edges = [low / unit_hz, high / unit_hz]
        axes.fill_between(edges, level, 0, zorder=0.5, **_STOP_BAND)
        axes.plot(edges, [level, level], **LIMIT_STYLE)
        bottom = min(bottom, level - _BELOW_A_STOP_DB)
    axes.set_ylim(bottom, 0)


def _lowest_in_bands_db(response: Response) -> float:
    """The lowest efficiency in any band, bare or matched."""
    frequency = np.array(response.frequency_hz)
    inside = np.zeros(len(frequency), bool)
    for low, high in response.bands:
        inside |= (low * (1 - _ROUNDING) <= frequency) & (frequency <= high * (1 + _ROUNDING))
    worse = np.minimum(response.bare, response.matched)
    return float(power_db(worse[inside].min(), floor=_SMALLEST_POWER))


def _reflection_name(responses: Sequence[Response]) -> str:
    if any(len(response.ports) > 1 for response in responses):
        return "Reflected power"
    ports = {port for response in responses for port in response.ports}
    if len(ports) > 1:
        return "Each port's own |S11|"
    return reflection_name(*ports)


def _generator_ohms(result: Designed) -> float | None:
    """The generators' impedance, unless it is complex."""
    if isinstance(result.settings["z0"], list):
        return None
    return next(port.r0_ohm for port in result.matching if port.r0_ohm)


def _loci(responses: Sequence[Response], styles: Sequence[_Style]) -> Iterator[Locus]:
    """Each driven port's reflection along each band. The edges are labelled once where several loci coincide."""
    twins = iter(_twins([locus for response in responses for locus in response.loci], _SAME_LOCUS))
    for response, style in zip(responses, styles, strict=True):
        ports = len(response.ports)
        shades = colours(ports) if _has_colour_by_port(responses) else [style.colour] * ports
        for index, (bare, matched) in enumerate(zip(response.bare_loci, response.loci, strict=True)):
            band_index, port_index = divmod(index, ports)
            band = response.bands[band_index]
            frequency = np.linspace(*band, len(matched))
            own_twins = next(twins)
            is_a_point = band[0] == band[1]  # which shows only by its dot
            is_labelled = is_a_point or (port_index == 0 and not own_twins.before)
            labelled = band if is_labelled else ()
            yield Locus(frequency, bare, style.bare_colour or _SHARED_COLOUR, labelled_hz=(), **_BARE)
            yield Locus(frequency, matched, shades[port_index], linewidth=own_twins.width, labelled_hz=labelled)


def _draw_legend(figure: SubFigure, responses: Sequence[Response], styles: Sequence[_Style]) -> None:
    """An entry for each colour, and one for each other kind of line with the colours in which it is drawn."""
    entries: list[tuple[str, Sequence[Artist]]] = []
    for name, colour in _named_colours(responses, styles)[:_MOST_NAMES]:
        entries.append((name, [Line2D([], [], color=colour, linewidth=_LINE_WIDTH)]))
    entries.append(("without parts", _swatches([style.bare_colour for style in styles], _BARE)))
    if responses[0].coupled:
        entries.append(("coupled to other ports", _swatches([style.coupled_colour for style in styles], _COUPLED)))
    spreads = [Patch(color=style.colour, **_SPREAD) for style in styles[:_MOST_SWATCHES]]
    if responses[0].spread[0]:
        entries.append(("95 % of builds: in the shade or above", spreads))
    entries.append(("band", [Patch(color=_BAND_SHADE)]))
    if responses[0].stops:
        entries.append(("stop band, above its limit", [Patch(**_STOP_BAND)]))

    side_by_side: list[Any] = [tuple(handles) for _, handles in entries]
    figure.legend(
        side_by_side,
        [label for label, _ in entries],
        handler_map={tuple: HandlerTuple(ndivide=None, pad=0.2)},
        handlelength=3,
        loc="outside lower center",
        ncols=min(len(entries), _LEGEND_COLUMNS),
        frameon=False,
        fontsize="small",
    )


def _named_colours(responses: Sequence[Response], styles: Sequence[_Style]) -> list[tuple[str, Any]]:
    if len(responses) > 1:
        return [(legend_label(each.name), style.colour) for each, style in zip(responses, styles, strict=True)]
    named = [("with the parts", styles[0].colour)]
    if _has_colour_by_port(responses):
        ports = responses[0].ports
        named += [(f"port {port}", colour) for port, colour in zip(ports, colours(len(ports)), strict=True)]
    return named


def _swatches(shades: Sequence[Any], style: dict[str, Any]) -> list[Artist]:
    drawn = [colour for colour in dict.fromkeys(shades) if colour]
    return [Line2D([], [], color=colour, **style) for colour in drawn[:_MOST_SWATCHES]]


def _efficiency_chart(title: str, responses: Sequence[Response]) -> Chart:
    unit_hz, prefix = prefix_for(responses[0].frequency_hz[-1])
    groups = []
    for response in responses:
        x = [frequency / unit_hz for frequency in response.frequency_hz]
        matched = Line("with the parts", "solid", x, power_db(response.matched).tolist())
        bare = Line("without them", "dotted", x, power_db(response.bare).tolist())
        groups.append(Group(response.name, [matched, bare]))
    chart = Chart(title, f"Frequency ({prefix}Hz)", "Total efficiency (dB)", groups, top=0)
    lowest = max(min(chart.values()), _LOWEST_EFFICIENCY_DB)
    return replace(chart, bottom=math.floor(lowest) - 1)
