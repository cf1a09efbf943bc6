"""L-sections, and the preferred values that their parts are sold in."""

import math

import numpy as np

from multiq_cli.theory.arrays import RealArray
from multiq_cli.theory.circuit import Matching, Position, Stage

LADDER: tuple[Position, ...] = ("shunt", "series", "shunt")
"""From the antenna to the generator. An L-section leaves one of the two shunts out."""

Section = tuple[float, float, float]
"""The ladder's susceptance, reactance and susceptance at f₀, in siemens and ohms."""

_NEGLIGIBLE = 1e-4

# IEC 60063. E96 follows its formula; the older E24 does not.
_E24 = (10, 11, 12, 13, 15, 16, 18, 20, 22, 24, 27, 30, 33, 36, 39, 43, 47, 51, 56, 62, 68, 75, 82, 91)
SERIES = {
    "E12": [10 * value for value in _E24[::2]],
    "E24": [10 * value for value in _E24],
    "E96": [round(100 * 10 ** (n / 96)) for n in range(96)],
}


def l_sections(admittance: complex, z0: float) -> dict[int, Section]:
    """The sections, numbered 0 to 3 by their form, that match |Re Y| + i·Im Y to `z0` ohms.

    Forms 0 and 1 have their shunt at the antenna and need G ≤ 1/z₀. Forms 2 and 3 have it at the
    generator and need R ≤ z₀. At least one pair exists for any G > 0.
    """
    y = complex(abs(admittance.real), admittance.imag)
    g, z = y.real, 1 / y
    sections = {}
    for form, sign in enumerate((1, -1)):
        if g * z0 <= 1 + 1e-12:
            b = sign * math.sqrt(max(g / z0 - g**2, 0))
            sections[form] = b - y.imag, b * z0 / g, 0.0
        if z.real <= z0 * (1 + 1e-12):
            x = sign * math.sqrt(max(z.real * z0 - z.real**2, 0))
            sections[2 + form] = 0.0, x - z.imag, x / (z.real * z0)
    siemens, ohms = _NEGLIGIBLE * min(g, 1 / z0), _NEGLIGIBLE * min(z.real, z0)
    return {
        form: (near * (abs(near) > siemens), series * (abs(series) > ohms), far * (abs(far) > siemens))
        for form, (near, series, far) in sections.items()
    }


def ladder(sections: RealArray, z0: float) -> Matching:
    """The matching of `sections` (..., P, 3) behind generators of `z0` ohms."""
    stages = tuple(Stage(position, sections[..., n]) for n, position in enumerate(LADDER))
    return Matching(np.full(sections.shape[:-1], z0), stages)


def neighbours(value: float, series: str) -> list[float]:
    """The preferred values next below and next above `value`."""
    decade = math.floor(math.log10(value)) - 2
    values = [float(f"{digits}e{power}") for power in (decade - 1, decade, decade + 1) for digits in SERIES[series]]
    above = int(np.searchsorted(values, value))
    return values[above - 1 : above + 1]
