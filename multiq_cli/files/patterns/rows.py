"""Where the tables stand in a file of patterns, and the fields and frequencies in their rows."""

import re
from collections.abc import Iterator
from itertools import islice

import numpy as np

from multiq_cli.core.arrays import ComplexArray, IndexArray, RealArray
from multiq_cli.errors import InputError
from multiq_cli.files.tables.headings import split_titles
from multiq_cli.files.tables.numbers import not_a_number, numbers_in
from multiq_cli.files.tables.table import Table
from multiq_cli.files.text import as_string, end_of_line, line_at, plain_columns

HEAD_BYTES = 2**20
"""A format shows within so many bytes of a file's start."""

_FIRST_ROW = re.compile(rb'(?m)^[ \t"]*[-+]?[.,]?\d')
_COMMENT = re.compile(rb"(?://|\*\*).*")


def first_row_below(text: bytes, offset: int) -> int:
    """Where the rows begin whose titles are on the line that holds `offset`. Dashes may stand between the two."""
    first_row = _FIRST_ROW.search(text, end_of_line(text, offset))
    if not first_row:
        raise InputError("there are no rows below the titles. Export the pattern again.", line_at(text, offset))
    return first_row.start()


def table_at(text: bytes, offset: int, stop: int | None = None) -> Table:
    """The table whose titles are on the line that holds `offset`, up to the offset `stop`. That line is its `above`."""
    line_start = text.rfind(b"\n", 0, offset) + 1
    titles = as_string(text[line_start : end_of_line(text, offset)]).strip()
    start = first_row_below(text, offset)
    body = _plain_rows(text[start:stop])
    width = len(body[: end_of_line(body, 0)].split())
    untitled = [""] if titles.startswith((",", ";")) else []  # the index that pandas saves
    headings = untitled + split_titles(titles, width - len(untitled))
    first_line = line_at(text, start)
    line_numbers = range(first_line, first_line + body.count(b"\n") + 1)
    return Table(tuple(headings), remarked=False, above=titles, body=body, line_numbers=line_numbers)


def finite_numbers(table: Table) -> RealArray:
    """All the cells (rows, columns) of a table, none of which may be infinite or NaN."""
    values = numbers_in(table)
    is_finite = np.isfinite(values)
    if not is_finite.all():
        row, column = np.argwhere(~is_finite)[0]
        line, cells = next(islice(table.rows(), row, None))
        raise not_a_number(cells[column], line)
    return values


def numbers(text: bytes, start: int, stop: int, rows: int | None, columns: int) -> RealArray:
    """The numbers (rows, columns) of an untitled table between two offsets. Without a count of `rows`, any will do."""
    table = Table(("",) * columns, remarked=False, above="", body=_plain_rows(text[start:stop]))
    try:
        values = finite_numbers(table)
    except InputError as error:  # lines are counted only now, since a file may hold thousands of tables
        raise InputError(error.cause, line_at(text, start) - 1 + (error.line or 1)) from None
    if rows is None and not len(values):
        raise InputError("there are no rows below the titles. Export the pattern again.", line_at(text, start))
    if rows is not None and len(values) != rows:
        raise InputError(
            f"there are {len(values)} rows of {columns} numbers where the header says {rows}. "
            "The file looks cut off; export or copy it again.",
            line_at(text, start),
        )
    return values


def as_field(columns: RealArray) -> ComplexArray:
    """Two complex components (N, 2), from their real and imaginary parts in four `columns`."""
    return np.ascontiguousarray(columns, np.float32).view(np.complex64)


def rows_by_frequency(frequency: RealArray) -> Iterator[tuple[float, IndexArray]]:
    """Each value in a column of frequencies, with the indices of its rows."""
    order = np.argsort(frequency, kind="stable")
    values, starts = np.unique(frequency[order], return_index=True)
    stops = np.append(starts[1:], len(order))
    for hertz, start, stop in zip(values, starts, stops, strict=True):
        yield float(hertz), order[start:stop]


def _plain_rows(rows: bytes) -> bytes:
    """The rows without the comments of CST and FEKO. No cell is empty, so any run of spaces parts two."""
    if any(mark in rows for mark in (b",", b";", b'"')):
        rows, _ = plain_columns(rows)
    if b"/" in rows or b"*" in rows:
        rows = _COMMENT.sub(b"", rows)
    return rows.replace(b"\t", b" ")
