"""The CSV of Keysight's FieldFox, which names its columns and their units in comments."""

import re

from multiq_cli.readers.tables import Table, table_under
from multiq_cli.readers.text import as_string, line_at

_BEGIN = re.compile(rb'(?m)^"?BEGIN[",; \t]*$')
_TRACES = re.compile(rb'(?mi)^"?! ?DATA (freq.*)')
_HEAD = 2**16


def recognizes(text: bytes) -> bool:
    begin = _BEGIN.search(text, 0, _HEAD)
    return bool(begin and _TRACES.search(text, 0, begin.start()))


def tables(text: bytes) -> list[Table]:
    """The one table, with each trace's unit in its title."""
    begin = _BEGIN.search(text)
    assert begin
    above = text[: begin.start()]
    frequency, *traces = _values(above, rb"DATA(?= freq)")
    frequency_unit, *_ = _values(above, b"FREQ UNIT")
    trace_units = _values(above, b"DATA UNIT")
    if len(trace_units) != len(traces):
        trace_units = [" ".join(dict.fromkeys(trace_units))] * len(traces)
    titles = [f"{frequency} [{frequency_unit}]"]
    titles += [f"{trace} [{unit}]" for trace, unit in zip(traces, trace_units, strict=True)]
    return [table_under(titles, text[begin.end() :], line_at(text, begin.end()), above)]


def _values(comments: bytes, keyword: bytes) -> list[str]:
    """What follows a keyword, as in `! DATA Freq,S11`. One empty value stands for a missing line."""
    found = re.search(rb'(?mi)^"?! ?%b (.*)' % keyword, comments)
    if not found:
        return [""]
    return [value.strip('" ') for value in re.split(r"[,;\t]", as_string(found[1]).rstrip('",; \t'))]
