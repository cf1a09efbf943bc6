"""From what a public function returned back to a report, which is what pages and figures are made from."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from multiq_cli.results.designs import Designed
from multiq_cli.results.mimo import Mimo
from multiq_cli.results.record import Record
from multiq_cli.results.records import Checked, Optimized, Result, Scanned, Traced
from multiq_cli.results.report import AnyReport, Report
from multiq_cli.results.retune import Retuned
from multiq_cli.results.surfaces import Shaped, Solved
from multiq_cli.results.survey import Survey
from multiq_cli.results.view import Viewed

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
