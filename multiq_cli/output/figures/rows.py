"""The figures with a row for each result: Q and the band side by side, or each limit of `check`."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import SubFigure

from multiq_cli.errors import counted
from multiq_cli.output.charts import assumption
from multiq_cli.output.figures.style import COLOURS, literal, plain_logarithmic, typeset
from multiq_cli.results.records import Checked, Result
from multiq_cli.results.report import AnyReport
from multiq_cli.settings.units import si

_MOST_NAMED = 120
_CHECKS = {
    "max-q": ("Q_TARC", 1),
    "min-fbw": ("Bandwidth (%)", 100),
    "min-gain": ("Realized gain (dBi)", 1),
    "band": ("Highest TARC in the band", 1),
    "min-isolation": ("Isolation (dB)", 1),
    "max-ecc": ("ECC", 1),
    "baseline-q": ("Q_TARC, against the baseline", 1),
    "baseline-fbw": ("Bandwidth (%), against it", 100),
    "strict": ("Warnings", 1),
}


def height_for(report: AnyReport) -> float:
    return 2 + 0.22 * len(report) if len(report) <= _MOST_NAMED else 8


def draw_rows(figure: SubFigure, report: AnyReport) -> None:
    checked = sorted((each for each in report if isinstance(each, Checked)), key=lambda each: each.passed)
    names = [name for name in _CHECKS if any(check.name == name for each in checked for check in each.checks)]
    results: Sequence[Result] = checked or report.results
    panels = figure.subplots(1, len(names) or 2, sharey=True, squeeze=False)[0]
    if names:
        for axes, name in zip(panels, names, strict=True):
            _limit(axes, checked, name)
    else:
        _comparison(panels, results)
    key = {label: handle for axes in panels for handle, label in zip(*axes.get_legend_handles_labels(), strict=True)}
    figure.legend(key.values(), key.keys(), loc="outside lower center", ncols=6, frameon=False, fontsize="small")
    for axes in panels:
        axes.set_ylim(len(results) + 0.7, 0.3)
        axes.grid(alpha=0.25)
    _name_rows(panels[0], results)
    title = " or ".join(dict.fromkeys(assumption(each, report.command) for each in results)).capitalize()
    failed = f"{sum(not each.passed for each in checked)} of {len(checked)} failed. " * bool(checked)
    errors = f"{counted(len(report.errors), 'error')} not shown. " * bool(report.errors)
    figure.suptitle(failed + errors + title.replace("f0", "$f_0$"), fontsize="medium")


def _limit(axes: Axes, results: Sequence[Checked], name: str) -> None:
    """A failure without a value stands at the edge."""
    label, factor = _CHECKS[name]
    found = [(row, check) for row, each in enumerate(results, 1) for check in each.checks if check.name == name]
    rows, limits, values, passed = np.array([(row, c.limit, c.value, c.passed) for row, c in found], float).T
    axes.vlines(factor * limits, rows - 0.5, rows + 0.5, color="0.2", linewidth=1.2, label="limit")
    for which, marker, colour, verdict in (
        (passed == 1, "o", COLOURS[0], "passed"),
        (passed == 0, "X", COLOURS[1], "failed"),
    ):
        if (which := which & np.isfinite(values)).any():
            axes.plot(factor * values[which], rows[which], marker, color=colour, label=verdict)
    if (absent := np.isnan(values)).any():
        edge = axes.get_yaxis_transform()
        axes.plot(
            0.03 * rows[absent] ** 0,
            rows[absent],
            "s",
            color=COLOURS[1],
            fillstyle="none",
            transform=edge,
            label="undefined",
        )
    axes.set_xlabel(typeset(label), fontsize="small")
    axes.margins(x=0.12)
    axes.locator_params(axis="x", nbins=4)
    axes.ticklabel_format(axis="x", useOffset=False, style="plain")


def _comparison(panels: Sequence[Axes], results: Sequence[Result]) -> None:
    (left, right), rows = panels, np.arange(1, len(results) + 1)

    def column(field: str) -> Any:
        return np.array([getattr(result, field) for result in results], float)

    if np.isfinite(q := column("q_tarc")).any():
        sigma = np.nan_to_num(column("q_tarc_sigma"))
        left.errorbar(q, rows, xerr=sigma, fmt="o", color=COLOURS[0], label=typeset("Q_TARC"))
    marks = [
        (left, column("q_zm"), "|", 1, "Q_ZM"),
        (left, column("q_rad"), "x", 2, "Q_rad"),
        (right, 100 * column("fbw_swept"), "s", 0, "swept band"),
        (right, 100 * column("fbw_at_least"), ">", 0, "at least"),
        (
            right,
            100 * column("fbw_corrected") * np.where(np.isnan(column("fbw_at_least")), 1, np.nan),
            "+",
            3,
            "from Q",
        ),
        *[(right, 100 * column("built_fbw"), "d", 4, "as built")] * any(each.match != "none" for each in results),
    ]
    for axes, values, marker, colour, label in marks:
        if np.isfinite(values).any():
            axes.plot(values, rows, marker, color=COLOURS[colour], label=typeset(label), zorder=3)
    for axes, label in ((left, "Q-factor"), (right, "Fractional bandwidth (%)")):
        axes.set_xlabel(label)
        if axes.has_data() and axes.dataLim.x1 > 100 * axes.dataLim.minposx:
            plain_logarithmic(axes, "x")
        else:
            axes.set_xlim(0, 1.05 * abs(axes.get_xlim()[1]))


def _name_rows(axes: Axes, results: Sequence[Result]) -> None:
    if len(results) > _MOST_NAMED:
        axes.set_ylabel("Row of the results")
        return
    several = len({result.feed_name for result in results}) > 1
    names = [literal(result.file, 44) + several * f"  {literal(result.feed_name, 16)}" for result in results]
    if len({result.f0_hz for result in results}) > 1:
        names = [f"{name}  {si(result.f0_hz, 'Hz', 4)}" for name, result in zip(names, results, strict=True)]
    axes.set_yticks(range(1, len(results) + 1), names, fontsize="small")
    for label, result in zip(axes.get_yticklabels(), results, strict=True):
        if isinstance(result, Checked) and not result.passed:
            label.set(color=COLOURS[1], fontweight="bold")
