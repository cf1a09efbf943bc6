"""The figures with a row for each result: Q and the band side by side, or each limit of `check`."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import SubFigure

from multiq_cli.analysis.naming import tarc_name
from multiq_cli.analysis.result import Checked, Result
from multiq_cli.core.arrays import RealArray
from multiq_cli.errors import counted
from multiq_cli.folders.batch.figure import Panel, outliers, tuning_panels
from multiq_cli.report.charts import assumption
from multiq_cli.report.figures.style import BLUE, GREEN, ORANGE, PURPLE, RED, literal, plain_logarithmic, typeset
from multiq_cli.report.report import AnyReport
from multiq_cli.settings import levels
from multiq_cli.settings.units import si

_MOST_ROWS_NAMED = 120
_MOST_OUTLIERS_NAMED = 12  # among more rows than those
_NAME_BOX = {"pad": 1, "facecolor": "white", "edgecolor": "none", "alpha": 0.85}
_WIDEST_LINEAR_RATIO = 100  # values that differ by more get a logarithmic axis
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
    "strict": _Axis("Warnings"),
}


def height_for(report: AnyReport) -> float:
    """The figure's height in inches, which grows with the rows as long as they are named."""
    if len(report) > _MOST_ROWS_NAMED:
        return 8
    return 2 + 0.22 * len(report)


def width_for(report: AnyReport) -> float:
    """The figure's width in inches, which grows with the panels that show the tuning."""
    return 9 + 1.5 * len(_tuning_of(report))


def _tuning_of(report: AnyReport) -> list[Panel]:
    if report.command != "batch" or report.results_of(Checked):
        return []
    return tuning_panels(report.results)


def _outliers_of(report: AnyReport) -> list[int]:
    """The indices of the results of a batch that are tuned unlike the others."""
    if not _tuning_of(report):
        return []
    return [int(index) for index in np.flatnonzero(outliers(report.results))]


def draw_rows(figure: SubFigure, report: AnyReport) -> None:
    """A panel for each kind of check, with failed results on top. Without checks: the tuning, Q and the band."""
    checked = sorted(report.results_of(Checked), key=lambda result: result.passed)
    results: Sequence[Result] = checked or report.results
    names = _kinds_of_check(checked)

    tuning = _tuning_of(report)
    panels = figure.subplots(1, len(names) or len(tuning) + 2, sharey=True, squeeze=False)[0]
    if names:
        for axes, name in zip(panels, names, strict=True):
            _draw_check(axes, checked, name)
    else:
        for axes, draw in zip(panels, [*tuning, _draw_q_factors, _draw_bandwidths], strict=True):
            draw(axes, results)

    legend: dict[str, Artist] = {}
    for axes in panels:
        handles, labels = axes.get_legend_handles_labels()
        legend.update(zip(labels, handles, strict=True))
        axes.set_ylim(len(results) + 0.7, 0.3)  # the first row on top
        axes.grid(alpha=0.25)
    figure.legend(legend.values(), legend.keys(), loc="outside lower center", ncols=6, frameon=False, fontsize="small")
    _name_rows(panels[0], results, _outliers_of(report))
    figure.suptitle(_title(report, results), fontsize="medium")


def draw_first_panel(axes: Axes, report: AnyReport) -> None:
    """The first kind of check on its own, or without checks the Q-factors."""
    checked = sorted(report.results_of(Checked), key=lambda result: result.passed)
    results: Sequence[Result] = checked or report.results
    if names := _kinds_of_check(checked):
        _draw_check(axes, checked, names[0])
    else:
        _draw_q_factors(axes, results)
    axes.set_ylim(len(results) + 0.7, 0.3)
    axes.grid(alpha=0.25)
    axes.legend(frameon=False, fontsize="small")
    _name_rows(axes, results, _outliers_of(report))
    axes.set_title(_title(report, results), fontsize="medium")


def _kinds_of_check(results: Sequence[Checked]) -> list[str]:
    made = {check.name for result in results for check in result.checks}
    return [name for name in _AXIS_OF_CHECK if name in made]


def _title(report: AnyReport, results: Sequence[Result]) -> str:
    sentences = []
    if checked := report.results_of(Checked):
        failed = sum(not result.passed for result in checked)
        sentences.append(f"{failed} of {len(checked)} failed.")
    if odd := _outliers_of(report):
        sentences.append(f"{counted(len(odd), 'outlier')} as built, which multiq view shows.")
    if report.errors:
        sentences.append(f"{counted(len(report.errors), 'error')} not shown.")
    matchings = dict.fromkeys(assumption(result, report.command) for result in results)
    words = " or ".join(matchings).replace("f0", "$f_0$")
    sentences.append(f"Q and bandwidth {words}" if _tuning_of(report) else words.capitalize())
    return " ".join(sentences)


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
    """Name each row by its file, and by its feed and f₀ where those differ. Failed rows and `odd` ones stand out."""
    if len(results) > _MOST_ROWS_NAMED:
        axes.set_ylabel("Row of the results")
        for index in odd[:_MOST_OUTLIERS_NAMED]:
            name = literal(results[index].file, 28)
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
        words = [literal(result.file, 44)]
        if has_several_feeds:
            words.append(literal(result.feed_name, 16))
        if has_several_f0:
            words.append(si(result.f0_hz, "Hz", 4))
        names.append("  ".join(words))
    axes.set_yticks(range(1, len(results) + 1), names, fontsize="small")
    for index, (label, result) in enumerate(zip(axes.get_yticklabels(), results, strict=True)):
        if index in odd or (isinstance(result, Checked) and not result.passed):
            label.set(color=RED, fontweight="bold")
