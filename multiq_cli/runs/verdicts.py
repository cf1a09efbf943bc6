"""The verdicts of `check` on a result. What cannot be shown to hold has failed."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

from multiq_cli.circuit.tuned import Tuned
from multiq_cli.errors import InputError
from multiq_cli.readers.baselines import Baseline
from multiq_cli.results.records import Check, Checked, Result, extended
from multiq_cli.settings import units
from multiq_cli.settings.runs import Limits


def judged(tuned: Tuned, result: Result, limits: Limits, baseline: Baseline | None) -> Checked:
    """`result` with one check for each limit, and two for a baseline."""
    return extended(result, Checked, checks=tuple(_checks(tuned, result, limits, baseline)))


def _checks(tuned: Tuned, result: Result, limits: Limits, baseline: Baseline | None) -> Iterator[Check]:
    codes = ", ".join(dict.fromkeys(notice.code for notice in result.warnings))
    q = _Measure("Q", result.q_tarc, _digits, True, codes)
    fbw = _Measure("the swept bandwidth", result.fbw_swept, lambda share: units.percent(share, 4), False, codes)
    if limits.max_q is not None:
        yield q.against("max-q", limits.max_q)
    if limits.min_fbw is not None:
        yield fbw.against("min-fbw", limits.min_fbw)
    for band in limits.band:
        try:
            peak = tuned.highest(*band)
        except InputError as error:
            yield Check("band", result.tarc_max, None, False, None, error.cause)
        else:
            what = f"the highest TARC from {units.span(*band)}, at {units.si(peak[1], 'Hz')},"
            yield _Measure(what, peak[0], _digits, True, codes).against("band", result.tarc_max)
    if baseline:
        saved = baseline.counterpart(result)
        if isinstance(saved, str):
            yield Check("baseline", None, None, False, None, saved)
        else:
            yield q.since("baseline-q", saved["q_tarc"], limits.tolerance)
            yield fbw.since("baseline-fbw", saved["fbw_swept"], limits.tolerance)
    if limits.strict:
        message = f"warnings are not allowed, and it has: {codes}." if codes else "there are no warnings."
        yield Check("strict", 0, len(result.warnings), not codes, None, message)


def _digits(value: float) -> str:
    return units.significant(value, 4)


@dataclass(frozen=True)
class _Measure:
    """A value that must stay under its limit, or over it. `codes` are the warnings that explain its absence."""

    what: str
    value: float | None
    shown: Callable[[float], str]
    lower_is_better: bool
    codes: str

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
        return Check(name, limit, self.value, room >= 0, margin, message)

    def since(self, name: str, before: float | None, tolerance: float) -> Check:
        if before is None:
            message = f"{self.what} is undefined in the baseline. Save one whose sweep and settings define it."
            return Check(name, None, self.value, False, None, message)
        slack = max(tolerance, 1e-9) * (1 if self.lower_is_better else -1)  # machines differ in the last digits
        return self.against(name, before * (1 + slack), f" (baseline {self.shown(before)})")
