"""What `mimo` finds: lists over frequency, and their worst points."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from multiq_cli.errors import Notice
from multiq_cli.results.notebook import Shown

Values = Sequence[float | None]


@dataclass(frozen=True)
class Worst:
    """The worst `value` of one quantity, with its frequency and the ports that it belongs to."""

    quantity: str
    value: float | None
    frequency_hz: float
    ports: tuple[int, ...] = ()


@dataclass(frozen=True)
class Mimo(Shown):
    """`docs/results.md` explains each field."""

    file: str
    ports: tuple[int, ...]
    from_patterns: bool
    summed_up_hz: Sequence[tuple[float, float]]
    summary: Sequence[Sequence[Worst]]
    warnings: tuple[Notice, ...]
    frequency_hz: Sequence[float] = field(repr=False)
    tarc_worst: Values = field(repr=False)
    tarc_worst_phase: Values = field(repr=False)
    tarc_best: Values = field(repr=False)
    isolation_db: Values = field(repr=False)
    ecc_highest: Values = field(repr=False)
    efficiency: Sequence[Values] = field(repr=False)
    ecc: Sequence[Sequence[Values]] = field(repr=False)
