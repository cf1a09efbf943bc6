"""Which page belongs to which command."""

from collections.abc import Callable, Iterator

from multiq_cli.output.notices import note_lines
from multiq_cli.output.pages import analysis, design, feed, files, mimo, surface
from multiq_cli.output.pages.blocks import Block, Paragraph
from multiq_cli.results.report import AnyReport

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
