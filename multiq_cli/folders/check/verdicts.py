"""The verdicts of `check` on a result. What cannot be shown to hold has failed."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

from multiq_cli.analysis.result import Result, extended
from multiq_cli.analysis.summary import summary
from multiq_cli.antenna.as_built import Ports
from multiq_cli.antenna.dips import search_grid
from multiq_cli.antenna.doubts.concerns import EVERYTHING, Concern
from multiq_cli.antenna.doubts.grid import coarse_band, gap_in, solve_next_near
from multiq_cli.antenna.matched import MatchedAntenna
from multiq_cli.antenna.model import OperatingPoint
from multiq_cli.decibels import power_ratio
from multiq_cli.errors import InputError, Notice, listed
from multiq_cli.folders.check.baselines import Baseline
from multiq_cli.folders.check.comparing import against_baseline
from multiq_cli.folders.check.evidence import in_a_gap, not_shown, on_evidence
from multiq_cli.folders.check.measures import Measure, bandwidth_of, codes_of, four_digits, q_of, undecided
from multiq_cli.folders.check.options import Rules
from multiq_cli.folders.check.result import Check, Checked
from multiq_cli.settings import levels, units

_MOST_MARGIN_DB = 99


def judged(matched: MatchedAntenna, limits: Rules, baseline: Baseline | None) -> Checked:
    """The result with one check for each limit, and those against a baseline."""
    result = summary(matched, concerns=EVERYTHING if limits.is_about_q else ~Concern.Q)
    result = replace(result, warnings=(*result.warnings, *_doubts_of_bands(matched, result, limits)))
    checks = [on_evidence(check, matched, result) for check in _limits(matched, result, limits)]
    checks = _with_as_built(checks, matched, limits)
    checks += _mimo_limits(matched, result, limits)
    before = None
    if baseline:
        before, comparisons = against_baseline(matched, result, baseline, limits)
        checks += comparisons
    if limits.strict:
        checks.append(_no_warnings(result, limits.allow))

    notes = list(result.notes)
    if not limits.given("match"):
        notes += _as_built_note(result, checks)
    checks = [replace(check, notation=limits.tarc_max.notation) for check in checks]
    return extended(result, Checked, checks=tuple(checks), notes=tuple(notes), baseline=before)


def _doubts_of_bands(matched: MatchedAntenna, result: Result, limits: Rules) -> Iterator[Notice]:
    antenna = matched.point.antenna
    for low, high in limits.band:
        if antenna.low <= low <= high <= antenna.high and (cause := coarse_band(matched, low, high)):
            notice = Notice("coarse-grid", cause)
            if notice not in result.warnings:
                yield notice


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


def _as_built_note(result: Result, checks: list[Check]) -> Iterator[str]:
    failing = [check.flag for check in checks if check.passes_only_if_matched]
    if not failing:
        return
    as_built = "--match none" if result.ports == 1 or result.drive == "wave" else "--match none --drive wave"
    yield (
        f"At {units.si(result.f0_hz, 'Hz')} it passes {', '.join(dict.fromkeys(failing))} only with a matching "
        f"that is chosen anew and is not built. The antenna as built would fail. To check that, add {as_built}."
    )


def _limits(matched: MatchedAntenna, result: Result, limits: Rules) -> Iterator[Check]:
    """The checks whose figures depend on the matching."""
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
    message = (
        f"the {worst} {levels.quantity_of(notation)} from {units.span(*band)}, at {units.si(frequency, 'Hz')}, is "
        f"{levels.as_value(tarc, notation)} and must be {side} {levels.as_typed(limit, notation)}"
    )
    if notation == "linear":
        message += f": margin {100 * margin:+.3g} %"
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


def _mimo_limits(matched: MatchedAntenna, result: Result, limits: Rules) -> Iterator[Check]:
    """The checks of isolation and ECC, which are those of the antenna as built, whatever the matching."""
    for band in limits.mimo_band or [(result.f0_hz, result.f0_hz)]:
        for name, limit in (("min-isolation", limits.min_isolation), ("max-ecc", limits.max_ecc)):
            if limit is None:
                continue
            try:
                check = _mimo_check(name, limit, matched, result, limits, band)
            except InputError as error:
                check = undecided(name, limit, error.cause)
            yield replace(check, band_hz=band if limits.mimo_band else None)


def _mimo_check(
    name: str, limit: float, matched: MatchedAntenna, result: Result, limits: Rules, band: tuple[float, float]
) -> Check:
    """The check on the samples of a band, and between them too where they are far apart."""
    antenna = matched.point.antenna
    rivals = matched.point.rivals(*band)
    between = search_grid(antenna) if rivals else None

    def check_of(point: OperatingPoint) -> Check:
        ports = Ports.over(point, limits, *band, "--mimo-band", between)
        return _mimo_measure(name, ports, result).against(name, limit)

    check = check_of(matched.point)
    if gap := gap_in(antenna.frequency, *band):
        return in_a_gap(check, gap)
    if check.passed and not all(check_of(rival).passed for rival in rivals):
        return not_shown(
            check, "it could be on the other side of the limit", solve_next_near(antenna.frequency, sum(band) / 2)
        )
    return check


def _mimo_measure(name: str, ports: Ports, result: Result) -> Measure:
    is_ecc = name == "max-ecc"
    if is_ecc:
        worst = ports.highest_ecc()
        figure = "ECC" if result.settings["patterns"] else "ECC, for a lossless antenna,"
    else:
        worst = ports.lowest_isolation()
        figure = "isolation"
    what = f"as built, the {figure} of {listed('port', worst.ports)} at {units.si(worst.frequency_hz, 'Hz')}"
    shown = four_digits if is_ecc else "{:.2f} dB".format
    codes = codes_of(result) or "not passive"
    return Measure(what, worst.value, shown, lower_is_better=is_ecc, codes=codes, is_in_db=not is_ecc)


def _no_warnings(result: Result, allowed: Sequence[str]) -> Check:
    refused = [notice.code for notice in result.warnings if notice.code not in allowed]
    if refused:
        message = f"warnings are not allowed, and it has: {', '.join(dict.fromkeys(refused))}."
    else:
        message = (
            f"it has only warnings that are allowed: {codes_of(result)}."
            if result.warnings
            else "there are no warnings."
        )
    return Check("strict", 0, len(refused), not refused, None, message)
