"""The Q-factors, the sweep and the patterns of metal surfaces."""

from dataclasses import replace

from multiq_cli.analysis.summary import cuts_of
from multiq_cli.antenna.studying import studying
from multiq_cli.errors import InputError
from multiq_cli.files.source import Source
from multiq_cli.files.touchstone.writer import check_ending, touchstone
from multiq_cli.progress import advance
from multiq_cli.report.report import Report
from multiq_cli.report.saving import guard
from multiq_cli.solvers.geometry.shape_file import read_geometry
from multiq_cli.solvers.solve.options import SolveOptions
from multiq_cli.solvers.solve.result import Solved
from multiq_cli.solvers.solve.solved import NO_BOUND, bound_of, cases_of, check_feeds, currents_of, solved, unfed
from multiq_cli.solvers.surface.model import MATRICES_FOR_BOUND, MATRICES_TO_EXPORT, MATRICES_TO_SOLVE, Surface
from multiq_cli.solvers.surface.simulation import Simulation
from multiq_cli.threads import threads_for

_CHECK_THE_MESH = "This is metal in free space, on one mesh. --refine {} shows how far a finer one moves the figures."


def solve(source: Source, options: SolveOptions) -> Report[Solved]:
    """Solve the metal of a shape file. The record also has its `network`, `operators` and `patterns`."""
    geometry = read_geometry(source)
    guard(options, geometry.files)
    with studying(source.name):
        _check_ports(options, len(geometry.gaps))
        lowest, highest = options.span
        surface = Surface.of(geometry, lowest, highest, options.refine, _matrices_for(options))
    with studying(source.name), threads_for(len(surface.basis)):
        simulation = Simulation(source.name, surface, options.f0, options.sweep)
        bounds, files = _from_operators(simulation, options)
        if geometry.gaps:
            cases = cases_of(simulation, options)
            plain = [case.result(source.name) for case in cases]
        else:
            cases = []
            plain = [unfed(source.name, f0, options) for f0 in options.f0]
        notices = list(surface.notices(highest))
        if None in bounds.values():
            notices.append(NO_BOUND)
        results = [solved(each, Solved, simulation, notices, q_bound=bounds.get(each.f0_hz)) for each in plain]
        if options.export:
            files[options.export] = touchstone(options.export, simulation.network)
        if options.export_patterns:
            files[options.export_patterns] = simulation.patterns.npz()
        report = Report("solve", results, files=files, notes=[_CHECK_THE_MESH.format(options.refine + 1)])
        if not options.draws:
            return report
        cuts = cuts_of(cases, results[: len(cases)], with_planes=True)
        return replace(report, drawings=[*currents_of(surface, cases), *cuts])


def _check_ports(options: SolveOptions, ports: int) -> None:
    """Refuse options that do not fit so many ports, before the long work."""
    if not ports:
        if not options.bound or options.export or options.operators or options.export_patterns:
            raise InputError("the shape has no port. Add a [[port]], or ask for --bound alone.")
        return
    if options.export:
        check_ending(options.export, ports)
    check_feeds(options, ports)


def _matrices_for(options: SolveOptions) -> float:
    """The memory that the run needs, in matrices of the size of Z."""
    if options.operators:
        return MATRICES_TO_EXPORT
    return MATRICES_FOR_BOUND if options.bound else MATRICES_TO_SOLVE


def _from_operators(
    simulation: Simulation, options: SolveOptions
) -> tuple[dict[float, float | None], dict[str, bytes]]:
    """The bound at each f0 and the file of operators, as far as they are asked for. One fill serves the solve too."""
    bounds: dict[float, float | None] = {}
    files: dict[str, bytes] = {}
    if not options.bound and not options.operators:
        return bounds, files
    for f0 in options.f0:
        operators = simulation.surface.operators(f0)
        if simulation.surface.geometry.gaps:
            simulation.at(f0, operators)
        if options.operators:
            files[options.operators] = operators.npz()
        if options.bound:
            advance("Finding the bound", 0, 1)
            bounds[f0] = bound_of(operators)
        del operators  # or those of two frequencies would be in memory at once
    return bounds, files
