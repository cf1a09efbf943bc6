"""From a tuned antenna to its result: Q, the band, the matching and the warnings."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any, Protocol, cast

from multiq_cli.analysis.beam import Beam, direction_of
from multiq_cli.analysis.data_warnings import doubts
from multiq_cli.analysis.dips import design_frequency
from multiq_cli.analysis.excitation import weights
from multiq_cli.analysis.matched import MatchedAntenna
from multiq_cli.antenna.model import Antenna
from multiq_cli.errors import InputError, Notice
from multiq_cli.metrics.qfactor import q_zm
from multiq_cli.results.records import Cuts, PortMatching, Result, defined, pairs
from multiq_cli.settings.analysis import Settings
from multiq_cli.settings.units import percent, si, span

_PREDICTION_TOLERANCE = 0.1


def each_case(antenna: Antenna, settings: Settings) -> Iterator[MatchedAntenna]:
    """The antenna matched for each of the settings' cases in turn."""
    for case, feed in [(case, weights(case.feed[0], len(antenna.ports))) for case in settings.cases()]:
        yield MatchedAntenna.matched(antenna.at(design_frequency(antenna, feed, case)), feed, case.feed[0].name, case)


def summary(matched: MatchedAntenna, limit: float | None = None) -> Result:
    """Everything about one tuned antenna, at the settings' TARC limit unless another is given."""
    point, excitation, parabola = matched.point, matched.excitation, matched.parabola
    limit = limit or matched.settings.tarc_max
    if matched.is_known and not math.isfinite(matched.tarc_f0):
        raise InputError(
            f"TARC is undefined at {si(point.f0, 'Hz')}, where the data are not passive or too coarse. "
            "Check the calibration and the steps there, or choose another --f0."
        )
    antenna, built = point.antenna, matched.as_built
    low, high = band = matched.band(limit)
    swept, at_least = matched.widths(limit, band)
    built_swept, built_at_least = built.widths(limit, band if built is matched else built.band(limit))
    predicts = parabola if matched.tarc_f0 < limit else None
    result = Result(
        file=point.antenna.name,
        ports=len(excitation.feed),
        f0_hz=point.f0,
        feed=pairs(excitation.feed),
        feed_name=matched.feed_name,
        drive=excitation.circuit.drive,
        match=matched.settings.match,
        tarc_max=limit,
        rad_eff=float(matched.efficiency(point.f0).value.real),
        q_tarc=parabola.q if parabola else None,
        q_tarc_sigma=matched.sigma,
        q_zm=defined(q_zm(point.y, excitation.voltages(point.y.value))),
        q_fbw=predicts.q * predicts.predicted(limit) / swept if predicts and swept else None,
        tarc_f0=defined(matched.tarc_f0),
        fbw_predicted=predicts.predicted(limit) if predicts else None,
        fbw_corrected=predicts.corrected(limit) if predicts else None,
        fbw_swept=swept,
        f_low_hz=low,
        f_high_hz=high,
        fbw_at_least=at_least,
        built_tarc_f0=defined(built.tarc_f0),
        built_fbw=built_swept,
        built_fbw_at_least=built_at_least,
        active_impedance_ohm=excitation.impedances(point.y.value),
        matching=excitation.records(antenna.ports, point.f0),
        warnings=(),
        notes=tuple(_notes(antenna, matched.settings)),
        settings=matched.settings.record(),
    )
    warnings = [*antenna.notices, *doubts(matched, band)]
    if matched.beam:
        warnings += matched.beam.notices()
        result = replace(result, **cast(Any, matched.beam.figures(matched.accepted, matched.settings.direction)))
    if antenna.has_phase:
        warnings += excitation.notices(point.y.value, antenna.ports)
        result = replace(result, **excitation.coupling(point.y, 1 if matched.settings.ignore_loss else result.rad_eff))
    else:
        unknown = tuple(PortMatching(port, None, None, None, None) for port in antenna.ports)
        matching = result.matching if matched.is_known else unknown
        result = replace(result, q_zm=None, active_impedance_ohm=(None,) * result.ports, matching=matching)
    return replace(result, warnings=(*warnings, *(_band_notices(result, antenna) if matched.is_known else ())))


def _notes(antenna: Antenna, settings: Settings) -> Iterator[str]:
    yield from antenna.notes
    if settings.deripple:
        yield f"--deripple removed {antenna.ripple.cause}." if antenna.ripple else "--deripple found nothing to remove."
    if settings.patterns and math.isnan(settings.patterns.frequency[0]):
        yield "The patterns state no frequency, so they were taken to be for f0."


class Beamed(Protocol):
    @property
    def beam(self) -> Beam | None: ...


def cuts_of(cases: Sequence[Beamed], results: Sequence[Result]) -> list[Cuts]:
    """The principal cuts of each beam, all through the direction of the first one's gain, so that they compare."""
    known = [
        (case.beam, result) for case, result in zip(cases, results, strict=True) if case.beam and case.beam.is_known
    ]
    if not known:
        return []
    through = direction_of((known[0][1].gain_theta_deg or 0.0, known[0][1].gain_phi_deg or 0.0))
    several = len({result.f0_hz for _, result in known}) > 1
    return [beam.cuts(result.feed_name + f", {si(result.f0_hz, 'Hz', 4)}" * several, through) for beam, result in known]


def no_bandwidth(result: Result) -> Notice:
    """Why TARC is at or above the limit at f₀ itself."""
    floor = math.sqrt(1 - result.rad_eff)
    if floor >= result.tarc_max and not result.settings["ignore_loss"]:
        why = (
            f"Losses count in TARC, and a radiation efficiency of {percent(result.rad_eff)} alone puts it at "
            f"{floor:.3g}. Raise --tarc-max above that, as with eff:{80 * result.rad_eff:.2g}%, or count "
            "reflection alone with --ignore-loss."
        )
    elif result.match in ("per-port", "coupled"):
        wider = "Widen --r0-range, raise" if result.settings["r0_range"] and result.match == "per-port" else "Raise"
        why = f"{wider} --tarc-max, or try another {'feed or ' * (result.ports > 1)}--f0."
    else:
        why = "Raise --tarc-max, or try another --f0 or --match per-port."
    return Notice(
        "no-bandwidth", f"TARC is {result.tarc_f0:.3g} at f0, not below the limit of {result.tarc_max:.3g}. {why}"
    )


def _band_notices(result: Result, antenna: Antenna) -> Iterator[Notice]:
    if result.q_tarc is None and antenna.has_phase:
        yield Notice("no-resonance", "The efficiency does not peak around f0, so there is no Q. Choose --f0 in a dip.")
    if not result.has_band:
        yield no_bandwidth(result)
    elif result.fbw_swept is None:
        whole = (antenna.low, antenna.high) == (antenna.frequency[0], antenna.frequency[-1])
        yield Notice(
            "band-edge",
            f"The band runs past the end of the {'sweep' if whole else '--rad-eff table'} "
            f"({span(antenna.low, antenna.high)}), so only its least width is known. Cover a wider "
            "range, or lower --tarc-max.",
        )
    elif result.fbw_corrected and abs(result.fbw_corrected / result.fbw_swept - 1) > _PREDICTION_TOLERANCE:
        yield Notice(
            "prediction-off",
            f"Q predicts a band of {percent(result.fbw_corrected)}, but the swept one is "
            f"{percent(result.fbw_swept)}, as happens where two resonances meet. Trust the swept band.",
        )
