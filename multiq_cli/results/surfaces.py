"""The records of metal surfaces that multiq solves itself."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from multiq_cli.results.records import Result

if TYPE_CHECKING:
    import skrf

    from multiq_cli.theory.arrays import ComplexArray, RealArray


@dataclass(frozen=True, kw_only=True)
class Solved(Result):
    """The `network`, `operators` and `patterns` are worked out when they are first asked for."""

    unknowns: int
    q_bound: float | None = None

    @property
    def network(self) -> "skrf.Network":
        """The S-parameters of all ports on 50 ohms."""
        return vars(self)["_simulation"].network

    @property
    def operators(self) -> Any:
        """Those at f0, for `qrad`."""
        return vars(self)["_simulation"].surface.operators(self.f0_hz)

    @property
    def patterns(self) -> Any:
        """Each port's far field at f0, for the option `patterns`."""
        return vars(self)["_simulation"].patterns


@dataclass(frozen=True, kw_only=True)
class Shaped(Solved):
    """`pixels` has the rows of each plate that was cut, from the top: # is metal. `q_bound` is the region's."""

    pixels: tuple[tuple[str, ...], ...]
    fine_unknowns: int | None
    fine_q_tarc: float | None
    fine_q_rad: float | None


@dataclass(frozen=True)
class Current:
    """The `density` (T, 3) on the triangles with these `corners` (T, 3, 3), and the ends of the `gaps` (P, 2, 3).

    Lengths are in the `unit`. Without a port there is no density.
    """

    name: str
    unit: str
    corners: "RealArray"
    gaps: "RealArray"
    density: "ComplexArray | None"
