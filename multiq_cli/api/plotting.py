"""The figure of whatever a public function has returned."""

from collections.abc import Iterable
from dataclasses import replace
from typing import cast

import skrf
from matplotlib.axes import Axes
from matplotlib.figure import Figure, SubFigure

from multiq_cli.analysis.info.run import info
from multiq_cli.analysis.result import Result, Traced, Trade
from multiq_cli.errors import SettingError
from multiq_cli.report.answers import report_of
from multiq_cli.report.figures.figure import can_draw, draw_whole, figure_of
from multiq_cli.report.figures.on_axes import draw_main_panel
from multiq_cli.report.record import Record
from multiq_cli.report.report import AnyReport, Report
from multiq_cli.solvers.dipoles.run import Simulated
from multiq_cli.solvers.solve.result import Current
from multiq_cli.synthesis.design.result import Response


def plot(
    answer: Record | Iterable[Result] | Simulated | skrf.Network, ax: Axes | Figure | SubFigure | None = None
) -> Figure:
    """The Matplotlib figure that `--plot` would save for what a function returned. It is neither shown nor saved.

    A list of results is drawn in one figure, and a network as `info` draws it.
    With axes as `ax`, the main panel is drawn on them. With a Figure or a SubFigure, all panels are drawn in it.
    """
    report = _report(answer)
    if not can_draw(report):
        raise SettingError("there is nothing to draw: there are no results, or they were made with plot=False.")
    if ax is None:
        return figure_of(report)
    if isinstance(ax, Axes):
        draw_main_panel(ax, report)
    elif isinstance(ax, Figure | SubFigure):
        draw_whole(ax, report)
    else:
        raise SettingError(f"`ax` takes one Axes, Figure or SubFigure of Matplotlib, not this {type(ax).__name__}.")
    return cast(Figure, ax.get_figure(root=True))


def _report(answer: object) -> AnyReport:
    """The report that holds what there is to draw of an answer."""
    if isinstance(answer, Report):
        return answer
    if isinstance(answer, Simulated):
        return info.report(answer.network)
    if isinstance(answer, skrf.Network):
        return info.report(answer)
    if isinstance(answer, Traced) and answer.report is None:
        return Report("tarc", [answer], drawings=[answer])
    if isinstance(answer, Result) and answer.report is None:  # one taken from a longer report has no curves
        return Report("batch", [answer])
    if isinstance(answer, Record):
        return report_of(answer)
    if isinstance(answer, Iterable) and not isinstance(answer, str):
        reports = [_report(each) for each in answer]
        if reports:
            return _merged(reports)
    raise SettingError(f"plot takes what a function of multiq_cli returns, not this {type(answer).__name__}.")


def _merged(reports: list[AnyReport]) -> AnyReport:
    """One report for one figure. It is drawn like the first if all have the same thing to draw, and else as a batch."""
    first, *others = reports
    if all(report.command == "view" for report in reports):
        return replace(first, results=[result for report in reports for result in report.results])
    shared = [kind for kind in (Traced, Response, Current) if all(report.drawings_of(kind) for report in reports)]
    drawings = list(first.drawings)
    for report in others:
        drawings += [each for each in report.drawings if not isinstance(each, Trade)]  # the figure has room for one
    if Current not in shared:
        drawings = [each for each in drawings if not isinstance(each, Current)]
    results = [result for report in reports for result in report.results]
    return replace(first if shared else Report("batch"), results=results, drawings=drawings)
