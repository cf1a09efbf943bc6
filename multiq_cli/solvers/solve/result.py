"""The result of `solve`, and the current that its figure shows."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from multiq_cli.analysis.result import Result
from multiq_cli.report.record import Carried

if TYPE_CHECKING:
    import skrf

    from multiq_cli.core.arrays import ComplexArray, RealArray
    from multiq_cli.solvers.surface.simulation import Simulation


@dataclass(frozen=True, kw_only=True)
class Solved(Result):
    """The result for a surface. Its `simulation` works out `network`, `operators` and `patterns` when asked."""

    COMMAND = "solve"

    unknowns: int
    q_bound: float | None = None
    simulation: Carried["Simulation | None"] = None

    @property
    def network(self) -> "skrf.Network":
        """The S-parameters of all ports on 50 ohms."""
        return self._solved_by().network

    @property
    def operators(self) -> Any:
        """The solver's operators at f0, for `qrad`."""
        return self._solved_by().surface.operators(self.f0_hz)

    @property
    def patterns(self) -> Any:
        """Each port's far field at f0, for the option `patterns`."""
        return self._solved_by().patterns

    def _solved_by(self) -> "Simulation":
        if self.simulation is None:
            raise AttributeError("this result was made without a simulation")
        return self.simulation


@dataclass(frozen=True)
class Current:
    """The current on a surface, for its figure.

    `density` (T, 3) is that on the triangles with these `corners` (T, 3, 3), and is None without a port.
    `gaps` (P, 2, 3) holds the two ends of each port. Lengths are in the `unit`.
    """

    name: str
    unit: str
    corners: "RealArray"
    gaps: "RealArray"
    density: "ComplexArray | None"
