"""The antenna's model: its admittance, with derivatives and their errors, at any frequency of the sweep."""

import copy
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from multiq_cli.antenna.clutter import Decluttered, decluttered
from multiq_cli.antenna.efficiency import Efficiency
from multiq_cli.antenna.idle_loads import idle_conductance, idle_heat
from multiq_cli.antenna.phase import anticlockwise, backwards, check_reflections, lack_of_phase, no_phase
from multiq_cli.antenna.planes import without_cables, without_fixtures
from multiq_cli.antenna.ports import balanced, chosen_ports, measured_ports, terminated
from multiq_cli.antenna.radiation import Radiation
from multiq_cli.antenna.radiator import Radiator
from multiq_cli.antenna.ripple import find_ripple
from multiq_cli.antenna.smoothing import Smoother
from multiq_cli.antenna.spline import Fit
from multiq_cli.errors import InputError
from multiq_cli.readers.sweep import Loaded
from multiq_cli.settings.analysis import Settings
from multiq_cli.settings.units import si, span
from multiq_cli.theory.admittance import admittance, renormalized
from multiq_cli.theory.arrays import ComplexArray, Mask, RealArray
from multiq_cli.theory.jet import Jet

Z0 = 50.0
"""S is always smoothed on this many ohms, so that the file's own reference cannot move a result."""


def admittance_throughout(s: ComplexArray) -> Jet:
    """y of S on `Z0` along a whole sweep, where one exact short must not spoil the other frequencies."""
    return admittance(Jet((s * (1 - 1e-12),)), Z0)


def _at_its_ports(
    s: ComplexArray, reference: RealArray, ports: tuple[int, ...], measured: Mask, settings: Settings
) -> tuple[ComplexArray, RealArray]:
    """S of the antenna's own `ports` on `Z0`, and their real reference in the file."""
    for first, second in settings.balanced:
        s, reference = balanced(s, reference, first - 1, second - 1)
        measured = measured & (np.arange(len(measured)) != second - 1)
    reference = reference[:, np.array(ports) - 1]
    return renormalized(terminated(s, ports, measured, settings.terminate), reference, Z0), reference


def _idle_heat(
    s: ComplexArray, reference: RealArray, ports: tuple[int, ...], measured: Mask, settings: Settings, own: ComplexArray
) -> ComplexArray | None:
    """What the loads on the other ports take of waves on `Z0`, if there are any. `own` is S of the antenna's ports."""
    taken = {*ports, *(second for _, second in settings.balanced)}
    idle = [port for port in np.flatnonzero(measured).tolist() if port + 1 not in taken]
    if not idle or settings.terminate != "load":
        return None
    for first, second in settings.balanced:
        s, reference = balanced(s, reference, first - 1, second - 1)
    driven = [port - 1 for port in ports]
    return idle_heat(s[:, idle][:, :, driven], reference[:, driven], own, Z0)


class Antenna:
    """The chosen ports of a network, at the antenna's own reference planes.

    Where the data have a `ripple` that is not to be removed, `without_ripple` is the model that they could have had.
    Where other ports end in loads, `idle` is the share of the incident waves that those burn: see `idle_loads.py`.
    """

    def __init__(self, loaded: Loaded, settings: Settings) -> None:
        self._loaded, self._settings = loaded, settings
        network, notices = loaded.network, list(loaded.notices)
        self.name = loaded.name
        self.notes = loaded.notes
        self.frequency: RealArray = network.f
        measured = measured_ports(network.s, notices)
        self.ports = chosen_ports(settings, measured)
        kept = [port - 1 for port in self.ports]
        used = np.flatnonzero(measured).tolist() if settings.balanced or settings.terminate != "load" else kept

        s, z0 = (network.s.conj(), network.z0.conj()) if settings.conjugate else (network.s, network.z0)
        check_reflections(s[:, used, used])
        lack = lack_of_phase(self.frequency, s, used)
        self.has_phase = not lack
        self.has_magnitude = not lack or (lack != "imaginary part" and used == kept and not settings.fixture)
        s = renormalized(s if measured.all() else s * np.outer(measured, measured), z0, z0.real, network.s_def)
        in_file, s = s, without_cables(self.frequency, s, settings, self.has_phase)
        s = without_fixtures(self.frequency, s, z0.real, settings, notices)

        self.ripple = None if lack else find_ripple(self.frequency, s, used)
        clean, reference = _at_its_ports(
            s - self.ripple.s if self.ripple else s, z0.real, self.ports, measured, settings
        )
        self.port_impedance: ComplexArray = reference if settings.balanced else z0[:, kept]
        self.s, self.smoother = clean, Smoother(self.frequency, clean, settings.smooth == "none")
        if lack:
            notices.append(no_phase(lack))
        elif (wrong := anticlockwise(np.diagonal(clean, axis1=1, axis2=2), self.smoother.noise)).any():
            notices.append(backwards(np.array(self.ports)[wrong].tolist(), network.nports > 1, settings))
        self.without_ripple = self.smoother if self.ripple and not settings.deripple else None
        if self.without_ripple:
            self.s = _at_its_ports(s, z0.real, self.ports, measured, settings)[0]
            self.smoother = Smoother(self.frequency, self.s, settings.smooth == "none")

        planes = s - self.ripple.s if self.ripple and settings.deripple else s
        heat = None if lack else _idle_heat(planes, z0.real, self.ports, measured, settings, self.s)
        self.idle = None if heat is None else Smoother(self.frequency, heat, settings.smooth == "none")
        self.leaves_out_clutter = settings.smooth == "auto"
        self.radiator = (
            Radiator(loaded, (planes, in_file), z0, self.ports, measured, settings) if settings.patterns else None
        )
        if self.radiator:
            self.need_phase("patterns cannot be added up without one")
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

    def at(self, f0: float) -> "OperatingPoint":
        f0 = self.inside(f0, "--f0")
        antenna = Antenna(self._loaded, self._settings.with_loss_at(f0)) if self._settings.loss_follows_f0 else self
        return OperatingPoint(antenna, f0, antenna.smoother.around(f0))

    def within(self, low: float, high: float) -> "Antenna":
        """The same antenna, as far as something else is known too."""
        narrower = copy.copy(self)
        narrower.low, narrower.high = max(self.low, low), min(self.high, high)
        return narrower

    def cleaned(self) -> "Antenna":
        """The same antenna without its ripple."""
        clean = copy.copy(self)
        clean.smoother, clean.without_ripple = self.without_ripple or self.smoother, None
        return clean

    def need_phase(self, why: str, advice: str = "Export complex data.") -> None:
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
