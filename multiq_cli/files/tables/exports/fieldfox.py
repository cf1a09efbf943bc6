"""The CSV of Keysight's FieldFox, which names its columns and their units in comments."""

import re

from multiq_cli.files.tables.exports.blocks import BEGIN, blocks_in
from multiq_cli.files.tables.table import Table, table_under
from multiq_cli.files.text import as_string

_TRACES = re.compile(rb'(?mi)^"?! ?DATA (freq.*)')
_HEAD = 2**16


def recognizes(text: bytes) -> bool:
    begin = BEGIN.search(text, 0, _HEAD)
    return bool(begin and _TRACES.search(text, 0, begin.start()))


def tables(text: bytes) -> list[Table]:
    """A table for each block, with each trace's unit in its title."""
    blocks = blocks_in(text)
    return [table_under(_titles(block.above), block.body, block.line, blocks[0].above) for block in blocks]


def _titles(comments: bytes) -> list[str]:
    """The titles of the block below some comments. A Smith chart or a polar plot has two columns for each trace."""
    frequency, *traces = _values(comments, rb"DATA(?= freq)")
    frequency_unit, *_ = _values(comments, b"FREQ UNIT")
    keywords = [b"XDATA UNIT", b"YDATA UNIT"] if b"YDATA UNIT" in comments else [b"DATA UNIT"]
    units = [_units(comments, keyword, len(traces)) for keyword in keywords]
    titles = [f"{frequency} [{frequency_unit}]"]
    for trace, *own_units in zip(traces, *units, strict=True):
        titles += [f"{trace} [{unit}]" for unit in own_units]
    return titles


def _units(comments: bytes, keyword: bytes, traces: int) -> list[str]:
    """The unit of each trace, where one may stand for all."""
    units = _values(comments, keyword)
    if len(units) == traces:
        return units
    common = " ".join(dict.fromkeys(units))
    return [common for _ in range(traces)]


def _values(comments: bytes, keyword: bytes) -> list[str]:
    """What follows a keyword, as in `! DATA Freq,S11`. One empty value stands for a missing line."""
    found = re.search(rb'(?mi)^"?! ?%b (.*)' % keyword, comments)
    if not found:
        return [""]
    values = as_string(found[1]).rstrip('",; \t')
    return [value.strip('" ') for value in re.split(r"[,;\t]", values)]
