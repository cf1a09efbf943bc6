"""Which page belongs to which command."""

from collections.abc import Callable, Iterator

from multiq_cli.analysis import page as analysis
from multiq_cli.analysis.info import page as files
from multiq_cli.analysis.sweep import page as sweeps
from multiq_cli.arrays.mimo import page as mimo
from multiq_cli.arrays.optimize import page as feed
from multiq_cli.folders.check import page as checks
from multiq_cli.report.blocks import Block, Paragraph
from multiq_cli.report.messages import note_lines
from multiq_cli.report.report import AnyReport
from multiq_cli.solvers.solve import page as surface
from multiq_cli.synthesis.design import page as design
from multiq_cli.synthesis.retune import page as retune


def _view(report: AnyReport) -> Iterator[Block]:
    from multiq_cli.folders.view.page import view  # it needs NumPy, which the page of a batch does not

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
