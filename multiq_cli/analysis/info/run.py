"""What a file holds, and whether it is good enough for a Q-factor."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from multiq_cli.analysis.curves import traced
from multiq_cli.analysis.info.options import InfoOptions
from multiq_cli.analysis.info.result import Resonance, Survey
from multiq_cli.analysis.naming import name_for
from multiq_cli.analysis.result import Result, Traced
from multiq_cli.analysis.summary import summary
from multiq_cli.antenna.dips import dips, other_feed
from multiq_cli.antenna.doubts.data import DOUBTS, doubts
from multiq_cli.antenna.doubts.grid import MATTERS
from multiq_cli.antenna.doubts.notes import clutter_note
from multiq_cli.antenna.error_bars import ErrorBars
from multiq_cli.antenna.excitation import weights
from multiq_cli.antenna.matched import MatchedAntenna
from multiq_cli.antenna.model import Antenna
from multiq_cli.antenna.opening import opened
from multiq_cli.core.arrays import ComplexArray
from multiq_cli.decibels import amplitude_db
from multiq_cli.errors import InputError, Notice, SettingError
from multiq_cli.files.source import Source
from multiq_cli.report.record import defined
from multiq_cli.report.report import Report
from multiq_cli.settings.analysis import Settings
from multiq_cli.settings.axis import Axis
from multiq_cli.settings.readable import percent, si

_MOST_RESONANCES = 6
_POINTS_OF_THE_CURVE = 801
_NO_NOISE = 1e-16
_GOOD_ENOUGH = 0.03  # the error bar of Q, as a share
_NO_DIP = "The untuned TARC has no dip in this sweep. Give --f0 to have the data judged there."


class _Judged(NamedTuple):
    """A resonance with the warnings that speak against its Q, and the note on its clutter."""

    resonance: Resonance
    warnings: list[Notice]
    notes: list[str]


def info(source: Source, options: InfoOptions) -> Report[Result]:
    """What a file holds, and whether it is good enough for Q: at `f0`, or else at the resonances of the feed."""
    if len(options.feed) > 1:
        raise SettingError("info takes one --feed. Run it once for each.")
    options.need_one_f0_for_total_eff()
    with opened(source, options) as antenna:
        feed = weights(options.feed[0], len(antenna.ports))
        places = options.f0 or _resonances(antenna, feed, options)
        found = [_judged(antenna, f0, feed, options) for f0 in places]
        decisive = found if options.f0 else found[:1]

        warnings = list(antenna.notices)
        notes = list(antenna.notes)
        for each in decisive:
            warnings += each.warnings
            notes += each.notes
        verdicts = [_verdict(each.resonance, is_asked_for=bool(options.f0)) for each in decisive]
        survey = _survey(
            antenna,
            feed_name=options.feed[0].name,
            resonances=[each.resonance for each in found],
            good_enough=_is_good_enough([each.resonance for each in decisive], warnings),
            verdict=" ".join(verdicts) or _NO_DIP + other_feed(antenna, feed, options),
            warnings=tuple(dict.fromkeys(warnings)),
        )
        survey = replace(survey, tarc_name=name_for(antenna.ports, options.record()))
        curves = _curve_as_built(antenna, places, feed, options) if options.draws else []
    return Report("info", answer=survey, notes=tuple(notes), warnings=survey.warnings, drawings=curves)


def _resonances(antenna: Antenna, feed: ComplexArray, settings: Settings) -> Sequence[float]:
    """The dips of the untuned TARC, the deepest first. With patterns, those that they cover, if they cover any."""
    places = dips(antenna, feed, settings, _MOST_RESONANCES)
    if not antenna.radiator:
        return places
    low, high = antenna.radiator.span(antenna.low, antenna.high)
    return [f0 for f0 in places if low <= f0 <= high] or places


def _judged(antenna: Antenna, f0: float, feed: ComplexArray, settings: Settings) -> _Judged:
    """The judgement is that of `analyze`: its warnings against Q, also where they leave it no result."""
    point = antenna.at(f0)
    if point.radiation:
        list(point.radiation.reach(f0))  # which refuses patterns that are far away
    matched = MatchedAntenna.matched(point, feed, "", settings)
    untuned = MatchedAntenna.matched(point, feed, "", settings.but(match="none"))
    try:
        result = summary(matched)
    except InputError:
        against = doubts(ErrorBars(untuned), (None, None))
        return _Judged(Resonance(point.f0, defined(untuned.tarc_f0), None, None, None, _codes(against)), against, [])

    against = [notice for notice in result.warnings if notice.code in DOUBTS]
    resonance = Resonance(
        frequency_hz=point.f0,
        tarc_untuned=defined(untuned.tarc_f0),
        q_tarc=result.q_tarc,
        q_tarc_sigma=result.q_tarc_sigma,
        samples_in_band=_samples_between(antenna, result.f_low_hz, result.f_high_hz),
        doubts=_codes(against),
        clutter_db=result.clutter_db,
    )
    return _Judged(resonance, against, list(clutter_note(matched)))


def _codes(warnings: Sequence[Notice]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(notice.code for notice in warnings))


def _samples_between(antenna: Antenna, low: float | None, high: float | None) -> int | None:
    if not (low and high):
        return None
    return int(np.count_nonzero((low <= antenna.frequency) & (antenna.frequency <= high)))


def _is_good_enough(resonances: Sequence[Resonance], warnings: Sequence[Notice]) -> bool | None:
    """None where there is nothing to judge by."""
    if any(notice.code in DOUBTS for notice in warnings):
        return False
    if any(_uncertainty(each) > _GOOD_ENOUGH for each in resonances):
        return False
    if resonances and all(each.q_tarc for each in resonances):
        return True
    return None


def _uncertainty(found: Resonance) -> float:
    """The error bar of Q, as a share."""
    return (found.q_tarc_sigma or 0) / found.q_tarc if found.q_tarc else 0.0


def _verdict(found: Resonance, is_asked_for: bool) -> str:
    place = si(found.frequency_hz, "Hz") + ("" if is_asked_for else ", the deepest dip")
    codes = ", ".join(found.doubts)
    if "non-passive" in found.doubts:
        return f"The data are not passive at {place}, so do not rely on Q: {codes}."
    if found.doubts == ("prediction-off",):
        return f"The data are good at {place}, but Q does not predict the band there: prediction-off."
    if found.doubts:
        return f"{'Use Q with care' if found.q_tarc else 'There is no Q'} at {place}: {codes}."
    if found.q_tarc is None:
        return f"There is no Q at {place}, so the data cannot be judged there. Try another --f0."

    if found.clutter_db is not None and _uncertainty(found) > MATTERS:
        within = (
            f"within {percent(_uncertainty(found), 2)} at {place}, with clutter of {found.clutter_db:.0f} dB left out"
        )
        return f"Good enough for Q {within}." if _uncertainty(found) <= _GOOD_ENOUGH else f"Q is known only {within}."
    return f"Good enough for Q within 1 % at {place}."


def _survey(
    antenna: Antenna,
    feed_name: str,
    resonances: Sequence[Resonance],
    good_enough: bool | None,
    verdict: str,
    warnings: tuple[Notice, ...],
) -> Survey:
    frequency, s, reference = antenna.frequency, antenna.s, antenna.port_impedance
    steps = np.diff(frequency)
    return Survey(
        file=antenna.name,
        ports=len(antenna.ports),
        points=len(frequency),
        f_min_hz=float(frequency[0]),
        f_max_hz=float(frequency[-1]),
        step_min_hz=float(steps.min()),
        step_max_hz=float(steps.max()),
        reference_min_ohm=float(reference.real.min()),
        reference_max_ohm=float(reference.real.max()),
        reference_complex=bool(reference.imag.any()),
        noise_db=float(amplitude_db(antenna.smoother.noise + _NO_NOISE)),
        max_gain=float(np.linalg.svd(s, compute_uv=False).max()),
        max_asymmetry=float(np.abs(s - s.mT).max()),
        feed_name=feed_name,
        resonances=tuple(sorted(resonances, key=lambda each: each.frequency_hz)),
        good_enough=good_enough,
        verdict=verdict,
        warnings=warnings,
    )


def _curve_as_built(antenna: Antenna, places: Sequence[float], feed: ComplexArray, settings: Settings) -> list[Traced]:
    """The untuned TARC over the whole sweep."""
    f0 = places[0] if places else (antenna.low + antenna.high) / 2
    built = MatchedAntenna.matched(antenna.at(f0), feed, settings.feed[0].name, settings.but(match="none"))
    return traced([built], [summary(built)], Axis(start=antenna.low, points=_POINTS_OF_THE_CURVE))
