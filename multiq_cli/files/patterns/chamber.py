"""The export of a Satimo chamber: φ, θ, and the parts of Eφ and Eθ, whose |E|² is the realized gain.

The frequency is a column in hertz, or a line like `Frequency=2440(MHz)` above each table.
"""

import re
from collections.abc import Iterator

import numpy as np

from multiq_cli.core.arrays import ComplexArray, RealArray
from multiq_cli.decibels import power_db
from multiq_cli.errors import InputError, at_line, quoted
from multiq_cli.files.patterns.export import Export, Pattern
from multiq_cli.files.patterns.grid import on_sphere_either_way
from multiq_cli.files.patterns.rows import as_field, finite_numbers, first_row_below, rows_by_frequency, table_at
from multiq_cli.files.patterns.sphere import field_of_gain
from multiq_cli.files.text import as_string, line_at
from multiq_cli.settings import units

_MARK = re.compile(rb"(?i)(?:phi|theta)\W*+real part|gain ?\. ?db")
_FREQUENCY = re.compile(rb"(?i)frequency ?= ?([^\s(;]++) ?\(?([a-z]*)")
_NEXT_TABLE = re.compile(rb'\n(?:\d\s*\n)?["FfPpTt](?<!"(?=[-\d]))')
_FIELD_COLUMNS = ("ethetarealpart", "ethetaimaginarypart", "ephirealpart", "ephiimaginarypart")
_LARGEST_RADIANS = 2 * np.pi + 0.01
_GAIN_TOLERANCE = 0.5  # dB, at the peak
_NOTE = "The patterns are a chamber's, whose |E|² was taken as the realized gain."
_EXPORT = "Export Phi, Theta, and the real and imaginary parts of E(Phi) and E(Theta)."


def recognizes(head: bytes) -> bool:
    return bool(_MARK.search(head))


def read(text: bytes) -> Export:
    patterns = []
    for stated_hertz, columns in _tables(text):
        if "frequency" not in columns:
            patterns.append(_pattern(stated_hertz, columns))
            continue
        for hertz, rows in rows_by_frequency(columns["frequency"]):
            patterns.append(_pattern(hertz, {name: values[rows] for name, values in columns.items()}))
    return Export([patterns], "wave", (_NOTE,))


def _tables(text: bytes) -> Iterator[tuple[float | None, dict[str, RealArray]]]:
    """The frequency above each table, and its columns by the letters of their titles in lower case."""
    start = 0
    while mark := _MARK.search(text, start):
        first_row = first_row_below(text, mark.start())
        next_table = _NEXT_TABLE.search(text, first_row)
        stop = next_table.start() if next_table else len(text)
        table = table_at(text, mark.start(), stop)
        names = [re.sub(r"[^a-z]", "", title) for title in table.titles]
        _check_titles(table.headings, names)
        hertz = _frequency(text, start, first_row)
        yield hertz, dict(zip(names, finite_numbers(table).T, strict=True))
        start = stop


def _check_titles(titles: tuple[str, ...], names: list[str]) -> None:
    if not {"theta", "phi", *_FIELD_COLUMNS} <= set(names):
        raise InputError(f"this chamber export has the columns {quoted(', '.join(titles), 200)}. {_EXPORT}")
    for title, name in zip(titles, names, strict=True):
        if names.count(name) > 1:
            raise InputError(f"two columns are titled {quoted(title)}. {_EXPORT}")
        if name.startswith("freq") and name != "frequency":
            raise InputError(f"the column {quoted(title)} cannot be used. Title it Frequency, and give it in hertz.")


def _frequency(text: bytes, start: int, stop: int) -> float | None:
    """The hertz that a line between two offsets states, if one does."""
    stated = _FREQUENCY.search(text, start, stop)
    if not stated:
        return None
    with at_line(line_at(text, stated.start())):
        return units.frequency(as_string(stated[1] + stated[2]))


def _pattern(hertz: float | None, columns: dict[str, RealArray]) -> Pattern:
    theta = columns["theta"]
    phi = columns["phi"]
    if max(np.abs(theta).max(), np.abs(phi).max()) < _LARGEST_RADIANS:
        theta = np.degrees(theta)
        phi = np.degrees(phi)
    amplitudes = as_field(np.column_stack([columns[name] for name in _FIELD_COLUMNS]))
    if "gaindb" in columns:
        _check_gain(amplitudes, columns["gaindb"])

    sphere = on_sphere_either_way(theta, phi, field_of_gain(amplitudes))
    return Pattern(hertz, sphere, source=1.0)


def _check_gain(amplitudes: ComplexArray, decibels: RealArray) -> None:
    of_field = power_db(np.sum(np.abs(amplitudes) ** 2, axis=1).max())
    if abs(of_field - decibels.max()) > _GAIN_TOLERANCE:
        raise InputError(
            f"|E|² peaks at {of_field:.1f} dB, but the column of gain at {decibels.max():.1f} dB, so the field's scale "
            "is unknown. Export the far field after the gain calibration."
        )
