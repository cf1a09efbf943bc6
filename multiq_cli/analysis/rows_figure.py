"""The figure with a row for each result, in panels that stand side by side."""

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import SubFigure

from multiq_cli.analysis.charts import assumption
from multiq_cli.analysis.result import Result
from multiq_cli.core.arrays import RealArray
from multiq_cli.errors import counted
from multiq_cli.report.figures.figure import Panel, ReportFigure
from multiq_cli.report.figures.style import BLUE, GREEN, ORANGE, PURPLE, RED, literal, plain_logarithmic, typeset
from multiq_cli.report.text import name_of
from multiq_cli.settings.readable import si

Column = Callable[[Axes, Sequence[Any]], None]
"""Draws one panel, with a row for each result."""


_MOST_ROWS_NAMED = 120
_MOST_OUTLIERS_NAMED = 12  # among more rows than those
_NAME_BOX = {"pad": 1, "facecolor": "white", "edgecolor": "none", "alpha": 0.85}
_WIDEST_LINEAR_RATIO = 100  # values that differ by more get a logarithmic axis


class RowsFigure(ReportFigure):
    """Its panels are the Q-factors and the band, unless a subclass has others."""

    @cached_property
    def results(self) -> Sequence[Any]:
        """The results from the top row down."""
        return self.report.results

    def columns(self) -> list[Column]:
        return [_draw_q_factors, _draw_bandwidths]

    def main_column(self) -> Column:
        return _draw_q_factors

    def odd_rows(self) -> list[int]:
        """The rows that stand out."""
        return []

    def width(self) -> float:
        return 9

    def title(self) -> str:
        return f"{self.errors_in_words()}{self.matching_in_words().capitalize()}"

    def errors_in_words(self) -> str:
        return f"{counted(len(self.report.errors), 'error')} not shown. " if self.report.errors else ""

    def matching_in_words(self) -> str:
        matchings = dict.fromkeys(assumption(result).subtitle for result in self.results)
        return " or ".join(matchings).replace("f0", "$f_0$")

    def can_draw(self) -> bool:
        return bool(self.results)

    def panels(self) -> list[Panel]:
        """The height grows with the rows as long as they are named."""
        height = 8 if len(self.results) > _MOST_ROWS_NAMED else 2 + 0.22 * len(self.results)
        return [Panel(self._draw_columns, self.width(), height)]

    def draw_main_panel(self, axes: Axes) -> None:
        self._draw(axes, self.main_column())
        axes.legend(frameon=False, fontsize="small")
        _name_rows(axes, self.results, self.odd_rows())
        axes.set_title(self.title(), fontsize="medium")

    def _draw_columns(self, figure: SubFigure) -> None:
        columns = self.columns()
        panels = figure.subplots(1, len(columns), sharey=True, squeeze=False)[0]
        legend: dict[str, Artist] = {}
        for axes, column in zip(panels, columns, strict=True):
            self._draw(axes, column)
            handles, labels = axes.get_legend_handles_labels()
            legend.update(zip(labels, handles, strict=True))
        figure.legend(
            legend.values(), legend.keys(), loc="outside lower center", ncols=6, frameon=False, fontsize="small"
        )
        _name_rows(panels[0], self.results, self.odd_rows())
        figure.suptitle(self.title(), fontsize="medium")

    def _draw(self, axes: Axes, column: Column) -> None:
        column(axes, self.results)
        axes.set_ylim(len(self.results) + 0.7, 0.3)  # the first row on top
        axes.grid(alpha=0.25)


def _draw_q_factors(axes: Axes, results: Sequence[Result]) -> None:
    q_tarc = _column(results, "q_tarc")
    if np.isfinite(q_tarc).any():
        sigma = np.nan_to_num(_column(results, "q_tarc_sigma"))
        rows = np.arange(1, len(results) + 1)
        axes.errorbar(q_tarc, rows, xerr=sigma, fmt="o", color=BLUE, label=typeset("Q_TARC"))
    _mark(axes, _column(results, "q_zm"), "|", RED, "Q_ZM")
    _mark(axes, _column(results, "q_rad"), "x", GREEN, "Q_rad")
    _scale_to_fit(axes, "Q-factor")


def _draw_bandwidths(axes: Axes, results: Sequence[Result]) -> None:
    at_least = _column(results, "fbw_at_least")
    from_q = _column(results, "fbw_corrected")
    from_q[~np.isnan(at_least)] = np.nan  # no single resonance has a band that leaves the sweep
    _mark(axes, 100 * _column(results, "fbw_swept"), "s", BLUE, "swept band")
    _mark(axes, 100 * at_least, ">", BLUE, "at least")
    _mark(axes, 100 * from_q, "+", PURPLE, "from Q")
    if any(result.match != "none" for result in results):
        _mark(axes, 100 * _column(results, "built_fbw"), "d", ORANGE, "as built")
    _scale_to_fit(axes, "Fractional bandwidth (%)")


def _column(results: Sequence[Result], field: str) -> RealArray:
    """One field of every result, with NaN for None."""
    return np.array([getattr(result, field) for result in results], float)


def _mark(axes: Axes, values: RealArray, marker: str, colour: str, label: str) -> None:
    """Mark a value in each row. Where there is none at all, the legend gets no entry."""
    if np.isfinite(values).any():
        rows = np.arange(1, len(values) + 1)
        axes.plot(values, rows, marker, color=colour, label=typeset(label), zorder=3)


def _scale_to_fit(axes: Axes, label: str) -> None:
    """Start the x axis at zero, or make it logarithmic."""
    axes.set_xlabel(label)
    if axes.has_data() and axes.dataLim.x1 > _WIDEST_LINEAR_RATIO * axes.dataLim.minposx:
        plain_logarithmic(axes, "x")
    else:
        axes.set_xlim(0, 1.05 * abs(axes.get_xlim()[1]))


def _name_rows(axes: Axes, results: Sequence[Result], odd: Sequence[int]) -> None:
    """Name each row by its file, and by its feed and f₀ where those differ. The `odd` rows stand out."""
    if len(results) > _MOST_ROWS_NAMED:
        axes.set_ylabel("Row of the results")
        for index in odd[:_MOST_OUTLIERS_NAMED]:
            name = literal(name_of(results[index]), 28)
            axes.text(
                0.03,
                index + 1,
                name,
                color=RED,
                fontsize="small",
                va="center",
                bbox=_NAME_BOX,
                transform=axes.get_yaxis_transform(),
            )
        return
    has_several_feeds = len({result.feed_name for result in results}) > 1
    has_several_f0 = len({result.f0_hz for result in results}) > 1
    names = []
    for result in results:
        words = [literal(name_of(result), 44)]
        if has_several_feeds:
            words.append(literal(result.feed_name, 16))
        if has_several_f0:
            words.append(si(result.f0_hz, "Hz", 4))
        names.append("  ".join(words))
    axes.set_yticks(range(1, len(results) + 1), names, fontsize="small")
    for index, label in enumerate(axes.get_yticklabels()):
        if index in odd:
            label.set(color=RED, fontweight="bold")
