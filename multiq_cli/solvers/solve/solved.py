"""The results of a solved surface, with what its figure shows."""

from collections.abc import Sequence
from typing import Any, TypeVar

import numpy as np

from multiq_cli.analysis.result import Result, extended
from multiq_cli.antenna.excitation import weights
from multiq_cli.antenna.ports import chosen_ports
from multiq_cli.errors import Notice
from multiq_cli.report.record import defined
from multiq_cli.settings.analysis import Settings
from multiq_cli.settings.readable import si
from multiq_cli.solvers.operators.bound import q_bound
from multiq_cli.solvers.operators.file import Operators
from multiq_cli.solvers.operators.reduced import ReducedAntenna
from multiq_cli.solvers.solve.result import Current, Solved
from multiq_cli.solvers.surface.model import Surface
from multiq_cli.solvers.surface.simulation import Simulation

_Solved = TypeVar("_Solved", bound=Solved)

NO_BOUND = Notice(
    "no-bound",
    "Some current on this metal stores negative energy, as happens beyond about half a wavelength, so there is no "
    "bound on Q. Lower --f0, or take the antenna's region alone.",
)


def check_feeds(settings: Settings, ports: int) -> None:
    """Refuse a feed or a choice of ports that does not fit, before the long work."""
    for feed in settings.feed:
        weights(feed, len(chosen_ports(np.ones(ports, bool), settings.ports)))


def bound_of(operators: Operators) -> float | None:
    """The lowest Q_rad of any current, or None where there is no such bound."""
    return defined(q_bound(operators.z, 2 * np.pi * operators.frequency * operators.dz_domega.imag))


def cases_of(simulation: Simulation, settings: Settings) -> list[ReducedAntenna]:
    """The antenna with each feed at each design frequency."""
    patterns = simulation.patterns
    cases: list[ReducedAntenna] = []
    for f0 in simulation.f0:
        cases += ReducedAntenna.each_feed(simulation.at(f0), f0, patterns, settings)
    return cases


def solved(
    result: Result, kind: type[_Solved], simulation: Simulation, notices: Sequence[Notice], **more: Any
) -> _Solved:
    """`result` with the further fields of `kind`, and with the surface's `notices` before its own."""
    more["unknowns"] = len(simulation.surface.basis)
    more["warnings"] = (*notices, *result.warnings)
    more["notes"] = (*simulation.surface.geometry.notes, *result.notes)
    return extended(result, kind, simulation=simulation, **more)


def unfed(name: str, f0: float, settings: Settings) -> Result:
    """The empty result of metal without a port, which has its bound alone."""
    undefined: dict[str, Any] = dict.fromkeys(["q_tarc", "q_zm", "tarc_f0", "fbw_predicted", "fbw_corrected"])
    return Result(
        file=name,
        ports=0,
        f0_hz=f0,
        feed=(),
        feed_name="none",
        drive=settings.drive,
        match="none",
        tarc_max=float(settings.tarc_max),
        rad_eff=1.0,
        matching=(),
        warnings=(),
        settings=settings.but(f0=(f0,)).record(),
        **undefined,
    )


def currents_of(surface: Surface, cases: Sequence[ReducedAntenna]) -> list[Current]:
    """The surface current of each case, or the bare mesh if there is none."""
    geometry = surface.geometry
    gaps = np.reshape([(gap.start, gap.end) for gap in geometry.gaps], (-1, 2, 3)) / geometry.metres
    corners = surface.mesh.corners / geometry.metres
    if not cases:
        return [Current("the mesh", geometry.unit, corners, gaps, None)]
    currents = []
    for case in cases:
        name = f"feed {case.feed_name} at {si(case.f0, 'Hz')}"
        currents.append(Current(name, geometry.unit, corners, gaps, surface.basis.density(case.current)))
    return currents
