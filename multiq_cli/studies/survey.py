"""What a file holds, and whether it is good enough for a Q-factor."""

from dataclasses import dataclass, replace

import numpy as np

from multiq_cli.antenna.model import Antenna
from multiq_cli.errors import Notice
from multiq_cli.files import Source
from multiq_cli.settings import Settings
from multiq_cli.studies.analyze import report
from multiq_cli.studies.dips import dips
from multiq_cli.studies.inputs import opened, weights
from multiq_cli.studies.trust import DOUBTS
from multiq_cli.studies.tuned import Tuned
from multiq_cli.theory.arrays import ComplexArray
from multiq_cli.units import si

_MOST_RESONANCES = 6


@dataclass(frozen=True)
class Resonance:
    """A dip of the untuned TARC, or `--f0`, with the Q that `analyze` finds there and the doubts about it."""

    frequency_hz: float
    tarc_untuned: float
    q_tarc: float | None
    q_tarc_sigma: float | None
    samples_in_band: int | None
    doubts: tuple[str, ...]


@dataclass(frozen=True)
class Survey:
    """`docs/results.md` explains each field."""

    file: str
    ports: int
    points: int
    f_min_hz: float
    f_max_hz: float
    step_min_hz: float
    step_max_hz: float
    reference_min_ohm: float
    reference_max_ohm: float
    reference_complex: bool
    noise_db: float
    max_gain: float
    max_asymmetry: float
    feed_name: str
    resonances: tuple[Resonance, ...]
    good_enough: bool | None
    verdict: str
    warnings: tuple[Notice, ...]


def survey(source: Source, settings: Settings) -> Survey:
    """Judge the file at `--f0`, or else at the resonances of the first feed."""
    with opened(source, settings) as antenna:
        feed = weights(settings.feed[0], len(antenna.ports))
        places = [settings.f0] if settings.f0 else dips(antenna, feed, settings, _MOST_RESONANCES)
        found = [_resonance(antenna, f0, feed, settings) for f0 in places]
        doubts = found[0][1] if found else []
        frequency, s, reference = antenna.frequency, antenna.s, antenna.port_impedance
        return Survey(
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
            feed_name=settings.feed[0].name,
            resonances=tuple(sorted((each for each, _ in found), key=lambda each: each.frequency_hz)),
            good_enough=not doubts if found and (doubts or found[0][0].q_tarc) else None,
            verdict=_verdict(found[0][0] if found else None, bool(settings.f0)),
            warnings=(*antenna.notices, *doubts),
        )


def _resonance(antenna: Antenna, f0: float, feed: ComplexArray, settings: Settings) -> tuple[Resonance, list[Notice]]:
    local = antenna.at(f0)
    result = report(Tuned.matched(local, feed, "", settings))
    untuned = Tuned.matched(local, feed, "", replace(settings, match="none"))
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
