"""What a file holds, and whether it is good enough for a Q-factor."""

import numpy as np

from multiq_cli.analysis.curves import traced
from multiq_cli.analysis.data_warnings import DOUBTS, doubts
from multiq_cli.analysis.dips import dips, other_feed
from multiq_cli.analysis.error_bars import ErrorBars
from multiq_cli.analysis.excitation import weights
from multiq_cli.analysis.matched import MatchedAntenna
from multiq_cli.analysis.result import summary
from multiq_cli.antenna.model import Antenna
from multiq_cli.antenna.opening import opened
from multiq_cli.errors import InputError, Notice, SettingError
from multiq_cli.readers.source import Source
from multiq_cli.results.records import Result, Traced, defined
from multiq_cli.results.report import Report
from multiq_cli.results.survey import Resonance, Survey
from multiq_cli.settings.analysis import Settings
from multiq_cli.settings.curves import Axis
from multiq_cli.settings.outputs import AnalyzeOptions
from multiq_cli.settings.units import si
from multiq_cli.studies.study import study
from multiq_cli.theory.arrays import ComplexArray

_MOST_RESONANCES = 6
_NO_DIP = "The untuned TARC has no dip in this sweep. Give --f0 to have the data judged there."


@study(Survey)
def info(source: Source, options: AnalyzeOptions) -> Report[Result]:
    """What a file holds, and whether it is good enough for Q: at `f0`, or else at the resonances of the feed."""
    if len(options.feed) > 1:
        raise SettingError("info takes one --feed. Run it once for each.")
    options.need_one_f0_for_total_eff()
    with opened(source, options) as antenna:
        feed = weights(options.feed[0], len(antenna.ports))
        places = options.f0 or dips(antenna, feed, options, _MOST_RESONANCES)
        low, high = antenna.radiator.span(antenna.low, antenna.high) if antenna.radiator else (0, np.inf)
        places = options.f0 or [f0 for f0 in places if low <= f0 <= high] or places
        found = [_resonance(antenna, f0, feed, options) for f0 in places]
        judged = found if options.f0 else found[:1]
        warnings = dict.fromkeys([*antenna.notices, *(notice for _, own in judged for notice in own)])
        doubted = any(notice.code in DOUBTS for notice in warnings)
        verdicts = [_verdict(each, bool(options.f0)) for each, _ in judged]
        frequency, s, reference = antenna.frequency, antenna.s, antenna.port_impedance
        survey = Survey(
            file=antenna.name,
            ports=len(antenna.ports),
            points=len(frequency),
            f_min_hz=float(frequency[0]),
            f_max_hz=float(frequency[-1]),
            step_min_hz=float(np.diff(frequency).min()),
            step_max_hz=float(np.diff(frequency).max()),
            reference_min_ohm=float(reference.real.min()),
            reference_max_ohm=float(reference.real.max()),
            reference_complex=bool(reference.imag.any()),
            noise_db=float(20 * np.log10(antenna.smoother.noise + 1e-16)),
            max_gain=float(np.linalg.svd(s, compute_uv=False).max()),
            max_asymmetry=float(np.abs(s - s.mT).max()),
            feed_name=options.feed[0].name,
            resonances=tuple(sorted((each for each, _ in found), key=lambda each: each.frequency_hz)),
            good_enough=False if doubted else (bool(judged) and all(each.q_tarc for each, _ in judged)) or None,
            verdict=" ".join(verdicts) or _NO_DIP + other_feed(antenna, feed, options),
            warnings=tuple(warnings),
        )
        curves: list[Traced] = []
        if options.draws:
            middle = places[0] if places else (antenna.low + antenna.high) / 2
            built = MatchedAntenna.matched(antenna.at(middle), feed, survey.feed_name, options.but(match="none"))
            curves = traced([built], [summary(built)], Axis(start=antenna.low, points=801))
        return Report("info", answer=survey, notes=antenna.notes, warnings=survey.warnings, drawings=curves)


def _resonance(antenna: Antenna, f0: float, feed: ComplexArray, settings: Settings) -> tuple[Resonance, list[Notice]]:
    """The judgement is that of `analyze`: its warnings against Q, also where they leave it no result."""
    point = antenna.at(f0)
    list(point.radiation.reach(f0) if point.radiation else ())  # which refuses patterns that are far away
    matched, untuned = (
        MatchedAntenna.matched(point, feed, "", each) for each in (settings, settings.but(match="none"))
    )
    try:
        result = summary(matched)
        q, sigma, low, high = result.q_tarc, result.q_tarc_sigma, result.f_low_hz, result.f_high_hz
        against = [notice for notice in result.warnings if notice.code in DOUBTS]
    except InputError:
        q = sigma = low = high = None
        against = doubts(ErrorBars(untuned), (None, None))
    samples = int(np.count_nonzero((low <= antenna.frequency) & (antenna.frequency <= high))) if low and high else None
    codes = tuple(dict.fromkeys(notice.code for notice in against))
    return Resonance(point.f0, defined(untuned.tarc_f0), q, sigma, samples, codes), against


def _verdict(found: Resonance, asked: bool) -> str:
    place = si(found.frequency_hz, "Hz") + ("" if asked else ", the deepest dip")
    if "non-passive" in found.doubts:
        return f"The data are not passive at {place}, so do not rely on Q: {', '.join(found.doubts)}."
    if found.doubts == ("prediction-off",):
        return f"The data are good at {place}, but Q does not predict the band there: prediction-off."
    if found.doubts:
        return f"{'Use Q with care' if found.q_tarc else 'There is no Q'} at {place}: {', '.join(found.doubts)}."
    if found.q_tarc is None:
        return f"There is no Q at {place}, so the data cannot be judged there. Try another --f0."
    return f"Good enough for Q within 1 % at {place}."
