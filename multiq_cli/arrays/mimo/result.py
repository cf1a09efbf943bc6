"""What `mimo` finds: lists over frequency, and their worst points."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from multiq_cli.antenna.worst import Worst
from multiq_cli.errors import Notice
from multiq_cli.report.record import Record

Values = Sequence[float | None]


@dataclass(frozen=True)
class Mimo(Record):
    """The MIMO figures of one antenna as built. `docs/results.md` explains each field."""

    COMMAND = "mimo"
    IS_ANSWER = True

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


@dataclass(frozen=True)
class PhaseCurve:
    """The TARC of two ports over frequency, when they are fed at equal magnitudes and this phase between them."""

    phase_deg: float
    tarc: Sequence[float]
