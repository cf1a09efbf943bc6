"""The antenna behind its matching: incident and reflected waves, and TARC."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import zip_longest
from typing import Literal

import numpy as np

from multiq_cli.theory.arrays import ComplexArray, RealArray, inner, solve, times
from multiq_cli.theory.jet import Jet
from multiq_cli.theory.parts import Component

Drive = Literal["voltage", "wave"]
Position = Literal["shunt", "series"]

AT_F0 = np.array(1.0)

NEGLIGIBLE = 1e-3
"""A part that does less to the reflection than this is no part."""


@dataclass(frozen=True)
class Stage:
    """One lossless part on each port: a shunt susceptance in siemens or a series reactance in ohms, at f₀."""

    position: Position
    value: RealArray

    def at(self, x: RealArray, length: int) -> Jet:
        """The admittances or impedances (..., P) at x = ω/ω₀."""
        return immittance(self.value, x, length)


@dataclass(frozen=True)
class Fitted:
    """A real part on some of the ports. It stands where a `Stage` does, and may have loss."""

    position: Position
    parts: tuple[Component | None, ...]
    f0: float

    @property
    def value(self) -> RealArray:
        return self.at(AT_F0, 1).value.imag

    def at(self, x: RealArray, length: int) -> Jet:
        terms = np.zeros((length, *np.shape(x), len(self.parts)), complex)
        for port, part in enumerate(self.parts):
            if part:
                z = part.impedance(x * self.f0, length)
                own = z if self.position == "series" else Jet.constant(np.array(1.0), length) / z
                terms[..., port] = [term * self.f0**n for n, term in enumerate(own.terms)]
        return Jet(tuple(terms))


Ladder = tuple[tuple[Position, Component], ...]
"""The parts of one port, from the antenna to the generator."""


def stages_of(ladders: Sequence[Ladder], f0: float) -> tuple[Fitted, ...]:
    """The ladders of all ports, rung by rung."""
    positions: tuple[Position, ...] = ("shunt", "series")
    stages = (
        Fitted(position, tuple(step[1] if step and step[0] == position else None for step in rung), f0)
        for rung in zip_longest(*ladders)
        for position in positions
    )
    return tuple(stage for stage in stages if any(stage.parts))


@dataclass(frozen=True)
class Matching:
    """Lines of real impedance `r0`, in ohms, and the `stages` that lead from the antenna to them."""

    r0: RealArray
    stages: tuple[Stage | Fitted, ...]

    @classmethod
    def shunt(cls, r0: RealArray, b: RealArray) -> "Matching":
        """The paper's circuit: a line and one shunt susceptance on each port."""
        return cls(r0, (Stage("shunt", b),))

    @classmethod
    def source(cls, impedance: ComplexArray, stages: tuple[Stage | Fitted, ...] = ()) -> "Matching":
        """`stages` in front of generators whose `impedance` at f₀ may be complex: 1/z₀ = 1/R₀ + iB."""
        if not impedance.imag.any():
            return cls(impedance.real, stages)
        return cls(1 / (1 / impedance).real, (*stages, Stage("shunt", (1 / impedance).imag)))

    @property
    def b(self) -> RealArray:
        """The susceptance next to the antenna."""
        return self.stages[0].value if self.stages else 0 * self.r0


def immittance(value: RealArray, x: RealArray, length: int) -> Jet:
    """i·B or i·X of a part at x = ω/ω₀, with its derivatives.

    A positive value (shunt C, series L) grows as x; a negative one (shunt L, series C) falls as 1/x.
    """
    x = x[..., None]
    rising, falling = 1j * np.maximum(value, 0), 1j * np.minimum(value, 0)
    if length == 1:
        return Jet((rising * x + falling / x,))
    return Jet((rising * x + falling / x, rising - falling / x**2, 2 * falling / x**3)[:length])


def line_waves(voltage: Jet, current: Jet, matching: Matching, x: RealArray, rows: bool = False) -> tuple[Jet, Jet]:
    """Incident and reflected waves, (v ± R₀i)/2√R₀, on the lines, from v and i at the antenna.

    With `rows`, they hold several cases along their second axis from the end.
    """

    def spread(values: ComplexArray) -> ComplexArray:
        return values[..., None, :] if rows else values

    for stage in matching.stages:
        part = stage.at(x, len(voltage)).map(spread)
        if stage.position == "shunt":
            current = current + part * voltage
        else:
            voltage = voltage + part * current
    root = spread(np.sqrt(matching.r0))
    voltage, current = voltage.scaled(0.5 / root), current.scaled(0.5 * root)
    return voltage + current, voltage - current


def wave_matrices(y: Jet, matching: Matching, x: RealArray) -> tuple[Jet, Jet]:
    """kᵢ and kᵣ, (..., P, P), with a = kᵢv and b = kᵣv: the waves for one volt on each port in turn."""
    one_volt = Jet.constant(np.eye(y.value.shape[-1]), len(y))
    incident, reflected = line_waves(one_volt, y.map(np.matrix_transpose), matching, x, rows=True)
    return incident.map(np.matrix_transpose), reflected.map(np.matrix_transpose)


def scattering(y: ComplexArray, matching: Matching, x: RealArray) -> ComplexArray:
    """S = kᵣkᵢ⁻¹ of the matched antenna, on its lines."""
    incident, reflected = wave_matrices(Jet((y,)), matching, x)
    return reflected.value @ np.linalg.inv(incident.value)


@dataclass(frozen=True)
class Circuit:
    """A feed that is constant over frequency, as port voltages or as incident waves, and a fixed matching.

    In every method `y` is the bare antenna's admittance (..., P, P), in siemens, at x = ω/ω₀ (...).
    """

    feed: ComplexArray
    drive: Drive
    matching: Matching

    def voltages(self, y: Jet, x: RealArray = AT_F0) -> Jet:
        """The voltages on the antenna's ports."""
        feed = Jet.constant(self.feed, len(y))
        if self.drive == "voltage":
            return feed
        return wave_matrices(y, self.matching, x)[0].undo(feed, times, solve)

    def waves(self, y: Jet, x: RealArray = AT_F0) -> tuple[Jet, Jet]:
        """The incident waves a and the reflected waves b."""
        v = self.voltages(y, x)
        return line_waves(v, y.product(v, times), self.matching, x)

    def mismatch(self, y: Jet, x: RealArray = AT_F0, heat: bool = True) -> Jet:
        """The share of the incident power that misses the antenna: ‖b‖²/‖a‖², and the parts' `heat`."""
        v = self.voltages(y, x)
        a, b = line_waves(v, current := y.product(v, times), self.matching, x)
        sent, missed = a.product(a, inner), b.product(b, inner)
        if heat and any(isinstance(stage, Fitted) for stage in self.matching.stages):
            missed = sent - v.product(current, inner)
        return missed.map(np.real) / sent.map(np.real)

    def tarc_squared(self, y: Jet, rad_eff: Jet | None, x: RealArray = AT_F0) -> Jet:
        """1 − η, with η = η_rad·Re(vᴴy₀v)/‖a‖², summed so that a deep match keeps its digits.

        Without `rad_eff` no loss counts, and it is the reflection alone.
        """
        if rad_eff is None:
            return self.mismatch(y, x, heat=False)
        return Jet.constant(np.array(1.0), len(y)) - rad_eff + rad_eff * self.mismatch(y, x)


def active_vswr(a: ComplexArray, b: ComplexArray) -> RealArray:
    """(|a| + |b|)/(|a| − |b|) of each port; NaN where it returns as much as it is sent, or more."""
    sent, returned = np.abs(a), np.abs(b)
    return np.asarray((sent + returned) / np.where(returned < sent, sent - returned, np.nan))


def component(position: Position, value: float, f0: float) -> tuple[Literal["C", "L"], float]:
    """The part with this susceptance or reactance at `f0`, and its size in farads or henries."""
    omega = 2 * np.pi * f0
    element: Literal["C", "L"] = "C" if (value > 0) == (position == "shunt") else "L"
    return element, value / omega if value > 0 else -1 / (omega * value)


def immittance_of(position: Position, element: str, size: float, f0: float) -> float:
    """The susceptance or reactance at `f0` of a part of `size` farads or henries: `component`, undone."""
    omega = 2 * np.pi * f0
    return omega * size if (element == "C") == (position == "shunt") else -1 / (omega * size)
