"""The blocks of a page for people. The terminal and Markdown each render them in their own way."""

from collections.abc import Sequence
from dataclasses import dataclass

from multiq_cli.output.charts import Chart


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

    rows: Sequence[tuple[str, str, str]]


@dataclass(frozen=True)
class Grid:
    """A table. The columns that are `worded` hold text, and the others numbers."""

    titles: Sequence[str]
    rows: Sequence[Sequence[str]]
    worded: Sequence[int] = ()


Block = Heading | Paragraph | Verbatim | Facts | Grid | Chart
