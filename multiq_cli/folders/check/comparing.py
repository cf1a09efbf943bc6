"""The checks of a result against its baseline. Each figure is found as the saved one was."""

import math
from dataclasses import fields, replace

import numpy as np

from multiq_cli.analysis.result import Result
from multiq_cli.analysis.summary import summary
from multiq_cli.antenna.matched import Band, MatchedAntenna
from multiq_cli.core.band import band_edge
from multiq_cli.core.network import Matching, Reactances
from multiq_cli.errors import InputError
from multiq_cli.folders.check.baselines import Baseline, Saved, knows_of_clutter
from multiq_cli.folders.check.evidence import compared_on_evidence
from multiq_cli.folders.check.measures import LAST_DIGITS, Measure, bandwidth_of, q_of, scatter, undecided
from multiq_cli.folders.check.options import Rules
from multiq_cli.folders.check.result import BaselineFigures, Check
from multiq_cli.report.record import defined
from multiq_cli.settings import readable

_POINTS_TO_FIND_A_DIP = 401
_FARTHEST_DIP = 0.2  # of f₀
_FIRST_STRETCH = 0.01
_SAME_DATA = 1e-6


def against_baseline(
    matched: MatchedAntenna, result: Result, baseline: Baseline, limits: Rules
) -> tuple[BaselineFigures | None, list[Check]]:
    """What the baseline has for this result, and the checks of Q, of the bandwidth and of the band's edges."""
    saved = baseline.counterpart(result)
    if isinstance(saved, str):
        return None, [undecided("baseline", None, saved)]
    before = BaselineFigures(*(_number(saved, field.name) for field in fields(BaselineFigures)))

    best = matched, result
    how = ""
    if "interpolation" not in saved and matched.point.antenna.smoother.rational_steps.any():
        matched = matched.point.antenna.with_splines_only().matched(matched.settings)
        result = summary(matched)
        how = " on a spline, as the baseline has it,"
    cause = _left_its_band(result, saved)
    if cause and limits.max_shift is None:
        return before, [undecided("baseline", None, cause)]

    q = q_of(result)
    width = bandwidth_of(result)
    noise = math.hypot(q.noise, scatter(saved["q_tarc"], saved.get("q_tarc_sigma")))
    q = replace(q, what=q.what + how, noise=noise)
    if not knows_of_clutter(saved) and result.q_tarc_local != result.q_tarc:
        q = replace(q, what="Q from the slope as measured, as the baseline has it,", value=result.q_tarc_local)
    of_width = replace(width, what=width.what + how, noise=noise).since(
        "baseline-fbw", before.fbw_swept, limits.tolerance
    )
    checks = [
        q.since("baseline-q", before.q_tarc, limits.tolerance),
        _with_as_built(of_width, result, saved, limits.tolerance),
    ]
    if limits.max_shift is not None:
        checks.append(_shift(matched, result, saved, limits.max_shift))
    is_unchanged = before.q_tarc and q.value and math.isclose(q.value, before.q_tarc, rel_tol=_SAME_DATA)
    if is_unchanged and math.isclose(result.f0_hz, saved["f0_hz"]):  # whatever the samples miss, they missed before
        return before, checks
    return before, [compared_on_evidence(check, *best) for check in checks]


def _number(saved: Saved, name: str) -> float | None:
    value = saved.get(name)
    return defined(value) if isinstance(value, int | float) else None


def _left_its_band(result: Result, saved: Saved) -> str | None:
    moved = abs(result.f0_hz / saved["f0_hz"] - 1)
    if moved <= (saved["fbw_swept"] or math.inf) / 2:
        return None
    return (
        f"the deepest dip moved from {readable.si(saved['f0_hz'], 'Hz')} to {readable.si(result.f0_hz, 'Hz')}, "
        "out of the baseline's band. Retune the antenna, or give --f0 to both runs."
    )


def _with_as_built(check: Check, result: Result, saved: Saved, tolerance: float) -> Check:
    before = _number(saved, "built_fbw")
    if before is None or result.match == "none":
        return check
    now = result.built_fbw or result.built_fbw_at_least or 0.0
    return replace(check, built_value=now, built_passed=now >= before * (1 - max(tolerance, LAST_DIGITS)))


def _shift(matched: MatchedAntenna, result: Result, saved: Saved, limit: float) -> Check:
    """The larger move of the two edges.

    A matching that is chosen anew at a given f₀ keeps the band there, so the baseline's own matching is tried too.
    """
    if result.match == "coupled" and result.settings["f0"]:
        return undecided(
            "max-shift", limit, "coupled generators keep the band at f0. Leave out --f0, or use --match none."
        )
    before = saved.get("f_low_hz"), saved.get("f_high_hz")
    bands = {"": (result.f_low_hz, result.f_high_hz)}
    held = _behind_saved_matching(matched, saved) if result.settings["f0"] else None
    if held:
        bands["with the baseline's matching, "] = _band_of_nearest_dip(held, result.tarc_max)

    shifts = []
    for how, band in bands.items():
        for side, old, new in zip(("lower", "upper"), before, band, strict=True):
            if not (old and new):
                lacking = f"{how}the band has" if old else "the baseline has"
                return undecided("max-shift", limit, f"{lacking} no {side} edge, so its shift is not known.")
            what = (
                f"{how}the shift of the {side} edge, from {readable.si(old, 'Hz', 5)} to {readable.si(new, 'Hz', 5)},"
            )
            shifts.append((abs(new / old - 1), what))
    shift, what = max(shifts)
    return Measure(what, shift, readable.percent, lower_is_better=True, codes="").against(
        "max-shift", max(limit, LAST_DIGITS)
    )


def _behind_saved_matching(matched: MatchedAntenna, saved: Saved) -> MatchedAntenna | None:
    """The antenna behind the lines and shunts that the baseline lists, if it lists any."""
    if saved["match"] == "none":
        return None
    try:
        values = np.array([(port["r0_ohm"], port["b_siemens"]) for port in saved["matching"]], float)
        lines, shunts = values[matched.excitation.live].T
    except (KeyError, TypeError, ValueError, IndexError):
        raise InputError("the baseline's matching is damaged. Renew it with --update-baseline.") from None
    excitation = matched.excitation
    stages = (Reactances("shunt", shunts), *excitation.circuit.matching.stages[1:])  # the rest is a source's own
    circuit = replace(excitation.circuit, matching=Matching(lines, stages))
    return replace(matched, excitation=replace(excitation, circuit=circuit, rule=None))


def _band_of_nearest_dip(matched: MatchedAntenna, limit: float) -> Band:
    """The band that holds f₀, or else the one nearest to it."""
    antenna, f0 = matched.point.antenna, matched.f0
    start = f0
    if not matched.tarc_f0 < limit:
        reach = _FARTHEST_DIP * f0
        grid = np.linspace(max(f0 - reach, antenna.low), min(f0 + reach, antenna.high), _POINTS_TO_FIND_A_DIP)
        grid = np.union1d(grid, antenna.frequency.clip(grid[0], grid[-1]))
        inside = grid[matched.tarc_squared(grid) < limit**2]
        if not inside.size:
            return None, None
        start = inside[np.argmin(np.abs(inside - f0))]
    low, high = (
        band_edge(matched.tarc_squared, start, end, limit**2, _FIRST_STRETCH * f0, antenna.frequency)
        for end in (antenna.low, antenna.high)
    )
    return low, high
