"""The results as CSV: a column for each scalar field, with all its digits."""

import csv
import io
from collections.abc import Iterable, Sequence
from typing import Any

from multiq_cli.report.page import Row, page_of
from multiq_cli.report.report import AnyReport
from multiq_cli.report.text import printable

_FORMULA_STARTS = ("=", "+", "-", "@")


def render(report: AnyReport) -> str:
    page = page_of(report)
    rows = list(page.rows())
    titles = list(dict.fromkeys(title for row in rows for title in row))
    return table(titles or page.titles_without_rows(), rows)


def table(titles: Sequence[str], rows: Iterable[Row]) -> str:
    """Rows as CSV under these titles. A cell that a row lacks stays empty."""
    content = io.StringIO()
    writer = csv.DictWriter(content, titles, lineterminator="\n")
    writer.writeheader()
    for row in rows:
        writer.writerow({title: _cell(value) for title, value in row.items()})
    return content.getvalue()


def _cell(value: Any) -> Any:
    """A value as it is written. An apostrophe keeps a spreadsheet from running a text as a formula."""
    if isinstance(value, bool):
        return str(value).lower()
    if not isinstance(value, str):
        return value
    if value.lstrip().startswith(_FORMULA_STARTS):
        return "'" + printable(value)
    return printable(value)
