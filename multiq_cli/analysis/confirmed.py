"""A shape that the search has found, solved afresh and confirmed by its swept band and on a finer mesh."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from multiq_cli.analysis.matched import MatchedAntenna
from multiq_cli.analysis.reduced import Reduced
from multiq_cli.analysis.result import each_case, summary
from multiq_cli.analysis.solved import NO_BOUND, cases_of, solved
from multiq_cli.antenna.opening import opened
from multiq_cli.errors import InputError, Notice
from multiq_cli.progress import within
from multiq_cli.readers.shapes import Geometry
from multiq_cli.readers.source import Source
from multiq_cli.results.records import Result
from multiq_cli.results.surfaces import Shaped
from multiq_cli.settings.analysis import Settings
from multiq_cli.settings.units import percent
from multiq_cli.solvers.simulation import Simulation
from multiq_cli.solvers.surfaces import Surface
from multiq_cli.theory.arrays import Mask

_BAND = ("fbw_swept", "f_low_hz", "f_high_hz", "fbw_at_least", "q_fbw", "built_fbw", "built_fbw_at_least")
_CURVATURE = ("q_tarc", "fbw_predicted", "fbw_corrected")
_MESH_TOLERANCE = 0.1


@dataclass(frozen=True)
class Confirmed:
    """`settings` hold one feed."""

    name: str
    geometry: Geometry
    f0: float
    settings: Settings

    @cached_property
    def simulation(self) -> Simulation:
        return self._simulation(refine=1)

    @cached_property
    def case(self) -> Reduced:
        return cases_of(self.simulation, self.settings)[0]

    @cached_property
    def _plain(self) -> Result:
        return self.case.result(self.name)

    @cached_property
    def swept(self) -> MatchedAntenna:
        """As `analyze` has it, on a sweep that is several times as wide as the band that Q predicts."""
        plain = self._plain
        reach = float(np.clip(4 * (plain.fbw_corrected or 1 / (plain.q_rad or 1)), 1e-3, 0.5))
        around = replace(self.simulation, sweep=((1 - reach) * self.f0, (1 + reach) * self.f0, 201))
        settings = self.settings.but(rad_eff=plain.rad_eff, smooth="none")
        with opened(Source.of(around.network), settings) as antenna:
            return next(each_case(antenna, settings))

    def result(self, pictures: list[Mask], bound: float | None) -> Shaped:
        """Behind an imperfect match, Q_TARC is that of the sweep, and one frequency on the finer mesh gives none."""
        plain, swept, (fine, fine_unknowns) = self._plain, summary(self.swept), self._finer()
        own = [notice for notice in plain.warnings if notice.code != "imperfect-match"]
        is_matched = len(own) == len(plain.warnings)
        own += [notice for notice in swept.warnings if notice.code in ("prediction-off", "band-edge", "no-resonance")]
        notices = *self.simulation.surface.notices(self.f0), *[NO_BOUND] * (bound is None), *_mesh_notices(plain, fine)
        more: dict[str, Any] = {key: getattr(swept, key) for key in _BAND + _CURVATURE * (not is_matched)}
        return solved(
            replace(plain, warnings=tuple(own), **more),
            Shaped,
            self.simulation,
            notices,
            q_bound=bound,
            pixels=tuple(tuple(map("".join, np.where(each.T[::-1], "#", "."))) for each in pictures),
            fine_unknowns=fine_unknowns,
            fine_q_tarc=fine.q_tarc if fine and is_matched else None,
            fine_q_rad=fine.q_rad if fine else None,
        )

    def _simulation(self, refine: int) -> Simulation:
        surface = Surface.of(self.geometry, self.f0, self.f0, refine)
        return Simulation(self.name, surface, (self.f0,), (0.8 * self.f0, 1.2 * self.f0, 81))

    def _finer(self) -> tuple[Result | None, int | None]:
        """The result with each triangle cut in four, and its unknowns, if that fits in memory."""
        with suppress(InputError), within("Finer mesh"):
            finer = self._simulation(refine=2)
            (case,) = Reduced.each_feed(finer.at(self.f0), self.f0, None, self.settings)
            return case.result(self.name), len(finer.surface.basis)
        return None, None


def _mesh_notices(plain: Result, fine: Result | None) -> Iterator[Notice]:
    if fine is None:
        yield Notice("mesh-dependent", "A finer mesh does not fit in memory, so Q is not confirmed. Use fewer pixels.")
        return
    coarse_q, fine_q = (max(each.q_tarc or 0, each.q_rad or 0) for each in (plain, fine))
    if abs(fine_q / coarse_q - 1) > _MESH_TOLERANCE:
        yield Notice(
            "mesh-dependent",
            f"A finer mesh moves Q by {percent(abs(fine_q / coarse_q - 1), 2)}, to {fine_q:.4g}, which is nearer the "
            "truth. Give the region a cell of half a pixel, so that the search sees that mesh.",
        )
