"""A chart in Braille dots. Each feed has its own panel, so that it reads without colour too."""

import math
from collections.abc import Callable
from itertools import pairwise

import plotille

from multiq_cli.output.charts import Chart, Group, Line

_ROWS = 13
_MARGIN = 8
_KEYS = {"solid": "⠤⠤⠤", "dashed": "⠄⠄⠄", "dotted": "xxx"}
_PLAIN = {0x2800 + dots: " ."[dots] if dots < 2 else ".*"[dots.bit_count() > 1] for dots in range(256)}


def panel(chart: Chart, group: Group, width: int, ascii_only: bool) -> list[str]:
    """The lines of text that draw one group, with its axes and its key."""
    columns = min(width, 100) - _MARGIN - 1
    left, right = group.lines[0].x[0], group.lines[0].x[-1]
    if left == right or not any(y for line in group.lines for y in line.y) or columns < 24:
        return []
    scale, unscale = (float, float) if chart.top is not None else (math.log, math.exp)
    positive = [value for value in chart.values() if value > 0]
    bottom, top = (
        (chart.bottom, chart.top)
        if chart.top is not None
        else (math.log(min(positive)), math.log(1.001 * max(positive)))
    )

    def across(x: float) -> float:
        return (x - left) / (right - left) * (2 * columns - 1)

    def up(y: float) -> float:
        return 1 + (max(scale(y), bottom) - bottom) / (top - bottom) * 4 * (_ROWS - 1)

    canvas = plotille.Canvas(columns, _ROWS, 0, 0, 2 * columns, 4 * _ROWS)
    for line in group.lines:
        _draw(canvas, line, across, up)
    rows = canvas.plot(linesep="\n").replace("\u2800", " ").split("\n")
    labels = {row: f"{unscale(bottom + (top - bottom) * (1 - row / (_ROWS - 1))):.3g}" for row in range(0, _ROWS, 3)}
    if chart.limit:
        row = _ROWS - 1 - round(up(chart.limit)) // 4
        rows[row], labels[row] = rows[row].replace(" ", "-"), f"{chart.limit:.3g}"

    axis = ["─"] * columns
    if group.band:
        first, last = (round(across(edge)) // 2 for edge in group.band)
        axis[first : last + 1] = "═" * (last + 1 - first)
    places = max(4, 3 + math.ceil(math.log10(right / (right - left))))
    ticks = [f"{left + (right - left) * n / 2:.{places}g}" for n in range(3)]
    key = [f"{_KEYS[line.style]} {line.name}" for line in group.lines if any(line.y)]
    key += ["--- limit"] * bool(chart.limit) + ["═══ band"] * bool(group.band)
    lines = [
        chart.y_label,
        *(
            f"{labels.get(n, ''):>{_MARGIN - 1}} {'┤' if n in labels else '│'}{row}".rstrip()
            for n, row in enumerate(rows)
        ),
        f"{'':{_MARGIN}}└{''.join(axis)}",
        f"{'':{_MARGIN}}{ticks[0]:<12}{ticks[1]:^{columns - 23}}{ticks[2]:>12}",
        f"{'':{_MARGIN}}{chart.x_label:^{columns}}".rstrip(),
        f"{'':{_MARGIN}}{'   '.join(key)}",
    ]
    plain = _PLAIN | str.maketrans("┤│└─═", "+|+-=")
    return [line.translate(plain) for line in lines] if ascii_only else lines


def _draw(canvas: plotille.Canvas, line: Line, across: Callable[[float], float], up: Callable[[float], float]) -> None:
    """In dots, of which a character has two by four."""
    points = [None if y is None else (across(x), up(y)) for x, y in zip(line.x, line.y, strict=True)]
    for start, stop in pairwise([*points, None]):
        if not start:
            continue
        stop = stop or start
        if line.style == "solid":
            ceiling = 4 * _ROWS + 1
            canvas.line(start[0], min(start[1], ceiling), stop[0], min(stop[1], ceiling))
            continue
        every, offset, marker = (4, 0, None) if line.style == "dashed" else (14, 6, "x")
        for x in range(math.ceil(start[0]), math.floor(stop[0]) + 1):
            if x % every == offset:
                canvas.point(
                    x, start[1] + (stop[1] - start[1]) * (x - start[0]) / (stop[0] - start[0] or 1), marker=marker
                )
