"""The shape with the lowest Q, and its confirmation."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from multiq_cli.antenna.opening import opened, studying
from multiq_cli.circuit.best_shape import Search
from multiq_cli.circuit.curves import traced
from multiq_cli.circuit.fed import rule_for, weights
from multiq_cli.circuit.reduced import Reduced
from multiq_cli.circuit.shape_cost import Cost
from multiq_cli.circuit.solved import NO_BOUND, bound_of, cases_of, currents_of
from multiq_cli.circuit.summary import cuts_of, each_case, summary
from multiq_cli.errors import InputError, Interrupted, Notice
from multiq_cli.output.shapes import shape_file
from multiq_cli.progress import within
from multiq_cli.readers.shapes import Geometry, read_geometry
from multiq_cli.readers.source import Source
from multiq_cli.results.records import Failure, Result, Traced, attached, extended
from multiq_cli.results.report import Report
from multiq_cli.results.surfaces import Shaped
from multiq_cli.settings.feeds import Feed, as_text
from multiq_cli.settings.solvers import ShapeOptions
from multiq_cli.settings.units import percent, si
from multiq_cli.solvers.cutting import Cutter
from multiq_cli.solvers.pixels import Region
from multiq_cli.solvers.reduction import REFERENCE
from multiq_cli.solvers.simulation import Simulation
from multiq_cli.solvers.surfaces import Surface
from multiq_cli.studies.study import study

_SWEPT = ("fbw_swept", "f_low_hz", "f_high_hz", "fbw_at_least", "q_fbw", "built_fbw", "built_fbw_at_least")
_MESH_TOLERANCE = 0.1
_CUT_SHORT = "--time cut the search short, so this is the best shape so far, and another run may give another."


@study(Shaped)
def shape(source: Source, options: ShapeOptions) -> Report[Shaped]:
    """The pixels of a region that give the lowest Q. The record is that of `solve`, with the shape's `pixels`."""
    whole, f0, name = read_geometry(source), min(options.f0), source.name
    with studying(name):
        if not whole.gaps:
            raise InputError("the region has no port. Add a [[port]] with from, to and direction.")
        feed = weights(options.feed[0], len(whole.gaps))
        region = Region(Surface.of(whole, f0, f0, matrices=20))
        owners, operators = region.owners, region.surface.operators(f0)
        bound, cost = bound_of(operators), Cost(options.drive, rule_for(options, np.full(len(feed), REFERENCE)))
        with threadpool_limits(1):  # faster here, and the sums keep their order on any number of cores
            search = Search(region, Cutter(operators, owners), cost, feed, options.free_feed, options.seed)
            ended = None
            with suppress(KeyboardInterrupt):
                ended = search.run(options.time)
            best = search.tidied()
        if options.free_feed and len(feed) > 1:
            options = options.but(feed=(Feed.of(best.feed / best.feed[np.abs(best.feed).argmax()], "best"),))
        geometry = region.geometry(best.shape)
        simulation = Simulation(name, Surface.of(geometry, f0, f0), (f0,), (0.8 * f0, 1.2 * f0, 81))
        (case,) = cases_of(simulation, options)
        plain = case.result(name)
        swept, curves = _swept(simulation, plain, options)
        fine, fine_unknowns = _on_a_finer_mesh(name, geometry, options)
        band = [notice for notice in swept.warnings if notice.code in ("prediction-off", "band-edge")]
        notices = *simulation.surface.notices(f0), *[NO_BOUND] * (bound is None), *_mesh_notices(plain, fine)
        more: dict[str, Any] = {key: getattr(swept, key) for key in _SWEPT}
        result = extended(
            plain,
            Shaped,
            **more,
            unknowns=len(simulation.surface.basis),
            q_bound=bound,
            pixels=tuple(
                tuple("".join(".#"[metal] for metal in row) for row in each.T[::-1].tolist())
                for each in region.pictures(best.shape)
            ),
            fine_unknowns=fine_unknowns,
            fine_q_tarc=fine and fine.q_tarc,
            fine_q_rad=fine and fine.q_rad,
            warnings=(*notices, *plain.warnings, *band),
            notes=(_CUT_SHORT,) * (ended is False),
        )
        stated = f"--f0 {si(f0, 'Hz', 9).replace(' ', '')} --feed {as_text(case.fed.feed.tolist())}"
        remark = f"Cut by multiq shape from {name}, for {stated} --drive {options.drive} --match {options.match}"
        report = Report(
            "shape",
            [attached(result, _simulation=simulation)],
            [Failure(name, "interrupted, so this is only the best shape so far.")] * (ended is None),
            files={options.export: shape_file(geometry, remark)} if options.export else {},
        )
        if options.draws:
            currents = currents_of(simulation.surface, [case])
            report = replace(report, curves=curves, currents=currents, cuts=cuts_of([case], [result]))
    if ended is None:
        raise Interrupted(report)
    return report


def _swept(simulation: Simulation, plain: Result, options: ShapeOptions) -> tuple[Result, list[Traced]]:
    """What `analyze` finds on a sweep that is several times as wide as the band that Q predicts."""
    reach = float(np.clip(4 * (plain.fbw_corrected or 1 / (plain.q_rad or 1)), 1e-3, 0.5))
    around = replace(simulation, sweep=((1 - reach) * plain.f0_hz, (1 + reach) * plain.f0_hz, 201))
    settings = options.but(rad_eff=plain.rad_eff, smooth="none")
    with opened(Source.of(around.network), settings) as antenna:
        tuned = next(each_case(antenna, settings))
        return (result := summary(tuned)), list(traced([tuned], [result])) if options.draws else []


def _on_a_finer_mesh(name: str, geometry: Geometry, options: ShapeOptions) -> tuple[Result | None, int | None]:
    """The result with each triangle cut in four, and its unknowns, if that fits in memory."""
    f0 = min(options.f0)
    with suppress(InputError), within("Finer mesh"):
        finer = Simulation(name, Surface.of(geometry, f0, f0, refine=2), (f0,), (f0, f0, 1))
        return next(Reduced.each_feed(finer.at(f0), f0, None, options)).result(name), len(finer.surface.basis)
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
