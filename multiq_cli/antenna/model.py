"""The antenna's model: its admittance, with derivatives and their errors, at any frequency of the sweep."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from multiq_cli.antenna.efficiency import Efficiency
from multiq_cli.antenna.planes import without_delays, without_fixture
from multiq_cli.antenna.ports import chosen_ports, measured_ports, terminated
from multiq_cli.antenna.smoothing import Smoother
from multiq_cli.antenna.spline import Fit
from multiq_cli.errors import InputError
from multiq_cli.readers.sweep import Loaded
from multiq_cli.settings.analysis import Settings
from multiq_cli.settings.units import si, span
from multiq_cli.theory.admittance import admittance, renormalized
from multiq_cli.theory.arrays import ComplexArray, RealArray
from multiq_cli.theory.jet import Jet

Z0 = 50.0
"""S is always smoothed on this many ohms, so that the file's own reference cannot move a result."""


def admittance_throughout(s: ComplexArray) -> Jet:
    """y of S on `Z0` along a whole sweep, where one exact short must not spoil the other frequencies."""
    return admittance(Jet((s * (1 - 1e-12),)), Z0)


class Antenna:
    """The chosen ports of a network, at the antenna's own reference planes."""

    def __init__(self, loaded: Loaded, settings: Settings) -> None:
        network, notices = loaded.network, list(loaded.notices)
        self.name = loaded.name
        self.frequency: RealArray = network.f
        measured = measured_ports(network.s, notices)
        self.ports = chosen_ports(settings.ports, measured)

        s = network.s if measured.all() else network.s * np.outer(measured, measured)
        s = renormalized(s, network.z0, network.z0.real, network.s_def)
        s = without_delays(self.frequency, s, settings)
        for port, fixture in settings.fixture:
            s = without_fixture(self.frequency, s, network.z0.real, port, fixture, notices)
        s = terminated(s, self.ports, measured, settings.terminate)

        self.port_impedance: ComplexArray = network.z0[:, np.array(self.ports) - 1]
        self.s = renormalized(s, self.port_impedance.real, Z0)
        self.smoother = Smoother(self.frequency, self.s, settings.smooth == "none")
        self.efficiency = Efficiency(settings.rad_eff)
        self.notices = tuple(notices)
        self.low = float(max(self.frequency[0], self.efficiency.span[0]))
        self.high = float(min(self.frequency[-1], self.efficiency.span[1]))
        if self.low >= self.high:
            raise InputError(
                f"the --rad-eff table covers {span(*self.efficiency.span)}, outside the sweep "
                f"({span(self.frequency[0], self.frequency[-1])}). Give its frequencies a unit, like 2.4GHz."
            )

    def inside(self, frequency: float, option: str) -> float:
        """`frequency` if the model reaches it, or a refusal that names the `option` which gave it."""
        if self.low * (1 - 1e-9) <= frequency <= self.high * (1 + 1e-9):
            return min(max(frequency, self.low), self.high)
        swept = self.frequency[0] <= frequency <= self.frequency[-1]
        meant = [frequency * 1e3**n for n in range(-3, 5) if self.low <= frequency * 1e3**n <= self.high]
        raise InputError(
            f"{option} {si(frequency, 'Hz')} is outside the {'--rad-eff table' if swept else 'sweep'} "
            f"({span(self.low, self.high)}). "
            + (f"Did you mean {si(meant[0], 'Hz').replace(' ', '')}?" if meant else "Choose one inside it.")
        )

    def reference(self, frequency: RealArray | float) -> RealArray:
        """The real part of each port's reference impedance in the file, in ohms."""
        return np.array([np.interp(frequency, self.frequency, z0) for z0 in self.port_impedance.real.T]).T

    def at(self, f0: float) -> "Local":
        f0 = self.inside(f0, "--f0")
        return Local(self, f0, self.smoother.around(f0))


@dataclass(frozen=True)
class Local:
    """The antenna as seen from `f0`. Derivatives are by x = ω/ω₀."""

    antenna: Antenna
    f0: float
    fit: Fit

    @cached_property
    def s(self) -> Jet:
        return Jet(tuple(self.fit(self.f0, n) * self.f0**n for n in range(3)))

    @cached_property
    def y(self) -> Jet:
        """y, y′ and y″ in siemens."""
        return admittance(self.s, Z0)

    def y_draws(self, draws: int) -> Jet:
        """Values that `y` could as well have had, given the noise: each term is (draws, P, P)."""
        errors = self.fit.errors(self.f0, draws)
        return admittance(self.s + Jet(tuple(error * self.f0**n for n, error in enumerate(errors))), Z0)

    def scattering(self, frequency: RealArray) -> ComplexArray:
        """The smooth S (N, P, P) on `Z0`, anywhere in the sweep."""
        return self.antenna.smoother(frequency, self.fit)

    def admittance(self, frequency: RealArray) -> ComplexArray:
        """The smooth y (N, P, P), anywhere in the sweep."""
        return admittance(Jet((self.scattering(frequency),)), Z0).value
