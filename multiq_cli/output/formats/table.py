"""The page as text for a terminal, or without colour for a pipe or a file."""

import io
from collections.abc import Callable

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from multiq_cli.output.charts import Chart
from multiq_cli.output.pages.blocks import Facts, Grid, Heading, Paragraph, Verbatim
from multiq_cli.output.pages.index import page
from multiq_cli.output.text import GLUE, glued, in_ascii, printable
from multiq_cli.results.report import AnyReport

_VERDICTS = {"pass": "green", "FAIL": "bold red"}


def render(report: AnyReport, width: int = 80, colour: bool = False, ascii_only: bool = False) -> str:
    """Every cell is a `Text`, so that Rich never reads a user's brackets as markup."""
    console = Console(
        file=io.StringIO(), width=width, force_terminal=colour, color_system="standard" if colour else None
    )

    def cell(content: str, style: str = "") -> Text:
        return Text(glued(printable(in_ascii(content) if ascii_only else content)), style)

    with console.capture() as captured:
        before = None
        for block in page(report):
            if before and not (isinstance(before, Heading) or (report.command == "check" and isinstance(block, Facts))):
                console.print()
            match before := block:
                case Heading(text):
                    console.print(cell(text, "bold"), soft_wrap=True)
                case Paragraph(text):
                    console.print(cell(text))
                case Verbatim(text):
                    console.print(*map(cell, text.split("\n")), sep="\n", soft_wrap=True)
                case Facts() as facts:
                    console.print(_facts(facts, cell))
                case Grid() as grid:
                    console.print(_grid(grid, cell, ascii_only))
                case Chart() as chart:
                    from multiq_cli.output.formats.terminal_plot import panel

                    console.print(
                        *map(Text, panel(chart, chart.groups[0], width, ascii_only)), sep="\n", soft_wrap=True
                    )
    return "".join(line.rstrip() + "\n" for line in captured.get().replace(GLUE, " ").splitlines())


def _facts(facts: Facts, cell: Callable[[str, str], Text]) -> Table:
    table = Table(box=None, show_header=False, padding=(0, 0, 0, 2))
    for _ in range(3):
        table.add_column(overflow="fold")
    for name, value, remark in facts.rows:
        table.add_row(cell(name, _VERDICTS.get(name, "")), cell(value, "bold"), cell(remark, ""))
    return table


def _grid(grid: Grid, cell: Callable[[str, str], Text], ascii_only: bool) -> Table:
    """A long name is folded, never cut, and a number stays on its line."""
    table = Table(box=None if ascii_only else box.SIMPLE_HEAD, show_edge=False, collapse_padding=True)
    for n, title in enumerate(grid.titles):
        worded = n in grid.worded
        table.add_column(cell(title, ""), justify="left" if worded else "right", overflow="fold", no_wrap=not worded)
    for row in grid.rows:
        table.add_row(*(cell(content, "") for content in row))
    return table
