"""The Q-factors from a solver's operators at one frequency, the radiation Q among them."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any, cast

import numpy as np

from multiq_cli.antenna.opening import studying
from multiq_cli.antenna.ports import chosen_ports
from multiq_cli.antenna.radiation import Radiation
from multiq_cli.antenna.wiring import Wiring
from multiq_cli.circuit.beam import Beam
from multiq_cli.circuit.fed import Fed, rule_for, weights
from multiq_cli.circuit.summary import no_bandwidth
from multiq_cli.errors import InputError, Notice
from multiq_cli.readers.operators import Operators, read_operators
from multiq_cli.readers.source import Source
from multiq_cli.results.records import Result, defined, pairs
from multiq_cli.results.report import Report
from multiq_cli.settings.analysis import Settings
from multiq_cli.settings.feeds import Feed
from multiq_cli.settings.solvers import QradOptions
from multiq_cli.settings.units import percent, si
from multiq_cli.solvers.reduction import PortMatrices, reduce_to_ports
from multiq_cli.studies.study import study
from multiq_cli.theory.arrays import ComplexArray, inner, times
from multiq_cli.theory.bandwidth import Parabola
from multiq_cli.theory.jet import Jet
from multiq_cli.theory.qfactor import q_matched, q_rad, q_zm

_REFERENCE = 50.0  # ohms: operators have none of their own
_MATCHED = 0.002


@study(Result)
def qrad(source: Source, options: QradOptions) -> Report[Result]:
    """Q_rad and the other Q-factors, from an operator file or from the `operators` of `dipoles`."""
    return Report("qrad", _results(source.name, read_operators(source), options))


def _results(name: str, operators: Operators, settings: Settings) -> list[Result]:
    with studying(name):
        if not all(math.isclose(f0, operators.frequency, rel_tol=1e-6) for f0 in settings.f0):
            raise InputError(f"the operators are for {si(operators.frequency, 'Hz')} alone. Leave out --f0.")
        if settings.rad_eff != 1 and (operators.r_loss is not None or not isinstance(settings.rad_eff, float)):
            raise InputError("--rad-eff takes one number here, and only where the file has no R_loss. Leave it out.")
        numbers = chosen_ports(settings, np.ones(operators.indexing.shape[1], bool))
        load = {"load": 1 / _REFERENCE, "open": 0.0, "short": None}[settings.terminate]
        whole, f0 = reduce_to_ports(operators), operators.frequency
        matrices = whole.terminated([port - 1 for port in numbers], load)
        radiation = _radiation(whole.y.value, f0, numbers, settings)
        return [_result(name, f0, matrices, numbers, feed, settings, radiation) for feed in settings.feed]


def _radiation(y: ComplexArray, f0: float, numbers: tuple[int, ...], settings: Settings) -> Radiation | None:
    """Operators give S at their own frequency alone, so only patterns for that one can be used."""
    if not (patterns := settings.patterns):
        return None
    frequency = np.where(np.abs(np.nan_to_num(patterns.frequency, nan=f0) / f0 - 1) < 1e-4, f0, np.nan)
    if np.isnan(frequency).all():
        raise InputError(f"the patterns have none for {si(f0, 'Hz')}, the operators' frequency. Export them there.")
    one, ones = np.eye(len(y)), np.ones(len(y))
    s = np.linalg.solve(one + _REFERENCE * y, one - _REFERENCE * y)
    wiring = Wiring(s, s, _REFERENCE * ones, ones, 0 * ones)
    return Radiation.of(patterns, frequency, lambda _: wiring, numbers, ones > 0, settings)


def _result(
    name: str,
    f0: float,
    matrices: PortMatrices,
    numbers: tuple[int, ...],
    feed: Feed,
    settings: Settings,
    radiation: Radiation | None,
) -> Result:
    y, limit = matrices.y, settings.tarc_max
    rule = rule_for(settings, np.full(len(numbers), _REFERENCE))
    fed = Fed.matched(y.value, weights(feed, len(numbers)), settings.drive, rule)
    v = fed.voltages(y.value)
    stored, radiated, lost = (
        inner(v, times(form, v)).real for form in (matrices.stored, matrices.radiated, matrices.lost)
    )
    reactive = inner(v, times(y.value, v)).imag
    if not (radiated > 0 and lost >= -1e-9 * radiated):
        raise InputError(
            f"with the feed {feed.name}, the radiated or lost power is negative or zero. Check Z and R_loss."
        )
    given = settings.rad_eff if isinstance(settings.rad_eff, float) else 1.0
    beam = radiation and Beam.of(radiation, fed, f0)
    rad_eff = float(beam.efficiency(f0)) if beam else min(given, float(radiated / (radiated + lost)))
    counted = 1.0 if settings.ignore_loss else rad_eff
    mismatch = float(fed.circuit.mismatch(fed.of_live(Jet((y.value,)))).value.real)
    q = float(q_matched(fed.of_live(y), fed.circuit)) * math.sqrt(counted)
    parabola = Parabola(q, floor=1 - counted + counted * mismatch)
    in_band = parabola.floor < limit**2 and parabola.q > 0
    result = Result(
        file=name,
        ports=len(numbers),
        f0_hz=f0,
        feed=pairs(fed.feed),
        feed_name=feed.name,
        drive=settings.drive,
        match=settings.match,
        tarc_max=limit,
        rad_eff=rad_eff,
        q_tarc=defined(parabola.q),
        q_zm=defined(q_zm(y, v)),
        q_rad=defined(q_rad(stored, reactive, radiated)) if stored > 0 else None,
        tarc_f0=math.sqrt(parabola.floor),
        fbw_predicted=parabola.predicted(limit) if in_band else None,
        fbw_corrected=parabola.corrected(limit) if in_band else None,
        built_tarc_f0=_built_tarc(matrices, fed.feed, given, settings),
        active_impedance_ohm=fed.impedances(y.value),
        matching=fed.records(numbers, f0),
        warnings=(),
        settings=settings.but(f0=(f0,)).record(),
    )
    notices = (*fed.notices(y.value, numbers), *_notices(result, math.sqrt(mismatch), float(stored - abs(reactive))))
    result = replace(result, **fed.coupling(y, counted))
    if beam:
        result = replace(result, **cast(Any, beam.figures(1 - mismatch, settings.direction)))
    return replace(result, warnings=(*notices, *(beam.notices() if beam else ())))


def _built_tarc(matrices: PortMatrices, feed: ComplexArray, rad_eff: float, settings: Settings) -> float | None:
    """On the bare lines the currents differ, and with them the share that is lost."""
    y = matrices.y.value
    built = Fed.matched(y, feed, "wave", rule_for(settings.but(match="none"), np.full(len(feed), _REFERENCE)))
    v = built.voltages(y)
    radiated, lost = (inner(v, times(form, v)).real for form in (matrices.radiated, matrices.lost))
    efficiency = None if settings.ignore_loss else Jet((np.minimum(rad_eff, radiated / (radiated + lost)),))
    return defined(np.sqrt(built.circuit.tarc_squared(Jet((y,)), efficiency).value.real.clip(0)))


def _notices(result: Result, reflection: float, lesser_energy: float) -> Iterator[Notice]:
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
    if result.rad_eff < 1 - (0.01 if result.settings["patterns"] else 1e-9) and not result.settings["ignore_loss"]:
        yield Notice(
            "constant-efficiency",
            f"Q_TARC takes the radiation efficiency, {percent(result.rad_eff)}, as constant over frequency, "
            "which can cost 10 % on a close array. Use `multiq analyze` on a sweep, with patterns or a --rad-eff "
            "table.",
        )
    if not result.has_band:
        yield no_bandwidth(result)
