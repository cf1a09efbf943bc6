"""A TARC limit that remembers how it was typed, and TARC written in that same way."""

import math
from typing import Literal

from multiq_cli.decibels import amplitude_db, power_db
from multiq_cli.settings import units

Notation = Literal["linear", "dB", "VSWR", "efficiency", "efficiency dB"]

_SMALLEST = 1e-12  # which keeps a value in dB finite


class TarcLimit(float):
    """A TARC from 0 to 1, with the `notation` in which the user gave it."""

    notation: Notation = "linear"

    @classmethod
    def parse(cls, text: str) -> "TarcLimit":
        limit = cls(units.tarc_level(text))
        typed = text.strip().lower()
        in_decibels = typed.endswith("db")
        if typed.startswith("eff"):
            limit.notation = "efficiency dB" if in_decibels else "efficiency"
        elif typed.startswith("vswr"):
            limit.notation = "VSWR"
        elif in_decibels:
            limit.notation = "dB"
        return limit


def is_efficiency(notation: Notation) -> bool:
    """Whether a higher figure in this notation is the better one."""
    return notation in ("efficiency", "efficiency dB")


def converted(tarc: float, notation: Notation) -> float:
    """TARC as the figure of a notation. An efficiency is in per cent, and the VSWR of a total reflection infinite."""
    efficiency = max(1 - tarc**2, 0)
    match notation:
        case "dB":
            return amplitude_db(tarc, floor=_SMALLEST)
        case "VSWR":
            return (1 + tarc) / (1 - tarc) if tarc < 1 else math.inf
        case "efficiency":
            return 100 * efficiency
        case "efficiency dB":
            return power_db(efficiency, floor=_SMALLEST)
    return tarc


def unit_of(notation: Notation) -> str:
    return {"dB": "dB", "efficiency": "%", "efficiency dB": "dB"}.get(notation, "")


def quantity_of(notation: Notation, tarc_name: str = "TARC") -> str:
    """The name of what a notation shows, where TARC itself is called `tarc_name`."""
    if is_efficiency(notation):
        return "efficiency"
    return "VSWR" if notation == "VSWR" else tarc_name


def as_value(tarc: float, notation: Notation) -> str:
    """A TARC that was found, like `-12.30 dB`, with the same decimals for every file."""
    decimals = {"linear": 4, "VSWR": 3}.get(notation, 2)
    return f"{converted(tarc, notation):.{decimals}f} {unit_of(notation)}".strip()


def as_typed(limit: float, notation: Notation) -> str:
    """A TARC limit as it was given, like `-10 dB`."""
    return f"{converted(limit, notation):.6g} {unit_of(notation)}".strip()
