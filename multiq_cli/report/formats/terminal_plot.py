"""A chart in Braille dots. Each feed has its own panel, so that it reads without colour too."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import plotille

from multiq_cli.report.charts import Chart, Group, Line

# Sizes in characters.
_ROWS = 13
_ROWS_PER_LABEL = 3
_MARGIN = 8  # for the labels of the y axis
_TICK_WIDTH = 12
_WIDEST = 100
_FEWEST_COLUMNS = 24

# A character has two by four dots.
_DOTS_ACROSS = 2
_DOTS_UP = 4
_BLANK = "\u2800"  # the first Braille character; the low byte of each holds its dots


class _Pattern(NamedTuple):
    """A broken line: a marker, or else a dot, every so many dots across."""

    period: int
    offset: int
    marker: str | None


_PATTERNS = {"dashed": _Pattern(period=4, offset=0, marker=None), "dotted": _Pattern(period=14, offset=6, marker="x")}
_SAMPLES = {"solid": "⠤⠤⠤", "dashed": "⠄⠄⠄", "dotted": "xxx"}


@dataclass(frozen=True)
class _Frame:
    """The ranges of a panel's axes. On a logarithmic axis, `bottom` and `top` are logarithms."""

    columns: int
    left: float
    right: float
    bottom: float
    top: float
    is_logarithmic: bool

    def across(self, x: float) -> float:
        """How many dots from the left an x lies."""
        return (x - self.left) / (self.right - self.left) * (_DOTS_ACROSS * self.columns - 1)

    def up(self, y: float) -> float:
        """How many dots from the bottom a y lies."""
        height = math.log(y) if self.is_logarithmic else y
        share = (max(height, self.bottom) - self.bottom) / (self.top - self.bottom)
        return 1 + share * _DOTS_UP * (_ROWS - 1)

    def value_of_row(self, row: int) -> float:
        """The y of a row of characters, counted from the top."""
        height = self.bottom + (self.top - self.bottom) * (1 - row / (_ROWS - 1))
        return math.exp(height) if self.is_logarithmic else height


def panel(chart: Chart, group: Group, width: int, ascii_only: bool) -> list[str]:
    """The lines of text that draw one group, with its axes and its key. With nothing to draw, there are none."""
    columns = min(width, _WIDEST) - _MARGIN - 1
    x = group.lines[0].x
    has_values = any(y for line in group.lines for y in line.y)
    if x[0] == x[-1] or not has_values or columns < _FEWEST_COLUMNS:
        return []

    frame = _frame(chart, columns, x[0], x[-1])
    below = [
        _x_axis(frame, group.bands),
        _x_ticks(frame),
        f"{chart.x_label:^{columns}}".rstrip(),
        _key(chart, group),
    ]
    indent = " " * _MARGIN
    lines = [chart.y_label, *_plot_rows(frame, group, chart.limit), *(indent + line for line in below)]
    if ascii_only:
        return [_in_ascii(line) for line in lines]
    return lines


def _frame(chart: Chart, columns: int, left: float, right: float) -> _Frame:
    if chart.top is not None:
        return _Frame(columns, left, right, chart.bottom, chart.top, is_logarithmic=False)
    positive = [value for value in chart.values() if value > 0]
    bottom = math.log(min(positive))
    top = math.log(1.001 * max(positive))  # a little higher, so that the range is never empty
    return _Frame(columns, left, right, bottom, top, is_logarithmic=True)


def _plot_rows(frame: _Frame, group: Group, limit: float | None) -> list[str]:
    """The rows with the curves and the limit, each behind its piece of the y axis."""
    canvas = plotille.Canvas(frame.columns, _ROWS, 0, 0, _DOTS_ACROSS * frame.columns, _DOTS_UP * _ROWS)
    for line in group.lines:
        _draw(canvas, frame, line)
    rows = canvas.plot(linesep="\n").replace(_BLANK, " ").split("\n")

    labels = {row: frame.value_of_row(row) for row in range(0, _ROWS, _ROWS_PER_LABEL)}
    if limit:
        row = _ROWS - 1 - round(frame.up(limit)) // _DOTS_UP
        rows[row] = rows[row].replace(" ", "-")
        labels[row] = limit

    lines = []
    for row, dots in enumerate(rows):
        axis = f"{labels[row]:.3g} ┤" if row in labels else "│"
        lines.append((axis.rjust(_MARGIN + 1) + dots).rstrip())
    return lines


def _draw(canvas: plotille.Canvas, frame: _Frame, line: Line) -> None:
    """Draw a line from each point to the next. A point before a gap is drawn alone."""
    points = [None if y is None else (frame.across(x), frame.up(y)) for x, y in zip(line.x, line.y, strict=True)]
    ceiling = _DOTS_UP * _ROWS + 1  # just out of sight
    for start, stop in pairwise([*points, None]):
        if start is None:
            continue
        x0, y0 = start
        x1, y1 = stop or start
        if line.style == "solid":
            canvas.line(x0, min(y0, ceiling), x1, min(y1, ceiling))
            continue
        pattern = _PATTERNS[line.style]
        for x in range(math.ceil(x0), math.floor(x1) + 1):
            if x % pattern.period == pattern.offset:
                y = y0 + (y1 - y0) * (x - x0) / (x1 - x0 or 1)
                canvas.point(x, y, marker=pattern.marker)


def _x_axis(frame: _Frame, bands: Sequence[tuple[float, float]]) -> str:
    """The x axis, which is doubled along the bands."""
    axis = ["─"] * frame.columns
    for band in bands:
        first, last = (round(frame.across(edge)) // _DOTS_ACROSS for edge in band)
        axis[first : last + 1] = "═" * (last + 1 - first)
    return "└" + "".join(axis)


def _x_ticks(frame: _Frame) -> str:
    """The values at the left, the middle and the right, with enough digits to tell them apart."""
    extent = frame.right - frame.left
    digits = max(4, 3 + math.ceil(math.log10(frame.right / extent)))
    left, middle, right = (f"{frame.left + extent * share:.{digits}g}" for share in (0, 0.5, 1))
    between = frame.columns + 1 - 2 * _TICK_WIDTH
    return f"{left:<{_TICK_WIDTH}}{middle:^{between}}{right:>{_TICK_WIDTH}}"


def _key(chart: Chart, group: Group) -> str:
    entries = list(dict.fromkeys(f"{_SAMPLES[line.style]} {line.name}" for line in group.lines if any(line.y)))
    if chart.limit:
        entries.append("--- limit")
    if group.bands:
        entries.append("═══ band")
    return "   ".join(entries)


def _in_ascii(line: str) -> str:
    """A line with plain signs for the axes, a full stop for one Braille dot and a star for several."""
    plain = ""
    for character in line.translate(str.maketrans("┤│└─═", "+|+-=")):
        dots = ord(character) - ord(_BLANK)
        if not 0 < dots < 256:
            plain += character
        elif dots.bit_count() == 1:
            plain += "."
        else:
            plain += "*"
    return plain
