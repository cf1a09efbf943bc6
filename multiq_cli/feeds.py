"""Reading a feed as the user states it: by name, by its numbers, or as a file."""

import cmath
import math
import os
import re
from collections.abc import Iterable
from dataclasses import dataclass

from multiq_cli import units
from multiq_cli.errors import InputError, SettingError, blaming, quoted
from multiq_cli.tables import Table, read_table

TAPERS = ("uniform", "alternating", "triangle", "binomial", "chebyshev")
_FORMS = f"one of {', '.join(TAPERS)}; numbers like 1,-1 or 1,0.5+0.5j or 1@0,1@90; or a file"


@dataclass(frozen=True)
class Feed:
    """A `taper` that suits any number of ports, or explicit `values`. `name` labels it in the output."""

    name: str
    taper: str | None = None
    sidelobe_db: float = 20.0
    values: tuple[complex, ...] = ()
    file: str | None = None

    @classmethod
    def of(cls, values: Iterable[complex], name: str | None = None, file: str | None = None) -> "Feed":
        numbers = tuple(complex(value) for value in values)
        if not all(cmath.isfinite(number) and abs(number) < 1e100 for number in numbers):
            raise SettingError("an entry is not a finite number. Correct it.")
        if not any(abs(number) > 1e-100 for number in numbers):
            raise SettingError("the feed is all zeros, so no port is driven. Make at least one entry non-zero.")
        return cls(name or as_text(numbers), values=numbers, file=file)


UNIFORM = Feed("uniform", "uniform")


def parse_feed(text: str, folder: str = "") -> Feed:
    """The feed that `text` states. A file is looked for in `folder`."""
    name, colon, level = text.strip().lower().partition(":")
    if name == "chebyshev" and colon:
        decibels, unit = units.split(level, "chebyshev:20")
        if unit not in ("", "db") or not 1 <= abs(decibels) <= 200:
            raise SettingError(f"{quoted(text)} needs a sidelobe level of 1 to 200 dB, like chebyshev:20.")
        return Feed(f"chebyshev:{abs(decibels):g}", name, abs(decibels))
    if name in TAPERS and not colon:
        return Feed(name, name)
    try:
        numbers = [_entry(entry) for entry in units.items(text)]
    except SettingError:
        path = os.path.join(folder, text)  # noqa: PTH118 - keeps the name as it was typed
        if os.path.exists(path) or re.search(r"[/\\]|\.[a-zA-Z]{3}$", text):  # noqa: PTH110
            return _from_file(path, text)
        raise SettingError(f"{quoted(text)} is not a feed. Give {_FORMS}.") from None
    return Feed.of(numbers, text.strip())


def as_text(values: Iterable[complex], digits: int = 6) -> str:
    """The numbers in a form that `parse_feed` reads back."""
    return ",".join(
        f"{abs(value):.{digits}g}@{round(math.degrees(cmath.phase(value)), digits - 2) + 0.0:.{digits + 1}g}"
        if value.imag
        else f"{value.real + 0.0:.{digits}g}"
        for value in values
    )


def _entry(text: str) -> complex:
    if "@" in text:
        magnitude, _, degrees = text.partition("@")
        return _polar(_entry(magnitude), units.angle(degrees))
    plain = re.sub(r"\s*([+-])\s*", r"\1", text.strip().replace("−", "-")).replace(",", ".")
    try:
        return complex(re.sub(r"i(?=\)?$)", "j", plain))
    except ValueError:
        raise SettingError(f"{quoted(text)} is not a number. Write it like 1, 0.5+0.5j or 1@90.") from None


def _polar(magnitude: complex, degrees: float) -> complex:
    if not math.isfinite(degrees):
        raise SettingError("a phase is not a finite number. Correct it.")
    quarters, rest = divmod(degrees, 90)  # so that 1@180 is exactly -1
    return magnitude * (1, 1j, -1, -1j)[int(quarters % 4)] * cmath.rect(1, math.radians(rest))


def _from_file(path: str, name: str) -> Feed:
    with blaming(path):
        try:
            return Feed.of(_from_table(read_table(path)), name, path)
        except SettingError as error:
            raise InputError(str(error)) from None


def _from_table(table: Table) -> list[complex]:
    """One number a port. Two columns could be either of two things, so their titles must say which."""
    ports = table.columns(r"^(port|element)$")
    if ports and _numbers(ports) != [[n] for n in range(1, len(ports.rows) + 1)]:
        raise SettingError("the ports are not numbered 1, 2, 3 and so on. Put the rows in that order.")
    if parts := table.columns(r"^re(al)?(\b|_)", r"^im(ag\w*)?(\b|_)"):
        return [real + 1j * imaginary for real, imaginary in _numbers(parts)]
    if parts := table.columns(r"^(mag|amp|abs)", r"^(ph|ang|deg)"):
        decibels, scale = "db" in parts.titles[0], math.degrees(1) if "rad" in parts.titles[1] else 1
        return [
            _polar(10 ** (min(size.real, 999) / 20) if decibels else size, scale * turn.real)
            for size, turn in _numbers(parts)
        ]
    table = (ports and table.columns(r"^(?!(port|element)$)")) or table
    rows, heading = _numbers(table), " ".join(table.titles)
    widths = {len(row) for row in rows}
    if (len(rows) == 1 or (widths == {1} and len(table.titles) < 2)) and not re.search("db|phase|deg", heading):
        return [entry for row in rows for entry in row]
    if widths == {2} and not heading and not any(second for _, second in rows):
        return [first for first, _ in rows]
    raise SettingError(
        "it is unclear what the columns hold. Give one number a line, like 0.5+0.5j or 1@90, "
        "or two full columns under the titles re,im or magnitude,phase."
    )


def _numbers(table: Table) -> list[list[complex]]:
    rows = []
    for line, cells in table.rows.items():
        try:
            rows.append([_entry(cell) for cell in cells])
        except SettingError as error:
            raise InputError(str(error), line) from None
    return rows
