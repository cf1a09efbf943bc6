"""The verdicts of `check` on a result. What cannot be shown to hold has failed."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

from multiq_cli.analysis.result import Result, extended
from multiq_cli.analysis.summary import summary
from multiq_cli.antenna.as_built import Ports
from multiq_cli.antenna.matched import MatchedAntenna
from multiq_cli.decibels import power_ratio
from multiq_cli.errors import InputError, listed
from multiq_cli.folders.check.baselines import Baseline, comparable_q
from multiq_cli.folders.check.options import Rules
from multiq_cli.folders.check.result import Check, Checked
from multiq_cli.settings import levels, units

_DEPEND_ON_THE_MATCHING = {"max-q", "min-fbw", "min-gain", "band"}
_LAST_DIGITS = 1e-9  # in which machines differ
_MOST_MARGIN_DB = 99


def judged(matched: MatchedAntenna, result: Result, limits: Rules, baseline: Baseline | None) -> Checked:
    """`result` with one check for each limit, and two for a baseline."""
    checks = list(_limits(matched, result, limits))
    checks += _mimo_limits(matched, result, limits)
    if baseline:
        checks += _against_baseline(result, baseline, limits.tolerance)
    if limits.strict:
        checks.append(_no_warnings(result))

    notes = list(result.notes)
    if not limits.given("match"):
        notes += _as_built_note(matched, result, checks, limits, baseline)
    checks = [replace(check, notation=limits.tarc_max.notation) for check in checks]
    return extended(result, Checked, checks=tuple(checks), notes=tuple(notes))


def _as_built_note(
    matched: MatchedAntenna, result: Result, checks: list[Check], limits: Rules, baseline: Baseline | None
) -> Iterator[str]:
    """The default matching is chosen anew for each file, so it hides an antenna that is detuned."""
    passed = {(check.name, check.band_hz) for check in checks if check.passed}
    failing = []
    if any(name in _DEPEND_ON_THE_MATCHING for name, _ in passed):
        built = matched.as_built
        for check in _limits(built, summary(built), limits):
            if not check.passed and (check.name, check.band_hz) in passed:
                failing.append(f"--{check.name}")
    if baseline and ("baseline-fbw", None) in passed and _narrowed_as_built(result, baseline, limits.tolerance):
        failing.append("--baseline")
    if not failing:
        return

    as_built = "--match none" if result.ports == 1 or result.drive == "wave" else "--match none --drive wave"
    yield (
        f"At {units.si(result.f0_hz, 'Hz')} it passes {', '.join(dict.fromkeys(failing))} only with a matching "
        f"that is chosen anew and is not built. The antenna as built would fail. To check that, add {as_built}."
    )


def _narrowed_as_built(result: Result, baseline: Baseline, tolerance: float) -> bool:
    saved = baseline.counterpart(result)
    before = saved.get("built_fbw") if isinstance(saved, dict) else None
    if not isinstance(before, float):
        return False
    now = result.built_fbw or result.built_fbw_at_least or 0
    return now < before * (1 - max(tolerance, _LAST_DIGITS))


def _limits(matched: MatchedAntenna, result: Result, limits: Rules) -> Iterator[Check]:
    """The checks whose figures depend on the matching."""
    if limits.max_q is not None:
        yield _q_of(result).against("max-q", limits.max_q)
    if limits.min_fbw is not None:
        yield _bandwidth_of(result).against("min-fbw", limits.min_fbw)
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
        return _undecided("band", result.tarc_max, error.cause)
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
        message = f"the realized gain is undefined ({_codes(result)}); it must be at least {limit:g} dBi."
        return _undecided("min-gain", limit, message)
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
                ports = Ports.over(matched.point, limits, *band, "--mimo-band")
            except InputError as error:
                check = _undecided(name, limit, error.cause)
            else:
                check = _mimo_measure(name, ports, result).against(name, limit)
            yield replace(check, band_hz=band if limits.mimo_band else None)


def _mimo_measure(name: str, ports: Ports, result: Result) -> "_Measure":
    is_ecc = name == "max-ecc"
    if is_ecc:
        worst = ports.highest_ecc()
        figure = "ECC" if result.settings["patterns"] else "ECC, for a lossless antenna,"
    else:
        worst = ports.lowest_isolation()
        figure = "isolation"
    what = f"as built, the {figure} of {listed('port', worst.ports)} at {units.si(worst.frequency_hz, 'Hz')}"
    shown = _digits if is_ecc else "{:.2f} dB".format
    codes = _codes(result) or "not passive"
    return _Measure(what, worst.value, shown, lower_is_better=is_ecc, codes=codes, is_in_db=not is_ecc)


def _against_baseline(result: Result, baseline: Baseline, tolerance: float) -> Iterator[Check]:
    saved = baseline.counterpart(result)
    if isinstance(saved, str):
        yield _undecided("baseline", None, saved)
        return
    q = _q_of(result)
    noise = math.hypot(q.noise, _scatter(saved["q_tarc"], saved.get("q_tarc_sigma")))
    like_the_saved = comparable_q(saved, result)
    if like_the_saved != result.q_tarc:
        q = replace(q, what="Q from the slope as measured, as the baseline has it,", value=like_the_saved)
    yield replace(q, noise=noise).since("baseline-q", saved["q_tarc"], tolerance)
    yield replace(_bandwidth_of(result), noise=noise).since("baseline-fbw", saved["fbw_swept"], tolerance)


def _no_warnings(result: Result) -> Check:
    codes = _codes(result)
    message = f"warnings are not allowed, and it has: {codes}." if codes else "there are no warnings."
    return Check("strict", 0, len(result.warnings), not codes, None, message)


def _undecided(name: str, limit: float | None, cause: str) -> Check:
    """A check that fails for want of a figure."""
    return Check(name, limit, None, False, None, cause)


def _q_of(result: Result) -> "_Measure":
    noise = _scatter(result.q_tarc, result.q_tarc_sigma)
    return _Measure("Q", result.q_tarc, _digits, lower_is_better=True, codes=_codes(result), noise=noise)


def _bandwidth_of(result: Result) -> "_Measure":
    what = "the swept bandwidth" if result.fbw_at_least is None else "the part of the band inside the sweep"
    width = result.fbw_swept or result.fbw_at_least
    return _Measure(what, width, lambda share: units.percent(share, 4), lower_is_better=False, codes=_codes(result))


def _codes(result: Result) -> str:
    return ", ".join(dict.fromkeys(notice.code for notice in result.warnings))


def _scatter(q: float | None, sigma: object) -> float:
    """An error bar as a share of its Q."""
    return sigma / q if q and isinstance(sigma, float) else 0.0


def _digits(value: float) -> str:
    return units.significant(value, 4)


@dataclass(frozen=True)
class _Measure:
    """A value that must stay under its limit, or over it. `codes` are the warnings that explain its absence.

    `noise` is the standard deviation that the noise gives Q, as a share.
    """

    what: str
    value: float | None
    shown: Callable[[float], str]
    lower_is_better: bool
    codes: str
    noise: float = 0.0
    is_in_db: bool = False

    def against(self, name: str, limit: float, origin: str = "") -> Check:
        """The check against a fixed limit. `origin` says where that comes from."""
        side = "at most" if self.lower_is_better else "at least"
        bound = f"{side} {self.shown(limit)}{origin}"
        if self.value is None:
            return _undecided(name, limit, f"{self.what} is undefined ({self.codes}); it must be {bound}.")

        room = limit - self.value if self.lower_is_better else self.value - limit
        margin = room / limit if limit else None
        message = f"{self.what} is {self.shown(self.value)} and must be {bound}"
        if self.is_in_db:
            message += f": margin {room:+.2f} dB"
        elif margin is not None:
            message += f": margin {100 * margin:+.3g} %"
        message += "."
        if margin and 0 < -margin < 2 * self.noise:
            message += f" That is within the noise, which moves Q by ±{units.percent(self.noise, 2)}. Measure again."
        return Check(name, limit, self.value, room >= 0, margin, message)

    def since(self, name: str, before: float | None, tolerance: float) -> Check:
        """The check that the value has not grown worse than `before` by more than the `tolerance`."""
        if before is None:
            message = (
                "the baseline has no such figure, as where its band leaves the sweep. Save one whose sweep and "
                "settings define it."
            )
            return Check(name, None, self.value, False, None, message)
        slack = max(tolerance, _LAST_DIGITS)
        limit = before * (1 + slack) if self.lower_is_better else before * (1 - slack)
        return self.against(name, limit, f" (baseline {self.shown(before)})")
