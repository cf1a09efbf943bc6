"""The result of `scan`."""

from dataclasses import dataclass

from multiq_cli.analysis.result import Result


@dataclass(frozen=True, kw_only=True)
class Scanned(Result):
    """The result for one angle of an array's beam."""

    COMMAND = "scan"

    theta_deg: float
    phi_deg: float
    active_vswr: tuple[float | None, ...]
    scan_loss_db: float | None = None
    tarc_p95: float | None = None
    tarc_failed: float | None = None
    failed_ports: tuple[int, ...] = ()
