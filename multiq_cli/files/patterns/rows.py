"""The rows of numbers in a file of patterns, and the line of titles above them."""

import csv
import io
import re
import warnings
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from multiq_cli.core.arrays import ComplexArray, IndexArray, RealArray
from multiq_cli.errors import InputError, quoted
from multiq_cli.files.text import as_string, line_at, plain_columns

HEAD_BYTES = 2**20
"""A format shows within so many bytes of a file's start."""

_NUMBER = re.compile(rb"[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d+)?")
_FIRST_ROW = re.compile(rb'(?m)^[ \t"]*[-+]?[.,]?\d')
_COMMENT_MARKS = ("//", "**")


@dataclass(frozen=True)
class TitledRows:
    """A table in `text`, whose `titles` are one line and whose rows begin at the offset `start`."""

    text: bytes
    titles: str
    start: int

    @classmethod
    def at(cls, text: bytes, offset: int) -> "TitledRows":
        """The table whose titles are on the line that holds `offset`. Dashes may stand between them and the rows."""
        line_start = text.rfind(b"\n", 0, offset) + 1
        line_end = end_of_line(text, offset)
        first_row = _FIRST_ROW.search(text, line_end)
        if not first_row:
            raise InputError("there are no rows below the titles. Export the pattern again.", line_at(text, offset))
        return cls(text, as_string(text[line_start:line_end]).strip(), first_row.start())

    def split_titles(self) -> list[str]:
        """The titles, where tabs, semicolons or commas part them."""
        separator = next((mark for mark in "\t;" if mark in self.titles), ",")
        try:
            cells = next(csv.reader([self.titles.rstrip(separator)], delimiter=separator, skipinitialspace=True))
        except csv.Error as error:
            raise InputError(f"the titles are damaged ({error}). Export the pattern again.") from None
        return [cell.strip() for cell in cells]

    def numbers(self, columns: int, stop: int | None = None) -> RealArray:
        """The rows (N, columns), up to the offset `stop` or the end."""
        return numbers(self.text, self.start, stop or len(self.text), None, columns)


def end_of_line(text: bytes, offset: int) -> int:
    """The offset at which the line that holds `offset` ends."""
    end = text.find(b"\n", offset)
    return end if end >= 0 else len(text)


def numbers(text: bytes, start: int, stop: int, rows: int | None, columns: int) -> RealArray:
    """The finite numbers (rows, columns) between two offsets of `text`. Without a count of `rows`, any will do."""
    content = text[start:stop]
    if any(mark in content for mark in (b",", b";", b'"')):
        content, _ = plain_columns(content)
    values = _parsed(content)
    if values is None or not np.isfinite(values).all():
        raise _bad_row(content, line_at(text, start), columns)
    if rows is None and values.shape[1] != columns:
        raise InputError(
            f"the rows have {values.shape[1]} numbers under {columns} titles. Export the pattern again.",
            line_at(text, start),
        )
    if rows is not None and values.shape != (rows, columns):
        raise InputError(
            f"there are {len(values)} rows of {values.shape[1]} numbers where the header says {rows} of {columns}. "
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


def _parsed(content: bytes) -> RealArray | None:
    """The table of numbers, or None if it is no such thing."""
    has_comments = b"/" in content or b"*" in content  # looking for them slows NumPy down
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", UserWarning)  # that there are no rows
            return np.loadtxt(io.BytesIO(content), comments=_COMMENT_MARKS if has_comments else None, ndmin=2)
    except ValueError:
        return None


def _bad_row(content: bytes, first_line: int, columns: int) -> InputError:
    """The error that names the first row which is not so many numbers."""
    for line, row in enumerate(io.BytesIO(content), first_line):
        words = re.split(rb"//|\*\*", row)[0].split()
        for word in words:
            if not _NUMBER.fullmatch(word):
                return InputError(f"the value {quoted(word)} is not a number. Export the pattern again.", line)
        if len(words) not in (0, columns):
            return InputError(f"the row has {len(words)} of its {columns} numbers. Export the pattern again.", line)
    return InputError("a value is too large to be real. Export the pattern again.", first_line)
