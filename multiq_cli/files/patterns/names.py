"""What the name of a file of patterns says: its port and its frequency.

CST's `farfield (f=2.44) [3(1)]` is port 3, mode 1. In any other name the last number is the port.
"""

import re
from dataclasses import dataclass
from pathlib import Path

from multiq_cli.settings.units import HERTZ

_CST_FREQUENCY = re.compile(r"\(f=(?P<number>\d+(?:[.,]\d+)?) ?(?P<unit>[kmgt]?hz)?\)", re.IGNORECASE)
_FREQUENCY = re.compile(r"(?P<number>\d+(?:[.,p]\d+)?)[ _]?(?P<unit>[kmgt]hz)", re.IGNORECASE)
_CST_PORT = re.compile(r"\[(\d{1,9})\((\d{1,9})\)\]")
_CST_COMBINED = re.compile(r"\(f=.*\]\+\d+.*\[")


@dataclass(frozen=True)
class Name:
    """`port` is a number and a mode, or empty. `rest` is the name without its frequency.

    `frequency` is in hertz if it `has_unit`. CST leaves out the unit of its project.
    """

    port: tuple[int, ...]
    rest: str
    frequency: float | None
    has_unit: bool
    is_of_cst: bool

    @classmethod
    def of(cls, path: str) -> "Name":
        stem = Path(path).stem
        of_cst = _CST_FREQUENCY.search(stem)
        stated = of_cst or _FREQUENCY.search(stem)
        if not stated:
            return cls(_port_in(stem), stem, None, has_unit=False, is_of_cst=False)
        rest = stem.replace(stated[0], " ")
        number = float(re.sub(r"\D", ".", stated["number"]))
        unit = (stated["unit"] or "").lower()
        return cls(_port_in(rest), rest, number * HERTZ[unit], has_unit=bool(unit), is_of_cst=bool(of_cst))


def is_combined_result(path: str) -> bool:
    """Whether CST names this as the field of several ports at once, like `farfield (f=2) [1[1,0]+2[1,90]]`."""
    return bool(_CST_COMBINED.search(Path(path).name))


def _port_in(name: str) -> tuple[int, ...]:
    if with_mode := _CST_PORT.search(name):
        return int(with_mode[1]), int(with_mode[2])
    numbers = re.findall(r"[0-9]{1,9}", name)
    return (int(numbers[-1]), 1) if numbers else ()
