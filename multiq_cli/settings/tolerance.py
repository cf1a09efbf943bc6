"""How far a part may be off its value."""

import re
from dataclasses import dataclass

from multiq_cli.errors import SettingError, quoted
from multiq_cli.settings import units

_LARGEST_SHARE = 0.5
_LARGEST_BOUND = 0.9  # of a part that is no larger than its floor, whose value must stay above zero
_EXAMPLE = "2%, or with floors like 2%,0.05pF,0.1nH"

# One entry of the list. A comma after a bare whole number is its decimal mark, unless a number with a point follows.
_ENTRY = re.compile(r"\s*\d+,\d+(?![\d.])[^,]*|[^,]+")


@dataclass(frozen=True)
class Tolerance:
    """A `share` of each part's value, but at least so many `farads` or `henries`."""

    share: float
    farads: float = 0.0
    henries: float = 0.0

    def bound(self, element: str, value: float) -> float:
        """The share of its value by which a part may be off."""
        floor = {"C": self.farads, "L": self.henries}.get(element)
        if not floor:
            return self.share
        return min(max(self.share, floor / value), _LARGEST_BOUND)


AS_SOLD = Tolerance(0.02, 0.05e-12, 0.1e-9)
"""The tightest that chip parts are usually sold to."""


def tolerance(text: str) -> Tolerance:
    """A tolerance from `2%`, `2,5%` or `2%,0.1pF,0.3nH`."""
    stated: dict[str, float] = {}
    for entry in units.items(text) if ";" in text else _ENTRY.findall(text):
        field, value = _entry(entry.strip())
        if field in stated:
            raise SettingError(f"{quoted(text)} gives the {field} twice. Write it like {_EXAMPLE}.")
        stated[field] = value
    if "share" not in stated:
        raise SettingError(f"{quoted(text)} has no share of the value. Write it like {_EXAMPLE}.")
    return Tolerance(**stated)


def _entry(text: str) -> tuple[str, float]:
    """The field of a `Tolerance` that an entry states, and its value."""
    number, unit = units.split(text, _EXAMPLE)
    if unit and unit in units.FARADS:
        return "farads", units.capacitance(text) if number else 0.0
    if unit and unit in units.HENRIES:
        return "henries", units.inductance(text) if number else 0.0
    if unit not in ("", "%"):
        raise SettingError(f"{quoted(text)} is no share, capacitance or inductance. Write it like {_EXAMPLE}.")
    share = units.fraction(text)
    if share > _LARGEST_SHARE:
        raise SettingError(f"{quoted(text)} is over 50 %. For one per cent, write 1%.")
    return "share", share
