"""Which page belongs to which command."""

from collections.abc import Callable, Iterator

from multiq_cli.output import design_page, feed_page, file_pages, mimo_page, pages, surface_page
from multiq_cli.output.document import Block, Paragraph
from multiq_cli.output.notices import note_lines
from multiq_cli.results.records import Checked, Designed, Optimized, Result, Scanned
from multiq_cli.results.report import AnyReport, Report
from multiq_cli.results.surfaces import Shaped, Solved

_PAGES: dict[str, Callable[[AnyReport], Iterator[Block]]] = {
    "analyze": pages.analysis,
    "tarc": pages.analysis,
    "qrad": pages.analysis,
    "solve": surface_page.surface,
    "shape": surface_page.surface,
    "bandwidth": pages.levels,
    "sweep": pages.frequencies,
    "scan": pages.angles,
    "design": design_page.design,
    "optimize": feed_page.best_feed,
    "info": file_pages.survey,
    "mimo": mimo_page.mimo,
    "batch": file_pages.comparison,
    "check": file_pages.verdicts,
}


def page(report: AnyReport) -> list[Block]:
    """The notes close it. Those of `check` go to standard error, and `optimize` ends with the feed to copy."""
    notes = [] if report.command in ("check", "optimize") else note_lines(report)
    return [*_PAGES[report.command](report), *map(Paragraph, notes)]


def report_of(answer: object) -> AnyReport:
    """The report that a record came in. A result that was taken from a longer one stands alone."""
    if isinstance(answer, Report):
        return answer
    if "_report" in vars(answer) or not isinstance(answer, Result):
        whole: AnyReport = vars(answer)["_report"]
        return whole
    kinds = {
        Checked: "check",
        Designed: "design",
        Optimized: "optimize",
        Scanned: "scan",
        Solved: "solve",
        Shaped: "shape",
    }
    return Report(kinds.get(type(answer), "analyze"), [answer])
