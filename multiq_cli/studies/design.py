"""From an antenna to parts that can be soldered, for one frequency or for whole bands."""

from collections.abc import Sequence
from dataclasses import replace

from multiq_cli.analysis.curves import traced
from multiq_cli.analysis.matched import MatchedAntenna
from multiq_cli.analysis.result import cuts_of, each_case
from multiq_cli.antenna.opening import opened
from multiq_cli.circuit.components import Measured
from multiq_cli.errors import InputError, Interrupted, Notice, listed
from multiq_cli.output.formats.touchstone import check_ending, touchstone
from multiq_cli.output.saving import guard
from multiq_cli.readers.parts import library_files, read_library
from multiq_cli.readers.source import Source
from multiq_cli.readers.touchstone.header import ports_in_name
from multiq_cli.results.records import Designed, Failure, Response
from multiq_cli.results.report import Report
from multiq_cli.settings.design import DesignOptions
from multiq_cli.settings.units import span
from multiq_cli.studies.study import study
from multiq_cli.synthesis.l_sections import Workbench
from multiq_cli.synthesis.ladders.search import Found, best_ladders
from multiq_cli.synthesis.problem import DesignProblem
from multiq_cli.synthesis.result import designed, matched_network, responses


@study(Designed)
def design(source: Source, options: DesignOptions) -> Report[Designed]:
    """Parts for each port: the ladders for a `band`, or else an L-section at f0. `network` is the matched antenna.

    design("chip.s1p", band="2400MHz:2483.5MHz", parts=3, series="E24")
    """
    guard(options, map(str, files := library_files(options.library)))
    library, results, circuits, stopped = read_library(files), [], [], False
    shown: list[Response] = []
    with opened(source, options) as antenna:
        antenna.need_phase("no parts can be chosen without one")
        if options.band and not options.f0:
            options = options.but(f0=(sum(antenna.inside(edge, "--band") for edge in options.band[0][1:]) / 2,))
        for ideal in each_case(antenna, options):
            if options.export and ports_in_name(options.export) != ideal.excitation.live.sum():
                check_ending(options.export, len(antenna.ports))
            problem, found, notices = (
                _ladders(ideal, options, library) if options.searches else _sections(ideal, options)
            )
            result, built = designed(problem, found, options, notices)
            results.append(result)
            circuits.append(built)
            shown += responses(problem, found.ladders, options) if options.draws and options.searches else ()
            if stopped := found.interrupted:
                break
        exports = {}
        if name := options.export:
            exports[name] = touchstone(name, matched_network(results[0], circuits[0], ports_in_name(name)))
        curves = traced(circuits, results) if options.draws and not shown else ()
        cuts = cuts_of(circuits, results) if options.draws else ()
    errors = [Failure(source.name, "interrupted, so this is only the best design so far.")] * stopped
    report = Report("design", results, errors, curves=curves, responses=shown, cuts=cuts, files=exports)
    if stopped:
        raise Interrupted(report)
    return report


def _sections(ideal: MatchedAntenna, options: DesignOptions) -> tuple[DesignProblem, Found, list[Notice]]:
    bench, notices = Workbench(ideal), []
    exact = bench.widest()
    sections = bench.rounded(exact, options.series) if options.series else exact
    before, after = bench.built(exact).tarc_f0, bench.built(sections).tarc_f0
    if after > before + options.tarc_max / 2:
        advice = "Leave out --series for the ideal values, and use trimmers."
        notices.append(
            Notice("coarse-parts", f"Rounding the parts raises TARC at f0 from {before:.3f} to {after:.3f}. {advice}")
        )
    return DesignProblem.of(ideal, options), Found(bench.ladders(sections)), notices


def _ladders(
    ideal: MatchedAntenna, options: DesignOptions, library: Sequence[Measured]
) -> tuple[DesignProblem, Found, list[Notice]]:
    problem, notices = DesignProblem.of(ideal, options), []
    edges = [ideal.point.f0, *(edge for band in problem.bands for edge in band)]
    needed = span(min(edges), max(edges))

    def covers(part: Measured) -> bool:
        return part.span[0] <= min(edges) * (1 + 1e-9) and max(edges) <= part.span[1] * (1 + 1e-9)

    usable = list(filter(covers, library))
    if library and not usable:
        raise InputError(
            f"no part of the library covers {needed}; {library[0].name} covers {span(*library[0].span)}. Use another."
        )
    if left_out := [part.name for part in library if not covers(part)]:
        cause = f"The data of the {listed('part', left_out)} do not cover {needed}, and were left out."
        notices.append(Notice("parts-left-out", f"{cause} Get wider files from the vendor, or remove these."))
    found = best_ladders(problem, options, usable)
    spans = [part.span for ladder in found.ladders for _, part in ladder]
    if usable and spans:
        low, high = min(max(low for low, _ in spans), *edges), max(min(high for _, high in spans), *edges)
        problem = problem.on(replace(problem.point, antenna=problem.point.antenna.within(low, high)))
    return problem, found, notices
