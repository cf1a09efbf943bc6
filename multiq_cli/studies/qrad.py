"""The Q-factors from a solver's operators at one frequency, the radiation Q among them."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from multiq_cli.antenna.ports import chosen_ports
from multiq_cli.errors import InputError, Notice
from multiq_cli.feeds import Feed
from multiq_cli.mom.operators import Operators
from multiq_cli.mom.reduction import PortMatrices, reduce_to_ports
from multiq_cli.settings import Settings
from multiq_cli.studies.analyze import no_bandwidth
from multiq_cli.studies.inputs import rule_for, studying, weights
from multiq_cli.studies.ports import Fed
from multiq_cli.studies.result import Result, defined, pairs
from multiq_cli.theory.arrays import inner, times
from multiq_cli.theory.bandwidth import Parabola
from multiq_cli.theory.jet import Jet
from multiq_cli.theory.qfactor import q_matched, q_rad, q_zm
from multiq_cli.units import percent, si

_REFERENCE = 50.0  # ohms: operators have none of their own
_MATCHED = 0.002


def qrad(name: str, operators: Operators, settings: Settings) -> list[Result]:
    """One result for each feed."""
    with studying(name):
        if settings.f0 and not math.isclose(settings.f0, operators.frequency, rel_tol=1e-6):
            raise InputError(f"the operators are for {si(operators.frequency, 'Hz')} alone. Leave out --f0.")
        if settings.rad_eff != 1 and (operators.r_loss is not None or not isinstance(settings.rad_eff, float)):
            raise InputError("--rad-eff takes one number here, and only where the file has no R_loss. Leave it out.")
        numbers = chosen_ports(settings.ports, np.ones(operators.indexing.shape[1], bool))
        load = {"load": 1 / _REFERENCE, "open": 0.0, "short": None}[settings.terminate]
        matrices = reduce_to_ports(operators).terminated([port - 1 for port in numbers], load)
        return [_result(name, operators.frequency, matrices, numbers, feed, settings) for feed in settings.feed]


def _result(
    name: str, f0: float, matrices: PortMatrices, numbers: tuple[int, ...], feed: Feed, settings: Settings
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
    rad_eff = min(given, float(radiated / (radiated + lost)))
    mismatch = float(fed.circuit.mismatch(fed.of_live(Jet((y.value,)))).value.real)
    q = float(q_matched(fed.of_live(y), fed.circuit)) * math.sqrt(rad_eff)
    parabola = Parabola(q, floor=1 - rad_eff + rad_eff * mismatch)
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
        matching=fed.records(numbers, f0),
        warnings=(),
        settings=replace(settings, f0=f0).record(),
    )
    notices = (*fed.notices(y.value, numbers), *_notices(result, math.sqrt(mismatch), float(stored - abs(reactive))))
    return replace(result, warnings=notices)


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
    if result.rad_eff < 1 - 1e-9:
        yield Notice(
            "constant-efficiency",
            f"Q_TARC takes the radiation efficiency, {percent(result.rad_eff)}, as constant over frequency, "
            "which can cost 10 % on a close array. Use `multiq analyze` with a --rad-eff table.",
        )
    if result.tarc_f0 >= result.tarc_max:
        yield no_bandwidth(result)
