"""The CSV of Qucs, which gives the frequency in hertz, and `r` and `i` for the parts of a complex number."""

import re

from multiq_cli.readers.tables import Table, table_in

_TITLES = re.compile(rb'(?m)^(?=.*\bfrequency"?[;,\t]).*[;,\t]"?r \S.*[;,\t]"?i \S')
_PARTS = {"r": "Re", "i": "Im"}
_HEAD = 2**12


def recognizes(text: bytes) -> bool:
    return bool(_TITLES.search(text, 0, _HEAD))


def tables(text: bytes) -> list[Table]:
    """The one table, with titles that say what Qucs leaves unsaid."""
    table = table_in(text)
    return [table.titled(map(_spelled_out, table.headings))]


def _spelled_out(heading: str) -> str:
    if heading == "frequency":
        return "frequency [Hz]"
    part, _, name = heading.partition(" ")
    if name and part in _PARTS:
        return f"{_PARTS[part]} {name}"
    return heading
