"""What a command shows of its report. Each command has a subclass in its `page.py`, and every format asks that."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import fields
from functools import cached_property
from typing import Any, ClassVar, Literal, NamedTuple

from multiq_cli.commands import COMMANDS
from multiq_cli.report.blocks import Block
from multiq_cli.report.charts import Chart
from multiq_cli.report.report import AnyReport
from multiq_cli.settings.readable import si

Row = dict[str, Any]
"""One row of CSV, by the titles of its columns."""


class TestCase(NamedTuple):
    """One verdict, for JUnit. `outcome` names the element that holds its message."""

    file: str
    name: str
    outcome: Literal["system-out", "failure", "error"]
    message: str


class Page:
    """The blocks for people, the rows for CSV and the curves for Python, of one report.

    MANY_FILES
        Messages name their files, and those that repeat are gathered.
    STEPS
        The results step through one quantity, so the first warning of a kind stands for those of all steps.
    NOTES
        Where the notes are shown: after the blocks, among them, or with the warnings.
    LONG_LISTS
        In JSON, each field of the answer takes one line.
    """

    MANY_FILES: ClassVar[bool] = False
    STEPS: ClassVar[bool] = False
    NOTES: ClassVar[Literal["after", "among", "with warnings"]] = "after"
    LONG_LISTS: ClassVar[bool] = False

    def __init__(self, report: AnyReport) -> None:
        self.report = report

    def blocks(self) -> Iterator[Block]:
        """What people read, the answer first."""
        yield from ()

    def chart(self) -> Chart | None:
        """The main line chart. It is the figure too, unless the command has a `figure.py`."""
        return None

    def place(self, result: Any) -> str:
        """The words that tell a result from the others of its file and feed."""
        return si(result.f0_hz, "Hz") if self.has_several_f0 else ""

    @cached_property
    def has_several_f0(self) -> bool:
        return len({result.settings["f0"] for result in self.report.results}) > 1

    def rows(self) -> Iterator[Row]:
        if self.report.answer is not None:
            yield scalars(self.report.answer)
        yield from map(self.row, self.report.results)

    def row(self, result: Any) -> Row:
        return scalars(result)

    def titles_without_rows(self) -> list[str]:
        return []

    def curves(self, record: Any) -> Mapping[str, Any]:
        """The curves of one of the report's records by name, each as numbers in which None is undefined."""
        return {}

    def failures(self) -> Iterator[str]:
        """A line for the log about each limit that does not hold. With any, the command exits with 1."""
        yield from ()

    def test_cases(self) -> Iterator[TestCase]:
        for error in self.report.errors:
            yield TestCase(error.file or "multiq", "analysis", "error", error.message)


def page_of(report: AnyReport) -> Page:
    kind: type[Page] = COMMANDS[report.command].part("page") or Page
    return kind(report)


def scalars(record: Any) -> Row:
    """The fields of a record that hold one value, and the codes of its warnings."""
    row = {}
    for field in fields(record):
        value = getattr(record, field.name)
        if isinstance(value, str | int | float | None):
            row[field.name] = value
    for name, value in getattr(record, "variables", {}).items():
        row[f"var_{name}"] = value
    codes = dict.fromkeys(notice.code for notice in record.warnings)
    row["warnings"] = " ".join(codes)
    return row


def scalar_titles(kind: Any) -> list[str]:
    """The titles that `scalars` gives any record of this kind."""
    plain = (str, int, float, bool)
    types = {*plain, *(each | None for each in plain)}
    return [field.name for field in fields(kind) if field.type in types]


def impedances_cell(pairs: Iterable[tuple[float, float] | None]) -> str:
    """Impedances as Python writes complex numbers, with nothing for one that is undefined."""
    return ",".join(f"{pair[0]}{pair[1]:+}j" if pair else "" for pair in pairs)
