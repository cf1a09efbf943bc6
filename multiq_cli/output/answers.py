"""From what a public function returned back to a report, which is what pages and figures are made from."""

from dataclasses import replace

from multiq_cli.results.designs import Designed
from multiq_cli.results.mimo import Mimo
from multiq_cli.results.record import Record
from multiq_cli.results.records import Checked, Optimized, Result, Scanned
from multiq_cli.results.report import AnyReport, Report
from multiq_cli.results.surfaces import Shaped, Solved
from multiq_cli.results.survey import Survey

_COMMAND_OF_RECORD: dict[type, str] = {
    Checked: "check",
    Designed: "design",
    Mimo: "mimo",
    Optimized: "optimize",
    Scanned: "scan",
    Shaped: "shape",
    Solved: "solve",
    Survey: "info",
}


def report_of(record: Record) -> AnyReport:
    """A report of this one record, with the drawings and notes that it came with, if it has any."""
    report = record.report
    if report is None:
        report = Report(_COMMAND_OF_RECORD.get(type(record), "analyze"))
    if isinstance(record, Result):
        return replace(report, results=[record])
    return replace(report, answer=record)
