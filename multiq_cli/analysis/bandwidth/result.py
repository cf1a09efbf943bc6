"""The result of `bandwidth`."""

from dataclasses import dataclass

from multiq_cli.analysis.result import Result


@dataclass(frozen=True, kw_only=True)
class Bounded(Result):
    """A result with the widest band that any matching network can give."""

    fbw_limit: float | None
    fbw_limit_at_least: float | None
