"""The figure of `batch`: Q and the band of each file, beside its tuning, which an ideal match hides from those."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from matplotlib.axes import Axes

from multiq_cli.analysis.naming import tarc_name
from multiq_cli.analysis.result import Result
from multiq_cli.analysis.rows_figure import Column, RowsFigure
from multiq_cli.core.arrays import Mask, RealArray
from multiq_cli.errors import counted
from multiq_cli.folders.designs import is_study
from multiq_cli.folders.production import FEWEST_FOR_OUTLIERS, far_from_median
from multiq_cli.report.charts import on_scale
from multiq_cli.report.figures.smith import LIMIT_STYLE
from multiq_cli.report.figures.style import BLACK, BLUE, ORANGE, RED, plain_logarithmic
from multiq_cli.report.text import name_of
from multiq_cli.settings.readable import prefix_for

_FINEST = 1e-6  # of a figure's size; a smaller difference is rounding
_WIDEST_LINEAR_RATIO = 10
_DEEPEST_DB = -50


class BatchFigure(RowsFigure):
    @cached_property
    def _tuning(self) -> list[Column]:
        return tuning_panels(self.results)

    def columns(self) -> list[Column]:
        return [*self._tuning, *super().columns()]

    def odd_rows(self) -> list[int]:
        """Those of the results that are tuned unlike the others."""
        if not self._tuning:
            return []
        return [row for row, is_outlier in enumerate(outliers(self.results)) if is_outlier]

    def width(self) -> float:
        return super().width() + 1.5 * len(self._tuning)

    def title(self) -> str:
        if not self._tuning:
            return super().title()
        title = f"{self.errors_in_words()}Q and bandwidth {self.matching_in_words()}"
        if odd := self.odd_rows():
            return f"{counted(len(odd), 'outlier')} as built, which multiq view shows. {title}"
        return title


def tuning_panels(results: Sequence[Result]) -> list[Column]:
    """For several files: their dips where those are f₀, and else their reflection and impedance at f₀."""
    if len(set(map(name_of, results))) < 2 and len(results) < FEWEST_FOR_OUTLIERS:
        return []
    if all(result.settings["f0"] is None for result in results):
        return [_draw_dips, _draw_levels]
    if np.isfinite(_impedances(results)).any():
        return [_draw_levels, _draw_impedances]
    return [_draw_levels]


def outliers(results: Sequence[Result]) -> Mask:
    """The results that are tuned unlike the others of their feed and f₀, by the rule of `view`."""
    if is_study(results):
        return np.zeros(len(results), bool)
    rows_of_case: dict[object, list[int]] = {}
    for row, result in enumerate(results):
        rows_of_case.setdefault((result.feed_name, result.settings["f0"]), []).append(row)

    is_outlier = np.zeros(len(results), bool)
    for rows in rows_of_case.values():
        if len(rows) >= FEWEST_FOR_OUTLIERS:
            for figure in _figures_of_tuning([results[row] for row in rows]):
                size = np.abs(np.nan_to_num(figure)).max()
                is_outlier[rows] |= far_from_median(figure, _FINEST * size)
    return is_outlier


def _figures_of_tuning(results: Sequence[Result]) -> list[RealArray]:
    """What the panels show. Units that are detuned to opposite sides of f₀ reflect alike, but differ in impedance."""
    if results[0].settings["f0"] is None:
        return [np.array([result.f0_hz for result in results]), _levels(results)]
    return [_levels(results), *_impedances(results).T]


def _levels(results: Sequence[Result]) -> RealArray:
    return np.array([result.built_tarc_f0 for result in results], float)


def _impedances(results: Sequence[Result]) -> RealArray:
    """The resistance and the reactance (N, 2) of each result's first port, with NaN where there are none."""
    firsts = [next(iter(result.active_impedance_ohm), None) for result in results]
    return np.array([pair or (np.nan, np.nan) for pair in firsts])


def _draw_dips(axes: Axes, results: Sequence[Result]) -> None:
    dips = np.array([result.f0_hz for result in results])
    unit_hz, prefix = prefix_for(float(np.median(dips)))
    _draw_points(axes, dips / unit_hz, outliers(results), "o", BLUE)
    axes.set_xlabel(f"Dip as built, $f_0$ ({prefix}Hz)")
    if dips.max() > _WIDEST_LINEAR_RATIO * dips.min():
        plain_logarithmic(axes, "x")


def _draw_levels(axes: Axes, results: Sequence[Result]) -> None:
    levels = np.array([np.nan if np.isnan(tarc) else on_scale(tarc, "dB") for tarc in _levels(results)])
    _draw_points(axes, levels.clip(_DEEPEST_DB), outliers(results), "d", ORANGE)
    for limit in {result.tarc_max for result in results}:
        axes.axvline(on_scale(limit, "dB"), label="limit", **LIMIT_STYLE)
    axes.set_xlabel(f"{tarc_name(*results)} as built at $f_0$ (dB)")
    axes.set_xlim(right=max(0, axes.get_xlim()[1]))


def _draw_impedances(axes: Axes, results: Sequence[Result]) -> None:
    resistance, reactance = _impedances(results).T
    is_outlier = outliers(results)
    _draw_points(axes, resistance, is_outlier, "^", BLACK, "resistance")
    _draw_points(axes, reactance, is_outlier, "v", "0.55", "reactance")
    has_one_port = all(result.ports == 1 for result in results)
    axes.set_xlabel("Impedance at $f_0$ (Ω)" if has_one_port else "First port's active\nimpedance at $f_0$ (Ω)")


def _draw_points(axes: Axes, values: RealArray, is_outlier: Mask, marker: str, colour: str, label: str = "") -> None:
    """A point in each row, with a ring around those of the outliers."""
    rows = np.arange(1, len(values) + 1)
    axes.plot(values, rows, marker, color=colour, label=label, markersize=5)
    if is_outlier.any():
        axes.plot(
            values[is_outlier], rows[is_outlier], "o", color=RED, fillstyle="none", markersize=11, label="outlier"
        )
    axes.margins(x=0.12)
    axes.locator_params(axis="x", nbins=4)
    axes.ticklabel_format(axis="x", useOffset=False, style="plain")
