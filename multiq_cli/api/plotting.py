"""The figure of whatever a public function has returned."""

from collections.abc import Iterable
from dataclasses import replace
from typing import TYPE_CHECKING, cast

import skrf
from matplotlib.axes import Axes
from matplotlib.figure import Figure, SubFigure

import multiq_cli
from multiq_cli.analysis.result import Result, Traced
from multiq_cli.errors import SettingError
from multiq_cli.report.charts import Cuts
from multiq_cli.report.figures.figure import figure_of
from multiq_cli.report.record import Record
from multiq_cli.report.report import AnyReport, Report, report_of

if TYPE_CHECKING:
    from multiq_cli.solvers.dipoles.result import Simulated


def plot(
    answer: "Record | Iterable[Record] | Simulated | skrf.Network", ax: Axes | Figure | SubFigure | None = None
) -> Figure:
    """The Matplotlib figure that `--plot` would save for what a function returned. It is neither shown nor saved.

    A list of results is drawn in one figure, and a network as `info` draws it.
    With axes as `ax`, the main panel is drawn on them. With a Figure or a SubFigure, all panels are drawn in it.
    """
    figure = figure_of(_report(answer))
    if not figure.can_draw():
        raise SettingError("there is nothing to draw: there are no results, or they were made with plot=False.")
    if ax is None:
        return figure.drawn()
    if isinstance(ax, Axes):
        figure.draw_main_panel(ax)
        _keep_legend_inside(ax)
    elif isinstance(ax, Figure | SubFigure):
        figure.draw_whole(ax)
    else:
        raise SettingError(f"`ax` takes one Axes, Figure or SubFigure of Matplotlib, not this {type(ax).__name__}.")
    return cast(Figure, ax.get_figure(root=True))


def _keep_legend_inside(axes: Axes) -> None:
    """The caller's layout may have no room beside the axes."""
    if legend := axes.get_legend():
        legend.set_bbox_to_anchor(None)
        legend.set_loc("best")
        legend.set_frame_on(True)


def _report(answer: object) -> AnyReport:
    """The report that holds what there is to draw of an answer."""
    if isinstance(answer, Report):
        return answer
    if isinstance(answer, Traced) and answer.report is None:
        return Report("tarc", [answer], drawings=[answer])
    if isinstance(answer, Result) and answer.report is None:  # one taken from a longer report has no curves
        return _or_as_rows(report_of(answer))
    if isinstance(answer, Record):
        return report_of(answer)
    network = getattr(answer, "network", answer)
    if isinstance(network, skrf.Network):
        return multiq_cli.info.report(network)
    if isinstance(answer, Iterable) and not isinstance(answer, str):
        reports = [_report(each) for each in answer]
        if reports:
            return _merged(reports)
    raise SettingError(f"plot takes what a function of multiq_cli returns, not this {type(answer).__name__}.")


def _merged(reports: list[AnyReport]) -> AnyReport:
    """One report for one figure. It is drawn like the first if all have the same thing to draw, and else as a batch."""
    first, *others = reports
    if not others:
        return _or_as_rows(first)
    shared = set.intersection(*({type(drawing) for drawing in report.drawings} for report in reports)) - {Cuts}
    drawings = [drawing for report in reports for drawing in report.drawings if type(drawing) in {*shared, Cuts}]
    results = [result for report in reports for result in report.results]
    is_alike = shared or all(report.command == first.command for report in others)
    command = first.command if is_alike else "batch"
    return _or_as_rows(replace(first, command=command, results=results, drawings=drawings, answer=None))


def _or_as_rows(report: AnyReport) -> AnyReport:
    """The report if its own figure can be drawn, and else one that is drawn with a row for each result."""
    if report.command != "batch" and figure_of(report).can_draw():
        return report
    return replace(report, command="batch", results=report.results_of(Result))
