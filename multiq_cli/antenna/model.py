"""The antenna: its admittance, with derivatives and their errors, at any frequency of the sweep."""

import os
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cached_property
from numbers import Integral, Real
from typing import Any, Literal, Self, Unpack

import numpy as np
from numpy.typing import ArrayLike

from multiq_cli.antenna.dips import design_frequency
from multiq_cli.antenna.efficiency import LOSSLESS, Efficiency
from multiq_cli.antenna.excitation import weights
from multiq_cli.antenna.far_field.radiation import Radiation
from multiq_cli.antenna.far_field.radiator import Radiator
from multiq_cli.antenna.idle_loads import idle_conductance
from multiq_cli.antenna.matched import MatchedAntenna
from multiq_cli.antenna.room.clutter import Decluttered, decluttered
from multiq_cli.antenna.room.ripple import Ripple
from multiq_cli.antenna.studying import studying
from multiq_cli.core import Z0, Drive
from multiq_cli.core.admittance import admittance
from multiq_cli.core.arrays import ComplexArray, RealArray
from multiq_cli.core.coarse import Deviation, RationalFit
from multiq_cli.core.interpolant import Interpolant
from multiq_cli.core.jet import Jet
from multiq_cli.core.smoothing import Smoother
from multiq_cli.core.spline import Fit
from multiq_cli.errors import InputError, Notice, SettingError, counted
from multiq_cli.files.options import read_options
from multiq_cli.files.source import Input, Source
from multiq_cli.settings.analysis import Match, Settings
from multiq_cli.settings.antenna import AntennaKeywords, AntennaSettings
from multiq_cli.settings.keywords import errors_with_keywords
from multiq_cli.settings.readable import si, span

_ROUNDING = 1e-9  # of a frequency
_MISTAKEN_PREFIXES = [1e3**power for power in range(-3, 5)]  # as where MHz were typed for GHz


@dataclass(frozen=True, eq=False, init=False, repr=False)
class Antenna:
    """The chosen ports of a network, at the antenna's own reference planes, as a smooth function of frequency.

        antenna = Antenna("pair.s2p", delay="1.2ns")
        matched = antenna.match("1GHz", feed=[1, -1])

    The source is a path or a `skrf.Network`. The keywords are those of `analyze` for reading, ports, de-embedding and
    losses. `name`, `ports`, `frequency`, `notices`, `admittance` and `match` are public.
    """

    name: str
    settings: Settings
    ports: tuple[int, ...]  # as the file counts them, from 1
    frequency: RealArray  # (F,), in hertz
    s: ComplexArray  # (F, P, P), on `Z0`
    port_impedance: ComplexArray  # (F, P), the file's reference in ohms
    smoother: Interpolant  # of `s`
    low: float  # from here to `high`, both S and the efficiency are known
    high: float
    has_phase: bool = True
    has_magnitude: bool = True
    efficiency: Efficiency = LOSSLESS
    radiator: Radiator | None = None  # where patterns are given
    idle: Smoother | None = None  # of the heat that idle loads take, as `idle_loads.py` gives it
    leaves_out_clutter: bool = False
    spikes: tuple[tuple[float, ComplexArray], ...] = ()  # the frequency and S of each that was left out
    ripple: Ripple | None = None
    without_ripple: Interpolant | None = None  # of S without its `ripple`, where that was left in the data
    remade_at: Callable[[float], "Antenna"] | None = None  # where a correction depends on f₀
    notices: tuple[Notice, ...] = ()
    notes: tuple[str, ...] = ()

    def __init__(self, source: Input, **keywords: Unpack[AntennaKeywords]) -> None:
        from multiq_cli.antenna.opening import opened  # which builds on this module

        with errors_with_keywords(Settings.declared()):
            settings = read_options(AntennaSettings, keywords)
            with opened(Source.of(source), settings) as antenna:
                vars(self).update(vars(antenna))

    @classmethod
    def made_of(cls, **fields: Any) -> Self:
        antenna = object.__new__(cls)
        vars(antenna).update(fields)
        return antenna

    def but(self, **changes: Any) -> Self:
        """A copy with these fields in place of its own."""
        return self.made_of(**vars(self) | changes)

    def __repr__(self) -> str:
        return f"Antenna({self.name!r}, {counted(len(self.ports), 'port')}, {span(self.low, self.high)})"

    def admittance(self, f: ArrayLike, derivative: Literal[0, 1, 2] = 0) -> ComplexArray:
        """y in siemens, or its first or second derivative by ω: (P, P) at one frequency in hertz, or (F, P, P)."""
        with self.asked_from_python():
            if not isinstance(derivative, Integral) or derivative not in (0, 1, 2):
                raise SettingError(f"`derivative` is 0, 1 or 2, not {derivative!r}.")
            if self.settings.loss_follows_f0:
                raise SettingError("--cable-loss needs its frequency here. Write it like 1.1dB@7MHz.")
            self.need_phase("there is no admittance without one")
            frequency = self.each_inside(f)
            by_omega = [self.smoother(frequency, derivative=n) / (2 * np.pi) ** n for n in range(derivative + 1)]
            y = admittance(Jet(tuple(by_omega)), Z0).terms[derivative]
        return y.reshape(*np.shape(f), *y.shape[1:])

    def match(
        self,
        f0: str | float | None = None,
        feed: "str | os.PathLike[str] | Iterable[complex] | None" = None,
        match: Match | None = None,
        drive: Drive | None = None,
        *,
        z0: str | complex | None = None,
        r0_range: str | tuple[float, float] | None = None,
    ) -> MatchedAntenna:
        """The antenna behind the best matching for this feed at `f0`. The defaults are those of `analyze`."""
        given = {"f0": f0, "feed": feed, "match": match, "drive": drive, "z0": z0, "r0_range": r0_range}
        with self.asked_from_python():
            settings = Settings(**vars(self.settings) | vars(read_options(Settings, given)))
            settings.one_case("match", "Call it once for each.")
            return self.matched(settings)

    def matched(self, settings: Settings) -> MatchedAntenna:
        """The same for settings that have one feed and at most one f₀."""
        (stated,) = settings.feed
        feed = weights(stated, len(self.ports))
        point = self.at(design_frequency(self, feed, settings))
        return MatchedAntenna.matched(point, feed, stated.name, settings)

    def each_case(self, settings: Settings) -> Iterator[MatchedAntenna]:
        """The antenna matched for each of the settings' frequencies and feeds in turn."""
        for stated in settings.feed:  # a wrong one is refused before any work
            weights(stated, len(self.ports))
        return map(self.matched, settings.cases())

    @contextmanager
    def asked_from_python(self) -> Iterator[None]:
        """Work for a public method, whose errors name this antenna and keywords."""
        with errors_with_keywords(Settings.declared()), studying(self.name):
            yield

    def each_inside(self, f: ArrayLike) -> RealArray:
        """The frequencies that a caller gave, as (F,), or a refusal."""
        is_numbers = isinstance(f, np.ndarray | Real | list | tuple | range) or hasattr(f, "__array__")
        frequency = np.ravel(f if is_numbers else "")
        if frequency.dtype.kind not in "iuf" or not np.isfinite(frequency).all():
            raise SettingError("give the frequencies as numbers in hertz, like 2.4e9.")
        if frequency.size:
            self.inside(float(frequency.min()), "the frequency")
            self.inside(float(frequency.max()), "the frequency")
        return frequency.astype(float).clip(self.low, self.high)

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
        return self.but(low=max(self.low, low), high=min(self.high, high))

    def with_splines_only(self) -> "Antenna":
        """The same antenna without a rational model, as release 0.1 had it."""
        remade_at = self.remade_at
        return self.but(
            smoother=self.smoother.splines_only(),
            without_ripple=self.without_ripple and self.without_ripple.splines_only(),
            remade_at=remade_at and (lambda f0: remade_at(f0).with_splines_only()),
        )

    def cleaned(self) -> "Antenna":
        """The same antenna without its ripple."""
        return self.but(smoother=self.without_ripple or self.smoother, without_ripple=None)

    def need_phase(self, why: str, advice: str = "Export complex data.") -> None:
        """Refuse data without a phase, and say `why` one is needed."""
        if not self.has_phase:
            raise InputError(f"the data have no phase, or have lost its sign, and {why}. {advice}")


@dataclass(frozen=True)
class OperatingPoint:
    """The antenna around `f0`, where the `fit` follows the data. Derivatives are by x = f/f₀."""

    antenna: Antenna
    f0: float
    fit: Fit | RationalFit
    deviation: Deviation | None = None  # of a rival

    @cached_property
    def s(self) -> Jet:
        """S, S′ and S″ on `Z0`, as measured."""
        if not self.deviation:
            return self.fit.jet(self.f0)
        change = (self.deviation(np.array([self.f0]), n)[0] * self.f0**n for n in range(3))
        return self.fit.jet(self.f0) + Jet(tuple(change))

    @property
    def interpolation(self) -> Literal["spline", "rational"]:
        return "rational" if isinstance(self.fit, RationalFit) else "spline"

    def rivals(self, low: float, high: float) -> list["OperatingPoint"]:
        """The antenna as it could be between its samples from `low` to `high`, where those are far apart."""
        return [replace(self, deviation=deviation) for deviation in self.antenna.smoother.deviations(low, high)]

    @cached_property
    def y(self) -> Jet:
        """y, y′ and y″ in siemens, as measured."""
        return admittance(self.s, Z0)

    @cached_property
    def decluttered(self) -> Decluttered | None:
        """S without the clutter of a room, or None if nothing is left out."""
        if self.deviation or not (self.antenna.leaves_out_clutter and self.antenna.has_phase):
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
        s = self.antenna.smoother(frequency, self.fit)
        return s + self.deviation(frequency, 0) if self.deviation else s

    def admittance(self, frequency: RealArray) -> ComplexArray:
        """The smooth y (N, P, P), anywhere in the sweep."""
        return admittance(Jet((self.scattering(frequency),)), Z0).value

    def idle_conductance(self, y: Jet, frequency: RealArray | None = None) -> Jet | None:
        """The part of `y` that is due to loads on idle ports, if there are any, at f₀ or at these frequencies."""
        heat = self.antenna.idle
        if heat is None:
            return None
        around_f0 = heat.spline_around(self.f0)
        if frequency is None:
            return idle_conductance(Jet(around_f0.jet(self.f0).terms[: len(y)]), y, Z0)
        return idle_conductance(Jet((heat(frequency, around_f0),)), y, Z0)
