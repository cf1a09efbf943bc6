"""Text and CSV tables, as people, spreadsheets and instruments save them."""

import re
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import count

from multiq_cli.errors import InputError, blaming
from multiq_cli.files.source import Source
from multiq_cli.files.tables.headings import MOST_LINES_ABOVE, find_heading, is_number, split_titles
from multiq_cli.files.text import as_string, plain_columns, plain_text
from multiq_cli.files.touchstone.header import check_size

Line = tuple[int, str]
"""The number of a line in its file, and its text."""
Row = tuple[int, tuple[str, ...]]
"""The number of a line in its file, and its cells."""

# A spreadsheet's #DIV/0! is a bad value, and must not pass for a comment.
_HASH = rb"#(?!DIV/0|N/A|VALUE|REF|NAME\?|NUM|NULL|##+[,;\t])"
_COMMENT_LINE = rb'^[ \t]*"?(?:%b|!).*' % _HASH
_COMMENT_AT_END = rb"(?:%b(?![,;\t])|(?<!\S)!).*" % _HASH
_COMMENT_OR_QUOTED = re.compile(rb'(?m)%b|("[^"\n]*")|%b' % (_COMMENT_LINE, _COMMENT_AT_END))
_CLOSING = re.compile(rb"\bEND\b|```")
# An accountant's negative number: (45.5), (1e-3), (45.5°) or (3 dB), but not Python's (2j).
_IN_PARENTHESES = rb"\( *+(\.?\d[\d.]*+(?:[eE][-+]?\d++)?+(?![ij]\)) ?[a-zA-Z%\x80-\xff]*+) *+\)"
_NEGATIVE_BETWEEN_TABS = re.compile(rb"(?<![^\t\n]) *+%b(?= *+(?![^\t\n]))" % _IN_PARENTHESES)
_NEGATIVE_BETWEEN_SPACES = re.compile(rb"(?<!\S)%b(?!\S)" % _IN_PARENTHESES)
_FILLERS = b' \t\n,;"'
# The best first: HFSS calls its sweep `Freq`, and a design variable may be called `frequency`.
_FREQUENCY_TITLES = (r"^freq ?\[\w?hz\]$", r"^freq(?:uency)?\s*(?:[\[(/]|$)", r"freq|fréq|frec", r"hz\b|^f\b")
_ROWS_SAMPLED = 100
_SPARE_LINES = 10


@dataclass(frozen=True)
class Table:
    """Rows of cells under their titles.

    `headings` are the titles as written, and are `remarked` if they come from a comment. `above` is the text before
    the rows. `body` has tabs or spaces between its cells, and decimal points. `places` picks some of its columns.
    `line_numbers` places its lines in the file, if it is only a part of that. `variables` name the design it is for.
    """

    headings: tuple[str, ...]
    remarked: bool
    above: str
    body: bytes
    places: tuple[int, ...] | None = None
    line_numbers: Sequence[int] | None = None
    variables: Mapping[str, str] = field(default_factory=dict)

    @cached_property
    def titles(self) -> tuple[str, ...]:
        """The titles in lower case."""
        return tuple(heading.casefold() for heading in self.headings)

    @property
    def stated_titles(self) -> tuple[str, ...]:
        """The titles, unless they may be no more than a remark."""
        return () if self.remarked else self.titles

    @cached_property
    def separator(self) -> str | None:
        """A tab, or None for any run of spaces."""
        return "\t" if b"\t" in self.body else None

    def lines(self) -> Iterator[Line]:
        """Each line that holds a row."""
        for number, line in zip(self.line_numbers or count(1), as_string(self.body).split("\n"), strict=False):
            if line and not line.isspace():
                yield number, line

    def rows(self) -> Iterator[Row]:
        """Each row, however many cells it has."""
        for number, line in self.lines():
            cells = self._cells(line.strip())
            if self.places is not None:
                cells = tuple(cells[n] for n in self.places)
            yield number, cells

    def full_rows(self) -> Iterator[Row]:
        """Each row, with a cell for each title. A cell may be empty, but not absent."""
        for number, line in self.lines():
            yield number, self._full_row(number, line)

    def columns(self, *patterns: str) -> "Table | None":
        """The columns whose titles match, in that order; None unless each pattern fits exactly one."""
        places: list[int] = []
        for pattern in patterns:
            matches = [n for n, title in enumerate(self.titles) if re.search(pattern, title)]
            if len(matches) != 1 or matches[0] in places:
                return None
            places += matches
        if any(len(cells) != len(self.titles) for _, cells in self.rows()):
            return None
        return replace(self, headings=tuple(self.headings[n] for n in places), places=tuple(places))

    def unit(self, column: int, known: Collection[str]) -> str:
        """The `known` unit in a title, such as `ghz` in `Frequency (GHz)` or `f_ghz`. The last one counts."""
        if column >= len(self.titles):
            return ""
        words: list[str] = re.findall(r"[^\W_]+|[%°]", self.titles[column])
        return next((word for word in reversed(words) if word in known), "")

    def frequency_column(self) -> int | None:
        """The column whose title best names the frequency, if any does."""
        for pattern in _FREQUENCY_TITLES:
            for column, title in enumerate(self.titles):
                if re.search(pattern, title.replace("_", " ")):
                    return column
        return None

    def constant_columns(self) -> set[int]:
        """The columns that have one value in a sample of the rows from first to last."""
        lines = list(self.lines())
        step = 1 + len(lines) // _ROWS_SAMPLED
        sample = [self._full_row(*line) for line in lines[::step]]
        return {column for column, cells in enumerate(zip(*sample, strict=True)) if len(set(cells)) == 1}

    def titled(self, headings: Iterable[str]) -> "Table":
        """The same rows under other titles."""
        return replace(self, headings=tuple(headings), remarked=False)

    def of_design(self, variables: Mapping[str, str]) -> "Table":
        """The same table, with more `variables`."""
        return replace(self, variables={**self.variables, **variables})

    def with_lines(self, lines: Sequence[Line]) -> "Table":
        """The same titles over some of the rows."""
        body = "\n".join(text for _, text in lines)
        return replace(self, body=body.encode(), line_numbers=[number for number, _ in lines])

    def _cells(self, line: str) -> tuple[str, ...]:
        return tuple(map(str.strip, line.split(self.separator)))

    def _full_row(self, number: int, line: str) -> tuple[str, ...]:
        cells = self._cells(line.strip())
        if len(cells) == len(self.headings):
            return cells
        with_empty_ends = self._cells(line)
        if len(with_empty_ends) == len(self.headings):
            return with_empty_ends
        width = len(self.headings)
        wanted = f"under {width} titles" if any(self.headings) else f"in place of {width}"
        raise InputError(f"the row has {len(cells)} values {wanted}. Restore it, or export again.", number)


def read_table(source: Source) -> Table:
    """The one table in a file."""
    with blaming(source.name):
        return table_in(plain_text(source.read()))


def table_in(text: bytes) -> Table:
    """The one table in a plain text. Any other lines may stand above its titles, and `END` below its rows."""
    top = text.split(b"\n", MOST_LINES_ABOVE)[:MOST_LINES_ABOVE]
    lines = _without_comments(text).split(b"\n", MOST_LINES_ABOVE)
    start, heading = find_heading(lines[:MOST_LINES_ABOVE])
    rows = _without_closing(b"\n" * start + b"\n".join(lines[start:]))
    body = _plain_cells(rows)
    table = Table((), remarked=not heading, above=as_string(b"\n".join(top[:start])), body=body)
    first_row = next(table.rows(), None)
    if first_row is None:
        raise InputError("the file holds no numbers. Give it one row for each entry.")
    first_line, cells = first_row
    return _with_titles(table, heading, _last_remark(top[: first_line - 1]), width=len(cells))


def table_under(headings: Iterable[str], rows: bytes, first_line: int, above: bytes) -> Table:
    """The table of `rows` that begin on `first_line` of their file, for a format that finds its own titles."""
    check_rows(rows)
    try:
        body = _plain_cells(_without_closing(_without_comments(rows)))
    except InputError as error:
        raise InputError(error.cause, first_line - 1 + (error.line or 1)) from None
    if not body.strip():
        raise InputError("there are no rows under the titles. The file looks cut off; export it again.", first_line)
    line_numbers = range(first_line, first_line + body.count(b"\n") + 1)
    return Table(tuple(headings), False, as_string(above), body, line_numbers=line_numbers)


def check_rows(text: bytes, above: str = "") -> None:
    """Refuse a text that has more rows than the limit, before they are parted. `above` are lines that hold none."""
    without_a_row = text.count(b"\n\n") + above.count("\n") + _SPARE_LINES
    check_size(None, text.count(b"\n") - without_a_row)


def _plain_cells(rows: bytes) -> bytes:
    """Plain columns, with a minus sign on each number that stood in parentheses."""
    body, _ = plain_columns(rows)
    if b"(" not in body:
        return body
    negative = _NEGATIVE_BETWEEN_TABS if b"\t" in body else _NEGATIVE_BETWEEN_SPACES
    return negative.sub(rb"-\1", body)


def _without_comments(text: bytes) -> bytes:
    """`#` and `!` start a comment, except between quotation marks."""
    if b"#" in text or b"!" in text:
        return _COMMENT_OR_QUOTED.sub(rb"\1", text)
    return text


def _without_closing(rows: bytes) -> bytes:
    """The text up to its last row, without empty rows or a line such as `END` below it."""
    end = len(rows)
    while end:
        start = rows.rfind(b"\n", 0, end) + 1
        line = rows[start:end]
        if line.strip(_FILLERS) and not _CLOSING.search(line):
            break
        end = max(start - 1, 0)
    return rows[:end]


def _last_remark(lines: list[bytes]) -> bytes:
    """The last of the `lines` that is neither empty nor a rule, without its comment mark."""
    for line in reversed(lines):
        if line.strip(b"#!-= \t"):
            return line.strip().lstrip(b"#!")
    return b""


def _with_titles(table: Table, heading: list[bytes], remark: bytes, width: int) -> Table:
    """The table under its `heading`, or under the `remark` above its rows if only that fits their `width`."""
    heading_rows = [split_titles(as_string(line), width) for line in heading]
    remarked = split_titles(as_string(remark), width)
    remark_fits = bool(remark) and len(remarked) == width
    if heading and (len(heading_rows[-1]) == width or not remark_fits):
        with_units = [" ".join(words) for words in zip(*heading_rows, strict=False)]
        return replace(table, headings=tuple(with_units))
    if remark_fits and width > 1 and not is_number(remarked[0].lower().encode()):
        return replace(table, headings=tuple(remarked), remarked=True)
    return replace(table, remarked=True)
