"""The preferred values in which parts are sold, after IEC 60063."""

import math
from bisect import bisect_left
from collections.abc import Iterable

from multiq_cli.board.components import Element, Loss, Modelled

# E96 follows its formula; the older E24 does not.
_E24 = (10, 11, 12, 13, 15, 16, 18, 20, 22, 24, 27, 30, 33, 36, 39, 43, 47, 51, 56, 62, 68, 75, 82, 91)
SERIES = {
    "E12": [10 * value for value in _E24[::2]],
    "E24": [10 * value for value in _E24],
    "E96": [round(100 * 10 ** (n / 96)) for n in range(96)],
}

_SMALLEST = {"C": 1e-13, "L": 1e-10}
_LEAST_REACTANCE = 1 / 300  # of the generators' impedance
_MOST_REACTANCE = 1000


def neighbours(value: float, series: str) -> list[float]:
    """The preferred values next below and next above `value`."""
    power = math.floor(math.log10(value)) - 2
    values = _values(series, range(power - 1, power + 2))
    above = bisect_left(values, value)
    return values[above - 1 : above + 1]


def preferred(series: str, loss: Loss, f0: float, r0: float) -> list[Modelled]:
    """The parts of a series that are of use at `f0` with generators of `r0` ohms: at least a decade of each kind."""
    omega = 2 * math.pi * f0
    least, most = r0 * _LEAST_REACTANCE, r0 * _MOST_REACTANCE
    useful: dict[Element, tuple[float, float]] = {
        "C": (1 / (omega * most), 1 / (omega * least)),
        "L": (least / omega, most / omega),
    }
    parts = []
    for element, (low, high) in useful.items():
        low = max(low, _SMALLEST[element])
        high = max(high, 10 * _SMALLEST[element])
        parts += [Modelled(element, value, loss) for value in _values(series, range(-15, 0)) if low <= value <= high]
    return parts


def _values(series: str, powers: Iterable[int]) -> list[float]:
    """The series' three digits times each power of ten. They go through text, so that 4.7 pF is exactly 4.7e-12."""
    return [float(f"{digits}e{power}") for power in powers for digits in SERIES[series]]
