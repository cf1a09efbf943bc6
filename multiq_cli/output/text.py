"""Numbers with the digits that the data support, and users' text made safe to show."""

import math
import re
import textwrap
import unicodedata

from multiq_cli.results.records import Result
from multiq_cli.settings.units import percent, prefix_for, significant

UNDEFINED = "-"

GLUE = "\ue000"
"""Stands for a space that no wrapping may break. Rich breaks at a no-break space."""

_MOST_DIGITS = 4
_BEFORE_A_UNIT = re.compile(
    r"(?<=\d) (?=(?:%|[afpnµumkMGT]?(?:Hz|s|F|H|Ω|ohms?|m|W)|dBi?|GiB|deg\w*)(?!\w))|(?<=\d) (?=±)|(?<=±) "
)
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
        "─": "-",
        "┬": "+",
        "┴": "=",
    }
)


def in_ascii(text: str) -> str:
    """`text` with plain spellings of the symbols that multiq itself writes."""
    return text.translate(_ASCII)


def glued(text: str) -> str:
    """`text` with each number tied to its unit."""
    return _BEFORE_A_UNIT.sub(GLUE, text)


def wrapped(message: str, width: int) -> str:
    """Options, file names and quantities stay whole."""
    wrapper = textwrap.TextWrapper(width, subsequent_indent="  ", break_long_words=False, break_on_hyphens=False)
    return wrapper.fill(glued(message)).replace(GLUE, " ")


def printable(text: str) -> str:
    """`text` with escapes in place of anything that would steer a terminal or break a line."""
    if text.isprintable():
        return text
    unsafe = ("Cc", "Cs", "Cn", "Zl", "Zp")
    return "".join(ascii(char)[1:-1] if unicodedata.category(char) in unsafe else char for char in text)


def digits(result: Result) -> int:
    """The significant digits of Q down to the first of its sigma, or the second if that starts with 1."""
    q, sigma = result.q_tarc, result.q_tarc_sigma
    if not q or not sigma:
        return _MOST_DIGITS
    return max(1, min(_MOST_DIGITS, math.floor(math.log10(q)) - math.floor(math.log10(sigma / 1.95)) + 1))


def with_sigma(value: float | None, sigma: float | None) -> str:
    """`6.5 ± 0.9`, or `9.280 ± <0.001` where the noise does not reach the fourth digit."""
    if not value or sigma is None:
        return number(value)
    finest = math.floor(math.log10(value)) + 1 - _MOST_DIGITS
    last = max(finest, math.floor(math.log10(sigma / 1.95))) if sigma else finest
    decimals, bar = max(0, -last), round(sigma, -last)
    return f"{round(value, -last):.{decimals}f} ± {'' if bar else '<'}{bar or 10.0**last:.{decimals}f}"


def q_with_sigma(result: Result) -> str:
    return with_sigma(result.q_tarc, result.q_tarc_sigma)


def number(value: float | None, places: int = _MOST_DIGITS) -> str:
    return UNDEFINED if value is None else significant(value, places)


def q_factor(value: float | None, result: Result) -> str:
    return number(value, max(2, digits(result)))


def share(value: float | None, result: Result) -> str:
    """A bandwidth in per cent."""
    return UNDEFINED if value is None else percent(value, max(2, min(3, digits(result))))


def tarc(value: float | None) -> str:
    return UNDEFINED if value is None else f"{value:.3f}"


def gain(decibels: float | None, unit: str = "dBi") -> str:
    return UNDEFINED if decibels is None else f"{round(decibels, 2) + 0.0:.2f} {unit}"


def direction(theta: float | None, phi: float | None) -> str:
    return UNDEFINED if theta is None else f"θ {theta:g}°, φ {phi:g}°"


def bandwidth(result: Result, built: bool = False) -> str:
    """The swept bandwidth, or the least that it can be where the band leaves the sweep."""
    swept, least = (result.built_fbw, result.built_fbw_at_least) if built else (result.fbw_swept, result.fbw_at_least)
    return f"at least {share(least, result).replace('.0 ', ' ')}" if least else share(swept, result)


def impedance(pair: tuple[float, float] | None) -> str:
    """`66.1 - j28.0 Ω`, to three digits of its larger part."""
    if not pair or not any(pair):
        return UNDEFINED
    decimals = max(0, 2 - math.floor(math.log10(max(map(abs, pair)))))
    real, imaginary = (round(part, decimals) + 0.0 for part in pair)
    resistance = f"{real:.{decimals}f}" if abs(real) >= 10 ** (1 - decimals) else f"{pair[0]:.2g}"
    return f"{resistance} {'-' if imaginary < 0 else '+'} j{abs(imaginary):.{decimals}f} Ω"


def level(tarc: float) -> str:
    """`0.2 (-14.0 dB)`."""
    return f"{tarc:.3g} ({20 * math.log10(tarc):.1f} dB)"


def band(result: Result) -> str:
    """The band's edges, resolved as finely as its width is."""
    low, high, f0 = result.f_low_hz, result.f_high_hz, result.f0_hz
    if not low and not high:
        return "the whole sweep" if result.fbw_at_least else UNDEFINED
    scale, prefix = prefix_for(low or f0)
    width = ((high or f0) - (low or f0)) / scale
    decimals = max(0, max(2, min(3, digits(result))) - 1 - math.floor(math.log10(max(width, 1e-9))))
    edges = [f"{edge / scale:.{decimals}f}" if edge else "?" for edge in (low, high)]
    return f"{edges[0]} to {edges[1]} {prefix}Hz"


def part(value: float, element: str, places: int = _MOST_DIGITS) -> str:
    """A capacitor in pF or an inductor in nH, as catalogues list them, unless it is far from those."""
    unit, usual = ("F", (1e-12, "p")) if element == "C" else ("H", (1e-9, "n"))
    scale, prefix = usual if 1e-3 <= value / usual[0] < 1e4 else prefix_for(value)
    return f"{significant(value / scale, places)} {prefix}{unit}"


def polar(pair: tuple[float, float], finest: float = 0) -> str:
    """One entry of a feed, as `--feed` takes it. Parts below `finest` are zero."""
    real, imaginary = (part if abs(part) >= finest else 0.0 for part in pair)
    size, degrees = math.hypot(real, imaginary), round(math.degrees(math.atan2(imaginary, real)), 1)
    return f"{real:.4g}" if abs(imaginary) <= 1e-9 * size else f"{size:.4g}@{degrees + 0.0:g}"
