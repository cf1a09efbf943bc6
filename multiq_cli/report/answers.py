"""From what a public function returned back to a report, which is what pages and figures are made from."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from multiq_cli.analysis.info.result import Survey
from multiq_cli.analysis.result import Checked, Optimized, Result, Scanned, Traced
from multiq_cli.arrays.mimo.result import Mimo
from multiq_cli.folders.view.result import Viewed
from multiq_cli.report.record import Record
from multiq_cli.report.report import AnyReport, Report
from multiq_cli.solvers.solve.result import Shaped, Solved
from multiq_cli.synthesis.design.result import Designed
from multiq_cli.synthesis.retune.result import Retuned

_COMMAND_OF_RECORD: dict[type, str] = {
    Checked: "check",
    Designed: "design",
    Mimo: "mimo",
    Optimized: "optimize",
    Retuned: "retune",
    Scanned: "scan",
    Shaped: "shape",
    Solved: "solve",
    Survey: "info",
    Viewed: "view",
}


def report_of(record: Record) -> AnyReport:
    """A report of this one record, with the drawings and notes that it came with, if it has any."""
    report = record.report
    if report is None:
        report = Report(_COMMAND_OF_RECORD.get(type(record), "analyze"))
    if isinstance(record, Result | Viewed):
        return replace(report, results=[record])
    return replace(report, answer=record)


def with_own_curves(report: AnyReport) -> Sequence[Any]:
    """The results of a report. Where it has a curve for each, each carries a report with just its own."""
    curves = report.drawings_of(Traced)
    if report.command not in ("analyze", "tarc") or len(curves) != len(report):
        return report.results
    results = []
    for result, curve in zip(report, curves, strict=True):
        own = Report(report.command, [result], drawings=[curve], scale=report.scale)
        results.append(replace(result, report=own))
    return results
