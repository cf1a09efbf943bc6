"""The results of `view`: the reflection of one file as built, and how it compares with the others."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from multiq_cli.errors import Notice
from multiq_cli.report.record import Carried, Pairs, Record

if TYPE_CHECKING:
    from multiq_cli.core.arrays import ComplexArray, RealArray


@dataclass(frozen=True)
class ViewedBand:
    """The highest TARC in one band, and where it is."""

    f_low_hz: float
    f_high_hz: float
    worst_db: float | None
    worst_at_hz: float | None


@dataclass(frozen=True)
class Marker:
    """TARC at one frequency, and each port's active impedance. That is None without a phase or a drive."""

    frequency_hz: float
    db: float | None
    impedance_ohm: tuple[tuple[float, float] | None, ...]


@dataclass(frozen=True, eq=False)
class Trace:
    """TARC (F,) over frequency, and the active `reflection` (F, D) of the `driven_ports`, which needs a phase.

    Both are NaN where the sweep has a gap. `reference_ohm` is None unless all ports share one real, fixed reference.
    """

    frequency_hz: "RealArray"
    tarc: "RealArray"
    reflection: "ComplexArray | None"
    driven_ports: tuple[int, ...]
    reference_ohm: float | None


@dataclass(frozen=True, kw_only=True)
class Viewed(Record):
    """One file as built. `docs/results.md` explains each field, and `trace` holds its curves as arrays."""

    COMMAND = "view"

    file: str
    variables: dict[str, float | str] = field(default_factory=dict, hash=False)
    ports: int
    dip_hz: float | None
    dip_db: float | None
    f_low_hz: float | None
    f_high_hz: float | None
    bands: tuple[ViewedBand, ...]
    markers: tuple[Marker, ...]
    shift: float | None = None
    shift_from_hz: float | None = None
    outlier: bool | None = None
    outlier_by: tuple[str, ...] = ()
    feed: Pairs
    feed_name: str
    tarc_max: float
    warnings: tuple[Notice, ...]
    notes: tuple[str, ...]
    settings: dict[str, Any] = field(hash=False)
    trace: Carried["Trace | None"] = None


@dataclass(frozen=True)
class Against:
    """The simulation or the golden unit that the results are compared with."""

    result: Viewed
