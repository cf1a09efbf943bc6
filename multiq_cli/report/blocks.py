"""The blocks of a page for people. The terminal, Markdown and HTML each render them in their own way."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

from multiq_cli.report.charts import Chart

Fact = tuple[str, str, str]
"""A name, a value and a remark."""

# The verdicts in the cells of a table. The formats colour them.
PASS = "pass"
FAIL = "FAIL"


def verdict_in(cell: str) -> str:
    """The verdict that a cell starts with, or nothing."""
    word = cell.partition(" ")[0]
    return word if word in (PASS, FAIL) else ""


@dataclass(frozen=True)
class Heading:
    text: str


@dataclass(frozen=True)
class Paragraph:
    text: str


@dataclass(frozen=True)
class Verbatim:
    """Lines that must not be wrapped: a schematic, or something to copy."""

    text: str


@dataclass(frozen=True)
class Facts:
    """Rows of a name, a value and a remark."""

    rows: Sequence[Fact]


@dataclass(frozen=True)
class Grid:
    """A table. The columns that are `worded` hold text, and the others numbers.

    A title may have several lines, which only the terminal keeps apart. Where a terminal is too narrow, the table is
    continued below, and repeats its first `naming_columns`.
    """

    titles: Sequence[str]
    rows: Sequence[Sequence[str]]
    worded: Sequence[int] = ()
    naming_columns: int = 1

    @classmethod
    def of(cls, rows: Sequence[Mapping[str, str]], worded: Collection[str] = (), naming_columns: int = 1) -> "Grid":
        """A table from rows that all have the same titles as their keys. `worded` names the columns of text.

        A leading space is not shown, so it can keep two equal titles apart.
        """
        titles = list(rows[0])
        cells = [list(row.values()) for row in rows]
        text_columns = [column for column, title in enumerate(titles) if title in worded]
        return cls([title.removeprefix(" ") for title in titles], cells, text_columns, naming_columns)


Block = Heading | Paragraph | Verbatim | Facts | Grid | Chart
