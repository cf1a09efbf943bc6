"""The records of `retune`. Units are SI, and None is undefined."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Literal

from multiq_cli.report.record import Carried
from multiq_cli.synthesis.design.result import Designed, ModePart

if TYPE_CHECKING:
    import skrf

DOUBTS = ("board-misfit", "measurements-alike")
"""The warnings under which the parts and the figures are a guess."""


@dataclass(frozen=True)
class BoardValues:
    """The board that the design rests on. Unless it `is_learned`, it is as the options state it.

    `sigma` has the standard deviation of each value that was learned, by the value's name.
    """

    is_learned: bool
    connector_f: float
    track_s: float
    track_ohm: float
    track_loss_db: float
    between_s: float
    pad_f: float
    via_h: float
    inductor_cp_f: float
    capacitor_esl_f: float
    link_h: float
    sigma: Mapping[str, float] = field(default_factory=dict)


@dataclass(frozen=True)
class MeasurementFigures:
    """One measurement against the model, with the `parts` that were on its pads. The levels are the bands' worst."""

    file: str
    parts: tuple[str, ...]
    s11_measured_db: float | None
    s11_modelled_db: float | None
    efficiency_worst_db: float | None
    fit_rms: float | None


@dataclass(frozen=True)
class Change:
    """What to do on one `pad`, counted from the connector: what it `held` in the last measurement, and `gets` now."""

    pad: int
    position: Literal["series", "shunt"]
    action: Literal["keep", "add", "remove", "replace"]
    held: ModePart
    gets: ModePart


@dataclass(frozen=True, kw_only=True)
class Retuned(Designed):
    """A design for a board that was measured. `antenna` is the bare antenna, without the board and its parts.

    On a learned board, `efficiency_p05_db` allows for what is not known of it, and `efficiency_p05_parts_db` does not.
    """

    COMMAND = "retune"

    board: BoardValues
    fit_rms: float | None
    efficiency_p05_parts_db: float | None
    measurements: tuple[MeasurementFigures, ...]
    changes: tuple[Change, ...]
    antenna: Carried["skrf.Network | None"] = None


@dataclass(frozen=True)
class Compared:
    """What the figure of `retune` shows of one measurement: its reflection as measured and as modelled."""

    name: str
    frequency_hz: Sequence[float]
    measured: Sequence[complex]
    modelled: Sequence[complex]
