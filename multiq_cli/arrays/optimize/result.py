"""The result of `optimize`."""

from collections.abc import Sequence
from dataclasses import dataclass

from multiq_cli.analysis.result import Result


@dataclass(frozen=True, kw_only=True)
class Optimized(Result):
    """The result for the best feed that `optimize` found, with that for the feed of its `start`."""

    COMMAND = "optimize"

    fbw_robust: float | None
    start: Result
    fbw_design: float | None = None
    start_fbw_design: float | None = None


@dataclass(frozen=True)
class Trade:
    """What a wider band costs. Each point is a realized gain in dBi and the widest fractional bandwidth at it."""

    points: Sequence[tuple[float, float]]
