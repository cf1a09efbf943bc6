"""A feed as the user states it: by name, by its numbers, or as a file."""

import cmath
import math
import numbers
import os
import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from multiq_cli.errors import SettingError, quoted
from multiq_cli.settings import units
from multiq_cli.settings.options import is_list, items_of, unread

TAPERS = ("uniform", "alternating", "triangle", "binomial", "chebyshev")
_FORMS = f'one of {", ".join(TAPERS)}; numbers like "1,-1" or "1,0.5+0.5j" or "1@0,1@90"; or a file'

# The squares of entries between these neither overflow nor vanish.
_SMALLEST_ENTRY = 1e-100
_LARGEST_ENTRY = 1e100

_LOOKS_LIKE_A_PATH = re.compile(r"[/\\]|\.[a-zA-Z]{3}$")
_QUARTER_TURNS = (1, 1j, -1, -1j)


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
        """A feed of these numbers, one for each port. Without a `name`, they are its name."""
        entries = tuple(complex(value) for value in values)
        magnitudes = [math.hypot(entry.real, entry.imag) for entry in entries]  # unlike abs, it never raises
        if not all(magnitude < _LARGEST_ENTRY for magnitude in magnitudes):
            raise SettingError("an entry is not a finite number. Correct it.")
        if not any(magnitude > _SMALLEST_ENTRY for magnitude in magnitudes):
            raise SettingError("the feed is all zeros, so no port is driven. Make at least one entry non-zero.")
        return cls(name or as_text(entries), values=entries, file=file)


UNIFORM = Feed("uniform", "uniform")


def parse_feeds(value: Any) -> tuple[Feed, ...]:
    """Several feeds from a list of texts, or one from numbers or from pairs of real and imaginary parts."""
    items = items_of(value)
    if items and all(isinstance(item, str | os.PathLike) for item in items):
        return tuple(parse_feed(os.fspath(item)) for item in items)
    entries = [_complex_of(item) for item in items]
    return (Feed.of(entries),)


def _complex_of(item: Any) -> Any:
    """One port's entry, from a number or from its real and imaginary parts."""
    parts = tuple(item) if is_list(item) else (item, 0)
    if len(parts) != 2 or not all(isinstance(part, numbers.Number) for part in parts):
        raise SettingError('give a text such as "1,-1", a list of such texts, or one number for each port.')
    real, imaginary = parts
    return real + 1j * imaginary


def parse_feed(text: str) -> Feed:
    """A feed from the name of a taper or from a list of numbers. Any other text is the name of a file."""
    taper, colon, level = text.strip().lower().partition(":")
    if taper == "chebyshev" and colon:
        decibels, unit = units.split(level, "chebyshev:20")
        sidelobe_db = abs(decibels)
        if unit not in ("", "db") or not 1 <= sidelobe_db <= 200:
            raise SettingError(f"{quoted(text)} needs a sidelobe level of 1 to 200 dB, like chebyshev:20.")
        return Feed(f"chebyshev:{sidelobe_db:g}", taper, sidelobe_db)
    if taper in TAPERS and not colon:
        return Feed(taper, taper)
    try:
        entries = [parse_entry(item) for item in units.items(text)]
    except SettingError:
        if _LOOKS_LIKE_A_PATH.search(text):
            return unread(Feed, text)
        return unread(Feed, text, otherwise=f"{quoted(text)} is not a feed. Give {_FORMS}.")
    return Feed.of(entries, text.strip())


def parse_entry(text: str) -> complex:
    """One port's entry, from `1`, `0.5+0.5j`, `0,5 - 0,5i` or `1@90`."""
    if "@" in text:
        magnitude, _, degrees = text.partition("@")
        return polar(parse_entry(magnitude), units.angle(degrees))
    plain = text.strip().replace("−", "-").replace(",", ".")
    plain = re.sub(r"\s*([+-])\s*", r"\1", plain)  # Python allows no space around a sign
    if re.fullmatch(r"\([\d.]+\)", plain):
        raise SettingError(f"{quoted(text)} may be a negative number, as in accounts. Write it with its sign instead.")
    plain = re.sub(r"i(?=\)?$)", "j", plain)
    try:
        return complex(plain)
    except ValueError:
        raise SettingError(f"{quoted(text)} is not a number. Write it like 1, 0.5+0.5j or 1@90.") from None


def polar(magnitude: complex, degrees: float) -> complex:
    """The number with this magnitude and phase. Quarter turns are exact, so that 1@180 is -1."""
    if not math.isfinite(degrees):
        raise SettingError("a phase is not a finite number. Correct it.")
    quarters, rest = divmod(degrees, 90)
    return magnitude * _QUARTER_TURNS[int(quarters % 4)] * cmath.rect(1, math.radians(rest))


def as_text(values: Iterable[complex], digits: int = 6) -> str:
    """The numbers of a feed in a form that `parse_feed` reads back."""
    return ",".join(_entry_as_text(value, digits) for value in values)


def _entry_as_text(value: complex, digits: int) -> str:
    """A real number as it is, and any other as magnitude@degrees. Adding 0.0 turns -0.0 into 0.0."""
    if not value.imag:
        return f"{value.real + 0.0:.{digits}g}"
    degrees = round(math.degrees(cmath.phase(value)), digits - 2) + 0.0
    return f"{abs(value):.{digits}g}@{degrees:.{digits + 1}g}"
