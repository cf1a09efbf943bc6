"""From a matched antenna to its result: Q, the band, the matching, the warnings and the notes."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Protocol

from multiq_cli.analysis.assembly import Findings, SweptBand, assembled
from multiq_cli.analysis.band_warnings import band_warnings
from multiq_cli.analysis.result import Result
from multiq_cli.antenna.doubts.concerns import EVERYTHING, Concern
from multiq_cli.antenna.doubts.data import doubts
from multiq_cli.antenna.doubts.feed import feed_warnings
from multiq_cli.antenna.doubts.notes import notes_on
from multiq_cli.antenna.error_bars import ErrorBars
from multiq_cli.antenna.extrapolation import extrapolated_width
from multiq_cli.antenna.far_field.beam import Beam, direction_of
from multiq_cli.antenna.matched import MatchedAntenna
from multiq_cli.errors import InputError
from multiq_cli.report.charts import Cuts
from multiq_cli.settings.readable import si


def summary(matched: MatchedAntenna, limit: float | None = None, concerns: Concern = EVERYTHING) -> Result:
    """Everything about one matched antenna, at the settings' TARC limit unless another is given."""
    point, antenna = matched.point, matched.point.antenna
    limit = limit or matched.settings.tarc_max
    if matched.is_known and not math.isfinite(matched.tarc_f0):
        raise InputError(
            f"TARC is undefined at {si(point.f0, 'Hz')}, where the data are not passive or too coarse. "
            "Check the calibration and the steps there, or choose another --f0."
        )
    band = _swept_band(matched, limit)
    built = matched.as_built
    error_bars = ErrorBars(matched)

    warnings = [*antenna.notices, *doubts(error_bars, (band.low, band.high), concerns)]
    if matched.beam:
        warnings += matched.beam.notices()
    if antenna.has_phase:
        warnings += feed_warnings(matched.excitation, point.y.value, antenna.ports, concerns)

    findings = Findings(
        file=antenna.name,
        port_numbers=antenna.ports,
        f0=point.f0,
        feed_name=matched.feed_name,
        excitation=matched.excitation,
        y=point.y if antenna.has_phase else None,
        own_y=point.own_y if antenna.has_phase else None,
        rad_eff=float(matched.efficiency(point.f0).value.real),
        accepted=matched.accepted,
        tarc_f0=matched.tarc_f0,
        built_tarc_f0=built.tarc_f0,
        parabola=matched.parabola,
        beam=matched.beam,
        q_sigma=error_bars.total,
        q_as_measured=matched.measured_parabola.q if matched.measured_parabola else None,
        clutter_db=point.decluttered.decibels if point.decluttered else None,
        band=band,
        built_band=band if built is matched else _swept_band(built, limit),
        warnings=warnings,
        notes=list(notes_on(matched, concerns)),
    )
    result = replace(assembled(findings, matched.settings, limit), interpolation=point.interpolation)
    if band.at_least:
        result = replace(result, fbw_extrapolated=_beyond_the_sweep(matched, limit, band.at_least))
    if Concern.Q not in concerns:
        return result
    return replace(result, warnings=(*result.warnings, *band_warnings(matched, result)))


def _beyond_the_sweep(matched: MatchedAntenna, limit: float, at_least: float) -> float | None:
    width = extrapolated_width(matched, limit)
    return max(width, at_least) if width else None


def _swept_band(matched: MatchedAntenna, limit: float) -> SweptBand:
    edges = matched.edges(limit)
    return SweptBand(*edges, *matched.widths(limit, edges))


class HasBeam(Protocol):
    @property
    def beam(self) -> Beam | None: ...


def cuts_of(cases: Sequence[HasBeam], results: Sequence[Result], with_planes: bool = False) -> list[Cuts]:
    """The cuts of each beam, all through the direction of the first one's gain, so that they compare.

    `with_planes` adds those in the principal planes, in which a shape is drawn.
    """
    known = []
    for case, result in zip(cases, results, strict=True):
        if case.beam and case.beam.is_known:
            known.append((case.beam, result))
    if not known:
        return []

    _, first = known[0]
    through = direction_of((first.gain_theta_deg or 0.0, first.gain_phi_deg or 0.0))
    frequencies = {result.f0_hz for _, result in known}
    cuts = []
    for beam, result in known:
        name = result.feed_name
        if len(frequencies) > 1:
            name += f", {si(result.f0_hz, 'Hz', 4)}"
        of_beam = beam.cuts(name, through)
        if with_planes:
            of_beam = replace(of_beam, planes=beam.principal_planes(of_beam.degrees))
        cuts.append(of_beam)
    return cuts
