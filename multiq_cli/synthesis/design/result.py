"""The records of `design`. Units are SI, and None is undefined."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

from multiq_cli.analysis.result import Result
from multiq_cli.report.record import Carried, Pairs

if TYPE_CHECKING:
    import skrf

    from multiq_cli.board.board import Board


@dataclass(frozen=True)
class ModePart:
    """The part behind one throw of a switch, or what a tunable capacitor is set to, in one mode."""

    element: Literal["C", "L", "R"] | None
    value: float | None
    name: str | None = None
    reference: str | None = None


@dataclass(frozen=True)
class Part:
    """One step of a ladder. `value` is in farads, henries or ohms, or for a line its delay in seconds.

    `name` is that of a library's part or a block's file. `element` is None for an empty pad, a line and a block.
    """

    position: Literal["series", "shunt", "line", "block", "bridge"]
    element: Literal["C", "L", "R", "switch"] | None
    value: float | None
    name: str | None = None
    reference: str | None = None
    impedance_ohm: float | None = None
    loss_db: float | None = None
    to: int | None = None
    modes: tuple[ModePart, ...] | None = None
    peak_voltage_v: float | None = None


@dataclass(frozen=True)
class BandFigures:
    """The worst point of one band in one `file` and `mode`, for the feed or for one `port` driven alone.

    Over a scan range it is that of the worst beam, which points at `theta_deg` and `phi_deg`. `level_db` is the
    efficiency that the band should reach, if one is stated.
    """

    port: int | None
    f_low_hz: float
    f_high_hz: float
    efficiency_worst_db: float | None
    worst_at_hz: float
    efficiency_bare_db: float | None
    reflection_worst_db: float | None
    s11_worst_db: float | None = None
    coupled_worst_db: float | None = None
    file: str | None = None
    mode: int | None = None
    theta_deg: float | None = None
    phi_deg: float | None = None
    level_db: float | None = None


@dataclass(frozen=True)
class BeamFigures:
    """The worst point of one beam in any band, state and mode: with the parts, bare, and with parts for broadside."""

    theta_deg: float
    phi_deg: float
    efficiency_worst_db: float | None
    worst_at_hz: float
    efficiency_bare_db: float | None
    efficiency_for_broadside_db: float | None


@dataclass(frozen=True)
class ForBroadside:
    """The best design for broadside alone: what it promises there, and what it gives in its worst beam."""

    promised_db: float | None
    efficiency_worst_db: float | None
    theta_deg: float
    phi_deg: float


@dataclass(frozen=True)
class Alternative:
    """The best design without one kind of thing: `switch`, `tunable`, `load` or `bridge`."""

    what: str
    efficiency_worst_db: float | None
    isolation_db: float | None
    stop_db: tuple[float | None, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Designed(Result):
    """The result for an antenna behind the matching networks that `design` chose.

    `feed` holds the generators' waves, and `antenna_voltages` what they put on the antenna's ports.
    `network` is the matched antenna as its generators see it, on the frequencies of the antenna's file, and `circuit`
    the board that all figures come from. Where bands have levels, `margin_db` is the least margin over them, and
    `margin_p05_db` the one that 95 % of builds reach.
    """

    COMMAND = "design"
    HAS_PARTS = True

    networks: tuple[tuple[Part, ...], ...]
    steps: tuple[str, ...] = ()
    antenna_voltages: Pairs
    series: str | None
    efficiency_worst_db: float | None
    efficiency_mean_db: float | None = None
    efficiency_bare_db: float | None
    efficiency_p05_db: float | None
    margin_db: float | None = None
    margin_p05_db: float | None = None
    efficiency_limit_db: float | None = None
    by_parts: tuple[float | None, ...]
    bands: tuple[BandFigures, ...]
    stop_db: tuple[float | None, ...] = ()
    isolation_db: float | None = None
    isolation_bare_db: float | None = None
    ecc: float | None = None
    ecc_bare: float | None = None
    without: tuple[Alternative, ...] = ()
    beams: tuple[BeamFigures, ...] = ()
    worst_theta_deg: float | None = None
    worst_phi_deg: float | None = None
    for_broadside: ForBroadside | None = None
    network: Carried["skrf.Network | None"] = None
    circuit: Carried["Board | None"] = None


@dataclass(frozen=True)
class Response:
    """What the figure of a design shows of one drive: efficiencies over frequency, and reflections in the bands.

    `spread` is what 95 % and 5 % of builds reach. A locus is the active reflection along one band of one of the
    driven `ports`. `reflection` is the share of the power that returns to those, and with `--each`, `coupled` is what
    reaches the others. Each of the `stops` has its edges in hertz and its limit in dB.

    Over a scan range each curve is that of the worst beam at each frequency. A large array has no `spread`.
    """

    name: str
    bands: Sequence[tuple[float, float]]
    frequency_hz: Sequence[float]
    bare: Sequence[float]
    matched: Sequence[float]
    spread: tuple[Sequence[float], Sequence[float]]
    bare_loci: Sequence[Sequence[complex]]
    loci: Sequence[Sequence[complex]]
    ports: Sequence[int]
    bare_reflection: Sequence[float]
    reflection: Sequence[float]
    coupled: Sequence[float]
    stops: Sequence[tuple[float, float, float]]
