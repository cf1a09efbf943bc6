"""L-sections, and the preferred values that their parts are sold in."""

import math

import numpy as np

from multiq_cli.circuit.components import Element, Loss, Modelled
from multiq_cli.circuit.matching import NEGLIGIBLE, Matching, Position, Stage
from multiq_cli.theory.arrays import RealArray

LADDER: tuple[Position, ...] = ("shunt", "series", "shunt")
"""From the antenna to the generator. An L-section leaves one of the two shunts out."""

Section = tuple[float, float, float]
"""The ladder's susceptance, reactance and susceptance at f₀, in siemens and ohms."""

# IEC 60063. E96 follows its formula; the older E24 does not.
_E24 = (10, 11, 12, 13, 15, 16, 18, 20, 22, 24, 27, 30, 33, 36, 39, 43, 47, 51, 56, 62, 68, 75, 82, 91)
SERIES = {
    "E12": [10 * value for value in _E24[::2]],
    "E24": [10 * value for value in _E24],
    "E96": [round(100 * 10 ** (n / 96)) for n in range(96)],
}


def l_sections(admittance: complex, z0: complex) -> dict[int, Section]:
    """The sections, numbered 0 to 3 by their form, that match |Re Y| + i·Im Y to a source of `z0` ohms.

    Forms 0 and 1 have their shunt at the antenna and need G ≤ 1/Re z₀. Forms 2 and 3 have it at the
    generator and need R ≤ 1/Re(1/z₀). At least one pair exists for any G > 0. Where one part or none
    matches all but perfectly, it stands in place of a section that differs from it by a trifle.
    """
    y = complex(abs(admittance.real), admittance.imag)
    g, z, r_series, r_shunt = y.real, 1 / y, z0.real, 1 / (1 / z0).real
    sections: dict[int, Section] = {}
    for form, sign in enumerate((1, -1)):
        if g * r_series <= 1 + 1e-12:
            b = sign * math.sqrt(max(g / r_series - g**2, 0))
            sections[form] = b - y.imag, b * r_series / g - z0.imag, 0.0
        if z.real <= r_shunt * (1 + 1e-12):
            x = sign * math.sqrt(max(z.real * r_shunt - z.real**2, 0))
            sections[2 + form] = 0.0, x - z.imag, x / (z.real * r_shunt) - (1 / z0).imag

    def matches(section: Section) -> bool:
        seen = 1 / (y + 1j * section[0]) + 1j * section[1]
        return abs(seen - z0.conjugate()) < NEGLIGIBLE * abs(seen + z0)

    def simplest(section: Section) -> Section:
        shunt, series = section[0] + section[2], section[1]
        fewer = [(0.0, 0.0, 0.0)]
        fewer += [(-(y + 1 / z0).imag, 0.0, 0.0)] * (abs(series) < 0.1 * z.real)
        fewer += [(0.0, -(z + z0).imag, 0.0)] * (abs(shunt) < 0.1 * g)
        return next(filter(matches, fewer), section)

    return {form: simplest(section) for form, section in sections.items()}


def ladder(sections: RealArray, z0: complex) -> Matching:
    """The matching of `sections` (..., P, 3) behind generators of `z0` ohms."""
    stages = tuple(Stage(position, sections[..., n]) for n, position in enumerate(LADDER))
    return Matching.source(np.full(sections.shape[:-1], z0), stages)


def neighbours(value: float, series: str) -> list[float]:
    """The preferred values next below and next above `value`."""
    decade = math.floor(math.log10(value)) - 2
    values = [float(f"{digits}e{power}") for power in (decade - 1, decade, decade + 1) for digits in SERIES[series]]
    above = int(np.searchsorted(values, value))
    return values[above - 1 : above + 1]


def preferred(series: str, loss: Loss, f0: float, r0: float) -> list[Modelled]:
    """The parts of a series from 0.1 pF and 0.1 nH up, with reactances from a 300th of `r0` ohms to 1000 times it."""
    omega, parts = 2 * math.pi * f0, []
    ranges: dict[Element, tuple[float, float]] = {
        "C": (max(1e-13, 1e-3 / (omega * r0)), max(1e-12, 300 / (omega * r0))),
        "L": (max(1e-10, r0 / (300 * omega)), max(1e-9, 1e3 * r0 / omega)),
    }
    for element, (low, high) in ranges.items():
        values = (float(f"{digits}e{power}") for power in range(-15, 0) for digits in SERIES[series])
        parts += [Modelled(element, value, loss) for value in values if low <= value <= high]
    return parts
