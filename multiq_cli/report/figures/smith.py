"""The Smith chart that all figures share: its grid, a circle for the limit, and loci with labelled frequencies."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Circle

from multiq_cli.core.arrays import ComplexArray, RealArray
from multiq_cli.settings.readable import prefix_for

LIMIT_STYLE: dict[str, Any] = {"color": "0.35", "linewidth": 0.9, "linestyle": "-."}
"""How a limit is drawn, here and on the axes beside the chart, so that one entry of a legend serves both."""

_GRID_VALUES = (0.2, 0.5, 1, 2, 5)  # normalized resistances and reactances
_GRID_TEXT: dict[str, Any] = {"color": "0.45", "fontsize": "x-small", "zorder": 1}

# Lengths in the plane of the reflection, where the rim has a radius of 1.
_HALF_WIDTH = 1.2
_REACTANCE_LABEL_RADIUS = 1.1
_LETTER_WIDTH = 0.042
_LABEL_HEIGHT = 0.095
_LABEL_DISTANCES = (0.05, 0.13, 0.24, 0.38)
_LABEL_DIRECTIONS = np.exp(2j * np.pi * np.arange(16) / 16)

# What a place for a label costs. Its distance from the dot costs 1 for each radius of the chart.
_COST_OF_COVERING_A_LABEL = 10
_COST_OF_LEAVING_THE_AXES = 5
_COST_OF_COVERING_A_LINE = 0.3

_MOST_LABELS = 24
_POINTS_TO_AVOID_ON_A_LOCUS = 200
_LEAST_DIGITS = 5
_MOST_DIGITS = 9


@dataclass(frozen=True)
class Locus:
    """A reflection along rising frequencies, such as one band of one state.

    Each frequency of `labelled_hz` that it reaches gets a dot and a label. With None, those are its two ends.
    """

    frequency_hz: Sequence[float] | RealArray
    reflection: Sequence[complex] | ComplexArray
    colour: Any
    linestyle: str = "solid"
    linewidth: float = 1.6
    labelled_hz: Sequence[float] | None = None


class _Dot(NamedTuple):
    """A point of a locus whose frequency is written beside it."""

    frequency_hz: float
    reflection: complex
    colour: Any


class _Box(NamedTuple):
    """The room that a label takes."""

    centre: complex
    width: float

    def overlaps(self, other: "_Box") -> bool:
        apart = self.centre - other.centre
        return abs(apart.real) < (self.width + other.width) / 2 and abs(apart.imag) < _LABEL_HEIGHT

    def covers_any(self, points: ComplexArray) -> bool:
        apart = points - self.centre
        return bool(np.any((abs(apart.real) < self.width / 2) & (abs(apart.imag) < _LABEL_HEIGHT / 2)))


def draw_smith(
    axes: Axes,
    loci: Sequence[Locus],
    title: str = "",
    limit: float | None = None,
    reference_ohm: float | None = None,
    unit_hz: float | None = None,
) -> None:
    """Draw a Smith chart with these loci, and a circle where the reflection's magnitude is `limit`.

    The grid is labelled in ohms if the `reference_ohm` of all loci is given, and is normalized otherwise.
    Frequencies are in multiples of `unit_hz`, or in a unit that suits the lowest. A caption gives the units.
    """
    _draw_grid(axes, reference_ohm or 1)
    if limit is not None:
        axes.add_patch(Circle((0, 0), limit, fill=False, zorder=1.5, **LIMIT_STYLE))
    for locus in loci:
        points = np.asarray(locus.reflection)
        axes.plot(points.real, points.imag, color=locus.colour, linestyle=locus.linestyle, linewidth=locus.linewidth)

    caption = f"Grid in Ω, centre {reference_ohm:.4g} Ω" if reference_ohm else "Normalized grid"
    dots = [dot for locus in loci for dot in _dots_of(locus)]
    if dots:
        unit_hz, prefix = prefix_for(unit_hz or min(dot.frequency_hz for dot in dots))
        _draw_dots(axes, dots, unit_hz, _points_to_avoid(loci, dots))
        caption += f". Frequencies in {prefix}Hz"
    axes.text(0, -_HALF_WIDTH, caption, ha="center", va="top", **_GRID_TEXT)

    axes.set(xlim=(-_HALF_WIDTH, _HALF_WIDTH), ylim=(-_HALF_WIDTH, _HALF_WIDTH), aspect="equal")
    axes.set_title(title, fontsize="medium")
    axes.set_axis_off()


def _reflection_of(impedance: Any) -> Any:
    """The reflection of a normalized impedance."""
    return (impedance - 1) / (impedance + 1)


def _draw_grid(axes: Axes, reference: float) -> None:
    """The circles of constant resistance and the arcs of constant reactance, labelled in units of `reference`."""
    any_reactance = np.tan(np.linspace(-1, 1, 401) * (np.pi / 2 - 1e-4))  # spaced evenly around the rim
    any_resistance = any_reactance[any_reactance >= 0]

    def draw(impedance: Any, grey: str) -> None:
        reflection = _reflection_of(impedance)
        axes.plot(reflection.real, reflection.imag, color=grey, linewidth=0.7, zorder=0)

    for value in _GRID_VALUES:
        number = f"{value * reference:.4g}"
        draw(value + 1j * any_reactance, "0.85")
        axes.text(_reflection_of(value), -0.015, f"{number} ", ha="right", va="top", **_GRID_TEXT)
        for reactance, sign in ((value, "+"), (-value, "−")):
            draw(any_resistance + 1j * reactance, "0.85")
            place = _REACTANCE_LABEL_RADIUS * _reflection_of(1j * reactance)
            axes.text(place.real, place.imag, f"{sign}j{number}", ha="center", va="center", **_GRID_TEXT)
    draw(any_resistance + 0j, "0.85")
    draw(1j * any_reactance, "0.6")
    axes.text(-1.03, 0, "0", ha="right", va="center", **_GRID_TEXT)
    axes.text(1.03, 0, "∞", ha="left", va="center", **_GRID_TEXT)


def _dots_of(locus: Locus) -> list[_Dot]:
    """The points of a locus that are to be labelled, each once."""
    frequency = np.asarray(locus.frequency_hz)
    if frequency.size == 0:
        return []
    wanted = (frequency[0], frequency[-1]) if locus.labelled_hz is None else locus.labelled_hz
    dots = []
    for at in sorted(set(wanted)):
        reflection = complex(np.interp(at, frequency, np.asarray(locus.reflection)))
        if frequency[0] <= at <= frequency[-1] and np.isfinite(reflection):
            dots.append(_Dot(float(at), reflection, locus.colour))
    return dots


def _points_to_avoid(loci: Sequence[Locus], dots: Sequence[_Dot]) -> ComplexArray:
    """Points along all that is drawn, which a label should not cover."""
    resistance_labels = _reflection_of(np.array(_GRID_VALUES)) - complex(_LETTER_WIDTH, _LABEL_HEIGHT / 2)
    points = [resistance_labels, np.array([dot.reflection for dot in dots])]
    for locus in loci:
        samples = np.arange(len(locus.reflection))
        if samples.size:
            evenly = np.linspace(0, samples[-1], _POINTS_TO_AVOID_ON_A_LOCUS)
            points.append(np.interp(evenly, samples, np.asarray(locus.reflection)))
    return np.concatenate(points)


def _draw_dots(axes: Axes, dots: Sequence[_Dot], unit_hz: float, to_avoid: ComplexArray) -> None:
    """Draw the dots, and label as many of the first ones as a chart has room for."""
    for dot in dots:
        axes.plot(dot.reflection.real, dot.reflection.imag, "o", color=dot.colour, markersize=3.5, zorder=3)

    digits = _digits_to_tell_apart({dot.frequency_hz / unit_hz for dot in dots})
    taken: list[_Box] = []
    for dot in dots[:_MOST_LABELS]:
        text = f"{dot.frequency_hz / unit_hz:.{digits}g}"
        box = _best_place(dot.reflection, _LETTER_WIDTH * (len(text) + 1), taken, to_avoid)
        taken.append(box)
        label = axes.annotate(
            text,
            (dot.reflection.real, dot.reflection.imag),
            (box.centre.real, box.centre.imag),
            color=dot.colour,
            fontsize="x-small",
            ha="center",
            va="center",
            bbox={"pad": 0.5, "facecolor": "white", "edgecolor": "none", "alpha": 0.7},
            arrowprops={"arrowstyle": "-", "color": dot.colour, "linewidth": 0.4, "shrinkA": 0, "shrinkB": 0},
            zorder=4,
        )
        label.set_in_layout(False)


def _digits_to_tell_apart(values: set[float]) -> int:
    """The significant digits that show a band's edge as it was typed, and no two frequencies alike."""
    for digits in range(_LEAST_DIGITS, _MOST_DIGITS):
        if len({f"{value:.{digits}g}" for value in values}) == len(values):
            return digits
    return _MOST_DIGITS


def _best_place(dot: complex, width: float, taken: Sequence[_Box], to_avoid: ComplexArray) -> _Box:
    """The place for a label of this width that is nearest to its dot, and covers the least."""
    cost_of = {}
    for distance in _LABEL_DISTANCES:
        for direction in _LABEL_DIRECTIONS:
            to_the_centre = complex(direction.real * width / 2, direction.imag * _LABEL_HEIGHT / 2)
            box = _Box(dot + distance * direction + to_the_centre, width)
            cost = distance + _COST_OF_COVERING_A_LABEL * sum(box.overlaps(other) for other in taken)
            if box.covers_any(to_avoid):
                cost += _COST_OF_COVERING_A_LINE
            if abs(box.centre) + width / 2 > 1:  # the reactances are labelled around the rim
                cost += _COST_OF_COVERING_A_LINE
            if max(abs(box.centre.real) + width / 2, abs(box.centre.imag)) > _HALF_WIDTH:
                cost += _COST_OF_LEAVING_THE_AXES
            cost_of[box] = cost
    return min(cost_of, key=cost_of.__getitem__)
