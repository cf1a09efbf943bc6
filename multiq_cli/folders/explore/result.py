"""The answer of `explore`. `docs/results.md` explains each field."""

from dataclasses import dataclass, field
from typing import Literal

from multiq_cli.analysis.result import Result
from multiq_cli.report.record import Record

Goal = Literal["tarc", "fbw_swept", "built_fbw"]
"""What a design's value is: its highest TARC in the bands, or one of the fields of its result."""


@dataclass(frozen=True)
class RankedDesign:
    """A given design. `variation` picks it from a file that holds several."""

    file: str
    variation: str | None
    variables: dict[str, float | str] = field(hash=False)
    value: float | None


@dataclass(frozen=True)
class PredictedDesign:
    """A design between the given ones, with the error to expect in its S, and its result for each feed and f₀."""

    variables: dict[str, float | str] = field(hash=False)
    value: float | None
    s_error: float
    extrapolated: bool
    results: tuple[Result, ...]


@dataclass(frozen=True)
class Effect:
    """What one `step` more of a variable adds to the dip's frequency, to TARC there and to Q, at the best design."""

    variable: str
    step: float
    dip_hz: float | None
    dip_tarc: float | None
    q_tarc: float | None


@dataclass(frozen=True, kw_only=True)
class Explored(Record):
    """What the designs of a study say together."""

    COMMAND = "explore"
    IS_ANSWER = True

    goal: Goal
    as_built: bool
    bands_hz: tuple[tuple[float, float], ...]
    units: dict[str, str] = field(hash=False)
    dependent: tuple[str, ...]
    best: RankedDesign | None
    best_by_band: tuple[RankedDesign, ...]
    effects: tuple[Effect, ...]
    predicted: PredictedDesign | None
    simulate_next: dict[str, float | str] | None = field(hash=False)
    ranking: tuple[RankedDesign, ...]
