"""Line charts as plain data. The terminal and the figure files draw the same ones."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

from multiq_cli.decibels import amplitude_db

TARC = "TARC"


Style = Literal["solid", "dashed", "dotted"]

# The tops of an axis whose quarters are round numbers, within one decade.
_ROUND_TOPS = (1.2, 1.6, 2, 2.4, 3.2, 4, 6, 8, 10, 12)
_HEADROOM = 1.02

_DB_STEP = 20  # an axis in dB ends at a multiple of this
_LEAST_DB_RANGE = 40
_DB_BELOW_LIMIT = 10
_VSWR_RANGE_IN_LIMITS = 7.5  # or the steep sides of a resonance would flatten its band


@dataclass(frozen=True)
class Line:
    """One curve, which has a gap where y is None."""

    name: str
    style: Style
    x: Sequence[float]
    y: Sequence[float | None]


@dataclass(frozen=True)
class Group:
    """The lines of one feed, which share a colour, and its bands on the x axis."""

    name: str
    lines: Sequence[Line]
    bands: Sequence[tuple[float, float]] = ()


class Assumed(NamedTuple):
    """The matching that a picture shows, as its `subtitle` says it and as a `label` in a legend.

    A matched curve would otherwise look like a measurement.
    """

    subtitle: str
    label: str


AS_BUILT = Assumed("as built, with no matching", "as built")
WITH_PARTS = Assumed("with the listed parts", "with the listed parts")


@dataclass(frozen=True)
class Chart:
    """Groups of lines on one pair of axes, with a `limit` across them and `marks` on the x axis.

    The y axis runs from `bottom` to `top`, or is logarithmic where `top` is None.
    """

    title: str
    x_label: str
    y_label: str
    groups: Sequence[Group]
    top: float | None
    limit: float | None = None
    marks: Sequence[float] = ()
    bottom: float = 0
    matching: Assumed | None = None

    def values(self) -> list[float]:
        """Every y that is defined."""
        return values_of(self.groups)


def on_scale(tarc: float, scale: str) -> float:
    """TARC as it is, in dB or as a VSWR, kept finite."""
    if scale == "dB":
        return amplitude_db(tarc, floor=1e-6)
    if scale == "VSWR":
        return (1 + tarc) / max(1 - tarc, 1e-3)
    return tarc


def level_label(quantity: str, scale: str) -> str:
    """The label of an axis that shows TARC, or the |S11| that it is, on this scale."""
    if scale == "VSWR":
        return "TARC as a VSWR" if quantity == TARC else "VSWR"
    return f"{quantity} (dB)" if scale == "dB" else quantity


def level_line(name: str, style: Style, x: Sequence[float], tarc: Sequence[float | None], scale: str) -> Line:
    """A line of TARC on this scale, with a gap wherever it is undefined."""
    levels = [None if value is None or math.isnan(value) else on_scale(value, scale) for value in tarc]
    return Line(name, style, x, levels)


def level_axis(highest: float, limit: float, scale: str) -> tuple[float, float]:
    """The bottom and the top of an axis on this scale, which holds the limit and a TARC up to `highest`."""
    if scale == "dB":
        lowest = min(on_scale(limit, scale) - _DB_BELOW_LIMIT, -_LEAST_DB_RANGE)
        return _DB_STEP * math.floor(lowest / _DB_STEP), 0

    top = round_up(max(highest, limit))
    top = min(top, max(1.0, highest))  # only faulty data go beyond 1
    if scale == "VSWR":
        above_one = min(on_scale(top, scale) - 1, _VSWR_RANGE_IN_LIMITS * (on_scale(limit, scale) - 1))
        return 1, 1 + round_up(above_one)
    return 0, top


def values_of(groups: Sequence[Group]) -> list[float]:
    lines = [line for group in groups for line in group.lines]
    return [y for line in lines for y in line.y if y is not None]


def round_up(value: float) -> float:
    """A top for the axis whose quarters are round numbers."""
    decade = 10.0 ** math.floor(math.log10(value))
    return next(top * decade for top in _ROUND_TOPS if top * decade > _HEADROOM * value)


@dataclass(frozen=True)
class Cuts:
    """Two cuts of a pattern `through` a direction θ, φ: one `along` its plane of φ, and one `across` that plane.

    Each has the gain in dBi at the `degrees` away from that direction. A solved shape has its principal `planes` too:
    xz and yz, where the `degrees` are θ, and xy, where they are φ.
    """

    name: str
    through: tuple[float, float]
    degrees: Sequence[float]
    along: Sequence[float]
    across: Sequence[float]
    planes: Sequence[Sequence[float]] = ()
