"""Quantities as engineers like to read them."""

import math

_PREFIXES = {-18: "a", -15: "f", -12: "p", -9: "n", -6: "µ", -3: "m", 0: "", 3: "k", 6: "M", 9: "G", 12: "T"}


def prefix_for(value: float) -> tuple[float, str]:
    """The power of a thousand that suits `value`, and its SI prefix."""
    if not value:
        return 1.0, ""
    power = 3 * (exponent(value) // 3)
    power = min(max(power, min(_PREFIXES)), max(_PREFIXES))
    return 10.0**power, _PREFIXES[power]


def si(value: float, unit: str, digits: int = 6) -> str:
    """A value with its unit and the SI prefix that suits it: `2.4 GHz`, `680 fF`."""
    rounded = to_digits(value, digits)
    scale, prefix = prefix_for(rounded)
    shown_digits = max(digits, 3)  # with fewer, 680 would be written with an exponent
    return f"{rounded / scale:.{shown_digits}g} {prefix}{unit}"


def span(low: float, high: float, digits: int = 6) -> str:
    """A range of frequencies: `2.2 to 2.6 GHz`."""
    scale, prefix = prefix_for(high)
    return f"{low / scale:.{digits}g} to {high / scale:.{digits}g} {prefix}Hz"


def percent(share: float, digits: int = 3) -> str:
    """A share in per cent: `4.41 %`."""
    return f"{significant(100 * share, digits)} %"


def significant(value: float, digits: int) -> str:
    """`value` to so many digits, with its trailing zeros and without an exponent."""
    if value == 0:
        return "0"
    rounded = to_digits(value, digits)
    decimals = max(0, digits - 1 - exponent(rounded))
    return f"{rounded:.{decimals}f}"


def exponent(value: float) -> int:
    """The power of ten of a number's first digit: 2 for 680, and -2 for 0.04."""
    return math.floor(math.log10(abs(value)))


def to_digits(value: float, digits: int) -> float:
    """`value` rounded to so many significant digits."""
    return float(f"{value:.{digits}g}")
