"""Text and CSV tables, as people, spreadsheets and instruments save them."""

import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace

from multiq_cli.errors import InputError, blaming
from multiq_cli.readers.source import Source
from multiq_cli.readers.text import as_string, plain_columns, plain_text

# A spreadsheet's #DIV/0! is a bad value, and must not pass for a comment.
_HASH = rb"#(?!DIV/0|N/A|VALUE|REF|NAME\?|NUM|NULL|##+[,;\t])"
_COMMENT = re.compile(rb'(?m)^[ \t]*"?(?:%b|!).*|("[^"\n]*")|(?:%b(?![,;\t])|(?<!\S)!).*' % (_HASH, _HASH))
_NUMBER = re.compile(rb"\(?[+-]?(?:[.,]?\d|[ij]$)")
_WORD = re.compile(rb"(?i)(?![kmgt]hz|lambda|mil|deg|ohm|nan|inf)(?<![a-z])[a-z]{3}|\d[/:]\d|\d-\d+-\d")
_UNITS_ROW = re.compile(rb"(?i)(?:[kmgt]?hz|[cm]?m|lambda|deg|rad|db|ohms?|[\W\x80-\xff])+")
_TITLE_MARKS = (r"\t", ";", r",(?![^()]*\))", r"\s{2,}", r"(?<!/)\s+(?![(\[/])")
_CLOSING = re.compile(rb"\bEND\b|```")
_MOST_ABOVE = 200


@dataclass(frozen=True)
class Table:
    """Column `titles` in lower case, and the text `above` the rows. `remarked` titles come from a comment."""

    titles: tuple[str, ...]
    remarked: bool
    above: str
    body: str
    places: tuple[int, ...] | None = None

    @property
    def stated_titles(self) -> tuple[str, ...]:
        """The titles, unless they may be no more than a remark."""
        return () if self.remarked else self.titles

    def rows(self) -> Iterator[tuple[int, tuple[str, ...]]]:
        """The line number and the cells of each row."""
        separator = "\t" if "\t" in self.body else None
        for number, line in enumerate(self.body.split("\n"), 1):
            if text := line.strip():
                cells = tuple(map(str.strip, text.split(separator)))
                yield number, cells if self.places is None else tuple(cells[n] for n in self.places)

    def columns(self, *patterns: str) -> "Table | None":
        """The columns whose titles match, in that order; None unless each pattern fits exactly one."""
        found = [[n for n, title in enumerate(self.titles) if re.search(pattern, title)] for pattern in patterns]
        places = tuple(matches[0] for matches in found if len(matches) == 1)
        if len(set(places)) < len(patterns) or any(len(cells) != len(self.titles) for _, cells in self.rows()):
            return None
        return replace(self, titles=tuple(self.titles[n] for n in places), places=places)

    def unit(self, column: int, known: Collection[str]) -> str:
        """The `known` unit in a title, such as `ghz` in `Frequency (GHz)` or `f_ghz`. The last one counts."""
        words = re.findall(r"[^\W_]+|[%°]", self.titles[column]) if column < len(self.titles) else []
        return next((str(word) for word in reversed(words) if word in known), "")


def read_table(source: Source) -> Table:
    """`#` and `!` start a comment. Above the titles may stand any other lines, and below the rows `END`."""
    with blaming(source.name):
        text = plain_text(source.read())
        remarks = text.split(b"\n", _MOST_ABOVE)[:_MOST_ABOVE]
        text = _COMMENT.sub(rb"\1", text) if b"#" in text or b"!" in text else text
        lines = text.split(b"\n", _MOST_ABOVE)
        start, heading = _heading(lines[:_MOST_ABOVE])
        rows = b"\n".join([b""] * start + lines[start:]).rstrip(b' \t\n,;"')
        while _CLOSING.search(rows[(end := rows.rfind(b"\n")) :]) and end >= 0:
            rows = rows[:end].rstrip(b' \t\n,;"')
        rows += b'"' * (rows.count(b'"') % 2)
        table = Table((), not heading, as_string(b"\n".join(remarks[:start])), as_string(plain_columns(rows)[0]))
        if not (first := next(table.rows(), None)):
            raise InputError("the file holds no numbers. Give it one row for each entry.")
        remark = [line.strip().lstrip(b"#!") for line in remarks[: first[0] - 1] if line.strip(b"#!-= \t")][-1:]
        fits = [len(_titles(as_string(line), len(first[1]))) == len(first[1]) for line in heading[-1:] + remark]
        if fits == [False, True]:  # a line about the file, above titles that stand behind a #
            heading, table = [], replace(table, remarked=True)
        rows_of_titles = [_titles(as_string(line), len(first[1])) for line in heading or remark]
        titles = tuple(map(" ".join, zip(*rows_of_titles, strict=False)))
        is_titles = len(titles) == len(first[1]) > 1 and not _NUMBER.match(titles[0].encode())
        return replace(table, titles=titles if heading or is_titles else ())


def _heading(lines: list[bytes]) -> tuple[int, list[bytes]]:
    """The index of the line below the titles, and the titles with any row of units under them."""
    worded: list[int] = []
    first_numeric = None
    for n, line in enumerate(lines):
        if not re.search(rb"\w|[\x80-\xff%]", line) or re.fullmatch(rb'(?i)"?sep=.*', line):
            lines[n] = b""
            continue
        bare = re.sub(rb'(?<=[a-zA-Z ])\([^)]*\)+|\[[^]]*\]|"|(?<=[SZ]\d),\d(?=/| +\[)', b"", line).strip()
        cells = [cell.strip() for cell in re.split(rb"[;,\t]" if re.search(rb"[;,\t]", bare) else rb"\s+", bare)]
        if _NUMBER.match(next(filter(None, cells), b"")) and not _WORD.search(bare):
            break
        if sum(bool(_NUMBER.match(cell)) for cell in cells) * 4 < len(cells):
            worded.append(n)
        elif first_numeric is None and worded:
            first_numeric = len(worded)
    else:  # every row has words too, so a later line of words is a bad row and no title
        n, worded = len(lines), worded[: first_numeric or 1]
    has_units = len(worded) > 1 and _UNITS_ROW.fullmatch(lines[worded[-1]])
    start = worded[-1] + 1 if worded else 0
    return next((k for k in range(start, n) if lines[k]), n), [lines[k] for k in worded[-2 if has_units else -1 :]]


def _titles(line: str, width: int) -> list[str]:
    """Titles may be parted otherwise than their rows, so each separator is tried until the counts agree."""
    line = re.sub(r'"[^"]*"', lambda found: re.sub(r"[,\s]", lambda c: chr(1 + (c[0] == ",")), found[0]), line)
    splits = [re.split(mark, line.strip(" \t,;")) for mark in _TITLE_MARKS]
    titles = next((each for each in splits if len(each) == width), None) or next(
        (each for each in splits if len(each) > 1), splits[0]
    )
    return [title.translate({1: " ", 2: ",", ord('"'): None}).strip().casefold() for title in titles]
