"""Which page belongs to which command."""

from collections.abc import Callable, Iterator

from multiq_cli.output.notices import note_lines
from multiq_cli.output.pages import analysis, checks, design, feed, files, mimo, retune, surface, sweeps
from multiq_cli.output.pages.blocks import Block, Paragraph
from multiq_cli.results.report import AnyReport


def _view(report: AnyReport) -> Iterator[Block]:
    from multiq_cli.output.pages.view import view  # it needs NumPy, which the page of a batch does not

    return view(report)


_PAGES: dict[str, Callable[[AnyReport], Iterator[Block]]] = {
    "view": _view,
    "analyze": analysis.analysis,
    "tarc": analysis.analysis,
    "qrad": analysis.analysis,
    "solve": surface.surface,
    "shape": surface.surface,
    "bandwidth": sweeps.levels,
    "sweep": sweeps.frequencies,
    "scan": sweeps.angles,
    "design": design.design,
    "retune": retune.retune,
    "optimize": feed.best_feed,
    "info": files.survey,
    "mimo": mimo.mimo,
    "batch": files.comparison,
    "check": checks.verdicts,
}

# The notes of `check` go with its warnings, and the page of `optimize` ends with the feed to copy.
_NOTES_ELSEWHERE = ("check", "optimize")


def page(report: AnyReport) -> list[Block]:
    """The page of a report, with its notes at the end."""
    blocks = list(_PAGES[report.command](report))
    if report.command not in _NOTES_ELSEWHERE:
        blocks += map(Paragraph, note_lines(report))
    return blocks
