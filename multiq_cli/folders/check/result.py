"""The result of `check`."""

from dataclasses import dataclass

from multiq_cli.analysis.result import Result
from multiq_cli.settings.levels import Notation


@dataclass(frozen=True)
class Check:
    """The verdict on one limit. `margin` is the room left as a share of the limit, and negative for a failure.

    `notation` is that in which the TARC limit was given. It changes only how a TARC is written for people.
    """

    name: str
    limit: float | None
    value: float | None
    passed: bool
    margin: float | None
    message: str
    band_hz: tuple[float, float] | None = None
    notation: Notation = "linear"


@dataclass(frozen=True, kw_only=True)
class Checked(Result):
    """A result with the verdict of each limit that `check` held it to."""

    COMMAND = "check"

    checks: tuple[Check, ...]

    @property
    def passed(self) -> bool:
        return bool(self.checks) and all(check.passed for check in self.checks)
