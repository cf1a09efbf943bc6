"""Quantities as engineers type them, and as they like to read them."""

import math
import re
from collections.abc import Callable
from typing import TypeVar

from multiq_cli.errors import SettingError, quoted

SPEED_OF_LIGHT = 299_792_458.0

Length = tuple[float, float]
"""Metres and wavelengths, which add up once f₀ is known."""

_Value = TypeVar("_Value")

_QUANTITY = re.compile(r"([+-]?(?:\d+[.,]?\d*|[.,]\d+)(?:e[+-]?\d+)?)\s*(\D*)")
_PREFIXES = dict(zip(range(-18, 15, 3), ["a", "f", "p", "n", "µ", "m", "", "k", "M", "G", "T"], strict=True))

# Units are matched without regard to case, so "mhz" is megahertz: no antenna works in millihertz.
HERTZ = {
    prefix + unit: 10.0 ** (3 * power) for power, prefix in enumerate(["", "k", "m", "g", "t"]) for unit in ("", "hz")
}
_SECONDS = {"": 1.0, "s": 1.0, "ms": 1e-3, "us": 1e-6, "μs": 1e-6, "ns": 1e-9, "ps": 1e-12, "fs": 1e-15}
_OHMS = {prefix + unit: scale for prefix, scale in (("", 1.0), ("k", 1e3)) for unit in ("", "ohm", "ohms", "ω")}
METRES = {"m": 1.0, "cm": 1e-2, "mm": 1e-3, "um": 1e-6, "μm": 1e-6, "in": 0.0254, "mil": 2.54e-5, "ft": 0.3048}
WAVELENGTHS = ("lambda", "λ", "wl")
LENGTH_UNITS = (*METRES, *WAVELENGTHS)


def split(text: str, example: str) -> tuple[float, str]:
    """A finite number and its unit in lower case. A comma is a decimal mark."""
    found = _QUANTITY.fullmatch(text.strip().casefold().replace("\u2212", "-"))
    if not found or not math.isfinite(value := float(found[1].replace(",", "."))):
        raise SettingError(f"{quoted(text)} is not a number. Write it like {example}.")
    return value, found[2]


def items(text: str) -> list[str]:
    """The entries of a list. Semicolons part them where there are any, which frees commas to be decimal marks."""
    return [item.strip() for item in text.split(";" if ";" in text else ",")]


def each(parser: Callable[[str], _Value]) -> Callable[[str], tuple[_Value, ...]]:
    """A parser of lists, from one of their entries."""
    return lambda text: tuple(map(parser, items(text)))


def with_default(text: str, unit: str) -> str:
    """`text` with `unit` after it, unless it has a unit of its own."""
    return text if split(text, "2.4")[1] else text + unit


def _scaled(text: str, units: dict[str, float], example: str) -> float:
    value, unit = split(text, example)
    if unit not in units:
        problem = f"has the unknown unit {quoted(unit)}" if unit else "needs a unit"
        raise SettingError(f"{quoted(text)} {problem}. Write it like {example}.")
    return float(f"{value * units[unit]:.15g}")  # 1.1GHz is 1100000000, not one rounding error more


def _positive(text: str, units: dict[str, float], example: str) -> float:
    if not 0 < (value := _scaled(text, units, example)) < 1e30:
        raise SettingError(f"{quoted(text)} must be a finite number above zero, like {example}.")
    return value


def positive(text: str) -> float:
    """A plain number above zero."""
    return _positive(_ungrouped(text), {"": 1.0}, "25")


def frequency(text: str) -> float:
    """Hertz, from `2.4GHz`, `2400 mhz`, `2,4G` or `2.4e9`."""
    return _positive(text, HERTZ, "2.4GHz")


def resistance(text: str) -> float:
    """Ohms, from `50` or `1.2kohm`."""
    return _positive(_ungrouped(text), _OHMS, "50")


def impedance(text: str) -> float | complex:
    """Ohms, from `50`, `25-193j` or `25-j193`."""
    plain = re.sub(r"[\s()]|ohms?|ω", "", text.casefold().replace("\u2212", "-"))
    if not (found := re.fullmatch(r"(.*[^e])([+-])(?:[ij](.+)|(.+)[ij])", plain)):
        return resistance(text)
    reactance = _scaled(_ungrouped(found[2] + (found[3] or found[4])), _OHMS, "25-193j")
    return complex(resistance(found[1]), reactance) if reactance else resistance(found[1])


def _ungrouped(text: str) -> str:
    if found := re.match(r"\s*[+-]?([1-9]\d{0,2}),(\d{3})(?!\d)", text):
        raise SettingError(f"{quoted(text)} may be {found[1]}{found[2]} or {found[1]}.{found[2]}. Write one of those.")
    return text


def angle(text: str) -> float:
    """Degrees."""
    return _scaled(text, {"": 1.0, "deg": 1.0, "°": 1.0}, "30")


def direction(text: str) -> tuple[float, float]:
    """θ and φ in degrees."""
    if len(angles := each(angle)(text)) != 2 or abs(angles[0]) > 180:
        raise SettingError(f"{quoted(text)} is not a direction. Write it as THETA,PHI in degrees, like 30,90.")
    return angles[0], angles[1]


def decibels(text: str) -> float:
    """A gain, or a change of one."""
    return _scaled(text, {"": 1.0, "db": 1.0, "dbi": 1.0}, "3dB")


def conductivity(text: str) -> float:
    """Siemens a metre, from `5.8e7` or `copper`."""
    return 5.8e7 if text.strip().lower() == "copper" else _positive(text, {"": 1.0, "s/m": 1.0, "ms/m": 1e6}, "5.8e7")


def source(text: str) -> tuple[float, str]:
    """A size, and `W` or `V`."""
    size = _positive(text, {"w": 1.0, "mw": 1e-3, "v": 1.0}, "1W, 0.01W or 1V")
    return size, text.strip()[-1].upper()


def delay(text: str) -> float:
    """Seconds, from `1.2ns`, or from a length and a velocity factor, `30m@0.66`."""
    size, at, factor = text.partition("@")
    if at or split(size, "1.2ns or 30m@0.66")[1] in METRES:
        if not at or not 0 < (speed := _scaled(factor, {"": 1.0, "%": 0.01}, "30m@0.66")) <= 1:
            raise SettingError(f"{quoted(text)} needs a velocity factor above 0 and at most 1, like 30m@0.66.")
        text = f"{_scaled(size, METRES, '30m@0.66') / (speed * SPEED_OF_LIGHT)}s"
    if abs(value := _scaled(text, _SECONDS, "1.2ns")) > 1e-3:
        raise SettingError(f"{quoted(text)} is {value:g} seconds. Give each delay its unit, like 1.2ns,0.8ns.")
    return value


def duration(text: str) -> float:
    """In seconds."""
    return _positive(text, {"": 1.0, "s": 1.0, "min": 60.0, "h": 3600.0}, "20s")


def loss(text: str) -> tuple[float, float | None]:
    """Decibels, and the frequency in hertz at which they hold if one is given: `1.1dB` or `1.1dB@7MHz`."""
    level, at, where = text.partition("@")
    if not 0 <= (size := _scaled(level, {"": 1.0, "db": 1.0}, "1.1dB or 1.1dB@7MHz")) <= 60:
        raise SettingError(f"{quoted(text)} is not a loss from 0 to 60 dB. Write it without a sign, like 1.1dB.")
    return size, frequency(where) if at else None


def length(text: str) -> Length:
    """From `62.46mm` or `0.5lambda`."""
    value, unit = split(text, "62.46mm or 0.5lambda")
    if unit in WAVELENGTHS or value == 0:
        return 0.0, value
    return _scaled(text, METRES, "62.46mm or 0.5lambda"), 0.0


def size(text: str) -> Length:
    """A length above zero, where a bare number means wavelengths."""
    if not 0 < sum(value := length(with_default(text, WAVELENGTHS[0]))) < 1e6:
        raise SettingError(f"{quoted(text)} must be above zero and below a million wavelengths, like 0.5.")
    return value


def fraction(text: str) -> float:
    """A share from 0 up to 1, from `0.04` or `4%`."""
    if not 0 <= (value := _scaled(text, {"": 1.0, "%": 0.01}, "0.04 or 4%")) <= 1:
        raise SettingError(f"{quoted(text)} is not between 0 and 100 %. Write it like 0.04 or 4%.")
    return value


def tarc_level(text: str) -> float:
    """A reflection magnitude, from `0.2`, `-10dB`, `vswr:2`, or from a total efficiency, `eff:50%`."""
    example = "0.2, -10dB, vswr:2 or eff:50%"
    if text.strip().lower().startswith("eff"):
        value = math.sqrt(1 - efficiency(text.strip()[3:].lstrip(":= ")))
    elif text.strip().lower().startswith("vswr"):
        ratio = _positive(text.strip()[4:].lstrip(":= ").removesuffix(":1"), {"": 1.0}, example)
        value = (ratio - 1) / (ratio + 1)
    elif (parts := split(text, example))[1] == "db":
        value = 10 ** (min(parts[0], 0) / 20)
    else:
        value = _scaled(text, {"": 1.0, "%": 0.01}, example)
    if not 0 < value < 1:
        raise SettingError(f"{quoted(text)} is out of range: TARC lies between 0 and 1. Write it like {example}.")
    return value


def efficiency(text: str) -> float:
    """A power ratio, from `0.9`, `90%` or `-0.5dB`."""
    example = "0.9, 90% or -0.5dB"
    value, unit = split(text, example)
    value = 10 ** (min(value, 1) / 10) if unit == "db" else _scaled(text, {"": 1.0, "%": 0.01}, example)
    if not 0 < value <= 1:
        raise SettingError(
            f"{quoted(text)} is out of range: an efficiency is above 0 and at most 1. Write it like {example}."
        )
    return value


def frequency_range(text: str) -> tuple[float, float]:
    """Hertz, from `2.4GHz:2.5GHz` or `2.4:2.5GHz`."""
    low, high = _ends(text, "2.4GHz:2.5GHz")
    value, unit = split(low, "2.4GHz")
    if not unit and value <= split(high, "2.5GHz")[0]:
        low += split(high, "2.5GHz")[1]
    if frequency(low) >= frequency(high):
        raise SettingError(f"{quoted(text)} does not rise. Put the lower frequency first.")
    return frequency(low), frequency(high)


def resistance_range(text: str) -> tuple[float, float]:
    """Ohms, from `10:1000`."""
    low, high = map(resistance, _ends(text, "10:1000"))
    if low > high:
        raise SettingError(f"{quoted(text)} does not rise. Put the lower impedance first.")
    return low, high


def _ends(text: str, example: str) -> list[str]:
    if text.count(":") != 1:
        raise SettingError(f"{quoted(text)} is not a range. Write it as LO:HI, like {example}.")
    return text.split(":")


def prefix_for(value: float) -> tuple[float, str]:
    """The power of a thousand that suits `value`, and its SI prefix."""
    power = min(12, max(-18, 3 * math.floor(math.log10(abs(value)) / 3))) if value else 0
    return 10.0**power, _PREFIXES[power]


def si(value: float, unit: str, digits: int = 6) -> str:
    """`2.4 GHz`, `680 fF`."""
    rounded = float(f"{value:.{digits}g}")
    scale, prefix = prefix_for(rounded)
    return f"{rounded / scale:.{max(digits, 3)}g} {prefix}{unit}"


def span(low: float, high: float, digits: int = 6) -> str:
    """`2.2 to 2.6 GHz`."""
    scale, prefix = prefix_for(high)
    return f"{low / scale:.{digits}g} to {high / scale:.{digits}g} {prefix}Hz"


def percent(share: float, digits: int = 3) -> str:
    """`4.41 %`."""
    return f"{significant(100 * share, digits)} %"


def significant(value: float, digits: int) -> str:
    """`value` to so many digits, with its trailing zeros and without an exponent."""
    if value == 0:
        return "0"
    rounded = float(f"{value:.{digits}g}")
    return f"{rounded:.{max(0, digits - 1 - math.floor(math.log10(abs(rounded))))}f}"
