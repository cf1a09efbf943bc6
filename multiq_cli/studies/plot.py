"""The figure of any answer."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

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
    if isinstance(answer, Report):
        return answer
    if isinstance(answer, Simulated | skrf.Network):
        return info.report(answer.network if isinstance(answer, Simulated) else answer)
    if isinstance(answer, Result | Survey | Mimo):
        whole: AnyReport = vars(answer).get("_report", Report("batch", [answer] if isinstance(answer, Result) else []))
        return whole
    if not isinstance(answer, Iterable) or isinstance(answer, str) or not (parts := list(map(_report, answer))):
        raise SettingError(f"plot takes what a function of multiq_cli returns, not this {type(answer).__name__}.")
    merged: dict[str, Any] = {
        name: [each for part in parts for each in getattr(part, name)]
        for name in ("results", "curves", "responses", "cuts", "currents")
    }
    alike = any(all(getattr(part, name) for part in parts) for name in ("curves", "responses", "currents"))
    if not all(part.currents for part in parts):
        merged["currents"] = []
    return replace(parts[0] if alike else Report("batch"), **merged)
