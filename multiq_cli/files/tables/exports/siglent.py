"""The CSV of Siglent's SVA: for each trace, lines of `name,value` that say what it holds, `Trace Data`, and rows."""

import re

from multiq_cli.files.tables.table import Table, table_under
from multiq_cli.files.text import as_string, end_of_line
from multiq_cli.files.variations import check_count

_TRACE = re.compile(
    rb"""(?mx)
    ^"?Trace\ Data[",;\t\ ]*+\n++
    "?Frequency"?[,;\t].*+\n
    (?P<rows>(?:[ \t"]*+[-+.\d].*+\n?)*+)
    """
)
_SETTING = re.compile(r'(?m)^"?(Meas Type|Format)"?[,;\t](.*)')
_ROW = re.compile(rb'(?m)^[ \t"]*+[-+.\d]')
# What the columns hold, by the letters of the screen's format. Smith charts and polar plots have two.
_PARTS = {
    "logmag": ("(dB)",),
    "linmag": ("Mag",),
    "swr": ("SWR",),
    "vswr": ("SWR",),
    "phase": ("(deg)",),
    "logphase": ("(dB)", "(deg)"),
    "linphase": ("Mag", "(deg)"),
    "realimag": ("Real", "Imag"),
    "rjx": ("Resistance", "Reactance"),
}
_HEAD = 2**12


def recognizes(text: bytes) -> bool:
    head = text[:_HEAD]
    return b"Meas Type" in head and bool(_TRACE.search(head))


def tables(text: bytes) -> list[Table]:
    """A table for each trace, with titles from the settings above it."""
    traces: list[Table] = []
    position, line = 0, 1
    for found in _TRACE.finditer(text):
        above = text[position : found.start("rows")]
        line += above.count(b"\n")
        table = table_under((), _with_stray_rows(text, found), line, above)
        _, cells = next(table.rows())
        traces.append(table.titled(_titles(as_string(above), len(cells) - 1)))
        check_count(len(traces))
        line += found["rows"].count(b"\n")
        position = found.end()
    return traces


def _with_stray_rows(text: bytes, trace: re.Match[bytes]) -> bytes:
    """A trace's rows, and any that follow a gap or a damaged line, so that the sweep is never silently cut short."""
    following = _TRACE.search(text, trace.end())
    stop = following.start() if following else len(text)
    end = trace.end()
    for row in _ROW.finditer(text, trace.end(), stop):
        end = end_of_line(text, row.start())
    return text[trace.start("rows") : end]


def _titles(settings: str, values: int) -> list[str]:
    """The titles of the frequency and of so many `values`. Those of an unknown format name no quantity."""
    stated = {name: value.strip('",;\t ') for name, value in _SETTING.findall(settings)}
    entry = stated.get("Meas Type", "")
    screen = stated.get("Format", "unknown")
    parts = _PARTS.get(re.sub(r"smith|polar|[^a-z]", "", screen.lower()), ())
    if not parts or len(parts) > values:
        return ["Frequency [Hz]", *[f"Formatted Data: {screen}"] * values]
    unused = [""] * (values - len(parts))
    return ["Frequency [Hz]", *(f"{entry} {part}" for part in parts), *unused]
