"""The verdicts of `check` on a result. What cannot be shown to hold has failed."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

from multiq_cli.analysis.matched import MatchedAntenna
from multiq_cli.analysis.mimo import Ports
from multiq_cli.analysis.result import summary
from multiq_cli.errors import InputError, listed
from multiq_cli.readers.baselines import Baseline
from multiq_cli.results.records import Check, Checked, Result, extended
from multiq_cli.settings import units
from multiq_cli.settings.runs import Rules


def judged(matched: MatchedAntenna, result: Result, limits: Rules, baseline: Baseline | None) -> Checked:
    """`result` with one check for each limit, and two for a baseline."""
    checks = tuple(_checks(matched, result, limits, baseline))
    notes = _as_built(matched, result, checks, limits, baseline) if not limits.given("match") else ()
    return extended(result, Checked, checks=checks, notes=(*result.notes, *notes))


def _as_built(
    matched: MatchedAntenna, result: Result, checks: tuple[Check, ...], limits: Rules, baseline: Baseline | None
) -> Iterator[str]:
    """The default matching is chosen anew for each file, so it hides an antenna that is detuned."""
    passed = {(check.name, check.band_hz) for check in checks if check.passed}
    failing = []
    if {name for name, _ in passed} & {"max-q", "min-fbw", "min-gain", "band"}:
        built = MatchedAntenna.matched(
            matched.point, matched.excitation.feed, matched.feed_name, limits.but(match="none")
        )
        own = _checks(built, summary(built), limits.but(strict=False, min_isolation=None, max_ecc=None), None)
        failing = [f"--{check.name}" for check in own if not check.passed and (check.name, check.band_hz) in passed]
    if baseline and ("baseline-fbw", None) in passed and isinstance(saved := baseline.counterpart(result), dict):
        before, now = saved.get("built_fbw"), result.built_fbw or result.built_fbw_at_least or 0
        failing += ["--baseline"] * (isinstance(before, float) and now < before * (1 - max(limits.tolerance, 1e-9)))
    if failing:
        yield (
            f"At {units.si(result.f0_hz, 'Hz')} it passes {', '.join(dict.fromkeys(failing))} only with a matching "
            "that is chosen anew and is not built. The antenna as built would fail. To check that, add --match none."
        )


def _checks(matched: MatchedAntenna, result: Result, limits: Rules, baseline: Baseline | None) -> Iterator[Check]:
    codes = ", ".join(dict.fromkeys(notice.code for notice in result.warnings))
    noise = _scatter(result.q_tarc, result.q_tarc_sigma)
    q = _Measure("Q", result.q_tarc, _digits, True, codes, noise)
    what = "the swept bandwidth" if result.fbw_at_least is None else "the part of the band inside the sweep"
    fbw = _Measure(what, result.fbw_swept or result.fbw_at_least, lambda share: units.percent(share, 4), False, codes)
    if limits.max_q is not None:
        yield q.against("max-q", limits.max_q)
    if limits.min_fbw is not None:
        yield fbw.against("min-fbw", limits.min_fbw)
    if limits.min_gain is not None:
        yield _gain(result, limits.min_gain, codes)
    for band in limits.band:
        try:
            peak = matched.highest(*band)
        except InputError as error:
            yield Check("band", result.tarc_max, None, False, None, error.cause, band)
        else:
            what = f"the highest TARC from {units.span(*band)}, at {units.si(peak[1], 'Hz')},"
            yield replace(_Measure(what, peak[0], _digits, True, codes).against("band", result.tarc_max), band_hz=band)
    if limits.min_isolation is not None or limits.max_ecc is not None:
        for band in limits.mimo_band or [(result.f0_hz, result.f0_hz)]:
            yield from (
                replace(check, band_hz=band if limits.mimo_band else None)
                for check in _mimo(matched, limits, band, codes)
            )
    if baseline:
        saved = baseline.counterpart(result)
        if isinstance(saved, str):
            yield Check("baseline", None, None, False, None, saved)
        else:
            both = math.hypot(noise, _scatter(saved["q_tarc"], saved.get("q_tarc_sigma")))
            yield replace(q, noise=both).since("baseline-q", saved["q_tarc"], limits.tolerance)
            yield replace(fbw, noise=both).since("baseline-fbw", saved["fbw_swept"], limits.tolerance)
    if limits.strict:
        message = f"warnings are not allowed, and it has: {codes}." if codes else "there are no warnings."
        yield Check("strict", 0, len(result.warnings), not codes, None, message)


def _mimo(matched: MatchedAntenna, limits: Rules, band: tuple[float, float], codes: str) -> Iterator[Check]:
    """These are those of the antenna as built, whatever the matching."""
    for name, limit in (("min-isolation", limits.min_isolation), ("max-ecc", limits.max_ecc)):
        if limit is None:
            continue
        try:
            ports = Ports.over(matched.point, limits, *band, "--mimo-band")
        except InputError as error:
            yield Check(name, limit, None, False, None, error.cause)
            continue
        is_ecc = name == "max-ecc"
        worst = ports.highest_ecc() if is_ecc else ports.lowest_isolation()
        kind = "isolation" if not is_ecc else "ECC" if limits.patterns else "ECC, for a lossless antenna,"
        what = f"as built, the {kind} of {listed('port', worst.ports)} at {units.si(worst.frequency_hz, 'Hz')}"
        shown = _digits if is_ecc else "{:.2f} dB".format
        yield _Measure(what, worst.value, shown, is_ecc, codes or "not passive").against(name, limit)


def _gain(result: Result, limit: float, codes: str) -> Check:
    """Its margin is a share of the power, since decibels have no natural zero."""
    if (gain := result.realized_gain_dbi) is None:
        return Check(
            "min-gain",
            limit,
            None,
            False,
            None,
            f"the realized gain is undefined ({codes}); it must be at least {limit:g} dBi.",
        )
    where = f"theta {result.gain_theta_deg:g}, phi {result.gain_phi_deg:g}"
    message = (
        f"the realized gain at {where} is {gain:.2f} dBi and must be at least {limit:g} dBi: margin "
        f"{gain - limit:+.2f} dB."
    )
    return Check("min-gain", limit, gain, gain >= limit, 10 ** (min(gain - limit, 99) / 10) - 1, message)


def _scatter(q: float | None, sigma: object) -> float:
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

    def against(self, name: str, limit: float, origin: str = "") -> Check:
        bound = f"{'at most' if self.lower_is_better else 'at least'} {self.shown(limit)}{origin}"
        if self.value is None:
            return Check(
                name, limit, None, False, None, f"{self.what} is undefined ({self.codes}); it must be {bound}."
            )
        room = limit - self.value if self.lower_is_better else self.value - limit
        margin = room / limit if limit else None
        by = f": margin {100 * margin:+.3g} %" if margin is not None else ""
        message = f"{self.what} is {self.shown(self.value)} and must be {bound}{by}."
        if margin and 0 < -margin < 2 * self.noise:
            message += f" That is within the noise, which moves Q by ±{units.percent(self.noise, 2)}. Measure again."
        return Check(name, limit, self.value, room >= 0, margin, message)

    def since(self, name: str, before: float | None, tolerance: float) -> Check:
        if before is None:
            message = (
                "the baseline has no such figure, as where its band leaves the sweep. Save one whose sweep and "
                "settings define it."
            )
            return Check(name, None, self.value, False, None, message)
        slack = max(tolerance, 1e-9) * (1 if self.lower_is_better else -1)  # machines differ in the last digits
        return self.against(name, before * (1 + slack), f" (baseline {self.shown(before)})")
