"""The L-sections that match an admittance at one frequency."""

import math
from typing import NamedTuple

import numpy as np

from multiq_cli.core import Position
from multiq_cli.core.arrays import RealArray
from multiq_cli.core.network import NEGLIGIBLE, Matching, Reactances

POSITIONS: tuple[Position, ...] = ("shunt", "series", "shunt")
"""Those of a `Section`'s three parts."""

_ROUNDING = 1e-12
_TRIFLE = 0.1  # of the load's own resistance or conductance


class Section(NamedTuple):
    """Susceptances in siemens and a reactance in ohms, at f₀. An L-section leaves one of the two shunts at zero."""

    shunt_at_antenna: float = 0.0
    series: float = 0.0
    shunt_at_generator: float = 0.0


def l_sections(admittance: complex, z0: complex) -> dict[int, Section]:
    """The sections, numbered 0 to 3 by their form, that match |Re Y| + i·Im Y to a source of `z0` ohms.

    Forms 0 and 1 have their shunt at the antenna and need G ≤ 1/Re z₀. Forms 2 and 3 have it at the
    generator and need R ≤ 1/Re(1/z₀). At least one pair exists for any G > 0.
    """
    y = complex(abs(admittance.real), admittance.imag)
    z = 1 / y
    y0 = 1 / z0
    sections = {}
    for form, sign in enumerate((1, -1)):
        if y.real * z0.real <= 1 + _ROUNDING:
            b = sign * math.sqrt(max(y.real / z0.real - y.real**2, 0))
            sections[form] = Section(shunt_at_antenna=b - y.imag, series=b * z0.real / y.real - z0.imag)
        if z.real * y0.real <= 1 + _ROUNDING:
            x = sign * math.sqrt(max(z.real / y0.real - z.real**2, 0))
            sections[2 + form] = Section(series=x - z.imag, shunt_at_generator=x * y0.real / z.real - y0.imag)
    return {form: _simplest(section, y, z0) for form, section in sections.items()}


def matching_of(sections: RealArray, z0: complex) -> Matching:
    """The matching network of `sections` (..., P, 3) behind generators of `z0` ohms."""
    stages = tuple(Reactances(position, sections[..., n]) for n, position in enumerate(POSITIONS))
    return Matching.source(np.full(sections.shape[:-1], z0), stages)


def _simplest(section: Section, y: complex, z0: complex) -> Section:
    """One part or none, where that matches all but perfectly and differs from `section` by a trifle."""
    z = 1 / y
    simpler = [Section()]
    if abs(section.series) < _TRIFLE * z.real:
        simpler.append(Section(shunt_at_antenna=-(y + 1 / z0).imag))
    if abs(section.shunt_at_antenna + section.shunt_at_generator) < _TRIFLE * y.real:
        simpler.append(Section(series=-(z + z0).imag))

    for rival in simpler:
        seen = 1 / (y + 1j * rival.shunt_at_antenna) + 1j * rival.series
        if abs(seen - z0.conjugate()) < NEGLIGIBLE * abs(seen + z0):
            return rival
    return section
