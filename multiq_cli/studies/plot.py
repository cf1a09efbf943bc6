"""The figure of whatever a public function has returned."""

from collections.abc import Iterable
from dataclasses import replace

import skrf
from matplotlib.figure import Figure

from multiq_cli.errors import SettingError
from multiq_cli.output.figures.figure import can_draw, figure_of
from multiq_cli.results.mimo import Mimo
from multiq_cli.results.records import Result
from multiq_cli.results.report import AnyReport, Report
from multiq_cli.results.survey import Survey
from multiq_cli.studies.dipoles import Simulated
from multiq_cli.studies.info import info


def plot(answer: Result | Iterable[Result] | Survey | Mimo | Simulated | skrf.Network) -> Figure:
    """The Matplotlib figure that `--plot` would save for what a function returned. It is neither shown nor saved.

    A list of results is drawn in one figure, and a network as `info` draws it.
    """
    report = _report(answer)
    if not can_draw(report):
        raise SettingError("there is nothing to draw: there are no results, or they were made with plot=False.")
    return figure_of(report)


def _report(answer: object) -> AnyReport:
    """The report that holds what there is to draw of an answer."""
    if isinstance(answer, Report):
        return answer
    if isinstance(answer, Simulated):
        return info.report(answer.network)
    if isinstance(answer, skrf.Network):
        return info.report(answer)
    if isinstance(answer, Result | Survey | Mimo):
        whole: AnyReport | None = vars(answer).get("_report")
        if whole is not None:
            return whole
        return Report("batch", [answer] if isinstance(answer, Result) else [])
    if isinstance(answer, Iterable) and not isinstance(answer, str):
        reports = [_report(each) for each in answer]
        if reports:
            return _merged(reports)
    raise SettingError(f"plot takes what a function of multiq_cli returns, not this {type(answer).__name__}.")


def _merged(reports: list[AnyReport]) -> AnyReport:
    """One report for one figure. It is drawn like the first if all have the same thing to draw, and else as a batch."""
    all_have_curves = all(report.curves for report in reports)
    all_have_responses = all(report.responses for report in reports)
    all_have_currents = all(report.currents for report in reports)
    are_alike = all_have_curves or all_have_responses or all_have_currents
    currents = [current for report in reports for current in report.currents]
    return replace(
        reports[0] if are_alike else Report("batch"),
        results=[result for report in reports for result in report.results],
        curves=[curve for report in reports for curve in report.curves],
        responses=[response for report in reports for response in report.responses],
        cuts=[cuts for report in reports for cuts in report.cuts],
        currents=currents if all_have_currents else [],
    )
