"""The checks whose figures depend on the matching: Q, the bandwidth, the gain and the bands."""

import math
from collections.abc import Iterator
from dataclasses import replace

from multiq_cli.analysis.result import Result
from multiq_cli.analysis.summary import summary
from multiq_cli.antenna.doubts.concerns import Concern
from multiq_cli.antenna.matched import MatchedAntenna
from multiq_cli.decibels import power_ratio
from multiq_cli.errors import InputError
from multiq_cli.folders.check.evidence import on_evidence
from multiq_cli.folders.check.measures import bandwidth_of, codes_of, margin_in_words, q_of, undecided
from multiq_cli.folders.check.options import Rules
from multiq_cli.folders.check.result import Check
from multiq_cli.settings import levels, readable

_MOST_MARGIN_DB = 99


def limit_checks(matched: MatchedAntenna, result: Result, limits: Rules) -> list[Check]:
    """Each check as far as the samples show it, with its verdict on the antenna as built."""
    checks = [on_evidence(check, matched, result) for check in _limits(matched, result, limits)]
    return _with_as_built(checks, matched, limits)


def _limits(matched: MatchedAntenna, result: Result, limits: Rules) -> Iterator[Check]:
    if limits.max_q is not None:
        yield q_of(result).against("max-q", limits.max_q)
    if limits.min_fbw is not None:
        yield bandwidth_of(result).against("min-fbw", limits.min_fbw)
    if limits.min_gain is not None:
        yield _gain(result, limits.min_gain)
    for band in limits.band:
        yield replace(_highest_tarc(matched, result, band, limits.tarc_max.notation), band_hz=band)


def _highest_tarc(
    matched: MatchedAntenna, result: Result, band: tuple[float, float], notation: levels.Notation
) -> Check:
    """The check of a band. Its message is in the notation of the limit, and its numbers are TARC itself."""
    try:
        tarc, frequency = matched.highest(*band)
    except InputError as error:
        return undecided("band", result.tarc_max, error.cause)
    limit = result.tarc_max
    worst, side = ("lowest", "at least") if levels.is_efficiency(notation) else ("highest", "at most")
    margin = (limit - tarc) / limit
    what = f"{levels.quantity_of(notation)} at {readable.si(frequency, 'Hz')}"
    if band[0] < band[1]:
        where = f"from {readable.span(*band)}, at {readable.si(frequency, 'Hz')}"
        what = f"the {worst} {levels.quantity_of(notation)} {where},"
    message = f"{what} is {levels.as_value(tarc, notation)} and must be {side} {levels.as_typed(limit, notation)}"
    if notation == "linear":
        message += margin_in_words(margin)
    elif levels.unit_of(notation) == "dB":
        distance = abs(levels.converted(tarc, notation) - levels.converted(limit, notation))
        message += f": margin {math.copysign(distance, margin):+.2f} dB"
    return Check("band", limit, tarc, tarc <= limit, margin, f"{message}.")


def _gain(result: Result, limit: float) -> Check:
    """Its margin is a share of the power, since decibels have no natural zero."""
    gain = result.realized_gain_dbi
    if gain is None:
        message = f"the realized gain is undefined ({codes_of(result)}); it must be at least {limit:g} dBi."
        return undecided("min-gain", limit, message)
    where = f"theta {result.gain_theta_deg:g}, phi {result.gain_phi_deg:g}"
    message = (
        f"the realized gain at {where} is {gain:.2f} dBi and must be at least {limit:g} dBi: margin "
        f"{gain - limit:+.2f} dB."
    )
    margin = power_ratio(min(gain - limit, _MOST_MARGIN_DB)) - 1
    return Check("min-gain", limit, gain, gain >= limit, margin, message)


def _with_as_built(checks: list[Check], matched: MatchedAntenna, limits: Rules) -> list[Check]:
    """An ideal matching is chosen anew for each file, so it hides an antenna that is detuned."""
    built = matched.as_built
    if built is matched or not checks:
        return checks
    as_built = _limits(built, summary(built, concerns=Concern(0)), limits)
    return [
        replace(check, built_value=other.value, built_passed=other.passed)
        for check, other in zip(checks, as_built, strict=True)
    ]
