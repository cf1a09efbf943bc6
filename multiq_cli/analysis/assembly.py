"""The one place where a `Result` is put together, be it from a sweep or from operators."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from multiq_cli.analysis.result import CoupledMatching, Result
from multiq_cli.antenna.excitation import Excitation
from multiq_cli.antenna.far_field.beam import Beam
from multiq_cli.antenna.port_matching import PortMatching
from multiq_cli.core.arrays import RealArray
from multiq_cli.core.band import Parabola
from multiq_cli.core.coupled import admittances
from multiq_cli.core.jet import Jet
from multiq_cli.core.qfactor import q_shares, q_zm
from multiq_cli.errors import Notice
from multiq_cli.report.record import defined, pairs
from multiq_cli.settings.analysis import Settings


@dataclass(frozen=True)
class SweptBand:
    """A band's edges in hertz, and its fractional `width`, or what it has `at_least` if it leaves the sweep."""

    low: float | None = None
    high: float | None = None
    width: float | None = None
    at_least: float | None = None


@dataclass(frozen=True, kw_only=True)
class Findings:
    """What was found of one antenna with one feed at `f0`.

    `y` is the admittance there as measured, and `own_y` that of the antenna alone, from which every Q comes. Both are
    None where the data have no phase. `accepted` is the share of the generators' power that reaches the antenna.
    """

    file: str
    port_numbers: Sequence[int]
    f0: float
    feed_name: str
    excitation: Excitation
    y: Jet | None
    own_y: Jet | None
    rad_eff: float
    accepted: float
    tarc_f0: float
    built_tarc_f0: float
    parabola: Parabola | None
    beam: Beam | None
    q_sigma: float | None = None
    q_as_measured: float | None = None
    q_rad: float | None = None
    clutter_db: float | None = None
    band: SweptBand = SweptBand()
    built_band: SweptBand = SweptBand()
    warnings: Sequence[Notice] = ()
    notes: Sequence[str] = ()


def assembled(found: Findings, settings: Settings, limit: float) -> Result:
    """The result, with its bands at the TARC `limit`."""
    excitation = found.excitation
    return Result(
        file=found.file,
        ports=len(found.port_numbers),
        f0_hz=found.f0,
        feed=pairs(excitation.feed),
        feed_name=found.feed_name,
        drive=excitation.circuit.drive,
        match=settings.match,
        tarc_max=float(limit),
        rad_eff=found.rad_eff,
        q_tarc=defined(found.parabola.q) if found.parabola else None,
        q_tarc_sigma=found.q_sigma,
        q_tarc_local=found.q_as_measured,
        clutter_db=found.clutter_db,
        q_rad=found.q_rad,
        tarc_f0=defined(found.tarc_f0),
        fbw_swept=found.band.width,
        f_low_hz=found.band.low,
        f_high_hz=found.band.high,
        fbw_at_least=found.band.at_least,
        built_tarc_f0=defined(found.built_tarc_f0),
        built_fbw=found.built_band.width,
        built_fbw_at_least=found.built_band.at_least,
        warnings=tuple(found.warnings),
        notes=tuple(found.notes),
        settings=settings.record(),
        **_predicted_band(found, limit),
        **_ports(found),
        **_modes(found, settings.ignore_loss),
        **_gains(found, settings),
    )


def _gains(found: Findings, settings: Settings) -> dict[str, Any]:
    return found.beam.figures(found.accepted, settings.direction) if found.beam else {}


def _predicted_band(found: Findings, limit: float) -> dict[str, Any]:
    parabola = found.parabola
    if not (parabola and parabola.q > 0 and found.tarc_f0 < limit):
        return {"fbw_predicted": None, "fbw_corrected": None}
    predicted = parabola.predicted(limit)
    swept = found.band.width
    return {
        "fbw_predicted": predicted,
        "fbw_corrected": parabola.corrected(limit),
        "q_fbw": parabola.q * predicted / swept if swept else None,
    }


def _ports(found: Findings) -> dict[str, Any]:
    """Each port's active impedance and matching, as far as the data give them."""
    numbers = found.port_numbers
    impedances = found.excitation.impedances(found.y.value) if found.y else (None,) * len(numbers)
    if np.isnan(found.tarc_f0):
        matching = tuple(PortMatching(number, None, None, None, None) for number in numbers)
    else:
        matching = found.excitation.port_matchings(numbers, found.f0)
    return {"active_impedance_ohm": impedances, "matching": matching}


def _modes(found: Findings, ignore_loss: bool) -> dict[str, Any]:
    """Q_ZM, the ports' shares, and what coupled generators add. Losses lower each mode's Q as they do the feed's."""
    y = found.own_y
    if not y:
        return {"q_zm": None}
    excitation = found.excitation if y is found.y else found.excitation.rematched(y)
    fields: dict[str, Any] = {"q_zm": defined(q_zm(y, excitation.voltages(y.value)))}

    shares = np.zeros(len(excitation.live))
    shares[excitation.live] = q_shares(excitation.solve(Jet(y.terms[:2])))
    if np.isfinite(shares).all():
        fields["q_share"] = tuple(shares.tolist())
    matching = found.excitation.circuit.matching
    if matching.couples_ports:
        conductance, susceptance = admittances(matching)
        fields["coupled_matching"] = CoupledMatching(_rows(conductance), _rows(susceptance))
    if modes := excitation.coupled_modes(y):
        q, feeds = modes
        if not ignore_loss:
            q = q * np.sqrt(found.rad_eff)
        fields["q_modes"] = tuple(q.tolist())
        fields["mode_feeds"] = (pairs(feeds[0]), pairs(feeds[-1]))
    return fields


def _rows(matrix: RealArray) -> tuple[tuple[float, ...], ...]:
    return tuple(tuple(row) for row in matrix.tolist())
