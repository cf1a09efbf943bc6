"""The results of the studies, and their parts. Units are SI, bandwidths are fractions, and None is undefined."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, fields
from typing import Any, Literal, SupportsFloat, TypeVar

from multiq_cli.errors import InputError, Notice
from multiq_cli.report.record import Record
from multiq_cli.settings.levels import Notation

SCHEMA = 1
UNFINISHED = "not analysed, since the run stopped early."

Pairs = tuple[tuple[float, float], ...]
"""Complex numbers as their real and imaginary parts."""


@dataclass(frozen=True)
class PortMatching:
    """The ideal matching of one port: a line, and a shunt susceptance.

    The shunt is an `element` whose `value` is in farads or henries. All four are None for a shorted port.
    """

    port: int
    r0_ohm: float | None
    b_siemens: float | None
    element: Literal["C", "L"] | None
    value: float | None


@dataclass(frozen=True)
class CoupledMatching:
    """The generators' conductance and the parts' susceptance at f₀, each P × P."""

    conductance_siemens: tuple[tuple[float, ...], ...]
    susceptance_siemens: tuple[tuple[float, ...], ...]


@dataclass(frozen=True, kw_only=True)
class Result(Record):
    """One antenna with one feed at one frequency. `docs/results.md` explains each field."""

    file: str
    ports: int
    f0_hz: float
    feed: Pairs
    feed_name: str
    drive: str
    match: str
    tarc_max: float
    rad_eff: float
    q_tarc: float | None
    q_tarc_sigma: float | None = None
    q_tarc_local: float | None = None
    clutter_db: float | None = None
    q_zm: float | None
    q_rad: float | None = None
    q_fbw: float | None = None
    tarc_f0: float | None
    fbw_predicted: float | None
    fbw_corrected: float | None
    fbw_swept: float | None = None
    f_low_hz: float | None = None
    f_high_hz: float | None = None
    fbw_at_least: float | None = None
    built_tarc_f0: float | None = None
    built_fbw: float | None = None
    built_fbw_at_least: float | None = None
    gain_dbi: float | None = None
    realized_gain_dbi: float | None = None
    directivity_dbi: float | None = None
    gain_theta_deg: float | None = None
    gain_phi_deg: float | None = None
    peak_gain_dbi: float | None = None
    beam_theta_deg: float | None = None
    beam_phi_deg: float | None = None
    axial_ratio_db: float | None = None
    gain_rhcp_dbi: float | None = None
    gain_lhcp_dbi: float | None = None
    active_impedance_ohm: tuple[tuple[float, float] | None, ...] = ()
    matching: tuple[PortMatching, ...]
    coupled_matching: CoupledMatching | None = None
    q_modes: tuple[float, ...] | None = None
    mode_feeds: tuple[Pairs, ...] | None = None
    warnings: tuple[Notice, ...]
    notes: tuple[str, ...] = ()
    settings: dict[str, Any] = field(hash=False)

    @property
    def has_band(self) -> bool:
        """Whether TARC at f₀ is below its limit."""
        return self.tarc_f0 is not None and self.tarc_f0 < self.tarc_max


@dataclass(frozen=True)
class Curve:
    """TARC over frequency with the matching fixed, its approximation from Q, and that of the antenna as built."""

    frequency_hz: tuple[float, ...]
    tarc: tuple[float | None, ...]
    tarc_approx: tuple[float | None, ...]
    tarc_built: tuple[float | None, ...]


@dataclass(frozen=True, kw_only=True)
class Traced(Result):
    """A result with its TARC over frequency."""

    curve: Curve


@dataclass(frozen=True, kw_only=True)
class Bounded(Result):
    """A result with the widest band that any matching network can give."""

    fbw_limit: float | None
    fbw_limit_at_least: float | None


@dataclass(frozen=True)
class Cuts:
    """Two cuts of a pattern `through` a direction θ, φ: one `along` its plane of φ, and one `across` that plane.

    Each has the gain in dBi at the `degrees` away from that direction. A solved shape has its principal `planes` too:
    xz and yz, where the `degrees` are θ, and xy, where they are φ.
    """

    name: str
    through: tuple[float, float]
    degrees: Sequence[float]
    along: Sequence[float]
    across: Sequence[float]
    planes: Sequence[Sequence[float]] = ()


@dataclass(frozen=True)
class Trade:
    """What a wider band costs. Each point is a realized gain in dBi and the widest fractional bandwidth at it."""

    points: Sequence[tuple[float, float]]


@dataclass(frozen=True)
class Mark:
    """A frequency to mark in a chart."""

    frequency_hz: float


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

    checks: tuple[Check, ...]

    @property
    def passed(self) -> bool:
        return bool(self.checks) and all(check.passed for check in self.checks)


@dataclass(frozen=True, kw_only=True)
class Optimized(Result):
    """The result for the best feed that `optimize` found, with that for the feed of its `start`."""

    fbw_robust: float | None
    start: Result
    fbw_design: float | None = None
    start_fbw_design: float | None = None


@dataclass(frozen=True, kw_only=True)
class Scanned(Result):
    """The result for one angle of an array's beam."""

    theta_deg: float
    phi_deg: float
    active_vswr: tuple[float | None, ...]
    scan_loss_db: float | None = None


@dataclass(frozen=True)
class Failure:
    """An input that gave no result."""

    file: str | None
    message: str

    @classmethod
    def of(cls, error: InputError) -> "Failure":
        return cls(error.file, str(error))


_Extended = TypeVar("_Extended", bound=Result)


def extended(result: Result, kind: type[_Extended], **more: Any) -> _Extended:
    """`result` with the further fields of `kind`."""
    values = {each.name: getattr(result, each.name) for each in fields(Result)}
    return kind(**(values | more))


def defined(value: SupportsFloat) -> float | None:
    """A plain float, or None for NaN and infinity."""
    return float(value) if math.isfinite(value) else None


def pairs(values: Any) -> Pairs:
    """Complex numbers as plain pairs. Adding 0.0 turns -0.0 into 0.0."""
    return tuple((float(value.real) + 0.0, float(value.imag) + 0.0) for value in values)
