"""The line charts of results."""

import math
from collections.abc import Callable, Sequence
from itertools import groupby
from typing import NamedTuple

from multiq_cli.analysis.result import Result, Traced
from multiq_cli.report.charts import (
    AS_BUILT,
    TARC,
    WITH_PARTS,
    Assumed,
    Chart,
    Group,
    Line,
    Style,
    level_axis,
    level_label,
    level_line,
    on_scale,
)
from multiq_cli.settings.readable import prefix_for, si


class Quantity(NamedTuple):
    """A field of the results that is drawn as a line."""

    field: str
    name: str
    style: Style
    factor: float = 1


def by_feed(results: Sequence[Result], by_f0: bool = False) -> list[list[Result]]:
    """The runs of results that belong to one feed, and to one f₀ if that is asked for."""

    def case(result: Result) -> object:
        return result.feed_name, result.feed, result.f0_hz if by_f0 else None

    return [list(run) for _, run in groupby(results, case)]


def tarc_chart(results: Sequence[Traced], scale: str = "linear", quantity: str = TARC) -> Chart:
    """The true TARC, its approximation from Q, and the antenna as built where that is another curve."""
    first = results[0]
    unit_hz, prefix = prefix_for(first.f0_hz)
    groups = [_tarc_group(result, _name(result, results), unit_hz, scale, quantity) for result in results]
    bottom, top = _tarc_axis(results, scale)
    is_one_file = all(result.file == first.file for result in results)
    return Chart(
        title=first.file if is_one_file else "",
        x_label=f"Frequency ({prefix}Hz)",
        y_label=level_label(quantity, scale),
        groups=groups,
        bottom=bottom,
        top=top,
        limit=on_scale(first.tarc_max, scale),
        matching=assumption(first),
    )


def _tarc_group(result: Traced, name: str, unit_hz: float, scale: str, quantity: str) -> Group:
    curve = result.curve
    x = [frequency / unit_hz for frequency in curve.frequency_hz]

    lines = [
        level_line(quantity, "solid", x, curve.tarc, scale),
        level_line("from Q", "dashed", x, curve.tarc_approx, scale),
    ]
    if curve.tarc_built != curve.tarc:
        lines.append(level_line("as built", "dotted", x, curve.tarc_built, scale))

    low = max((result.f_low_hz or 0) / unit_hz, x[0])
    high = min((result.f_high_hz or math.inf) / unit_hz, x[-1])
    bands = [(low, high)] if result.has_band and low < high else []
    return Group(name, lines, bands)


def _tarc_axis(results: Sequence[Traced], scale: str) -> tuple[float, float]:
    """The bottom and the top of an axis that holds the curves and the limit."""
    highest = 0.0
    for result in results:
        for value in (*result.curve.tarc, *result.curve.tarc_built):
            highest = max(highest, value or 0)
    return level_axis(highest, results[0].tarc_max, scale)


def groups_of(runs: list[list[Result]], x_of: Callable[[Result], float], quantities: Sequence[Quantity]) -> list[Group]:
    """A group for each run of results, with a line for each of the `quantities`."""
    runs = [sorted(run, key=x_of) for run in runs]
    firsts = [run[0] for run in runs]
    groups = []
    for run in runs:
        x = [x_of(result) for result in run]
        lines = []
        for quantity in quantities:
            values = [getattr(result, quantity.field) for result in run]
            y = [None if value is None else quantity.factor * value for value in values]
            lines.append(Line(quantity.name, quantity.style, x, y))
        groups.append(Group(_name(run[0], firsts), lines))
    return groups


def _name(result: Result, among: Sequence[Result]) -> str:
    """The name of a result's group: its feed, with the file and the f₀ that was asked for where those differ."""
    name = result.feed_name
    if any(other.file != result.file for other in among):
        name = f"{result.file}, {name}"
    if any(other.settings["f0"] != result.settings["f0"] for other in among):
        name += f", {si(result.f0_hz, 'Hz', 4)}"
    return name


def assumption(result: Result, where: str = "f0") -> Assumed:
    """The matching of a result. An ideal one holds `where` it was chosen."""
    if result.HAS_PARTS:
        return WITH_PARTS
    if result.match == "none":
        return AS_BUILT
    label = f"ideal {result.match} match at {where}"
    return Assumed(f"with an {label}", label)
