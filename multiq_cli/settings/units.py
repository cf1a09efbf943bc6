"""Quantities as engineers type them."""

import math
import re
from collections.abc import Callable
from typing import TypeVar

from multiq_cli.decibels import amplitude_ratio, power_ratio
from multiq_cli.errors import SettingError, quoted
from multiq_cli.settings.readable import si, to_digits

SPEED_OF_LIGHT = 299_792_458.0

Length = tuple[float, float]
"""Metres and wavelengths, which add up once f₀ is known."""

_Value = TypeVar("_Value")

_QUANTITY = re.compile(r"(?P<number>[+-]?(?:\d++[.,]?\d*+|[.,]\d++)(?:e[+-]?\d++)?)\s*+(?P<unit>\D*+)")
_COMPLEX = re.compile(r"(?P<real>.*[^e])(?P<sign>[+-])(?:[ij](?P<after_j>.+)|(?P<before_j>.+)[ij])")
_COMMA_BEFORE_THREE_DIGITS = re.compile(r"\s*[+-]?([1-9]\d{0,2}),(\d{3})(?!\d)")
_MINUS_SIGN = "\u2212"

# On a schematic a letter may stand for the decimal point, and the unit is left out: 3n3, 3.3n, 4R7, R47, 1p5F.
_AS_ON_A_SCHEMATIC = re.compile(
    r"""
      (?: (?P<whole> \d* ) (?P<point> [pnuµμrk] ) (?P<decimals> \d+ )     # 3n3
        | (?P<number> \d+ (?: [.,] \d+ )? ) [ ]? (?P<prefix> [pnuµμ] )      # 3.3n
      ) (?P<unit> [fh]? )
    """,
    re.VERBOSE | re.IGNORECASE,
)
_DASH_OF_A_RANGE = re.compile(r"(?<=[\w. ])(?<!\de)[-–](?=[ .\d])", re.IGNORECASE)  # not that of an exponent

# The size of each unit in SI. Units are matched without regard to case, so "mhz" is megahertz: no antenna works in
# millihertz. The empty unit is that of a bare number.
HERTZ = {"": 1.0, "hz": 1.0, "k": 1e3, "khz": 1e3, "m": 1e6, "mhz": 1e6, "g": 1e9, "ghz": 1e9, "t": 1e12, "thz": 1e12}
METRES = {"m": 1.0, "cm": 1e-2, "mm": 1e-3, "um": 1e-6, "μm": 1e-6, "in": 0.0254, "mil": 2.54e-5, "ft": 0.3048}
WAVELENGTHS = ("lambda", "λ", "wl")
LENGTH_UNITS = (*METRES, *WAVELENGTHS)
_SECONDS = {"": 1.0, "s": 1.0, "ms": 1e-3, "us": 1e-6, "μs": 1e-6, "ns": 1e-9, "ps": 1e-12, "fs": 1e-15}
OHMS = {"r": 1.0, "ohm": 1.0, "ohms": 1.0, "ω": 1.0, "k": 1e3, "kohm": 1e3, "kohms": 1e3, "kω": 1e3}
OHMS |= dict.fromkeys(("mohm", "mohms", "mω", "mr"), 1e-3)
_OHMS = OHMS | {"": 1.0}
HENRIES = {"h": 1.0, "mh": 1e-3, "uh": 1e-6, "μh": 1e-6, "nh": 1e-9, "ph": 1e-12, "fh": 1e-15}
FARADS = {"f": 1.0, "mf": 1e-3, "uf": 1e-6, "μf": 1e-6, "nf": 1e-9, "pf": 1e-12, "ff": 1e-15, "af": 1e-18}
_NO_UNIT = {"": 1.0}
_SHARE = {"": 1.0, "%": 0.01}

_COPPER = 5.8e7  # S/m

# Beyond these, a value is taken for a mistake.
_LARGEST = 1e30
_LONGEST_DELAY = 1e-3  # seconds
_LARGEST_BARE_PART = 1e-3  # farads or henries
_HIGHEST_LOSS_DB = 60
_LOWEST_BARE_FREQUENCY = 1e5  # after an @
_LARGEST_SIZE = 1e6  # wavelengths

# Up to this ratio of its numbers, a range like 928:902MHz is written backwards, and does not start in hertz.
_MOST_FALL_OF_A_RANGE = 10


def split(text: str, example: str) -> tuple[float, str]:
    """A finite number and its unit in lower case. A comma is a decimal mark."""
    found = _QUANTITY.fullmatch(text.strip().casefold().replace(_MINUS_SIGN, "-"))
    if found:
        value = float(found["number"].replace(",", "."))
        if math.isfinite(value):
            return value, found["unit"]
    raise SettingError(f"{quoted(text)} is not a number. Write it like {example}.")


def items(text: str) -> list[str]:
    """The entries of a list. Semicolons part them where there are any, which frees commas to be decimal marks."""
    separator = ";" if ";" in text else ","
    return [item.strip() for item in text.split(separator)]


def each(parser: Callable[[str], _Value]) -> Callable[[str], tuple[_Value, ...]]:
    """A parser of lists, from the parser of one entry."""
    return lambda text: tuple(map(parser, items(text)))


def with_default(text: str, unit: str) -> str:
    """`text` with `unit` after it, unless it has a unit of its own."""
    _, own_unit = split(text, "2.4")
    return text if own_unit else text + unit


def _scaled(text: str, units: dict[str, float], example: str) -> float:
    """The SI value of a number with one of these `units`."""
    value, unit = split(text, example)
    if unit not in units:
        as_typed = text.strip()[-len(unit) :]
        problem = f"cannot have the unit {quoted(as_typed)} here" if unit else "needs a unit"
        raise SettingError(f"{quoted(text)} {problem}. Write it like {example}.")
    return to_digits(value * units[unit], 15)  # 1.1GHz is 1100000000, not one rounding error more


def _positive(text: str, units: dict[str, float], example: str) -> float:
    """The SI value of a number above zero with one of these `units`."""
    value = _scaled(text, units, example)
    if not 0 < value < _LARGEST:
        raise SettingError(f"{quoted(text)} must be a finite number above zero, like {example}.")
    return value


def _refuse_ambiguous_comma(text: str) -> None:
    """Refuse a number like 1,200, whose comma may group the thousands or be a decimal mark."""
    if found := _COMMA_BEFORE_THREE_DIGITS.match(text):
        before, after = found.groups()
        raise SettingError(f"{quoted(text)} may be {before}{after} or {before}.{after}. Write one of those.")


def positive(text: str) -> float:
    """A plain number above zero."""
    _refuse_ambiguous_comma(text)
    return _positive(text, _NO_UNIT, "25")


def frequency(text: str) -> float:
    """Hertz, from `2.4GHz`, `2400 mhz`, `2,4G` or `2.4e9`."""
    return _positive(text, HERTZ, "2.4GHz")


def frequency_after_at(text: str) -> float:
    """The frequency at which a value holds, as in `20@868MHz`. A low bare number has surely lost its unit."""
    hertz = frequency(text)
    if not split(text, "868MHz")[1] and hertz < _LOWEST_BARE_FREQUENCY:
        raise SettingError(f"{quoted('@' + text)} would be {si(hertz, 'Hz')}. Give its unit, like @{text.strip()}MHz.")
    return hertz


def spelled_out(text: str, unit: str = "") -> str:
    """A value as on a schematic, with a decimal point and its unit: `3n3` is `3.3nH`. Any other text stays.

    Unless the text or the caller names the `unit`, H or F, nano is a coil and pico a capacitor.
    """
    found = _AS_ON_A_SCHEMATIC.fullmatch(text.strip())
    if not found:
        return text
    number = found["number"] or f"{found['whole'] or 0}.{found['decimals']}"
    prefix = (found["prefix"] or found["point"]).lower()
    if prefix in "rk":
        return number + prefix + found["unit"]
    unit = found["unit"] or unit or {"n": "H", "p": "F"}.get(prefix, "")
    if not unit:
        raise SettingError(f"{quoted(text)} may be a coil or a capacitor. Write it like {number}uH or {number}uF.")
    return number + prefix + unit


def resistance(text: str) -> float:
    """Ohms, from `50`, `50R`, `4R7`, `100mohm` or `1.2kohm`."""
    _refuse_ambiguous_comma(text)
    ohms = _positive(spelled_out(text), _OHMS, "50")
    if "M" in text and split(text, "50")[1].startswith("m"):
        raise SettingError(f"{quoted(text)} may be milliohms or megohms. Write it like 100mohm or 1000kohm.")
    return ohms


def inductance(text: str) -> float:
    """Henries, from `2.7nH`, `2n7` or `2.7e-9`."""
    return _value_of_a_part(spelled_out(text, "H"), HENRIES, "2.7nH")


def capacitance(text: str) -> float:
    """Farads, from `1.5pF`, `1p5` or `1.5e-12`."""
    return _value_of_a_part(spelled_out(text, "F"), FARADS, "1.5pF")


def _value_of_a_part(text: str, units: dict[str, float], example: str) -> float:
    """A value with its unit. A bare number is in SI units, if it is small enough to be meant so."""
    number, unit = split(text, example)
    if not unit and number < _LARGEST_BARE_PART:
        units = _NO_UNIT
    return _positive(text, units, example)


def inductance_range(text: str) -> tuple[float, float]:
    """Henries, from `0.5nH:40nH` or `0.5:40nH`."""
    return _range_of_parts(text, inductance, "0.5nH:40nH")


def capacitance_range(text: str) -> tuple[float, float]:
    """Farads, from `0.2pF:30pF` or `0.2:30pF`."""
    return _range_of_parts(text, capacitance, "0.2pF:30pF")


def _range_of_parts(text: str, parser: Callable[[str], float], example: str) -> tuple[float, float]:
    low_text, high_text = (spelled_out(end, example[-1]) for end in _ends(text, example))
    if split(low_text, example)[0] >= _LARGEST_BARE_PART:
        low_text = with_default(low_text, split(high_text, example)[1])
    low = parser(low_text)
    high = parser(high_text)
    if low > high:
        raise SettingError(f"{quoted(text)} does not rise. Put the lower value first.")
    return low, high


def impedance(text: str) -> float | complex:
    """Ohms, from `50`, `25-193j` or `25-j193`."""
    bare = re.sub(r"[\s()]|ohms?|ω", "", text.casefold().replace(_MINUS_SIGN, "-"))
    found = _COMPLEX.fullmatch(bare)
    if not found:
        return resistance(text)
    imaginary_text = found["sign"] + (found["after_j"] or found["before_j"])
    _refuse_ambiguous_comma(imaginary_text)
    imaginary = _scaled(imaginary_text, _OHMS, "25-193j")
    if abs(imaginary) >= _LARGEST:
        raise SettingError(f"{quoted(text)} has too large a reactance. Write it like 25-193j.")
    real = resistance(found["real"])
    return complex(real, imaginary) if imaginary else real


def angle(text: str) -> float:
    """Degrees, from `30` or `30deg`."""
    return _scaled(text, {"": 1.0, "deg": 1.0, "°": 1.0}, "30")


def direction(text: str) -> tuple[float, float]:
    """θ and φ in degrees, from `30,90`."""
    angles = [angle(item) for item in items(text)]
    if len(angles) != 2 or abs(angles[0]) > 180:
        raise SettingError(f'{quoted(text)} is not a direction. Write it as THETA,PHI in degrees, like "30,90".')
    theta, phi = angles
    return theta, phi


def decibels(text: str) -> float:
    """A gain or a change of one, from `3`, `3dB` or `3dBi`."""
    return _scaled(text, {"": 1.0, "db": 1.0, "dbi": 1.0}, "3dB")


def conductivity(text: str) -> float:
    """Siemens per metre, from `5.8e7`, `58MS/m` or `copper`."""
    if text.strip().lower() == "copper":
        return _COPPER
    return _positive(text, {"": 1.0, "s/m": 1.0, "ms/m": 1e6}, "5.8e7")


def source(text: str) -> tuple[float, str]:
    """A generator's power or voltage, and `W` or `V` to say which, from `10mW` or `1V`."""
    value = _positive(text, {"w": 1.0, "mw": 1e-3, "v": 1.0}, "1W, 0.01W or 1V")
    unit = text.strip()[-1].upper()
    return value, unit


def delay(text: str) -> float:
    """Seconds, from `1.2ns`, or from a length and a velocity factor, `30m@0.66`."""
    if "@" in text or split(text, "1.2ns or 30m@0.66")[1] in METRES:
        text = f"{_delay_of_cable(text)}s"
    seconds = _scaled(text, _SECONDS, "1.2ns")
    if abs(seconds) > _LONGEST_DELAY:
        raise SettingError(f'{quoted(text)} is {seconds:g} seconds. Give each delay its unit, like "1.2ns,0.8ns".')
    return seconds


def _delay_of_cable(text: str) -> float:
    """Seconds, from `30m@0.66`."""
    example = "30m@0.66"
    cable_length, at, factor = text.partition("@")
    velocity_factor = _scaled(factor, _SHARE, example) if at else 0
    if not 0 < velocity_factor <= 1:
        raise SettingError(f"{quoted(text)} needs a velocity factor above 0 and at most 1, like {example}.")
    return _scaled(cable_length, METRES, example) / (velocity_factor * SPEED_OF_LIGHT)


def duration(text: str) -> float:
    """Seconds, from `20s`, `5min` or `1h`."""
    return _positive(text, {"": 1.0, "s": 1.0, "min": 60.0, "h": 3600.0}, "20s")


def loss(text: str) -> tuple[float, float | None]:
    """Decibels, and the frequency in hertz at which they hold if one is given: `1.1dB` or `1.1dB@7MHz`."""
    level, at, where = text.partition("@")
    loss_db = _scaled(level, {"": 1.0, "db": 1.0}, "1.1dB or 1.1dB@7MHz")
    if not 0 <= loss_db <= _HIGHEST_LOSS_DB:
        raise SettingError(
            f"{quoted(text)} is not a loss from 0 to {_HIGHEST_LOSS_DB} dB. Write it without a sign, like 1.1dB."
        )
    if not at:
        return loss_db, None
    return loss_db, frequency_after_at(where)


def length(text: str) -> Length:
    """Metres and wavelengths, from `62.46mm` or `0.5lambda`. Zero needs no unit."""
    example = "62.46mm or 0.5lambda"
    value, unit = split(text, example)
    if unit in WAVELENGTHS or value == 0:
        return 0.0, value
    return _scaled(text, METRES, example), 0.0


def size(text: str) -> Length:
    """A length above zero, where a bare number means wavelengths."""
    value = length(with_default(text, "lambda"))
    if not 0 < sum(value) < _LARGEST_SIZE:
        raise SettingError(f"{quoted(text)} must be above zero and below a million wavelengths, like 0.5.")
    return value


def fraction(text: str) -> float:
    """A share from 0 up to 1, from `0.04` or `4%`."""
    value = _scaled(text, _SHARE, "0.04 or 4%")
    if not 0 <= value <= 1:
        raise SettingError(f"{quoted(text)} is not between 0 and 100 %. Write it like 0.04 or 4%.")
    return value


def tarc_level(text: str) -> float:
    """A reflection magnitude, from `0.2`, `-10dB`, `vswr:2`, or from a total efficiency, `eff:50%`."""
    example = "0.2, -10dB, vswr:2 or eff:50%"
    lower_case = text.strip().lower()
    if lower_case.startswith("eff"):
        tarc = math.sqrt(1 - efficiency(_after_word("eff", text)))
    elif lower_case.startswith("vswr"):
        ratio = _after_word("vswr", text).removesuffix(":1")
        vswr = _positive(ratio, _NO_UNIT, example)
        tarc = (vswr - 1) / (vswr + 1)
    else:
        tarc = _ratio(text, amplitude_ratio, example)
    if not 0 < tarc < 1:
        raise SettingError(
            f"{quoted(text)} is out of range: a reflection lies between 0 and 1, which is below 0 dB. "
            f"Write it like {example}."
        )
    return tarc


def _after_word(word: str, text: str) -> str:
    """What follows the `word` that `text` starts with: `2` in `vswr:2` and in `VSWR = 2`."""
    return text.strip()[len(word) :].lstrip(":= ")


def efficiency(text: str) -> float:
    """A power ratio, from `0.9`, `90%` or `-0.5dB`."""
    example = "0.9, 90% or -0.5dB"
    value = _ratio(text, power_ratio, example)
    if not 0 < value <= 1:
        raise SettingError(
            f"{quoted(text)} is out of range: an efficiency is above 0 and at most 1. Write it like {example}."
        )
    return value


def _ratio(text: str, from_db: Callable[[float], float], example: str) -> float:
    """A ratio of at most about 1, from a plain number, per cent or decibels."""
    value, unit = split(text, example)
    if unit != "db":
        return _scaled(text, _SHARE, example)
    level_db = min(value, 1)  # any level above 0 dB is out of range, and a high one would overflow
    return from_db(level_db)


def frequency_range(text: str) -> tuple[float, float]:
    """Hertz, from `2.4GHz:2.5GHz`, `2.4:2.5GHz` or `2.4-2.5GHz`."""
    low_text, high_text = _ends(text, "2.4GHz:2.5GHz")
    low_number, low_unit = split(low_text, "2.4GHz")
    if not low_unit:
        high_number, high_unit = split(high_text, "2.5GHz")
        is_in_hertz = low_number > _MOST_FALL_OF_A_RANGE * high_number  # as in 2.4e9:2.5GHz
        if not is_in_hertz:
            low_text += high_unit
    low = frequency(low_text)
    high = frequency(high_text)
    if low >= high:
        raise SettingError(f"{quoted(text)} does not rise. Put the lower frequency first.")
    return low, high


def resistance_range(text: str) -> tuple[float, float]:
    """Ohms, from `10:1000`."""
    low, high = map(resistance, _ends(text, "10:1000"))
    if low > high:
        raise SettingError(f"{quoted(text)} does not rise. Put the lower impedance first.")
    return low, high


def is_range(text: str) -> bool:
    return ":" in text or bool(_DASH_OF_A_RANGE.search(text))


def _ends(text: str, example: str) -> list[str]:
    ends = text.split(":") if ":" in text else _DASH_OF_A_RANGE.split(text)
    if len(ends) != 2:
        raise SettingError(f"{quoted(text)} is not a range. Write it as LO:HI, like {example}.")
    return ends
