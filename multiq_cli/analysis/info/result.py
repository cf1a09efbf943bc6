"""What `info` finds in a file."""

from dataclasses import dataclass

from multiq_cli.errors import Notice
from multiq_cli.report.record import Carried, Record


@dataclass(frozen=True)
class Resonance:
    """A dip of the untuned TARC, or `--f0`, with the Q that `analyze` finds there and the doubts about it."""

    frequency_hz: float
    tarc_untuned: float | None
    q_tarc: float | None
    q_tarc_sigma: float | None
    samples_in_band: int | None
    doubts: tuple[str, ...]
    clutter_db: float | None = None


@dataclass(frozen=True)
class Survey(Record):
    """What one file holds, and whether it is good enough for Q. `docs/results.md` explains each field."""

    COMMAND = "info"
    IS_ANSWER = True

    file: str
    ports: int
    points: int
    f_min_hz: float
    f_max_hz: float
    step_min_hz: float
    step_max_hz: float
    reference_min_ohm: float
    reference_max_ohm: float
    reference_complex: bool
    noise_db: float
    max_gain: float
    max_asymmetry: float
    feed_name: str
    resonances: tuple[Resonance, ...]
    good_enough: bool | None
    verdict: str
    warnings: tuple[Notice, ...]
    tarc_name: Carried[str] = "TARC"
