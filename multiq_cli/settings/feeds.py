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
        entries = tuple(complex(value) for value in values)
        if not all(cmath.isfinite(number) and abs(number) < 1e100 for number in entries):
            raise SettingError("an entry is not a finite number. Correct it.")
        if not any(abs(number) > 1e-100 for number in entries):
            raise SettingError("the feed is all zeros, so no port is driven. Make at least one entry non-zero.")
        return cls(name or as_text(entries), values=entries, file=file)


UNIFORM = Feed("uniform", "uniform")


def parse_feeds(value: Any) -> tuple[Feed, ...]:
    """Several feeds from a list of texts, or one from numbers or from pairs of real and imaginary parts."""
    items = items_of(value)
    if items and all(isinstance(item, str | os.PathLike) for item in items):
        return tuple(parse_feed(os.fspath(item)) for item in items)
    pairs = [tuple(item) if is_list(item) else (item, 0) for item in items]
    if not all(len(pair) == 2 and all(isinstance(part, numbers.Number) for part in pair) for pair in pairs):
        raise SettingError('give a text such as "1,-1", a list of such texts, or one number for each port.')
    return (Feed.of(real + 1j * imaginary for real, imaginary in pairs),)


def parse_feed(text: str) -> Feed:
    name, colon, level = text.strip().lower().partition(":")
    if name == "chebyshev" and colon:
        decibels, unit = units.split(level, "chebyshev:20")
        if unit not in ("", "db") or not 1 <= abs(decibels) <= 200:
            raise SettingError(f"{quoted(text)} needs a sidelobe level of 1 to 200 dB, like chebyshev:20.")
        return Feed(f"chebyshev:{abs(decibels):g}", name, abs(decibels))
    if name in TAPERS and not colon:
        return Feed(name, name)
    try:
        entries = units.each(parse_entry)(text)
    except SettingError:
        is_a_path = re.search(r"[/\\]|\.[a-zA-Z]{3}$", text)
        return unread(Feed, text, "" if is_a_path else f"{quoted(text)} is not a feed. Give {_FORMS}.")
    return Feed.of(entries, text.strip())


def as_text(values: Iterable[complex], digits: int = 6) -> str:
    """The numbers in a form that `parse_feed` reads back."""
    return ",".join(
        f"{abs(value):.{digits}g}@{round(math.degrees(cmath.phase(value)), digits - 2) + 0.0:.{digits + 1}g}"
        if value.imag
        else f"{value.real + 0.0:.{digits}g}"
        for value in values
    )


def parse_entry(text: str) -> complex:
    if "@" in text:
        magnitude, _, degrees = text.partition("@")
        return polar(parse_entry(magnitude), units.angle(degrees))
    plain = re.sub(r"\s*([+-])\s*", r"\1", text.strip().replace("−", "-")).replace(",", ".")
    try:
        return complex(re.sub(r"i(?=\)?$)", "j", plain))
    except ValueError:
        raise SettingError(f"{quoted(text)} is not a number. Write it like 1, 0.5+0.5j or 1@90.") from None


def polar(magnitude: complex, degrees: float) -> complex:
    if not math.isfinite(degrees):
        raise SettingError("a phase is not a finite number. Correct it.")
    quarters, rest = divmod(degrees, 90)  # so that 1@180 is exactly -1
    return magnitude * (1, 1j, -1, -1j)[int(quarters % 4)] * cmath.rect(1, math.radians(rest))
