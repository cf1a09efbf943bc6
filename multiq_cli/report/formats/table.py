"""The page as text for a terminal, or without colour for a pipe or a file."""

import io
from collections.abc import Sequence

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from multiq_cli.report.blocks import FAIL, PASS, Block, Facts, Grid, Heading, Paragraph, Verbatim, verdict_in
from multiq_cli.report.charts import Chart
from multiq_cli.report.messages import blocks_with_notes, note_lines, warning_lines
from multiq_cli.report.page import page_of
from multiq_cli.report.report import AnyReport
from multiq_cli.report.text import GLUE, glued, in_ascii, printable

_STYLE_OF_VERDICT = {PASS: "green", FAIL: "bold red"}

# Widths in characters.
_GAP = 2
_NARROWEST_FOLDED = 12

_SHARE_OF_A_NAME = 0.3  # of the terminal's width


def render(report: AnyReport, width: int = 80, colour: bool = False, ascii_only: bool = False) -> str:
    console = Console(
        file=io.StringIO(), width=width, force_terminal=colour, color_system="standard" if colour else None
    )
    printer = _Printer(console, ascii_only)
    with console.capture() as captured:
        previous = None
        for block in blocks_with_notes(report):
            if previous and not isinstance(previous, Heading):
                console.print()
            printer.print(block)
            previous = block
    lines = captured.get().replace(GLUE, " ").splitlines()
    return "".join(line.rstrip() + "\n" for line in lines)


def with_messages(report: AnyReport) -> str:
    """The page, and then what the command would put on standard error."""
    messages = [f"Warning {line}" for line in warning_lines(report)]
    if page_of(report).NOTES == "with warnings":
        messages += [f"Note: {line}" for line in note_lines(report)]
    messages += [f"Error: {failure.message}" for failure in report.errors]
    return "\n".join([render(report).rstrip("\n"), *map(printable, messages)])


class _Printer:
    """Prints blocks on a console. All goes through `Text`, so that Rich never reads a user's brackets as markup."""

    def __init__(self, console: Console, ascii_only: bool) -> None:
        self.console = console
        self.ascii_only = ascii_only

    def print(self, block: Block) -> None:
        match block:
            case Heading(text):
                self.console.print(self._text(text, "bold"), soft_wrap=True)
            case Paragraph(text):
                self.console.print(self._text(text))
            case Verbatim(text):
                self._print_unwrapped([self._text(line) for line in text.split("\n")])
            case Facts():
                self.console.print(self._facts(block))
            case Grid():
                self._print_grid(block)
            case Chart():
                from multiq_cli.report.formats.terminal_plot import panel  # most pages need no plotting library

                lines = panel(block, block.groups[0], self.console.width, self.ascii_only)
                self._print_unwrapped([Text(line) for line in lines])

    def _print_unwrapped(self, lines: list[Text]) -> None:
        self.console.print(*lines, sep="\n", soft_wrap=True)

    def _text(self, content: str, style: str = "") -> Text:
        if self.ascii_only:
            content = in_ascii(content)
        return Text(glued(printable(content)), style)

    def _facts(self, facts: Facts) -> Table:
        table = Table(box=None, show_header=False, padding=(0, 0, 0, 2))
        for _ in ("name", "value", "remark"):
            table.add_column(overflow="fold")
        for name, value, remark in facts.rows:
            table.add_row(self._text(name), self._text(value, "bold"), self._text(remark))
        return table

    def _title(self, title: str) -> Text:
        """A column's title, in the lines that the page gave it."""
        return Text("\n").join(map(self._text, title.split("\n")))

    def _print_grid(self, grid: Grid) -> None:
        """Print a table, in several pieces if it is too wide. Rich would drop what does not fit."""
        widths = self._widths(grid, _NARROWEST_FOLDED)
        if sum(widths) > self.console.width:  # it takes several pieces anyway, so names may as well stay whole
            widths = self._widths(grid, max(_NARROWEST_FOLDED, int(_SHARE_OF_A_NAME * self.console.width)))
        for index, columns in enumerate(_pieces(widths, grid.naming_columns, self.console.width)):
            if index:
                self.console.print()
            table = self._grid(grid, columns)
            needed = sum(widths[column] for column in columns)
            if needed > self.console.width:
                table.width = needed
            self.console.print(table, crop=False)

    def _widths(self, grid: Grid, longest_words: int) -> list[int]:
        """The characters that each column needs with the gap to the next, if longer words are folded."""
        widths = []
        for column, title in enumerate(grid.titles):
            lines = [*title.split("\n"), *(row[column] for row in grid.rows)]
            longest = max(self._text(line).cell_len for line in lines)
            if column in grid.worded:
                longest = min(longest, longest_words)
            widths.append(longest + _GAP)
        return widths

    def _grid(self, grid: Grid, columns: Sequence[int]) -> Table:
        """These columns as a table in which a long name is folded, never cut, and a number stays on its line."""
        table = Table(box=None if self.ascii_only else box.SIMPLE_HEAD, show_edge=False, collapse_padding=True)
        for column in columns:
            title = grid.titles[column]
            if column in grid.worded:
                table.add_column(self._text(title), justify="left", overflow="fold")
            else:
                table.add_column(self._title(title), justify="right", overflow="fold", no_wrap=True)
        for row in grid.rows:
            cells = [row[column] for column in columns]
            table.add_row(*(self._text(cell, _STYLE_OF_VERDICT.get(verdict_in(cell), "")) for cell in cells))
        return table


def _pieces(widths: Sequence[int], naming_columns: int, room: int) -> list[list[int]]:
    """The columns of each piece of a table. Each has the naming columns, and at least one more."""
    naming = list(range(min(naming_columns, len(widths))))
    pieces = [list(naming)]
    for column in range(len(naming), len(widths)):
        used = sum(widths[each] for each in pieces[-1])
        if used + widths[column] > room and pieces[-1] != naming:
            pieces.append(list(naming))
        pieces[-1].append(column)
    return pieces
