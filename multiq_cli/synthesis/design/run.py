"""From an antenna to parts that can be soldered, for one frequency or for whole bands."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple, TypeVar

import numpy as np

from multiq_cli.analysis.curves import traced
from multiq_cli.analysis.summary import cuts_of
from multiq_cli.antenna.model import Antenna
from multiq_cli.antenna.opening import opened
from multiq_cli.antenna.studying import studying
from multiq_cli.board.board import Board
from multiq_cli.board.components import Measured
from multiq_cli.errors import Failure, InputError, Interrupted, Notice, SettingError, listed
from multiq_cli.files.parts.library import library_files, read_library
from multiq_cli.files.source import Source
from multiq_cli.report.report import Report
from multiq_cli.report.saving import guard
from multiq_cli.settings.readable import span
from multiq_cli.synthesis.design.options import MOST_STATES, DesignOptions
from multiq_cli.synthesis.design.responses import responses
from multiq_cli.synthesis.design.result import Designed
from multiq_cli.synthesis.design.summary import designed
from multiq_cli.synthesis.handoff.exports import check_exports, with_exports
from multiq_cli.synthesis.layout import Layout, layout_of
from multiq_cli.synthesis.problem import DesignProblem
from multiq_cli.synthesis.search.found import Found
from multiq_cli.synthesis.search.search import best_board
from multiq_cli.synthesis.sections.search import SectionSearch

_ROUNDING = 1e-9  # of a frequency

_Kind = TypeVar("_Kind", bound=Designed)


def design(sources: list[Source], options: DesignOptions) -> Report[Designed]:
    """Parts for each port: the circuit for a `band`, or else an L-section at f0. `network` is the matched antenna.

    Several inputs are states of one antenna, such as free and in a hand, for which one circuit is found.

    design("chip.s1p", band="2400MHz:2483.5MHz", parts=3, series="E24")
    design(["free.s1p", "hand.s1p"], band="2400MHz:2483.5MHz", ladder="pi")
    """
    if len(sources) > MOST_STATES:
        raise SettingError(f"design takes at most {MOST_STATES} states, not {len(sources)}. Keep the most different.")
    if len(sources) > 1 and not options.searches:
        options = options.but(parts=options.most_parts)
    library = library_for(options)
    states = []
    for source in sources:
        with opened(source, options) as antenna:
            states.append(antenna)

    with studying(sources[0].name):
        answers = []
        for case in with_f0(options, states[0]).cases():
            problem = DesignProblem.of(states, case)
            check_exports(problem, case)
            answers.append(_answer(problem, case, library))
            if answers[-1].found.interrupted:
                break
        return handed_on(report_of("design", answers, options), answers, options)


class Answer(NamedTuple):
    """The board that was `found` for a problem, with the warnings of the search."""

    problem: DesignProblem
    found: Found
    warnings: list[Notice]


def library_for(options: DesignOptions) -> list[Measured]:
    """The parts of `--library`, none of whose files may be an output."""
    files = library_files(options.library)
    guard(options, map(str, files))
    return read_library(files)


def with_f0(options: DesignOptions, antenna: Antenna) -> DesignOptions:
    """With a band, f₀ is the first one's centre unless it is given."""
    if options.f0 or not options.band:
        return options
    first = options.band[0]
    centre = (antenna.inside(first.low, "--band") + antenna.inside(first.high, "--band")) / 2
    return options.but(f0=(centre,))


def filled(problem: DesignProblem, layout: Layout, options: DesignOptions, library: Sequence[Measured]) -> Answer:
    """The best parts for a layout."""
    low, high = problem.span
    usable, warnings = _covering(library, low, high)
    _check_span(layout.board, low, high)
    found = best_board(_within(problem, layout.board), layout, options, usable)
    return Answer(_within(problem, found.board), found, warnings)


def report_of(command: str, answers: Sequence[Answer], options: DesignOptions) -> Report[Designed]:
    """The results with their figures."""
    results, circuits = [], []
    drawings: list[object] = []
    for problem, found, warnings in answers:
        result, built = designed(problem, found, options, warnings)
        results.append(result)
        circuits.append(built)
        if options.draws and options.searches:
            drawings += responses(problem, found.board, options)
    if options.draws:
        drawings = drawings or list(traced(circuits, results))
        drawings += cuts_of(circuits, results)
    return Report(command, results, drawings=drawings)


def handed_on(report: Report[_Kind], answers: Sequence[Answer], options: DesignOptions) -> Report[_Kind]:
    """The report with its exports. After Ctrl-C it is raised, in `Interrupted`."""
    is_unfinished = answers[-1].found.interrupted
    report = with_exports(report, answers[0].problem, options, is_unfinished)
    if is_unfinished:
        failure = Failure(report[-1].file, "interrupted, so this is only the best design so far.")
        raise Interrupted(replace(report, errors=[failure]))
    return report


def _answer(problem: DesignProblem, options: DesignOptions, library: Sequence[Measured]) -> Answer:
    if not options.searches:
        return _sections(problem, options)
    layout = layout_of(options, problem.live_ports, problem.served_ports, library)
    return filled(problem, layout, options, library)


def _sections(problem: DesignProblem, options: DesignOptions) -> Answer:
    """A lossless L-section on each port, which matches at f₀."""
    search = SectionSearch(replace(problem.cases[0].ideal, settings=options))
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
    return Answer(problem, Found(Board(tuple(search.ladders(sections)))), warnings)


def _within(problem: DesignProblem, board: Board) -> DesignProblem:
    """The problem with its antenna cut to the frequencies at which the board's data are known."""
    needed_low, needed_high = problem.span
    low, high = board.span
    known = min(low, needed_low), max(high, needed_high)
    states = [
        state if known == (0, np.inf) else replace(state, antenna=state.antenna.within(*known))
        for state in problem.states
    ]
    return problem.on(states)


def _check_span(board: Board, low: float, high: float) -> None:
    first, last = board.span
    if first > low * (1 + _ROUNDING) or high > last * (1 + _ROUNDING):
        raise InputError(
            f"the blocks and parts of --ladder are known from {span(first, last)}, but {span(low, high)} are needed. "
            "Get wider files."
        )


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
