"""From an antenna to parts that can be soldered, for one frequency or for whole bands."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from multiq_cli.analysis.curves import traced
from multiq_cli.analysis.matched import MatchedAntenna
from multiq_cli.analysis.result import cuts_of, each_case
from multiq_cli.antenna.model import Antenna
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
from multiq_cli.synthesis.l_sections import SectionSearch
from multiq_cli.synthesis.ladders.search import Found, best_ladders
from multiq_cli.synthesis.network import known_span
from multiq_cli.synthesis.problem import DesignProblem
from multiq_cli.synthesis.responses import responses
from multiq_cli.synthesis.result import designed

_ROUNDING = 1e-9  # of a frequency


class _Answer(NamedTuple):
    problem: DesignProblem
    found: Found
    warnings: list[Notice]


@study(Designed)
def design(source: Source, options: DesignOptions) -> Report[Designed]:
    """Parts for each port: the ladders for a `band`, or else an L-section at f0. `network` is the matched antenna.

    design("chip.s1p", band="2400MHz:2483.5MHz", parts=3, series="E24")
    """
    files = library_files(options.library)
    guard(options, map(str, files))
    library = read_library(files)

    results, circuits = [], []
    shown: list[Response] = []
    with opened(source, options) as antenna:
        antenna.need_phase("no parts can be chosen without one")
        options = _with_f0(options, antenna)
        for ideal in each_case(antenna, options):
            if options.export and ports_in_name(options.export) != ideal.excitation.live.sum():
                check_ending(options.export, len(antenna.ports))
            answer = _ladders(ideal, options, library) if options.searches else _sections(ideal, options)
            result, built = designed(answer.problem, answer.found, options, answer.warnings)
            results.append(result)
            circuits.append(built)
            if options.draws and options.searches:
                shown += responses(answer.problem, answer.found.ladders, options)
            if answer.found.interrupted:
                break
        curves = traced(circuits, results) if options.draws and not shown else ()
        cuts = cuts_of(circuits, results) if options.draws else ()

    exports = {options.export: _exported(options.export, results[0], circuits[0])} if options.export else {}
    report = Report("design", results, drawings=[*curves, *shown, *cuts], files=exports)
    if answer.found.interrupted:
        failure = Failure(source.name, "interrupted, so this is only the best design so far.")
        raise Interrupted(replace(report, errors=[failure]))
    return report


def _with_f0(options: DesignOptions, antenna: Antenna) -> DesignOptions:
    """With a band, f₀ is the first one's centre unless it is given."""
    if options.f0 or not options.band:
        return options
    first = options.band[0]
    centre = (antenna.inside(first.low, "--band") + antenna.inside(first.high, "--band")) / 2
    return options.but(f0=(centre,))


def _sections(ideal: MatchedAntenna, options: DesignOptions) -> _Answer:
    """A lossless L-section on each port, which matches at f₀."""
    search = SectionSearch(ideal)
    exact = search.widest()
    sections = search.rounded(exact, options.series) if options.series else exact
    before = search.built(exact).tarc_f0
    after = search.built(sections).tarc_f0
    warnings = []
    if after > before + options.tarc_max / 2:
        message = (
            f"Rounding the parts raises TARC at f0 from {before:.3f} to {after:.3f}. "
            "Add --parts 2 to search all pairs of preferred values, or --parts 3 for a finer match."
        )
        warnings.append(Notice("coarse-parts", message))
    return _Answer(DesignProblem.of(ideal, options), Found(search.ladders(sections)), warnings)


def _ladders(ideal: MatchedAntenna, options: DesignOptions, library: Sequence[Measured]) -> _Answer:
    """The best ladders for the bands."""
    problem = DesignProblem.of(ideal, options)
    edges = [ideal.point.f0, *(edge for band in problem.bands for edge in band)]
    usable, warnings = _covering(library, min(edges), max(edges))
    found = best_ladders(problem, options, usable)
    if usable:
        low, high = known_span(found.ladders)
        antenna = problem.point.antenna.within(min(low, *edges), max(high, *edges))
        problem = problem.on(replace(problem.point, antenna=antenna))
    return _Answer(problem, found, warnings)


def _covering(library: Sequence[Measured], low: float, high: float) -> tuple[list[Measured], list[Notice]]:
    """The parts whose data cover these frequencies, and a warning that names the others."""
    usable, left_out = [], []
    for part in library:
        first, last = part.span
        if first <= low * (1 + _ROUNDING) and high <= last * (1 + _ROUNDING):
            usable.append(part)
        else:
            left_out.append(part.name)
    if not left_out:
        return usable, []

    needed = span(low, high)
    if not usable:
        raise InputError(
            f"no part of the library covers {needed}; {library[0].name} covers {span(*library[0].span)}. Use another."
        )
    message = (
        f"The data of the {listed('part', left_out)} do not cover {needed}, and were left out. "
        "Get wider files from the vendor, or remove these."
    )
    return usable, [Notice("parts-left-out", message)]


def _exported(name: str, result: Designed, built: MatchedAntenna) -> bytes:
    """The matched antenna as Touchstone, without its shorted ports if the file's name asks for that."""
    network = result.network
    assert network is not None
    live = built.excitation.live
    if ports_in_name(name) == live.sum() < len(live):
        comments = network.comments
        network = network.subnetwork(np.flatnonzero(live))
        network.comments = comments
    return touchstone(name, network)
