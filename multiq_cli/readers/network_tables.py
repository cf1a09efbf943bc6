"""S or Z over frequency from a CSV or text table, whose titles must say what its columns hold."""

import re
from dataclasses import dataclass

import numpy as np

from multiq_cli.errors import InputError, Notice, listed, quoted, repaired
from multiq_cli.readers.source import Source
from multiq_cli.readers.sweep import Loaded, above_dc, check_finite
from multiq_cli.readers.tables import Table, read_table
from multiq_cli.readers.touchstone.header import check_size
from multiq_cli.settings.units import HERTZ
from multiq_cli.theory.arrays import ComplexArray, RealArray

_OPTION_LINE = re.compile(
    rb"(?im)^[ \t\"]*(?:\[version\]|#(?:[ \t,;]*(?:[kmgt]?hz|[syzhg]|ri|ma|db|r|[\d.]+)\b)+[ \t,;\"]*(?:!.*)?$)"
)
_FREQUENCY = re.compile(r"freq|fréq|frec|hz\b|^f\b")
_ENTRY = re.compile(r"(?<![a-z])(?:re|im|mag|db)?([sz])t?(?:\(?(\w+)[:\w]*,\s*(\w+)[:\w]*|(\d+)_(\d+)|(\d)(\d)(?!\d))")
_PARTS = {
    "other": r"\b(?:[rxlc]p|parallel|delay|active\w*|[sz][dc][dc]\d+|z0|zo)\b",
    "rad": r"\brad(?:ians?)?\b",
    "deg": r"\b(?:deg\w*|grad|c?ang\w*|phase|ph|arg|theta)\b|°",
    "im": r"\b(?:im[sz]?\d*|imag\w*|xs?|reactance)\b",
    "re": r"\b(?:re[sz]?\d*|real|rs?|resistance)\b",
    "loss": r"return ?loss|\brl\b",
    "swr": r"\bv?swr\b",
    "db": r"\b(?:db|log ?mag)",
    "mag": r"\b(?:(?:lin ?)?mag\w*|abs|lin\w*|amp\w*)\b|\|",
}
_OF_Z = re.compile(r"\b(?:(?:re|im|mag)?z(?:in|s)?|[rx]s?|resistance|reactance|impedance|k?ohms?)\b|ω")
_OF_S = re.compile(r"\b(?:(?:re|im|mag)?s|gamma|rho|reflection|return ?loss|rl|v?swr)\b")
_EXAMPLE = "Title the columns like `Freq (MHz),Re S11,Im S11`, or like `MHz,R,X` for ohms."

_Columns = dict[str, int]
"""The column of each part of one entry, by the keys of `_PARTS`."""


@dataclass(frozen=True)
class _Layout:
    quantity: str
    ports: int
    entries: dict[tuple[int, int], _Columns]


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
    named = any(_quantity(title) for title in titles[1:]) or any("freq" in title for title in titles)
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
    column = next((n for n, title in enumerate(table.titles) if _FREQUENCY.search(title.replace("_", " "))), 0)
    unit, layout = table.unit(column, [unit for unit in HERTZ if "hz" in unit]), _layout(table, column)
    if not unit or not layout:
        lacks = ["the frequency's unit"] * (not unit) + ["the quantity, S or Z"] * (not layout)
        raise InputError(
            f"this is a CSV or text table, not Touchstone, and its titles lack {' and '.join(lacks)}. {_EXAMPLE}"
        )
    lines, values = _numbers(table, {column, *(n for parts in layout.entries.values() for n in parts.values())})
    check_size(layout.ports, len(lines))
    keep = above_dc(frequency := values[column] * HERTZ[unit], notices, lines.__getitem__)
    matrices = np.zeros((len(lines), layout.ports, layout.ports), complex)
    with np.errstate(all="ignore"):
        for (row, other), parts in layout.entries.items():
            scaled = {
                part: values[n] * (1e3 if re.search("k(ohm|ω)", table.titles[n]) else 1) for part, n in parts.items()
            }
            matrices[:, row, other] = _complex(scaled)
    _complete(matrices, layout, notices)
    check_finite(matrices := matrices[keep], None, lambda n: lines[int(np.flatnonzero(keep)[n])])
    z0 = _reference(table, layout, notices)
    if layout.quantity == "z":
        one = z0 * np.eye(layout.ports)
        matrices = np.linalg.solve(matrices + one, matrices - one)
    return Loaded.of(name, frequency[keep], matrices, np.full(matrices.shape[:2], z0, complex), "power", notices)


def _quantity(title: str) -> str:
    words = title.replace("_", " ")
    if entry := _ENTRY.search(title):
        return entry[1]
    return "s" if _OF_S.search(words) else "z" if _OF_Z.search(words) else ""


def _layout(table: Table, frequency: int) -> _Layout | None:
    """Complex Z needs no reference, so it comes before complex S, and that before magnitudes."""
    found: dict[str, dict[tuple[str, ...], _Columns]] = {"z": {}, "s": {}}
    quantity, entry = "", ("1", "1")
    for n, title in enumerate(table.titles):
        part = next((part for part, words in _PARTS.items() if re.search(words, title.replace("_", " "))), "other")
        if own := _quantity(title):
            named = _ENTRY.search(title)
            first, second = filter(None, named.groups()[1:]) if named else ("1", "1")
            quantity, entry = own, (first, second)
        if n == frequency or part == "other" or not (own or (quantity and part in ("deg", "rad", "im"))):
            quantity = quantity if part == "other" and not own else ""
        elif found[quantity].setdefault(entry, {}).setdefault(part, n) != n and part != "swr":
            raise InputError(
                f"two columns hold the same as {quoted(title)}. Keep one trace, or one variation, of each."
            )
    for quantity, phased in (("z", True), ("s", True), ("s", False)):
        entries = {key: parts for key, parts in found[quantity].items() if _has_phase(parts) or not phased}
        if entries and (len(entries) == len(found[quantity]) or not phased):
            names = sorted({name for key in entries for name in key}, key=lambda name: (len(name), name))
            placed = {(names.index(row), names.index(other)): parts for (row, other), parts in entries.items()}
            return _Layout(quantity, len(names), placed)
    if found["z"]:
        raise InputError(f"the table holds one half of Z alone. Export R and X. {_EXAMPLE}")
    return None


def _has_phase(parts: _Columns) -> bool:
    return {"re", "im"} <= parts.keys() or bool({"deg", "rad"} & {*parts} and {"mag", "db", "loss", "swr"} & {*parts})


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
        raise InputError(f"the table holds one half of S alone, and not its magnitude. {_EXAMPLE}")
    if size.min() < -1e-6:
        raise InputError("a magnitude is negative, or an SWR below 1. If the column is in decibels, title it dB.")
    return np.asarray(size * np.exp(1j * (np.radians(parts["deg"]) if "deg" in parts else parts.get("rad", 0))))


def _complete(matrices: ComplexArray, layout: _Layout, notices: list[Notice]) -> None:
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
    if not all(map(_has_phase, entries.values())):
        matrices[:] = np.abs(matrices)


def _reference(table: Table, layout: _Layout, notices: list[Notice]) -> float:
    stated = re.search(r"(?im)^\W*(?:z0|reference(?: impedance)?)\W*[=:] *([1-9]\d{0,5}(?:[.,]\d+)?)", table.above)
    if not stated and layout.quantity == "s":
        notices.append(
            repaired(
                "The table gives no reference, so S was taken on 50 ohms. To state it, put a line like `! Z0 = 50` "
                "at the top."
            )
        )
    return float(stated[1].replace(",", ".")) if stated else 50.0
