"""The figure of `check`: a panel for each kind of check, with the failed results on top."""

from collections.abc import Sequence
from functools import cached_property, partial
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes

from multiq_cli.analysis.naming import tarc_name
from multiq_cli.analysis.rows_figure import Column, RowsFigure
from multiq_cli.core.arrays import RealArray
from multiq_cli.folders.check.result import Checked
from multiq_cli.report.figures.style import BLUE, RED, typeset
from multiq_cli.settings import levels
from multiq_cli.settings.readable import prefix_for

_AT_THE_EDGE = 0.03  # of a panel's width: where a check without a value is marked


class _Axis(NamedTuple):
    """The label of a check's panel, and the factor that takes its values to the unit in that label."""

    label: str
    factor: float = 1


_AXIS_OF_CHECK = {
    "max-q": _Axis("Q_TARC"),
    "min-fbw": _Axis("Bandwidth (%)", factor=100),
    "min-gain": _Axis("Realized gain (dBi)"),
    "band": _Axis("Highest TARC in the band"),
    "min-isolation": _Axis("Isolation (dB)"),
    "max-ecc": _Axis("ECC"),
    "baseline-q": _Axis("Q_TARC, against the baseline"),
    "baseline-fbw": _Axis("Bandwidth (%), against it", factor=100),
    "max-shift": _Axis("Shift of an edge (%)", factor=100),
    "strict": _Axis("Warnings"),
}


class CheckFigure(RowsFigure):
    @cached_property
    def results(self) -> Sequence[Checked]:
        return sorted(self.report.results_of(Checked), key=lambda result: result.passed)

    def columns(self) -> list[Column]:
        made = {check.name for result in self.results for check in result.checks}
        of_checks: list[Column] = [partial(_draw_check, name=name) for name in _AXIS_OF_CHECK if name in made]
        if any(result.baseline for result in self.results):
            of_checks.append(_draw_bands)
        return of_checks or super().columns()

    def width(self) -> float:
        return max(super().width(), 2 + 2.2 * len(self.columns()))

    def main_column(self) -> Column:
        return self.columns()[0]

    def odd_rows(self) -> list[int]:
        return [row for row, result in enumerate(self.results) if not result.passed]

    def title(self) -> str:
        return f"{len(self.odd_rows())} of {len(self.results)} failed. {super().title()}"


def _draw_bands(axes: Axes, results: Sequence[Checked]) -> None:
    """Each band over that of its baseline."""
    unit_hz, prefix = prefix_for(results[0].f0_hz)
    rows = np.arange(1, len(results) + 1)
    bands: dict[str, list[Any]] = {
        "baseline's band": [result.baseline for result in results],
        "band now": list(results),
    }
    for (label, records), colour, width in zip(bands.items(), ("0.75", BLUE), (9, 3), strict=True):
        edges = [(each.f_low_hz, each.f_high_hz) if each else (None, None) for each in records]
        low, high = np.array(edges, float).T / unit_hz
        axes.hlines(rows, low, high, color=colour, linewidth=width, label=label)
    axes.set_xlabel(f"Band ({prefix}Hz)", fontsize="small")
    axes.locator_params(axis="x", nbins=4)
    axes.ticklabel_format(axis="x", useOffset=False, style="plain")


def _draw_check(axes: Axes, results: Sequence[Checked], name: str) -> None:
    """The limit and the value of each check of this name."""
    label, factor = _AXIS_OF_CHECK[name]
    table = []
    for row, result in enumerate(results, 1):
        table += [(row, check.limit, check.value, check.passed) for check in result.checks if check.name == name]
    rows, limits, values, passed = np.array(table, float).T
    notations = {check.notation for result in results for check in result.checks}
    if name == "band" and len(notations) == 1:
        notation = notations.pop()
        label = _label_of_band(notation, tarc_name(*results))
        limits, values = (_in_notation(tarc, notation) for tarc in (limits, values))

    axes.vlines(factor * limits, rows - 0.5, rows + 0.5, color="0.2", linewidth=1.2, label="limit")
    passes = np.isfinite(values) & (passed == 1)
    if passes.any():
        axes.plot(factor * values[passes], rows[passes], "o", color=BLUE, label="passed")
    failures = np.isfinite(values) & (passed == 0)
    if failures.any():
        axes.plot(factor * values[failures], rows[failures], "X", color=RED, label="failed")
    without_value = rows[~np.isfinite(values)]
    if without_value.size:
        edge = np.full(without_value.size, _AT_THE_EDGE)
        transform = axes.get_yaxis_transform()
        axes.plot(edge, without_value, "s", color=RED, fillstyle="none", transform=transform, label="undefined")

    axes.set_xlabel(typeset(label), fontsize="small")
    axes.margins(x=0.12)
    axes.locator_params(axis="x", nbins=4)
    axes.ticklabel_format(axis="x", useOffset=False, style="plain")


def _label_of_band(notation: levels.Notation, name_of_tarc: str) -> str:
    worst = "Lowest" if levels.is_efficiency(notation) else "Highest"
    label = f"{worst} {levels.quantity_of(notation, name_of_tarc)} in the band"
    unit = levels.unit_of(notation)
    return f"{label} ({unit})" if unit else label


def _in_notation(tarc: RealArray, notation: levels.Notation) -> RealArray:
    return np.array([np.nan if np.isnan(value) else levels.converted(value, notation) for value in tarc])
