"""What a file holds, and whether it is good enough for a Q-factor."""

import numpy as np

from multiq_cli.antenna.model import Antenna
from multiq_cli.antenna.opening import opened
from multiq_cli.circuit.curves import traced
from multiq_cli.circuit.dips import dips
from multiq_cli.circuit.fed import weights
from multiq_cli.circuit.summary import summary
from multiq_cli.circuit.trust import DOUBTS
from multiq_cli.circuit.tuned import Tuned
from multiq_cli.errors import Notice
from multiq_cli.readers.source import Source
from multiq_cli.results.records import Result, Traced
from multiq_cli.results.report import Report
from multiq_cli.results.survey import Resonance, Survey
from multiq_cli.settings.analysis import Settings
from multiq_cli.settings.curves import Axis
from multiq_cli.settings.outputs import AnalyzeOptions
from multiq_cli.settings.units import si
from multiq_cli.studies.study import study
from multiq_cli.theory.arrays import ComplexArray

_MOST_RESONANCES = 6


@study(Survey)
def info(source: Source, options: AnalyzeOptions) -> Report[Result]:
    """What a file holds, and whether it is good enough for Q: at `f0`, or else at the resonances of the feed."""
    with opened(source, options) as antenna:
        feed = weights(options.feed[0], len(antenna.ports))
        places = [options.f0] if options.f0 else dips(antenna, feed, options, _MOST_RESONANCES)
        found = [_resonance(antenna, f0, feed, options) for f0 in places]
        doubts = found[0][1] if found else []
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
            noise_db=float(20 * np.log10(np.median(antenna.smoother.roughness) + 1e-16)),
            max_gain=float(np.linalg.svd(s, compute_uv=False).max()),
            max_asymmetry=float(np.abs(s - s.mT).max()),
            feed_name=options.feed[0].name,
            resonances=tuple(sorted((each for each, _ in found), key=lambda each: each.frequency_hz)),
            good_enough=not doubts if found and (doubts or found[0][0].q_tarc) else None,
            verdict=_verdict(found[0][0] if found else None, bool(options.f0)),
            warnings=(*antenna.notices, *doubts),
        )
        curves: list[Traced] = []
        if options.draws:
            middle = places[0] if places else (antenna.low + antenna.high) / 2
            built = Tuned.matched(antenna.at(middle), feed, survey.feed_name, options.but(match="none"))
            curves = traced([built], [summary(built)], Axis(start=antenna.low, points=801))
        return Report("info", survey=survey, curves=curves)


def _resonance(antenna: Antenna, f0: float, feed: ComplexArray, settings: Settings) -> tuple[Resonance, list[Notice]]:
    local = antenna.at(f0)
    result = summary(Tuned.matched(local, feed, "", settings))
    untuned = Tuned.matched(local, feed, "", settings.but(match="none"))
    doubts = [notice for notice in result.warnings if notice.code in DOUBTS]
    low, high = result.f_low_hz, result.f_high_hz
    samples = int(np.count_nonzero((low <= antenna.frequency) & (antenna.frequency <= high))) if low and high else None
    codes = tuple(dict.fromkeys(notice.code for notice in doubts))
    return Resonance(local.f0, untuned.tarc_f0, result.q_tarc, result.q_tarc_sigma, samples, codes), doubts


def _verdict(main: Resonance | None, asked: bool) -> str:
    if not main:
        return "The untuned TARC has no dip in this sweep. Give --f0 to have the data judged there."
    place = si(main.frequency_hz, "Hz") + ("" if asked else ", the deepest dip")
    if main.doubts:
        return f"Use Q with care at {place}: {', '.join(main.doubts)}."
    if main.q_tarc is None:
        return f"There is no Q at {place}, so the data cannot be judged there. Try another --f0."
    return f"Good enough for Q within 1 % at {place}."
