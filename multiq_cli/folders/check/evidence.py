"""A limit passes only if the samples show that it holds. Ordinary noise is no doubt in this sense."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from multiq_cli.analysis.result import Result
from multiq_cli.antenna.doubts.grid import (
    MATTERS,
    coarse_for_q,
    gap_in,
    gaps_in,
    is_unverified,
    solve_next_for_q,
    solve_next_near,
)
from multiq_cli.antenna.matched import MatchedAntenna
from multiq_cli.core.admittance import admittance_throughout
from multiq_cli.core.spline import COEFFICIENTS
from multiq_cli.decibels import power_db
from multiq_cli.errors import InputError
from multiq_cli.folders.check.result import Check
from multiq_cli.settings import levels, readable

_LEAST_ACCEPTED = 0.5
_SIGMAS = 2
_HOPELESS = 0.5  # from this share of Q on, the samples may have missed the resonance altogether
_TURNS_BACKWARDS = (
    "But these few samples turn anticlockwise, as they do where a long feed line turns once in each step. "
    "Remove the line with --delay, or add --conjugate if the file has the other time convention."
)


def on_evidence(check: Check, matched: MatchedAntenna, result: Result) -> Check:
    """The check as it is, or failed if its figure lies in a gap of the sweep or its doubt reaches past the limit."""
    low, high = check.band_hz or (matched.f0, matched.f0)
    gap = gap_in(matched.point.antenna.frequency, low, high)
    if gap and check.value is not None:
        return in_a_gap(check, gap)
    if not check.passed:
        return check
    rests_on_a_resonance = check.name == "max-q" or result.match != "none" or is_unverified(matched.point)
    if rests_on_a_resonance and _doubt_of_q(matched, result) >= _HOPELESS:
        return not_shown(check, "they may miss the resonance at f0", solve_next_for_q(matched.point))
    if rests_on_a_resonance and _may_be_aliased(matched, result):
        return _refused(check, _TURNS_BACKWARDS)
    return _TESTS[check.name](check, matched, result)


def compared_on_evidence(check: Check, matched: MatchedAntenna, result: Result) -> Check:
    """The same for a check against a baseline, whose figure is as much in doubt as Q is."""
    if not check.passed:
        return check
    gap = gap_in(matched.point.antenna.frequency, result.f_low_hz or matched.f0, result.f_high_hz or matched.f0)
    if gap:
        return in_a_gap(check, gap)
    doubt = _doubt_of_q(matched, result)
    if doubt >= _HOPELESS or (check.name != "max-shift" and doubt > (check.margin or 0)):
        return not_shown(check, f"Q may be off by {readable.percent(doubt, 2)}", solve_next_for_q(matched.point))
    return check


def in_a_gap(check: Check, gap: str) -> Check:
    return replace(check, value=None, passed=False, margin=None, message=f"nothing shows that it holds. {gap}")


def not_shown(check: Check, doubt: str, advice: str) -> Check:
    """A check that would pass, but for the `doubt` that the steps leave."""
    return _refused(check, f"But the samples are so far apart that {doubt}. {advice}")


def _refused(check: Check, reason: str) -> Check:
    return replace(
        check, passed=False, margin=None, message=f"{check.message.partition(': margin')[0].rstrip('.')}. {reason}"
    )


def _may_be_aliased(matched: MatchedAntenna, result: Result) -> bool:
    is_short = len(matched.point.antenna.frequency) <= COEFFICIENTS
    return is_short and any(notice.code == "time-convention" for notice in result.warnings)


def _of_a_band(check: Check, matched: MatchedAntenna, result: Result) -> Check:
    assert check.band_hz
    for frequency, tarc in _at_spikes(matched, *check.band_hz):
        if tarc > result.tarc_max:
            level = levels.as_value(tarc, matched.settings.tarc_max.notation)
            spike = f"But the sample that was left out at {readable.si(frequency, 'Hz')} has {level}"
            return _refused(check, f"{spike}, and may be a very narrow resonance. Sweep again, with more points there.")
    try:
        tarc, frequency = max(
            (rival.highest(*check.band_hz) for rival in matched.rivals(*check.band_hz)), default=(0.0, 0.0)
        )
    except InputError:  # a rival has no TARC there
        tarc, frequency = 1.0, sum(check.band_hz) / 2
    if tarc <= result.tarc_max:
        return check
    level = levels.as_value(min(tarc, 1), matched.settings.tarc_max.notation)
    doubt = f"it could be {level} at {readable.si(frequency, 'Hz', 4)}"
    return not_shown(check, doubt, solve_next_near(matched.point.antenna.frequency, frequency))


def _at_spikes(matched: MatchedAntenna, low: float, high: float) -> Iterator[tuple[float, float]]:
    """The frequency of each spike that was left out of a band, and the TARC that it would give."""
    for frequency, s in matched.point.antenna.spikes:
        if low <= frequency <= high:
            solution = matched.excitation.solve(admittance_throughout(s), np.array(frequency / matched.f0))
            rad_eff = None if matched.settings.ignore_loss else matched.efficiency(frequency)
            yield frequency, math.sqrt(max(float(solution.tarc_squared(rad_eff).value.real), 0))


def _of_q(check: Check, matched: MatchedAntenna, result: Result) -> Check:
    assert check.value
    assert check.limit
    if matched.accepted < _LEAST_ACCEPTED:
        reflected = readable.percent(min(1 - matched.accepted, 1))
        return _refused(
            check,
            f"But {reflected} of the power is reflected at f0, so that is not the Q of a resonance. "
            "Give an --f0 in a dip.",
        )
    highest = check.value * (1 + _doubt_of_q(matched, result))
    if highest > check.limit:
        return not_shown(check, f"it could be {readable.significant(highest, 3)}", solve_next_for_q(matched.point))
    return check


def _doubt_of_q(matched: MatchedAntenna, result: Result) -> float:
    """The share by which too wide steps may have moved Q, and zero where the steps are fine enough."""
    if not result.q_tarc:
        return 0.0
    sigma = (result.q_tarc_sigma or 0) / result.q_tarc
    if not coarse_for_q(matched, sigma if sigma > MATTERS else None):
        return 0.0
    if is_unverified(matched.point):
        return _HOPELESS
    shares = [_SIGMAS * sigma]
    for rival in matched.rivals(matched.f0, matched.f0):
        shares.append(abs(rival.parabola.q / result.q_tarc - 1) if rival.parabola else _HOPELESS)
    return max(shares)


def _of_the_bandwidth(check: Check, matched: MatchedAntenna, result: Result) -> Check:
    assert check.limit is not None
    antenna, f0 = matched.point.antenna, matched.f0
    low, high = result.f_low_hz or antenna.low, result.f_high_hz or antenna.high
    if gap := gap_in(antenna.frequency, low, high):
        holes = gaps_in(antenna.frequency)
        low = max([low, *(above for _, above in holes if above <= f0)])
        high = min([high, *(below for below, _ in holes if below >= f0)])
        if (high - low) / f0 < check.limit:
            return _refused(check, gap)
    narrowest = min((rival.width(result.tarc_max) for rival in matched.rivals(low, high)), default=math.inf)
    if narrowest < check.limit:
        return not_shown(check, f"it could be {readable.percent(narrowest)}", solve_next_for_q(matched.point))
    return check


def _of_the_gain(check: Check, matched: MatchedAntenna, result: Result) -> Check:
    assert check.value is not None
    assert check.limit is not None
    accepted = min((rival.accepted for rival in matched.rivals(matched.f0, matched.f0)), default=matched.accepted)
    lowest = check.value + power_db(accepted / matched.accepted)
    if lowest < check.limit:
        return not_shown(check, f"it could be {lowest:.2f} dBi", solve_next_for_q(matched.point))
    return check


_TESTS = {"band": _of_a_band, "max-q": _of_q, "min-fbw": _of_the_bandwidth, "min-gain": _of_the_gain}
