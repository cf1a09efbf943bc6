"""An antenna that is known by its port matrices at one frequency, and its result."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from multiq_cli.analysis.assembly import Findings, assembled
from multiq_cli.analysis.band_warnings import no_bandwidth
from multiq_cli.analysis.result import Result
from multiq_cli.antenna.doubts.feed import feed_warnings
from multiq_cli.antenna.doubts.notes import idle_note
from multiq_cli.antenna.excitation import Excitation, rule_for, weights
from multiq_cli.antenna.far_field.beam import Beam
from multiq_cli.antenna.far_field.radiation import Radiation
from multiq_cli.antenna.ports import chosen_ports
from multiq_cli.antenna.wiring import Wiring
from multiq_cli.core import Z0
from multiq_cli.core.arrays import ComplexArray, inner, times
from multiq_cli.core.band import Parabola
from multiq_cli.core.jet import Jet
from multiq_cli.core.qfactor import q_matched, q_rad
from multiq_cli.errors import InputError, Notice
from multiq_cli.files.patterns.sets import Patterns
from multiq_cli.report.record import defined
from multiq_cli.settings.analysis import Settings
from multiq_cli.settings.readable import percent, si
from multiq_cli.solvers.operators.notes import note_on_q_rad
from multiq_cli.solvers.operators.reduction import PortMatrices

_LOADS = {"load": 1 / Z0, "open": 0.0, "short": None}  # in siemens
_MATCHED = 0.002  # a smaller reflection is a perfect match
_SAME_FREQUENCY = 1e-4
_LOSS_THAT_MATTERS = 0.01  # where patterns are known
_ROUNDING = 1e-9


@dataclass(frozen=True)
class ReducedAntenna:
    """An antenna with one feed and its matching. `matrices` are those of the ports in use, with these `numbers`."""

    f0: float
    matrices: PortMatrices
    numbers: tuple[int, ...]
    feed_name: str
    excitation: Excitation
    beam: Beam | None
    settings: Settings

    @classmethod
    def each_feed(
        cls, whole: PortMatrices, f0: float, patterns: Patterns | None, settings: Settings
    ) -> Iterator["ReducedAntenna"]:
        """The antenna with each feed of the `settings`, from the matrices of all its ports.

        `patterns` give the beam. They give the efficiency too, where they are those of the `settings`.
        """
        numbers = chosen_ports(np.ones(len(whole.y.value), bool), settings.ports)
        load = _LOADS[settings.terminate]
        matrices = whole.terminated([port - 1 for port in numbers], load)
        has_own_patterns = patterns and not settings.patterns
        has_idle_loads = load and len(numbers) < len(whole.y.value)
        if has_own_patterns and has_idle_loads:  # what they absorb is loss, as it is with given patterns
            y = matrices.y.value
            matrices = replace(matrices, lost=(y + y.conj().T) / 2 - matrices.radiated)
        radiation = _radiation(patterns, whole.y.value, f0, numbers, settings) if patterns else None
        rule = rule_for(settings, np.full(len(numbers), Z0))
        for feed in settings.feed:
            excitation = Excitation.matched(matrices.y.value, weights(feed, len(numbers)), settings.drive, rule)
            beam = Beam.of(radiation, excitation, f0) if radiation else None
            yield cls(f0, matrices, numbers, feed.name, excitation, beam, settings)

    @property
    def current(self) -> ComplexArray:
        """The current of each basis function, in amperes."""
        return self.matrices.currents @ self.excitation.voltages(self.matrices.y.value)

    def result(self, name: str) -> Result:
        """The figures that one frequency gives, for the input of this `name`."""
        matrices, excitation, settings = self.matrices, self.excitation, self.settings
        y = matrices.y
        v = excitation.voltages(y.value)
        power = inner(v, times(y.value, v))
        stored, radiated, lost = (_form(v, each) for each in (matrices.stored, matrices.radiated, matrices.lost))
        if not (radiated > 0 and lost >= -_ROUNDING * radiated):
            raise InputError(
                f"with the feed {self.feed_name}, the radiated or lost power is negative or zero. Check Z and R_loss."
            )

        given = settings.rad_eff if isinstance(settings.rad_eff, float) else 1.0
        given_beam = self.beam if settings.patterns else None
        if given_beam:
            rad_eff = float(given_beam.efficiency(self.f0))
            idle_share = 0.0
        else:
            rad_eff = min(given, radiated / (radiated + lost))
            idle_share = 1 - (radiated + lost) / float(power.real)
        counted_eff = 1.0 if settings.ignore_loss else rad_eff
        mismatch = float(excitation.solve(Jet((y.value,))).mismatch.value.real)
        q = float(q_matched(excitation.of_live(y), excitation.circuit)) * math.sqrt(counted_eff)
        parabola = Parabola(q, floor=1 - counted_eff + counted_eff * mismatch)
        notes = list(idle_note(idle_share, is_loss=False, has_rad_eff=self.settings.rad_eff != 1))
        if settings.patterns:
            notes += settings.patterns.notes

        findings = Findings(
            file=name,
            port_numbers=self.numbers,
            f0=self.f0,
            feed_name=self.feed_name,
            excitation=excitation,
            y=y,
            own_y=y,
            rad_eff=rad_eff,
            accepted=1 - mismatch,
            tarc_f0=math.sqrt(parabola.floor),
            built_tarc_f0=_built_tarc(matrices, excitation.feed, given, settings),
            parabola=parabola,
            beam=self.beam,
            q_as_measured=defined(q),
            q_rad=defined(q_rad(np.array(stored), power.imag, np.array(radiated))) if stored > 0 else None,
            notes=notes,
        )
        result = assembled(findings, settings.but(f0=(self.f0,)), settings.tarc_max)
        warnings = list(feed_warnings(excitation, y.value, self.numbers))
        warnings += self._notices(result, math.sqrt(mismatch), lesser_energy=stored - abs(float(power.imag)))
        if given_beam:
            warnings += given_beam.notices()
        return replace(result, warnings=tuple(warnings), notes=(*result.notes, *note_on_q_rad(result)))

    def _notices(self, result: Result, reflection: float, lesser_energy: float) -> Iterator[Notice]:
        """Warnings of where figures from one frequency fall short."""
        if lesser_energy < 0:
            yield Notice(
                "negative-energy",
                "The stored electric or magnetic energy is negative, so Q_rad means nothing. Large antennas can "
                "cause this, and so does the time convention e^(-iwt): conjugate Z and dZ_domega if they use it.",
            )
        if reflection > _MATCHED:
            yield Notice(
                "imperfect-match",
                f"The match leaves a reflection of {reflection:.3g}. Operators give Q_TARC for a perfect match "
                "alone, and the error grows with the reflection. Use `multiq analyze` on a sweep.",
            )
        if self._may_vary(result.rad_eff):
            yield Notice(
                "constant-efficiency",
                f"Q_TARC takes the radiation efficiency, {percent(result.rad_eff)}, as constant over frequency, "
                "which can cost 10 % on a close array. Use `multiq analyze` on a sweep, with patterns or a --rad-eff "
                "table.",
            )
        if not result.has_band:
            yield no_bandwidth(result)

    def _may_vary(self, rad_eff: float) -> bool:
        """Whether this efficiency may change enough over frequency to move Q. That of a lone solved port does not."""
        is_lone_solved_port = self.beam and len(self.numbers) == 1 and not self.settings.patterns
        if self.settings.ignore_loss or is_lone_solved_port:
            return False
        return 1 - rad_eff > (_LOSS_THAT_MATTERS if self.beam else _ROUNDING)


def _form(v: ComplexArray, matrix: ComplexArray) -> float:
    """vᴴ·matrix·v of a Hermitian matrix."""
    return float(inner(v, times(matrix, v)).real)


def _radiation(
    patterns: Patterns, y: ComplexArray, f0: float, numbers: tuple[int, ...], settings: Settings
) -> Radiation:
    """The radiation at f₀. Operators give S at that frequency alone, so no other patterns can be used."""
    frequency = np.where(np.abs(patterns.hertz(f0) / f0 - 1) < _SAME_FREQUENCY, f0, np.nan)
    if np.isnan(frequency).all():
        raise InputError(f"the patterns have none for {si(f0, 'Hz')}, the operators' frequency. Export them there.")
    one = np.eye(len(y))
    s = np.linalg.solve(one + Z0 * y, one - Z0 * y)
    wiring = Wiring(s, s, z0=np.full(len(y), Z0), forward=np.ones(len(y)), backward=np.zeros(len(y)))
    measured = np.ones(len(y), bool)
    return Radiation.of(patterns, frequency, lambda _: wiring, numbers, measured, settings)


def _built_tarc(matrices: PortMatrices, feed: ComplexArray, rad_eff: float, settings: Settings) -> float:
    """TARC without a matching. On the bare lines the currents differ, and with them the share that is lost."""
    y = matrices.y.value
    bare_lines = rule_for(settings.but(match="none"), np.full(len(feed), Z0))
    built = Excitation.matched(y, feed, "wave", bare_lines)
    v = built.voltages(y)
    radiated = _form(v, matrices.radiated)
    lost = _form(v, matrices.lost)
    efficiency = None if settings.ignore_loss else Jet((np.minimum(rad_eff, np.divide(radiated, radiated + lost)),))
    return float(np.sqrt(built.solve(Jet((y,))).tarc_squared(efficiency).value.real.clip(0)))
