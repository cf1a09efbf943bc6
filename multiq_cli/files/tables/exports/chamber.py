"""A chamber's efficiency: a count of the axes, the titles `Frequency` and `Efficiency`, and rows in hertz."""

import re

from multiq_cli.files.tables.headings import split_titles
from multiq_cli.files.tables.table import Table, table_under
from multiq_cli.files.text import as_string, line_at

_HEADER = re.compile(rb'(?i)\s*+\d++[\s,;]++(?P<titles>"?Frequency\b.*[ \t,;"]Efficiency\b.*+)\n')
_SPACED_UNIT = re.compile(r" ?\. ?(dB|%|[kMG]?Hz)", re.IGNORECASE)  # Efficiency . dB


def recognizes(text: bytes) -> bool:
    return bool(_HEADER.match(text))


def tables(text: bytes) -> list[Table]:
    """The one table, with titles that say what the chamber leaves unsaid."""
    header = _HEADER.match(text)
    assert header
    table = table_under((), text[header.end() :], line_at(text, header.end()), above=b"")
    _, cells = next(table.rows())
    titles = _SPACED_UNIT.sub(r" (\1)", as_string(header["titles"])).rstrip(" \t.,;")
    return [table.titled(map(_spelled_out, split_titles(titles, len(cells))))]


def _spelled_out(heading: str) -> str:
    """A chamber measures the efficiency with the mismatch."""
    if heading.casefold() == "frequency":
        return "Frequency [Hz]"
    if heading.casefold().startswith("efficiency") and "rad" not in heading.casefold():
        return f"Total {heading.lower()}"
    return heading
