"""The curves that the figure of a design shows."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import PurePath

import numpy as np

from multiq_cli.antenna.matched import MatchedAntenna
from multiq_cli.antenna.together import Together
from multiq_cli.board.board import Board
from multiq_cli.core.arrays import RealArray
from multiq_cli.settings.readable import si
from multiq_cli.synthesis.design.measures import to_other_generators
from multiq_cli.synthesis.design.options import DesignOptions
from multiq_cli.synthesis.design.result import Response
from multiq_cli.synthesis.problem import Case, DesignProblem, Span, grid_over
from multiq_cli.synthesis.tolerance import UNLUCKY_SHARE, efficiencies_of_builds

_POINTS_OF_A_CURVE = 241
_POINTS_IN_THE_BANDS = 40
_POINTS_OF_A_LOCUS = 61
_POINTS_OF_A_LARGE_ARRAY = 25
_PORTS_WITH_A_LOCUS = 4  # of a steered array
_MARGIN = 0.25  # of the bands' span, to each side
_MARGIN_OF_ONE_FREQUENCY = 0.02
_SPREAD = (UNLUCKY_SHARE, 1 - UNLUCKY_SHARE)


def responses(problem: DesignProblem, board: Board, options: DesignOptions) -> Iterator[Response]:
    """The response in each case, bare and matched."""
    frequency = _frequencies_to_show(problem)
    if problem.beams:
        yield from _over_the_scan_range(problem, board, frequency, options)
        return
    everywhere = np.ones((len(problem.cases), len(frequency)), bool)
    builds = efficiencies_of_builds(problem, board, frequency, everywhere, options.part_tolerance, options.seed, 0.1)
    lower, upper = np.quantile(builds, _SPREAD, axis=0).tolist()
    circuits = zip(problem.cases, problem.built(problem.without_parts(board)), problem.built(board), strict=True)
    for index, (case, bare, built) in enumerate(circuits):
        is_one_of_several = case.port is not None and len(board.driven) > 1
        yield Response(
            name=_name(problem, case, options),
            bands=case.bands,
            frequency_hz=frequency.tolist(),
            bare=(1 - bare.tarc_squared(frequency)).tolist(),
            matched=(1 - built.tarc_squared(frequency)).tolist(),
            spread=(lower[index], upper[index]),
            bare_loci=_loci(bare, built, case.bands),
            loci=_loci(built, built, case.bands),
            ports=np.array(problem.live_ports)[built.excitation.circuit.feed != 0].tolist(),
            bare_reflection=_reflection(bare, frequency).tolist(),
            reflection=_reflection(built, frequency).tolist(),
            coupled=to_other_generators(built, frequency).tolist() if is_one_of_several else (),
            stops=[(stop.low, stop.high, stop.level_db) for stop in problem.stops],
        )


def _over_the_scan_range(
    problem: DesignProblem, board: Board, frequency: RealArray, options: DesignOptions
) -> Iterator[Response]:
    """For each state and mode, the worst beam at each frequency. The loci are the worst few ports of the worst beam."""
    builds = None
    if not problem.is_large_array:
        everywhere = np.ones((len(problem.cases), len(frequency)), bool)
        builds = efficiencies_of_builds(problem, board, frequency, everywhere, options.part_tolerance, options.seed, 0)
    all_bare = problem.built(problem.without_parts(board))
    all_built = problem.built(board)
    in_bands = problem.in_bands(frequency)
    for group in problem.groups:
        case, bare, built = problem.cases[group.start], all_bare[group], all_built[group]
        matched = 1 - Together(built).tarc_squared(frequency)
        worst = int(matched[in_bands[group.start]].min(axis=0).argmin())
        driven = np.array(problem.live_ports)[built[worst].excitation.circuit.feed != 0]
        shape = len(case.bands), len(driven), -1
        bare_loci, loci = (np.reshape(_loci(each[worst], built[worst], case.bands), shape) for each in (bare, built))
        shown = np.sort(np.argsort(-np.abs(loci).max(axis=(0, 2)))[:_PORTS_WITH_A_LOCUS])
        lower, upper = [], []
        if builds is not None:
            lower, upper = np.quantile(builds[:, group].min(axis=1), _SPREAD, axis=0).tolist()
        yield Response(
            name=_name(problem, case, options),
            bands=case.bands,
            frequency_hz=frequency.tolist(),
            bare=(1 - Together(bare).tarc_squared(frequency).max(axis=1)).tolist(),
            matched=matched.min(axis=1).tolist(),
            spread=(lower, upper),
            bare_loci=np.concatenate(bare_loci[:, shown]).tolist(),
            loci=np.concatenate(loci[:, shown]).tolist(),
            ports=driven[shown].tolist(),
            bare_reflection=_highest_reflection(bare, frequency),
            reflection=_highest_reflection(built, frequency),
            coupled=(),
            stops=[(stop.low, stop.high, stop.level_db) for stop in problem.stops],
        )


def _highest_reflection(beams: Sequence[MatchedAntenna], frequency: RealArray) -> list[float]:
    reflections_alone = [replace(each, settings=each.settings.but(ignore_loss=True)) for each in beams]
    return list(Together(reflections_alone).tarc_squared(frequency).max(axis=1).tolist())


def _name(problem: DesignProblem, case: Case, options: DesignOptions) -> str:
    """What tells a case from the others: its feed, f₀, state, mode and port, where there are several."""
    words = []
    if len(options.feed) > 1:
        words.append(case.ideal.feed_name)
    if len(options.f0) > 1:
        words.append(si(problem.point.f0, "Hz"))
    files = [state.antenna.name for state in problem.states]
    if len(files) > 1:
        names = [PurePath(file).name for file in files]
        words.append((names if len(set(names)) == len(names) else files)[case.state])
    if problem.modes > 1:
        words.append(f"mode {case.mode + 1}")
    if case.port is not None:
        words.append(f"port {case.port}")
    return ", ".join(words) or case.ideal.feed_name


def _frequencies_to_show(problem: DesignProblem) -> RealArray:
    antennas = [state.antenna for state in problem.states]
    bands = [*problem.bands, *((stop.low, stop.high) for stop in problem.stops)]
    low = min(low for low, _ in bands)
    high = max(high for _, high in bands)
    margin = _MARGIN * (high - low) if high > low else _MARGIN_OF_ONE_FREQUENCY * high
    start = max(low - margin, *(antenna.low for antenna in antennas))
    stop = min(high + margin, *(antenna.high for antenna in antennas))
    if problem.is_large_array:
        return np.union1d(np.linspace(start, stop, _POINTS_OF_A_LARGE_ARRAY), np.clip(bands, start, stop))
    even = np.linspace(start, stop, _POINTS_OF_A_CURVE)
    in_bands = grid_over(bands, antennas[0].frequency, _POINTS_IN_THE_BANDS)
    return np.union1d(even, np.clip(in_bands, start, stop))


def _reflection(built: MatchedAntenna, frequency: RealArray) -> RealArray:
    """The share of the power that returns to the generators that send it. For one of them that is |S11|²."""
    returned = replace(built, settings=built.settings.but(ignore_loss=True)).tarc_squared(frequency)
    feed = built.excitation.circuit.feed
    if np.count_nonzero(feed) == 1 < len(feed):
        return returned - to_other_generators(built, frequency)
    return returned


def _loci(circuit: MatchedAntenna, built: MatchedAntenna, bands: Sequence[Span]) -> list[list[complex]]:
    """The active reflection of a `circuit` along each band, at each port that is driven when it is `built`."""
    is_driven = built.excitation.circuit.feed != 0
    loci = []
    for low, high in bands:
        solution = circuit.solve(np.linspace(low, high, _POINTS_OF_A_LOCUS))
        incident = np.where(circuit.excitation.circuit.feed != 0, solution.incident.value, np.nan)
        with np.errstate(invalid="ignore"):
            loci += (solution.reflected.value / incident).T[is_driven].tolist()
    return loci
