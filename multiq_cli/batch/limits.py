"""The limits of `check`, and the verdict on a result. What cannot be shown to hold has failed."""

import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from multiq_cli import units
from multiq_cli.batch.baseline import Baseline, read_baseline
from multiq_cli.errors import SettingError, quoted
from multiq_cli.settings import from_text, parse_options
from multiq_cli.studies.result import Check, Checked, Result, extended

LIMIT_NAMES = ("max_q", "min_fbw", "band", "baseline", "tolerance", "strict")
NO_LIMITS = "Give --max-q, --min-fbw, --band, --baseline or --strict, on the command line or in --config."

Peak = tuple[float, float] | str
"""The highest TARC in a `--band` and its frequency, or the reason why they are unknown."""


@dataclass(frozen=True)
class Limits:
    max_q: float | None = None
    min_fbw: float | None = None
    band: tuple[tuple[float, float], ...] = ()
    baseline: Baseline | None = None
    tolerance: float = 0.02
    strict: bool = False

    def __bool__(self) -> bool:
        return any((self.strict, self.band, self.baseline, self.max_q, self.min_fbw is not None))


def parse_limits(given: Mapping[str, Any], folder: str = "") -> dict[str, Any]:
    """Fields of `Limits`, from text as typed or from a config file in `folder`."""
    parsers = {
        "max_q": from_text(units.positive),
        "min_fbw": from_text(units.fraction),
        "band": _bands,
        "baseline": from_text(lambda name: read_baseline(os.path.join(folder, name))),  # noqa: PTH118
        "tolerance": from_text(_tolerance),
        "strict": _switch,
    }
    return parse_options(given, parsers)


def _bands(value: Any) -> tuple[tuple[float, float], ...]:
    """Several from a list of LO:HI, or one."""
    several = isinstance(value, list | tuple) and value and all(":" in str(item) for item in value)
    return tuple(map(from_text(units.frequency_range, ":"), value if several else [value]))


def _tolerance(text: str) -> float:
    if (share := units.fraction(text)) == 1:
        raise SettingError(f"{quoted(text)} means 100 %, which lets any band pass. For one per cent, write 1%.")
    return share


def _switch(value: Any) -> bool:
    if not isinstance(value, bool):
        raise SettingError(f"{quoted(str(value))} is not true or false. Write one of them, without quotes.")
    return value


def judged(result: Result, limits: Limits, peaks: Sequence[Peak]) -> Checked:
    """`result` with one check for each limit, and two for a baseline."""
    return extended(result, Checked, checks=tuple(_checks(result, limits, peaks)))


def _checks(result: Result, limits: Limits, peaks: Sequence[Peak]) -> Iterator[Check]:
    codes = ", ".join(dict.fromkeys(notice.code for notice in result.warnings))
    q = _Measure("Q", result.q_tarc, _digits, True, codes)
    fbw = _Measure("the swept bandwidth", result.fbw_swept, lambda share: units.percent(share, 4), False, codes)
    if limits.max_q is not None:
        yield q.against("max-q", limits.max_q)
    if limits.min_fbw is not None:
        yield fbw.against("min-fbw", limits.min_fbw)
    for band, peak in zip(limits.band, peaks, strict=True):
        if isinstance(peak, str):
            yield Check("band", result.tarc_max, None, False, None, peak)
        else:
            what = f"the highest TARC from {units.span(*band)}, at {units.si(peak[1], 'Hz')},"
            yield _Measure(what, peak[0], _digits, True, codes).against("band", result.tarc_max)
    if limits.baseline:
        saved = limits.baseline.counterpart(result)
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
