"""Numbers with the digits that the data support, and users' text made safe to show."""

import math
import re
import textwrap
import unicodedata
from typing import Any

from multiq_cli.decibels import amplitude_db
from multiq_cli.settings.readable import exponent, prefix_for, significant

UNDEFINED = "-"

GLUE = "\ue000"
"""Stands for a space that no wrapping may break. Rich breaks at a no-break space."""

MOST_DIGITS = 4
_TWO_DIGITS_BELOW = 1.95  # a sigma whose first digit rounds to 1 gets a second one

# A part is given in the unit that catalogues use, while its value lies in this range of that unit.
_CATALOGUE_UNITS = {"C": (1e-12, "p", "F"), "L": (1e-9, "n", "H")}
_CATALOGUE_RANGE = (1e-3, 1e4)

_UNSAFE_CATEGORIES = ("Cc", "Cs", "Cn", "Zl", "Zp")  # controls, surrogates, unassigned codes and line breaks
_BEFORE_A_UNIT = re.compile(
    r"(?<=\d) (?=(?:%|[afpnµumkMGT]?(?:Hz|s|F|H|Ω|ohms?|m|W)|dBi?|GiB|deg\w*)(?!\w))|(?<=\d) (?=±)|(?<=±) "
)
_WORD = re.compile(r"\S+")
_FILE_ENDING = re.compile(r"\.[A-Za-z]\w")
_ASCII = str.maketrans(
    {
        "Ω": "ohm",
        "θ": "theta",
        "φ": "phi",
        "±": "+/-",
        "µ": "u",
        "°": " deg",
        "×": "x",
        "…": "...",
        "−": "-",
        "≤": "<=",
        "≥": ">=",
        "─": "-",
        "┬": "+",
        "┴": "=",
    }
)


def in_ascii(text: str) -> str:
    """`text` with plain spellings of the symbols that multiq itself writes. The user's names keep theirs."""
    return _WORD.sub(_plain_unless_a_name, text)


def _plain_unless_a_name(word: re.Match[str]) -> str:
    plain = word[0].translate(_ASCII)
    has_foreign_letters = any(letter.isalpha() and not letter.isascii() for letter in plain)
    if has_foreign_letters or _FILE_ENDING.search(plain):
        return word[0]
    return plain


def glued(text: str) -> str:
    """`text` with each number tied to its unit."""
    return _BEFORE_A_UNIT.sub(GLUE, text)


def wrapped(message: str, width: int) -> str:
    """`message` broken into lines. Options, file names and quantities stay whole."""
    wrapper = textwrap.TextWrapper(width, subsequent_indent="  ", break_long_words=False, break_on_hyphens=False)
    return wrapper.fill(glued(message)).replace(GLUE, " ")


def printable(text: str) -> str:
    """`text` with escapes in place of anything that would steer a terminal or break a line."""
    if text.isprintable():
        return text
    return "".join(map(_escaped_if_unsafe, text))


def _escaped_if_unsafe(character: str) -> str:
    if unicodedata.category(character) in _UNSAFE_CATEGORIES:
        return ascii(character).strip("'")
    return character


def last_exponent(sigma: float) -> int:
    """The power of ten of the last digit that is worth showing of a value with this sigma."""
    return exponent(sigma / _TWO_DIGITS_BELOW)


def with_sigma(value: float | None, sigma: float | None) -> str:
    """A value with its error bar: `6.5 ± 0.9`, or `9.280 ± <0.001` where that does not reach the fourth digit."""
    if not value or sigma is None:
        return number(value)
    last = exponent(value) + 1 - MOST_DIGITS
    if sigma:
        last = max(last, last_exponent(sigma))
    decimals = max(0, -last)
    shown = f"{round(value, -last):.{decimals}f}"
    error_bar = round(sigma, -last)
    if not error_bar:
        return f"{shown} ± <{10.0**last:.{decimals}f}"
    return f"{shown} ± {error_bar:.{decimals}f}"


def number(value: float | None, places: int = MOST_DIGITS) -> str:
    """A number with so many significant digits."""
    return UNDEFINED if value is None else significant(value, places)


def tarc(value: float | None) -> str:
    return UNDEFINED if value is None else f"{value:.3f}"


def rounded(value: float, decimals: int) -> float:
    """`value` rounded, and never a negative zero."""
    return round(value, decimals) + 0.0


def gain(decibels: float | None, unit: str = "dBi") -> str:
    return UNDEFINED if decibels is None else f"{rounded(decibels, 2):.2f} {unit}"


def direction(theta: float | None, phi: float | None) -> str:
    return UNDEFINED if theta is None else f"θ {theta:g}°, φ {phi:g}°"


def impedance(pair: tuple[float, float] | None) -> str:
    """An impedance like `66.1 - j28.0 Ω`, to three digits of its larger part."""
    if not pair or not any(pair):
        return UNDEFINED
    real, imaginary = pair
    decimals = max(0, 2 - exponent(max(abs(real), abs(imaginary))))
    resistance = rounded(real, decimals)
    reactance = rounded(imaginary, decimals)
    has_two_digits = abs(resistance) >= 10 ** (1 - decimals)
    shown_resistance = f"{resistance:.{decimals}f}" if has_two_digits else f"{real:.2g}"
    sign = "-" if reactance < 0 else "+"
    return f"{shown_resistance} {sign} j{abs(reactance):.{decimals}f} Ω"


def level(tarc: float) -> str:
    """A TARC with its value in dB, like `0.2 (-14.0 dB)`."""
    return f"{tarc:.3g} ({amplitude_db(tarc):.1f} dB)"


def part(value: float, element: str, places: int = MOST_DIGITS) -> str:
    """A capacitor in pF or an inductor in nH, as catalogues list them, unless it is far from those."""
    scale, prefix, unit = _CATALOGUE_UNITS[element]
    lowest, highest = _CATALOGUE_RANGE
    if not lowest <= value / scale < highest:
        scale, prefix = prefix_for(value)
    return f"{significant(value / scale, places)} {prefix}{unit}"


def polar(pair: tuple[float, float], finest: float = 0) -> str:
    """One entry of a feed, as `--feed` takes it. A real or imaginary part below `finest` counts as zero."""
    real, imaginary = (part if abs(part) >= finest else 0.0 for part in pair)
    magnitude = math.hypot(real, imaginary)
    if abs(imaginary) <= 1e-9 * magnitude:
        return f"{real:.4g}"
    degrees = math.degrees(math.atan2(imaginary, real))
    return f"{magnitude:.4g}@{rounded(degrees, 1):g}"


def design_name(file: str, variation: object) -> str:
    """A file's name, with the design that was read if it holds several: `sweep.csv, design 3`."""
    return f"{file}, design {variation}" if variation else file


def name_of(result: Any) -> str:
    """What messages and tables call the file or the design that a result is about."""
    return design_name(result.file, result.settings.get("variation"))
