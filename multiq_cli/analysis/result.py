"""The result for one antenna with one feed. Units are SI, bandwidths are fractions, and None is undefined."""

from dataclasses import dataclass, field, fields
from typing import Any, ClassVar, Literal, TypeVar

from multiq_cli.antenna.port_matching import PortMatching
from multiq_cli.errors import Notice
from multiq_cli.report.record import Pairs, Record


@dataclass(frozen=True)
class CoupledMatching:
    """The generators' conductance and the parts' susceptance at f₀, each P × P."""

    conductance_siemens: tuple[tuple[float, ...], ...]
    susceptance_siemens: tuple[tuple[float, ...], ...]


@dataclass(frozen=True, kw_only=True)
class Result(Record):
    """One antenna with one feed at one frequency. `docs/results.md` explains each field."""

    COMMAND = "analyze"
    HAS_PARTS: ClassVar[bool] = False  # in place of an ideal matching

    file: str
    variables: dict[str, float | str] = field(default_factory=dict, hash=False)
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
    fbw_extrapolated: float | None = None
    interpolation: Literal["spline", "rational"] | None = None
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
    q_share: tuple[float, ...] | None = None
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

    COMMAND = "tarc"

    curve: Curve


_Extended = TypeVar("_Extended", bound=Result)


def extended(result: Result, kind: type[_Extended], **more: Any) -> _Extended:
    """`result` with the further fields of `kind`."""
    values = {each.name: getattr(result, each.name) for each in fields(Result)}
    return kind(**(values | more))
