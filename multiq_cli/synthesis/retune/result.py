"""The records of `retune`. Units are SI, and None is undefined."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Literal

from multiq_cli.report.record import Carried
from multiq_cli.synthesis.design.result import Designed, ModePart

if TYPE_CHECKING:
    import skrf

PartsFrom = Literal["searched", "tried", "kept"]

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
class SolderedPart:
    """A part of this nominal `value`, and what it was `found` to be. `pad` is None for one that `--ladder` gives."""

    pad: int | None
    element: Literal["C", "L", "R"]
    value: float
    name: str | None
    found: float
    sigma: float


@dataclass(frozen=True)
class MeasurementFigures:
    """One measurement against the model, with the `parts` that were on its pads. The levels are the bands' worst.

    `left_out_rms` is the error of its complex S11 in the bands, as the other measurements alone predict it.
    """

    file: str
    parts: tuple[str, ...]
    s11_measured_db: float | None
    s11_modelled_db: float | None
    efficiency_worst_db: float | None
    fit_rms: float | None
    left_out_rms: float | None = None
    found: tuple[SolderedPart, ...] = ()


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
    `network` is the predicted sweep, and `s11_sigma` the RMS error to expect of it in the bands. `values` are the parts
    as a measurement states them. They were searched or tried, or are only kept since nothing can be recommended.
    """

    COMMAND = "retune"

    board: BoardValues
    fit_rms: float | None
    efficiency_p05_parts_db: float | None
    efficiency_bare_sigma_db: float | None = None
    s11_sigma: float | None = None
    parts_from: PartsFrom = "searched"
    values: str = ""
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


@dataclass(frozen=True)
class Predicted:
    """What the figure of `retune` shows of the next sweep: its reflection, and the RMS error of its size."""

    name: str
    frequency_hz: Sequence[float]
    s11: Sequence[complex]
    sigma: Sequence[float]
