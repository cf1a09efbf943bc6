"""The CSV of Qucs, which gives the frequency in hertz, and `r` and `i` for the parts of a complex number."""

import re

from multiq_cli.files.tables.table import Table, table_in

# One line with the frequency, and with `r NAME` and `i NAME` of an entry such as S[1,1] or S_1_1.
_TITLES = re.compile(rb"(?mi)^(?=.*\bfrequency\b)(?=.*\br \S*?[sz][\[_]?\d)(?=.*\bi \S*?[sz][\[_]?\d)")
_PARTS = {"r": "Re", "i": "Im"}
_HEAD = 2**12


def recognizes(text: bytes) -> bool:
    return bool(_TITLES.search(text, 0, _HEAD))


def tables(text: bytes) -> list[Table]:
    """The one table, with titles that say what Qucs leaves unsaid."""
    table = table_in(text)
    return [table.titled(map(_spelled_out, table.headings))]


def _spelled_out(heading: str) -> str:
    if heading.casefold() == "frequency":
        return "frequency [Hz]"
    part, _, name = heading.partition(" ")
    if name and part.casefold() in _PARTS:
        return f"{_PARTS[part.casefold()]} {name}"
    return heading
