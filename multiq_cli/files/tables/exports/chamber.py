"""A chamber's efficiency: a count, the titles `Frequency` and `Efficiency`, and rows in hertz."""

import re

from multiq_cli.files.tables.table import Table, table_under
from multiq_cli.files.text import line_at

_HEADER = re.compile(rb"(?i)\s*+\d++[\s,;]++Frequency[\s,;]++Efficiency[ \t.,;]*+\n")


def recognizes(text: bytes) -> bool:
    return bool(_HEADER.match(text))


def tables(text: bytes) -> list[Table]:
    """The one table. A chamber measures the efficiency with the mismatch, though the title does not say so."""
    header = _HEADER.match(text)
    assert header
    titles = ["Frequency [Hz]", "Total efficiency"]
    return [table_under(titles, text[header.end() :], line_at(text, header.end()), above=b"")]
