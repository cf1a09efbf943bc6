"""The values of one variable: numbers in one unit where they all are numbers, and else texts."""

import math
import re
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

Value = float | str

_PREFIXES = {"f": 1e-15, "p": 1e-12, "n": 1e-9, "u": 1e-6, "µ": 1e-6, "m": 1e-3, "": 1, "k": 1e3, "M": 1e6, "G": 1e9}


def _prefixed(unit: str, prefixes: str) -> dict[str, float]:
    return {prefix + unit: _PREFIXES[prefix] for prefix in ("", *prefixes)}


_KINDS = (
    _prefixed("m", "nuµm") | {"MM": 1e-3, "cm": 0.01, "meter": 1, "mil": 25.4e-6, "in": 0.0254, "ft": 0.3048},
    _prefixed("F", "fpnuµ") | {"pf": 1e-12, "nf": 1e-9},
    _prefixed("H", "pnuµm") | {"nh": 1e-9},
    _prefixed("Hz", "kMG") | {"khz": 1e3, "mhz": 1e6, "ghz": 1e9},
    _prefixed("ohm", "kM") | {"Ohm": 1, "kOhm": 1e3, "Ω": 1},
    _prefixed("V", "m"),
    {"deg": 1, "°": 1, "rad": 180 / math.pi},
    {"wl": 1, "lambda": 1},
)
UNITS = [unit for kind in _KINDS for unit in kind]

_QUANTITY = re.compile(r"([-+]?(?:\d+(?:[.,p]\d+|\.)?|\.\d+)(?:[eE][-+]?\d+)?) ?([^\W\d_]*|[°%])")
_DIGITS = 12  # further ones are a solver's noise, as in 0.0300000000000002mm


class Column(NamedTuple):
    """The value of each design, or None where it has none. `units` are all in which the numbers were stated."""

    values: list[Value | None]
    unit: str = ""
    units: tuple[str, ...] = ()


def quantity(text: str) -> tuple[float, str] | None:
    """The number and the unit in `17.5mm` or `17p5`, or None for a word or a code such as `3A`."""
    found = _QUANTITY.fullmatch(text.strip())
    if not found or found[2] not in ("", "%", *UNITS):
        return None
    number = float(re.sub("[,p]", ".", found[1]))
    return (number, found[2]) if math.isfinite(number) else None


def converted(number: float, unit: str, wanted: str) -> float | None:
    """The number in the `wanted` unit, or None if the two measure different things."""
    if unit == wanted:
        return without_noise(number)
    for kind in _KINDS:
        if unit in kind and wanted in kind:
            return without_noise(number * kind[unit] / kind[wanted])
    return None


def without_noise(number: float) -> float:
    return float(f"{number:.{_DIGITS}g}") + 0.0


def column_of(texts: Sequence[str | None]) -> Column:
    """Numbers in the unit that most have. With a word among them, or units that do not convert, all stay texts."""
    stated = [text for text in texts if text is not None]
    quantities = {}
    for text in set(stated):
        found = quantity(text)
        if found is None:
            return Column(list(texts))
        quantities[text] = found
    units = tuple(unit for unit, _ in Counter(quantities[text][1] for text in stated).most_common())
    numbers: dict[str | None, float | None] = {}
    for text, (number, unit) in quantities.items():
        numbers[text] = converted(number, unit, units[0]) if number else 0.0  # zero needs no unit
    if None in numbers.values():
        return Column(list(texts), units=units)
    return Column([numbers.get(text) for text in texts], units[0], units)


def in_words(value: Value, unit: str = "", digits: int = 6) -> str:
    """A value for people, like `17.5 mm`."""
    if isinstance(value, str):
        return value
    return f"{value:.{digits}g} {unit}".rstrip()
