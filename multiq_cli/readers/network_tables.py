"""S or Z over frequency from a CSV or text table, whose titles must say what its columns hold."""

import re

import numpy as np

from multiq_cli.errors import InputError, Notice, at_line, listed, quoted, repaired
from multiq_cli.readers.source import Source
from multiq_cli.readers.sweep import Loaded, above_dc, check_finite
from multiq_cli.readers.tables import Table, read_table
from multiq_cli.readers.titles import EXAMPLE, FREQUENCY, Layout, has_phase, layout_of, quantity_of, scale_of
from multiq_cli.readers.touchstone.header import check_size
from multiq_cli.settings.units import HERTZ, resistance
from multiq_cli.theory.arrays import ComplexArray, RealArray

_OPTION_LINE = re.compile(
    rb"(?im)^[ \t\"]*(?:\[version\]|#(?:[ \t,;]*(?:[kmgt]?hz|[syzhg]|ri|ma|db|r|[\d.]+)\b)+[ \t,;\"]*(?:!.*)?$)"
)


def as_table(text: bytes) -> Table | None:
    """The table in a text without an option line, if its titles name a frequency or any quantity."""
    if _OPTION_LINE.search(text, 0, 2**16):
        return None
    try:
        titles = (start := read_table(Source("", text[: text.find(b"\n", 2**22) + 1 or None]))).titles
    except InputError as error:
        if error.line and b"#" not in text[: 2**16]:  # a doubtful decimal mark
            raise
        return None
    named = any(quantity_of(title) for title in titles[1:]) or any("freq" in title for title in titles)
    flawed = re.search(r"(?im)^[ \t]*#.*(?:\b(?:ri|ma)\b|\br \d|\bs db\b)", start.above)
    if not flawed and not titles and re.search(r"(?im)^[ \t]*#.*freq", start.above):
        raise InputError("the titles and the first row differ in their number of columns. Make them agree.")
    if flawed or not (named or start.stated_titles):
        return None
    check_size(None, text.count(b"\n") - text.count(b"\n\n") - start.above.count("\n") - 10)
    return start if len(text) <= 2**22 else read_table(Source("", text))


def read_network_table(name: str, table: Table) -> Loaded:
    """Z is in ohms. S is on 50 ohms, unless a line above the titles says like `Z0 = 75`."""
    notices: list[Notice] = []
    words = [title.replace("_", " ") for title in table.titles]
    column = next((n for pattern in FREQUENCY for n, title in enumerate(words) if pattern.search(title)), 0)
    above = re.search(r"(?i)freq\w* unit\W+([kmg]?hz)", table.above)
    unit = table.unit(column, [unit for unit in HERTZ if "hz" in unit]) or (above and above[1].lower())
    layout = layout_of(table, column, notices)
    if not unit or not layout:
        lacks = ["the frequency's unit"] * (not unit) + ["the quantity, S or Z"] * (not layout)
        raise InputError(
            f"this is a CSV or text table, not Touchstone, and its titles lack {' and '.join(lacks)}. {EXAMPLE}"
        )
    lines, values = _numbers(table, {column, *(n for parts in layout.entries.values() for n in parts.values())})
    check_size(layout.ports, len(lines))
    keep = above_dc(frequency := values[column] * HERTZ[unit], notices, lines.__getitem__)
    matrices = np.zeros((len(lines), layout.ports, layout.ports), complex)
    with np.errstate(all="ignore"):
        for (row, other), parts in layout.entries.items():
            scaled = {part: values[n] * scale_of(table.titles[n], values[n]) for part, n in parts.items()}
            matrices[:, row, other] = _complex(scaled)
    _complete(matrices, layout, notices)
    check_finite(matrices := matrices[keep], None, lambda n: lines[int(np.flatnonzero(keep)[n])])
    z0 = _reference(table, layout, notices)
    if layout.quantity == "z":
        one = z0 * np.eye(layout.ports)
        matrices = np.linalg.solve(matrices + one, matrices - one)
    return Loaded.of(name, frequency[keep], matrices, np.full(matrices.shape[:2], z0, complex), "power", notices)


def _numbers(table: Table, columns: set[int]) -> tuple[list[int], dict[int, RealArray]]:
    """The line of each row, and the values in `columns`."""
    lines, rows = [], []
    for line, cells in table.rows():
        if len(cells) != len(table.titles):
            raise InputError(
                f"the row has {len(cells)} values under {len(table.titles)} titles. Restore it, or export again.", line
            )
        try:
            rows.append([float(cell := cells[n]) for n in columns])
        except ValueError:
            raise InputError(f"the value {quoted(cell)} is not a number. Correct or delete that row.", line) from None
        lines.append(line)
    return lines, dict(zip(columns, np.array(rows).T, strict=True))


def _complex(parts: dict[str, RealArray]) -> ComplexArray:
    if {"re", "im"} <= parts.keys():
        return parts["re"] + 1j * parts["im"]
    if "loss" in parts:  # tools disagree on its sign
        parts.setdefault("db", parts["loss"] * (-1 if np.median(parts["loss"]) > 0 else 1))
    if "mag" in parts or "db" in parts:
        size = parts["mag"] if "mag" in parts else 10 ** (parts["db"] / 20)
    elif "swr" in parts:
        size = 1 - 2 / (parts["swr"] + 1)
    else:
        raise InputError(f"the table holds one half of S alone, and not its magnitude. {EXAMPLE}")
    if size.min() < -1e-6:
        raise InputError("a magnitude is negative, or an SWR below 1. If the column is in decibels, title it dB.")
    if not has_phase(parts):
        return size
    return np.asarray(size * np.exp(1j * (np.radians(parts["deg"]) if "deg" in parts else parts.get("rad", 0))))


def _complete(matrices: ComplexArray, layout: Layout, notices: list[Notice]) -> None:
    """Fill by reciprocity. A port whose reflection is absent counts as never measured, but a coupling must be there."""
    entries, letter = layout.entries, layout.quantity.upper()
    ports = [port for port in range(layout.ports) if (port, port) in entries or letter == "Z"]
    absent = [(row, other) for row in ports for other in ports if (row, other) not in entries]
    if lost := [f"{letter}{row + 1},{other + 1}" for row, other in absent if (other, row) not in entries]:
        raise InputError(f"the table lacks the {listed('column', lost)}. Export the whole matrix, or one port alone.")
    for row, other in absent:
        matrices[:, row, other] = matrices[:, other, row]
    if absent:
        notices.append(
            repaired(f"The table has {letter}ij without {letter}ji, so they were taken as equal. Export both.")
        )
    if not all(map(has_phase, entries.values())):
        matrices[:] = np.abs(matrices)


def _reference(table: Table, layout: Layout, notices: list[Notice]) -> float:
    column = table.columns(r"^z[0o]\b")
    stated = {cells[0] for _, cells in column.rows()} if column else set()
    stated = stated or {*re.findall(r"(?im)^\W*(?:z0|reference(?: impedance)?)\W*[=:] *(\d[^\n;\"]*)", table.above)}
    with at_line(None, "That is the table's reference, Z0."):
        if len(ohms := {resistance(text.strip(" ,\t")) for text in stated}) > 1:
            raise InputError("the table states several references. Export it on one.")
    if not ohms and layout.quantity == "s":
        notices.append(
            repaired(
                "The table gives no reference, so S was taken on 50 ohms. To state it, put a line like `! Z0 = 50` "
                "at the top."
            )
        )
    return min(ohms, default=50.0)
