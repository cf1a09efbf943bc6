"""Which page belongs to which command."""

from collections.abc import Callable, Iterator

from multiq_cli.output.notices import note_lines
from multiq_cli.output.pages import analysis, design, feed, files, mimo, surface
from multiq_cli.output.pages.blocks import Block, Paragraph
from multiq_cli.results.records import Checked, Designed, Optimized, Result, Scanned
from multiq_cli.results.report import AnyReport, Report
from multiq_cli.results.surfaces import Shaped, Solved

_PAGES: dict[str, Callable[[AnyReport], Iterator[Block]]] = {
    "analyze": analysis.analysis,
    "tarc": analysis.analysis,
    "qrad": analysis.analysis,
    "solve": surface.surface,
    "shape": surface.surface,
    "bandwidth": analysis.levels,
    "sweep": analysis.frequencies,
    "scan": analysis.angles,
    "design": design.design,
    "optimize": feed.best_feed,
    "info": files.survey,
    "mimo": mimo.mimo,
    "batch": files.comparison,
    "check": files.verdicts,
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
