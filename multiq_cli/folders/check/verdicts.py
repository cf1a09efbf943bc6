"""The verdicts of `check` on a result. What cannot be shown to hold has failed."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from multiq_cli.analysis.result import Result, extended
from multiq_cli.analysis.summary import summary
from multiq_cli.antenna.beams import steered
from multiq_cli.antenna.doubts.concerns import EVERYTHING, Concern
from multiq_cli.antenna.doubts.grid import coarse_band
from multiq_cli.antenna.matched import MatchedAntenna
from multiq_cli.antenna.model import Antenna
from multiq_cli.errors import Notice
from multiq_cli.folders.check.baselines import Baseline
from multiq_cli.folders.check.comparing import against_baseline
from multiq_cli.folders.check.limits import limit_checks
from multiq_cli.folders.check.measures import codes_of
from multiq_cli.folders.check.mimo_limits import mimo_checks
from multiq_cli.folders.check.options import Rules
from multiq_cli.folders.check.result import Check, Checked
from multiq_cli.folders.check.scan_range import over_all_beams
from multiq_cli.settings import readable


def judged(antenna: Antenna, limits: Rules, baseline: Baseline | None) -> Checked:
    """The result with one check for each limit, and those against a baseline.

    Over a scan range, the result is that of broadside, and each check that of its worst beam.
    """
    beams = steered(antenna, limits) if limits.is_steered else None
    matched = beams.broadside if beams else antenna.matched(limits)
    result = summary(matched, concerns=EVERYTHING if limits.is_about_q else ~Concern.Q)
    warnings = [*result.warnings, *_doubts_of_bands(matched, result, limits), *(beams.warnings if beams else ())]
    result = replace(result, warnings=tuple(warnings))

    checks = over_all_beams(beams, limits) if beams else limit_checks(matched, result, limits)
    checks += mimo_checks(matched, result, limits)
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
        if low < antenna.low or antenna.high < high:  # which fails its check
            continue
        cause = coarse_band(matched, low, high)
        if cause and Notice("coarse-grid", cause) not in result.warnings:
            yield Notice("coarse-grid", cause)


def _as_built_note(result: Result, checks: list[Check]) -> Iterator[str]:
    failing = [check.flag for check in checks if check.passes_only_if_matched]
    if not failing:
        return
    as_built = "--match none" if result.ports == 1 or result.drive == "wave" else "--match none --drive wave"
    yield (
        f"At {readable.si(result.f0_hz, 'Hz')} it passes {', '.join(dict.fromkeys(failing))} only with a matching "
        f"that is chosen anew and is not built. The antenna as built would fail. To check that, add {as_built}."
    )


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
