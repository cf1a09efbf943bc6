"""The result of `check`."""

from dataclasses import dataclass

from multiq_cli.analysis.result import Result
from multiq_cli.settings.levels import Notation


@dataclass(frozen=True)
class Check:
    """The verdict on one limit. `margin` is the room left as a share of the limit, and negative for a failure.

    `notation` is that in which the TARC limit was given. It changes only how a TARC is written for people.
    Where the figure rests on an ideal matching, `built_value` and `built_passed` are those of the antenna as built.
    Over a scan range, the angles are those of the worst beam.
    """

    name: str
    limit: float | None
    value: float | None
    passed: bool
    margin: float | None
    message: str
    band_hz: tuple[float, float] | None = None
    notation: Notation = "linear"
    built_value: float | None = None
    built_passed: bool | None = None
    theta_deg: float | None = None
    phi_deg: float | None = None

    @property
    def flag(self) -> str:
        """The option that set the limit."""
        return "--baseline" if self.name.startswith("baseline") else f"--{self.name}"

    @property
    def passes_only_if_matched(self) -> bool:
        return self.passed and self.built_passed is False


@dataclass(frozen=True)
class BaselineFigures:
    """What the baseline has for the same file and settings."""

    q_tarc: float | None
    fbw_swept: float | None
    f_low_hz: float | None
    f_high_hz: float | None
    tarc_f0: float | None


@dataclass(frozen=True, kw_only=True)
class Checked(Result):
    """A result with the verdict of each limit that `check` held it to."""

    COMMAND = "check"

    checks: tuple[Check, ...]
    baseline: BaselineFigures | None = None

    @property
    def passed(self) -> bool:
        return bool(self.checks) and all(check.passed for check in self.checks)
