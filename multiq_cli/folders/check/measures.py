"""A figure of a result, and its check against a limit or against what it was before."""

from collections.abc import Callable
from dataclasses import dataclass

from multiq_cli.analysis.result import Result
from multiq_cli.folders.check.result import Check
from multiq_cli.settings import readable

LAST_DIGITS = 1e-9  # in which machines differ


def undecided(name: str, limit: float | None, cause: str) -> Check:
    """A check that fails for want of a figure."""
    return Check(name, limit, None, False, None, cause)


def q_of(result: Result) -> "Measure":
    noise = scatter(result.q_tarc, result.q_tarc_sigma)
    return Measure("Q", result.q_tarc, four_digits, lower_is_better=True, codes=codes_of(result), noise=noise)


def bandwidth_of(result: Result) -> "Measure":
    what = "the swept bandwidth" if result.fbw_at_least is None else "the part of the band inside the sweep"
    width = result.fbw_swept or result.fbw_at_least
    return Measure(what, width, lambda share: readable.percent(share, 4), lower_is_better=False, codes=codes_of(result))


def codes_of(result: Result) -> str:
    return ", ".join(dict.fromkeys(notice.code for notice in result.warnings))


def scatter(q: float | None, sigma: object) -> float:
    """An error bar as a share of its Q."""
    return sigma / q if q and isinstance(sigma, float) else 0.0


def four_digits(value: float) -> str:
    return readable.significant(value, 4)


@dataclass(frozen=True)
class Measure:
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
            return undecided(name, limit, f"{self.what} is undefined ({self.codes}); it must be {bound}.")

        room = limit - self.value if self.lower_is_better else self.value - limit
        margin = room / limit if limit else None
        message = f"{self.what} is {self.shown(self.value)} and must be {bound}"
        if self.is_in_db:
            message += f": margin {room:+.2f} dB"
        elif margin is not None:
            message += margin_in_words(margin)
        message += "."
        if margin and 0 < -margin < 2 * self.noise:
            message += f" That is within the noise, which moves Q by ±{readable.percent(self.noise, 2)}. Measure again."
        return Check(name, limit, self.value, room >= 0, margin, message)

    def since(self, name: str, before: float | None, tolerance: float) -> Check:
        """The check that the value has not grown worse than `before` by more than the `tolerance`."""
        if before is None:
            message = (
                "the baseline has no such figure, as where its band leaves the sweep. Save one whose sweep and "
                "settings define it."
            )
            return Check(name, None, self.value, False, None, message)
        slack = max(tolerance, LAST_DIGITS)
        limit = before * (1 + slack) if self.lower_is_better else before * (1 - slack)
        return self.against(name, limit, f" (baseline {self.shown(before)})")


def margin_in_words(margin: float) -> str:
    per_cent = float(f"{100 * margin:.3g}")
    return f": margin {per_cent:+g} %"
