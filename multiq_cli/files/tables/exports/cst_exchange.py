"""CST's XY Data Exchange Format, as a curve is copied from the tree: lines of `name = value`, and then its rows.

The rows hold the frequency, the real and the imaginary part, and the reference, whatever the plot showed.
"""

import re

from multiq_cli.errors import InputError, quoted
from multiq_cli.files.tables.exports.cst import name_and_run
from multiq_cli.files.tables.table import Table, table_under
from multiq_cli.files.text import as_string
from multiq_cli.files.variables.headers import cst_parameters
from multiq_cli.files.variations import check_count

_BANNER = b"CST XY Data Exchange Format"
_LABEL = re.compile(rb"(?m)^Curvelabel[ \t]*+=")
_FIRST_ROW = re.compile(rb"(?m)^[ \t]*+[-+.\d]")
_REPEATED_BANNER = re.compile(_BANNER + rb".*")
_SETTING = re.compile(r"(?m)^([^=\n]++)=(.*)")
_UNIT = re.compile(r"(?i)(?<![a-z])[kmgt]?hz\b")
_HEAD = 2**12


def recognizes(text: bytes) -> bool:
    return _BANNER in text[:_HEAD] and bool(_LABEL.search(text, 0, _HEAD))


def tables(text: bytes) -> list[Table]:
    """A table for each curve, with the parameters of its run as its variables."""
    starts = [label.start() for label in _LABEL.finditer(text)]
    check_count(len(starts))
    above = text[: starts[0]]
    line = 1 + above.count(b"\n")
    curves = []
    for start, stop in zip(starts, [*starts[1:], len(text)], strict=True):
        curves.append(_curve(text[start:stop], line, above))
        line += text.count(b"\n", start, stop)
    return curves


def _curve(block: bytes, line: int, above: bytes) -> Table:
    """The curve in a `block` that begins on `line`."""
    first_row = _FIRST_ROW.search(block)
    header = block[: first_row.start()] if first_row else block
    rows = _REPEATED_BANNER.sub(b"", block[len(header) :])
    settings = {name.strip().lower(): value.strip() for name, value in _SETTING.findall(as_string(header))}
    table = table_under((), rows, line + header.count(b"\n"), above)

    label = settings["curvelabel"]
    points = settings.get("npoints", "")
    row_count = sum(1 for _ in table.lines())
    if points.isdecimal() and points != str(row_count):
        raise InputError(
            f"the curve {quoted(label)} has {row_count} rows where {quoted(points)} belong. Copy it again.", line
        )

    name, run = name_and_run(label.replace("_(", " ("))
    _, cells = next(table.rows())
    titles = [_frequency_title(settings, above), *_value_titles(name, cells[1:])]
    parameters = cst_parameters(settings.get("parameters", "").strip("{}"))
    return table.titled(titles).of_design(parameters | run)


def _frequency_title(settings: dict[str, str], above: bytes) -> str:
    """The frequency with the unit that the settings of the x axis give, or else a line above the first curve."""
    of_axis = [value for name, value in settings.items() if name.startswith("x")]
    unit = _UNIT.search(" ".join([*of_axis, as_string(above)]))
    return f"Frequency / {unit[0]}" if unit else "Frequency"


def _value_titles(name: str, values: tuple[str, ...]) -> list[str]:
    """A title for each of a row's `values`. A curve without a reference may have zeros in its place."""
    titles = [f"{name} [Re]", f"{name} [Im]"]
    has_reference = len(values) > len(titles) and not re.fullmatch(r"[-+]?[0.]+(?:[eE].*)?", values[len(titles)])
    if has_reference:
        titles += ["Ref.Imp. [Re]", "Ref.Imp. [Im]"]
    titles += [""] * len(values)
    return titles[: len(values)]
