"""A shape that the search has found, solved afresh and confirmed by its swept band and on a finer mesh."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from multiq_cli.analysis.result import Result
from multiq_cli.analysis.summary import summary
from multiq_cli.antenna.matched import MatchedAntenna
from multiq_cli.antenna.opening import opened
from multiq_cli.core.arrays import Mask
from multiq_cli.errors import InputError, Notice
from multiq_cli.files.source import Source
from multiq_cli.progress import within
from multiq_cli.settings.analysis import Settings
from multiq_cli.settings.readable import percent
from multiq_cli.solvers.geometry.shape_file import Geometry
from multiq_cli.solvers.operators.reduced import ReducedAntenna
from multiq_cli.solvers.shape.result import Shaped
from multiq_cli.solvers.shape.time_limit import TimeLimit
from multiq_cli.solvers.solve.options import SURFACE_SWEEP
from multiq_cli.solvers.solve.solved import NO_BOUND, cases_of, solved
from multiq_cli.solvers.surface.model import Surface
from multiq_cli.solvers.surface.simulation import Simulation

# The sweep reaches so many predicted bandwidths to each side of f₀, within these shares of f₀.
_BANDWIDTHS = 4
_REACH = 1e-3, 0.5
_POINTS = 201

# What is taken from the sweep. The curvature is taken only behind an imperfect match.
_BAND_FIELDS = ("fbw_swept", "f_low_hz", "f_high_hz", "fbw_at_least", "q_fbw", "built_fbw", "built_fbw_at_least")
_CURVATURE_FIELDS = ("q_tarc", "fbw_predicted", "fbw_corrected")
_SWEEP_WARNINGS = ("prediction-off", "band-edge", "no-resonance")

_MESH_TOLERANCE = 0.1
_NO_MEMORY = Notice("mesh-dependent", "A finer mesh does not fit in memory, so Q is not confirmed. Use fewer pixels.")
_NO_TIME = Notice(
    "mesh-dependent",
    "--time leaves no room for a finer mesh, so Q is not confirmed. Export the shape, and solve it with --refine 2.",
)


@dataclass(frozen=True)
class FoundShape:
    """The `geometry` that a search has found, for the one feed of the `settings`."""

    name: str
    geometry: Geometry
    f0: float
    settings: Settings

    @cached_property
    def simulation(self) -> Simulation:
        return self._simulation(refine=1)

    @cached_property
    def case(self) -> ReducedAntenna:
        """The shape with its feed and matching at f₀."""
        return cases_of(self.simulation, self.settings)[0]

    @cached_property
    def swept(self) -> MatchedAntenna:
        """The shape as `analyze` has it, on a sweep that is several times as wide as the band that Q predicts."""
        at_f0 = self._at_f0
        bandwidth = at_f0.fbw_corrected or 1 / (at_f0.q_rad or 1)
        reach = float(np.clip(_BANDWIDTHS * bandwidth, *_REACH))
        around = replace(self.simulation, sweep=((1 - reach) * self.f0, (1 + reach) * self.f0, _POINTS))
        settings = self.settings.but(rad_eff=at_f0.rad_eff, smooth="none")
        with opened(Source.of(around.network), settings) as antenna:
            return next(antenna.each_case(settings))

    def result(self, pictures: list[Mask], bound: float | None, limit: TimeLimit) -> Shaped:
        """The shape's record, with the `pictures` of its plates and the `bound` of its region."""
        is_matched = all(notice.code != "imperfect-match" for notice in self._at_f0.warnings)
        result = self._with_sweep(is_matched)
        notices = list(self.simulation.surface.notices(self.f0))
        if bound is None:
            notices.append(NO_BOUND)

        fine: dict[str, Any] = {"fine_unknowns": None, "fine_q_tarc": None, "fine_q_rad": None}
        if not limit.allows_finer_mesh(len(self.simulation.surface.basis)):
            notices.append(_NO_TIME)
        elif finer := self._on_finer_mesh():
            fine_result, fine["fine_unknowns"] = finer
            fine["fine_q_rad"] = fine_result.q_rad
            if is_matched:  # one frequency gives no Q_TARC behind an imperfect match
                fine["fine_q_tarc"] = fine_result.q_tarc
            notices += _mesh_notices(self._at_f0, fine_result)
        else:
            notices.append(_NO_MEMORY)
        pixels = tuple(map(_drawn, pictures))
        return solved(result, Shaped, self.simulation, notices, q_bound=bound, pixels=pixels, **fine)

    @cached_property
    def _at_f0(self) -> Result:
        return self.case.result(self.name)

    def _with_sweep(self, is_matched: bool) -> Result:
        """The result at f₀, with the fields and warnings that need a sweep."""
        swept = summary(self.swept)
        names = _BAND_FIELDS if is_matched else _BAND_FIELDS + _CURVATURE_FIELDS
        fields: dict[str, Any] = {name: getattr(swept, name) for name in names}
        warnings = [notice for notice in self._at_f0.warnings if notice.code != "imperfect-match"]
        warnings += [notice for notice in swept.warnings if notice.code in _SWEEP_WARNINGS]
        return replace(self._at_f0, warnings=tuple(warnings), **fields)

    def _simulation(self, refine: int) -> Simulation:
        surface = Surface.of(self.geometry, self.f0, self.f0, refine)
        start, stop, points = SURFACE_SWEEP
        return Simulation(self.name, surface, (self.f0,), (start * self.f0, stop * self.f0, points))

    def _on_finer_mesh(self) -> tuple[Result, int] | None:
        """The result with each triangle cut in four, and its unknowns, if that fits in memory."""
        try:
            with within("Finer mesh"):
                finer = self._simulation(refine=2)
                (case,) = ReducedAntenna.each_feed(finer.at(self.f0), self.f0, None, self.settings)
                return case.result(self.name), len(finer.surface.basis)
        except (InputError, MemoryError):
            return None


def _drawn(metal: Mask) -> tuple[str, ...]:
    """The rows of a plate's pixels (NX, NY) from the top, with # for metal."""
    return tuple("".join(row) for row in np.where(metal.T[::-1], "#", "."))


def _larger_q(result: Result) -> float:
    return max(result.q_tarc or 0, result.q_rad or 0)


def _mesh_notices(coarse: Result, fine: Result) -> Iterator[Notice]:
    change = abs(_larger_q(fine) / _larger_q(coarse) - 1)
    if change > _MESH_TOLERANCE:
        yield Notice(
            "mesh-dependent",
            f"A finer mesh moves Q by {percent(change, 2)}, to {_larger_q(fine):.4g}, which is nearer the "
            "truth. Give the region a cell of half a pixel, so that the search sees that mesh.",
        )
