"""The Q-factors, the sweep and the patterns of metal surfaces."""

from dataclasses import replace

from multiq_cli.analysis.result import cuts_of
from multiq_cli.analysis.solved import NO_BOUND, bound_of, cases_of, check_feeds, currents_of, solved, unfed
from multiq_cli.antenna.opening import studying
from multiq_cli.errors import InputError, Notice
from multiq_cli.output.formats.touchstone import check_ending, touchstone
from multiq_cli.output.saving import guard
from multiq_cli.progress import advance
from multiq_cli.readers.shapes import read_geometry
from multiq_cli.readers.source import Source
from multiq_cli.results.report import Report
from multiq_cli.results.surfaces import Solved
from multiq_cli.settings.solvers import SolveOptions
from multiq_cli.solvers.simulation import Simulation
from multiq_cli.solvers.surfaces import Surface
from multiq_cli.studies.study import study

_CHECK_THE_MESH = "This is metal in free space, on one mesh. --refine {} shows how far a finer one moves the figures."


@study(Solved)
def solve(source: Source, options: SolveOptions) -> Report[Solved]:
    """Solve the metal of a shape file. The record also has its `network`, `operators` and `patterns`."""
    geometry = read_geometry(source)
    guard(options, geometry.files)
    with studying(source.name):
        if not geometry.gaps and (not options.bound or options.export or options.operators or options.export_patterns):
            raise InputError("the shape has no port. Add a [[port]], or ask for --bound alone.")
        if options.export:
            check_ending(options.export, len(geometry.gaps))
        if geometry.gaps:
            check_feeds(options, len(geometry.gaps))
        matrices = 5.5 if options.operators else 4.5 if options.bound else 3
        surface = Surface.of(geometry, *options.span, options.refine, matrices)
        simulation, files, bounds = Simulation(source.name, surface, options.f0, options.sweep), {}, {}
        for f0 in options.f0 * bool(options.bound or options.operators):
            operators = surface.operators(f0)
            if geometry.gaps:
                simulation.at(f0, operators)
            if options.operators:
                files[options.operators] = operators.npz()
            if options.bound:
                advance("Finding the bound", 0, 1)
                bounds[f0] = bound_of(operators)
            del operators  # or two frequencies' would be in memory at once
        cases = cases_of(simulation, options) if geometry.gaps else []
        plain = [case.result(source.name) for case in cases] or [unfed(source.name, f0, options) for f0 in options.f0]
        notices: list[Notice] = [*surface.notices(options.span[1]), *[NO_BOUND] * (None in bounds.values())]
        results = [solved(each, Solved, simulation, notices, q_bound=bounds.get(each.f0_hz)) for each in plain]
        if options.export:
            files[options.export] = touchstone(options.export, simulation.network)
        if options.export_patterns:
            files[options.export_patterns] = simulation.patterns.npz()
        report = Report("solve", results, files=files, notes=[_CHECK_THE_MESH.format(options.refine + 1)])
        if not options.draws:
            return report
        return replace(report, drawings=[*currents_of(surface, cases), *cuts_of(cases, results[: len(cases)])])
