"""The shape with the lowest Q."""

import math
from dataclasses import replace
from typing import Literal

import numpy as np
from threadpoolctl import threadpool_limits

from multiq_cli.analysis.curves import traced
from multiq_cli.analysis.summary import cuts_of
from multiq_cli.antenna.excitation import rule_for, weights
from multiq_cli.antenna.studying import studying
from multiq_cli.core import Z0
from multiq_cli.core.arrays import ComplexArray
from multiq_cli.errors import Failure, InputError, Interrupted
from multiq_cli.files.source import Source
from multiq_cli.report.report import Report
from multiq_cli.settings.feeds import Feed, as_text
from multiq_cli.settings.readable import si
from multiq_cli.shells import for_shell
from multiq_cli.solvers.geometry.shape_file import read_geometry
from multiq_cli.solvers.geometry.shape_writer import shape_file
from multiq_cli.solvers.operators.file import Operators
from multiq_cli.solvers.shape.confirmed import FoundShape
from multiq_cli.solvers.shape.cost import Cost
from multiq_cli.solvers.shape.cutting import Cutter
from multiq_cli.solvers.shape.options import ShapeOptions
from multiq_cli.solvers.shape.pixels import Region
from multiq_cli.solvers.shape.result import Shaped
from multiq_cli.solvers.shape.search import Candidate, ShapeSearch
from multiq_cli.solvers.shape.time_limit import TimeLimit
from multiq_cli.solvers.solve.solved import bound_of, currents_of
from multiq_cli.solvers.surface.model import MATRICES_TO_SEARCH, Surface
from multiq_cli.threads import threads_for

_Ending = Literal["finished", "out of time", "interrupted"]

_CUT_SHORT = "--time cut the search short, so this is the best shape so far, and another run may give another."


def shape(source: Source, options: ShapeOptions) -> Report[Shaped]:
    """The pixels of a region that give the lowest Q. The record is that of `solve`, with the shape's `pixels`."""
    limit = TimeLimit(options.time or math.inf)
    whole = read_geometry(source)
    name = source.name
    f0 = min(options.f0)
    with studying(name):
        if not whole.gaps:
            raise InputError("the region has no port. Add a [[port]] with from, to and direction.")
        feed = weights(options.feed[0], len(whole.gaps))
        region = Region(Surface.of(whole, f0, f0, matrices=MATRICES_TO_SEARCH))
        limit.check(len(region.owners))
    with studying(name), threads_for(len(region.owners)):
        with threadpool_limits(1):  # so that sums keep their order, and a seed its shape, on any number of cores
            operators = region.surface.operators(f0)
            best, ending = _searched(region, operators, feed, options, limit)
        if options.free_feed and len(feed) > 1:
            strongest = best.feed[np.abs(best.feed).argmax()]
            options = options.but(feed=(Feed.of(best.feed / strongest, "best"),))
        bound = bound_of(operators)
        del operators  # to leave the memory to the finer mesh

        found = FoundShape(name, region.geometry(best.shape), f0, options)
        result = found.result(region.pictures(best.shape), bound, limit)
        if ending == "out of time":
            result = replace(result, notes=(*result.notes, _CUT_SHORT))
        report = Report("shape", [result])
        if options.export:
            remark = f"Cut by multiq shape from {name}, for {_as_typed(options, found.case.excitation.feed)}"
            report = replace(report, files={options.export: shape_file(found.geometry, remark)})
        if options.draws:
            curves = traced([found.swept], [result])
            currents = currents_of(found.simulation.surface, [found.case])
            cuts = cuts_of([found.case], [result], with_planes=True)
            report = replace(report, drawings=[*curves, *currents, *cuts])
    if ending == "interrupted":
        raise Interrupted(replace(report, errors=[Failure(name, "interrupted, so this is the best shape so far.")]))
    return report


def _searched(
    region: Region, operators: Operators, feed: ComplexArray, options: ShapeOptions, limit: TimeLimit
) -> tuple[Candidate, _Ending]:
    """The best shape, and how its search ended."""
    cost = Cost(options.drive, rule_for(options, np.full(len(feed), Z0)))
    search = ShapeSearch(region, Cutter(operators, region.owners), cost, feed, options.free_feed, options.seed)
    try:
        is_finished = search.run(limit.for_search(len(region.owners)))
    except KeyboardInterrupt:
        return search.tidied(), "interrupted"
    return search.tidied(), "finished" if is_finished else "out of time"


def _as_typed(options: ShapeOptions, feed: ComplexArray) -> str:
    """The options with which `solve` gives the same figures."""
    words = {
        "f0": si(min(options.f0), "Hz", 9).replace(" ", ""),
        "feed": as_text(feed.tolist()),
        "drive": options.drive,
        "match": options.match,
        "r0-range": options.r0_range and "{:g}:{:g}".format(*options.r0_range),
        "z0": options.z0 and f"{options.z0:g}",
    }
    return " ".join(for_shell(f"--{flag}", value) for flag, value in words.items() if value)
