"""Which page belongs to which command."""

from collections.abc import Callable, Iterator

from multiq_cli.output import file_pages, hardware_pages, pages
from multiq_cli.output.document import Block
from multiq_cli.results.report import AnyReport

_PAGES: dict[str, Callable[[AnyReport], Iterator[Block]]] = {
    "analyze": pages.analysis,
    "tarc": pages.analysis,
    "qrad": pages.analysis,
    "bandwidth": pages.levels,
    "sweep": pages.frequencies,
    "scan": pages.angles,
    "design": hardware_pages.design,
    "optimize": hardware_pages.best_feed,
    "info": file_pages.survey,
    "batch": file_pages.comparison,
    "check": file_pages.verdicts,
}


def page(report: AnyReport) -> list[Block]:
    return list(_PAGES[report.command](report))
