"""The antenna's model: its admittance, with derivatives and their errors, at any frequency of the sweep."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from multiq_cli.antenna.efficiency import LOSSLESS, Efficiency
from multiq_cli.antenna.far_field.radiation import Radiation
from multiq_cli.antenna.far_field.radiator import Radiator
from multiq_cli.antenna.idle_loads import idle_conductance
from multiq_cli.antenna.room.clutter import Decluttered, decluttered
from multiq_cli.antenna.room.ripple import Ripple
from multiq_cli.core.admittance import admittance
from multiq_cli.core.arrays import ComplexArray, RealArray
from multiq_cli.core.jet import Jet
from multiq_cli.core.smoothing import Smoother
from multiq_cli.core.spline import Fit
from multiq_cli.errors import InputError, Notice
from multiq_cli.settings.units import si, span

Z0 = 50.0
"""S is always smoothed on this many ohms, so that the file's own reference cannot move a result."""

_ROUNDING = 1e-9  # of a frequency
_MISTAKEN_PREFIXES = [1e3**power for power in range(-3, 5)]  # as where MHz were typed for GHz


def admittance_throughout(s: ComplexArray) -> Jet:
    """y of S on `Z0` along a whole sweep, where one exact short must not spoil the other frequencies."""
    return admittance(Jet((s * (1 - 1e-12),)), Z0)


@dataclass(frozen=True, eq=False)
class Antenna:
    """The chosen ports of a network, at the antenna's own reference planes. `opening.py` makes one from a file."""

    name: str
    ports: tuple[int, ...]  # as the file counts them, from 1
    frequency: RealArray  # (F,), in hertz
    s: ComplexArray  # (F, P, P), on `Z0`
    port_impedance: ComplexArray  # (F, P), the file's reference in ohms
    smoother: Smoother  # of `s`
    low: float  # from here to `high`, both S and the efficiency are known
    high: float
    has_phase: bool = True
    has_magnitude: bool = True
    efficiency: Efficiency = LOSSLESS
    radiator: Radiator | None = None  # where patterns are given
    idle: Smoother | None = None  # of the heat that idle loads take, as `idle_loads.py` gives it
    leaves_out_clutter: bool = False
    ripple: Ripple | None = None
    without_ripple: Smoother | None = None  # of S without its `ripple`, where that was left in the data
    remade_at: Callable[[float], "Antenna"] | None = None  # where a correction depends on f₀
    notices: tuple[Notice, ...] = ()
    notes: tuple[str, ...] = ()

    def inside(self, frequency: float, option: str) -> float:
        """`frequency` if the model reaches it, or a refusal that names the `option` which gave it."""
        if self.low * (1 - _ROUNDING) <= frequency <= self.high * (1 + _ROUNDING):
            return min(max(frequency, self.low), self.high)

        advice = "Choose one inside it."
        for factor in _MISTAKEN_PREFIXES:
            if self.low <= frequency * factor <= self.high:
                advice = f"Did you mean {si(frequency * factor, 'Hz').replace(' ', '')}?"
                break
        is_swept = self.frequency[0] <= frequency <= self.frequency[-1]
        limit = self.limited_by if is_swept else "sweep"
        raise InputError(
            f"{option} {si(frequency, 'Hz')} is outside the {limit} ({span(self.low, self.high)}). {advice}"
        )

    @property
    def limited_by(self) -> str:
        """What messages call the data that end at `low` and `high`."""
        if (self.low, self.high) == (self.frequency[0], self.frequency[-1]):
            return "sweep"
        return self.efficiency.table or "data"

    def reference(self, frequency: RealArray | float) -> RealArray:
        """The real part of each port's reference impedance in the file, in ohms."""
        return np.array([np.interp(frequency, self.frequency, z0) for z0 in self.port_impedance.real.T]).T

    def at(self, f0: float) -> "OperatingPoint":
        """The antenna around `f0`."""
        f0 = self.inside(f0, "--f0")
        antenna = self.remade_at(f0) if self.remade_at else self
        return OperatingPoint(antenna, f0, antenna.smoother.around(f0))

    def within(self, low: float, high: float) -> "Antenna":
        """The same antenna between two frequencies alone, as where a part or a table ends there."""
        return replace(self, low=max(self.low, low), high=min(self.high, high))

    def cleaned(self) -> "Antenna":
        """The same antenna without its ripple."""
        return replace(self, smoother=self.without_ripple or self.smoother, without_ripple=None)

    def need_phase(self, why: str, advice: str = "Export complex data.") -> None:
        """Refuse data without a phase, and say `why` one is needed."""
        if not self.has_phase:
            raise InputError(f"the data have no phase, or have lost its sign, and {why}. {advice}")


@dataclass(frozen=True)
class OperatingPoint:
    """The antenna around `f0`, where the spline `fit` follows the data. Derivatives are by x = f/f₀."""

    antenna: Antenna
    f0: float
    fit: Fit

    @cached_property
    def s(self) -> Jet:
        """S, S′ and S″ on `Z0`, as measured."""
        return self.fit.jet(self.f0)

    @cached_property
    def y(self) -> Jet:
        """y, y′ and y″ in siemens, as measured."""
        return admittance(self.s, Z0)

    @cached_property
    def decluttered(self) -> Decluttered | None:
        """S without the clutter of a room, or None if nothing is left out."""
        if not (self.antenna.leaves_out_clutter and self.antenna.has_phase):
            return None
        return decluttered(self.antenna.smoother, self.f0)

    @cached_property
    def own_y(self) -> Jet:
        """y, y′ and y″ of the antenna alone, from which every Q comes."""
        return admittance(self.decluttered.s, Z0) if self.decluttered else self.y

    @cached_property
    def radiation(self) -> Radiation | None:
        return self.antenna.radiator.at(self.f0) if self.antenna.radiator else None

    def cleaned(self) -> "OperatingPoint":
        """The same point of the antenna without its ripple."""
        antenna = self.antenna.cleaned()
        return OperatingPoint(antenna, self.f0, antenna.smoother.around(self.f0))

    def y_draws(self, draws: int) -> Jet:
        """Values that `y` could as well have had, given the noise. Each term is (draws, P, P)."""
        return admittance(self.s + self.fit.errors(self.f0, draws), Z0)

    def own_y_draws(self, draws: int) -> Jet:
        """Values that `own_y` could as well have had, given the noise and the clutter."""
        if not self.decluttered:
            return self.y_draws(draws)
        return admittance(self.decluttered.s + self.decluttered.errors(draws), Z0)

    def scattering(self, frequency: RealArray) -> ComplexArray:
        """The smooth S (N, P, P) on `Z0`, anywhere in the sweep."""
        return self.antenna.smoother(frequency, self.fit)

    def admittance(self, frequency: RealArray) -> ComplexArray:
        """The smooth y (N, P, P), anywhere in the sweep."""
        return admittance(Jet((self.scattering(frequency),)), Z0).value

    def idle_conductance(self, y: Jet, frequency: RealArray | None = None) -> Jet | None:
        """The part of `y` that is due to loads on idle ports, if there are any, at f₀ or at these frequencies."""
        heat = self.antenna.idle
        if heat is None:
            return None
        around_f0 = heat.around(self.f0)
        if frequency is None:
            return idle_conductance(Jet(around_f0.jet(self.f0).terms[: len(y)]), y, Z0)
        return idle_conductance(Jet((heat(frequency, around_f0),)), y, Z0)
