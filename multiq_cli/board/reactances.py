"""The part that has a given reactance or susceptance, and the reverse."""

import math

import numpy as np

from multiq_cli.board.components import Element
from multiq_cli.core import Position


def part_with(position: Position, immittance: float, f0: float) -> tuple[Element, float]:
    """The part that has this shunt susceptance or series reactance at `f0`, and its value in farads or henries."""
    omega = 2 * np.pi * f0
    if immittance > 0:
        return ("C" if position == "shunt" else "L"), immittance / omega
    return ("L" if position == "shunt" else "C"), -1 / (omega * immittance)


def immittance_of(position: Position, element: Element, value: float, f0: float) -> float:
    """The shunt susceptance or series reactance at `f0` of a part of `value` farads or henries."""
    omega = 2 * np.pi * f0
    if (position, element) in (("shunt", "C"), ("series", "L")):
        return omega * value
    return -1 / (omega * value)


def resonant_value(stray: float, frequency: float) -> float:
    """The henries that resonate with so many farads, or the reverse. Without a stray no value does."""
    if not stray:
        return math.inf
    return 1 / ((2 * math.pi * frequency) ** 2 * stray)
