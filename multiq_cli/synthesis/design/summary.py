"""From a board to the result of a design. Every figure is that of the parts as they are listed."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict, replace
from itertools import accumulate
from typing import Any

import numpy as np

from multiq_cli.analysis.limit.widest import efficiency_limit
from multiq_cli.analysis.result import extended
from multiq_cli.analysis.summary import summary
from multiq_cli.antenna.doubts.concerns import Concern
from multiq_cli.antenna.doubts.data import faults_of_the_network
from multiq_cli.antenna.matched import MatchedAntenna
from multiq_cli.antenna.port_matching import PortMatching
from multiq_cli.board.board import Board
from multiq_cli.board.steps.step import fitted
from multiq_cli.errors import Notice
from multiq_cli.report.record import defined, defined_db, pairs
from multiq_cli.synthesis.design import advice, measures, realism
from multiq_cli.synthesis.design.beams import lowest_index, scan_range_fields
from multiq_cli.synthesis.design.listing import listed_steps, notation
from multiq_cli.synthesis.design.options import DesignOptions
from multiq_cli.synthesis.design.result import Alternative, BandFigures, Designed
from multiq_cli.synthesis.handoff.networks import matched_network
from multiq_cli.synthesis.layout import loss_of
from multiq_cli.synthesis.problem import DesignProblem, Span, WorstPoint, WorstPoints
from multiq_cli.synthesis.search.found import Found
from multiq_cli.synthesis.tolerance import Promise, efficiencies_of_builds

_POINTS_OF_A_BUILD = 40
_POINTS_OF_A_BUILD_OF_A_LARGE_ARRAY = 3


def designed(
    problem: DesignProblem, found: Found, options: DesignOptions, warnings: Sequence[Notice]
) -> tuple[Designed, MatchedAntenna]:
    """The result, and the circuit of the case that its Q and TARC belong to."""
    board = found.board
    worst = problem.worst(board)
    bare = problem.worst(problem.without_parts(board))
    promise = promise_of_parts(problem, board, worst, options)
    lowest = _lowest(worst)
    built = problem.built(board)[_main_case(problem, worst)]
    built = replace(built, settings=built.settings.but(ignore_loss=options.ignore_loss))
    at_f0 = summary(built, concerns=_concerns(options))

    waves = np.zeros(len(built.excitation.live), complex)
    waves[built.excitation.live] = built.excitation.circuit.feed
    listing = listed_steps(problem, board)
    networks = tuple(listing.get(port, ()) for port in problem.point.antenna.ports)
    result = extended(
        at_f0,
        Designed,
        feed=pairs(waves),
        rad_eff=built.beam.loaded_efficiency if built.beam and built.beam.is_known else at_f0.rad_eff,
        matching=_generators(problem, options),
        settings=at_f0.settings | _recorded_settings(problem, board, options),
        networks=networks,
        steps=tuple(map(notation, networks)),
        antenna_voltages=pairs(built.excitation.voltages(built.point.y.value)),
        series=options.series,
        efficiency_worst_db=defined_db(lowest),
        efficiency_mean_db=defined(measures.mean_efficiency_db(problem, board)),
        efficiency_bare_db=defined_db(_lowest(bare)),
        efficiency_p05_db=defined_db(promise.efficiency),
        margin_db=defined_db(problem.least_margin(worst)) if options.has_levels else None,
        margin_p05_db=defined_db(promise.margin) if options.has_levels else None,
        efficiency_limit_db=_limit(problem),
        by_parts=tuple(_by_parts(problem, found, lowest, _lowest(bare), options)),
        bands=tuple(_band_figures(problem, board, worst, bare)),
        stop_db=tuple(map(defined_db, measures.leakage(problem, board))),
        without=tuple(_alternatives(problem, found, options)),
        circuit=board,
        **_between_ports(problem, board, options),
        **scan_range_fields(problem, found, worst, bare),
    )

    own = [*advice.warnings_on(problem, result, built, options), *realism.warnings_on(problem, result, options)]
    result = replace(
        result,
        warnings=tuple(
            dict.fromkeys([*own, *problem.warnings, *warnings, *at_f0.warnings, *_on_further_states(problem)])
        ),
        notes=(*at_f0.notes, *advice.notes_on(problem, found, result, built, options)),
    )
    return replace(result, network=matched_network(result, built, board)), built


def _lowest(worst: WorstPoints) -> float:
    return min(point.efficiency for points in worst for point in points)


def _main_case(problem: DesignProblem, worst: WorstPoints) -> int:
    """Of the first state's cases whose bands lie nearest to f₀, the one with the lowest efficiency."""
    f0 = problem.point.f0
    ranks = []
    for case, points in zip(problem.cases, worst, strict=True):
        distance = min(max(low - f0, f0 - high, 0) for low, high in case.bands)
        ranks.append((case.state, distance, round(min(points).efficiency, 6)))
    return ranks.index(min(ranks))


def _concerns(options: DesignOptions) -> Concern:
    """A searched design need not resonate at f₀, and a load is meant to cancel what its port would do alone."""
    concerns = Concern(0)
    if not options.searches:
        concerns |= Concern.Q
    if not options.load:
        concerns |= Concern.OWN_VOLTAGES
    return concerns


def _on_further_states(problem: DesignProblem) -> Iterator[Notice]:
    """The faults of the data of each state but the first, with its name."""
    by_state = {case.state: case.ideal for case in problem.cases if case.state > 0}
    for ideal in by_state.values():
        antenna = ideal.point.antenna
        notices = [*antenna.notices, *faults_of_the_network(ideal)]
        if ideal.beam:
            notices += [notice for notice in ideal.beam.notices() if notice.code == "pattern-power"]
        for notice in notices:
            yield Notice(notice.code, f"{antenna.name}: {notice.message}")


def _generators(problem: DesignProblem, options: DesignOptions) -> tuple[PortMatching, ...]:
    """The generator of each port, which a shorted or a loaded port lacks."""
    generators = []
    for port in problem.point.antenna.ports:
        has_one = port in problem.live_ports and port not in options.load
        generators.append(PortMatching(port, problem.z0.real if has_one else None, None, None, None))
    return tuple(generators)


def promise_of_parts(problem: DesignProblem, board: Board, worst: WorstPoints, options: DesignOptions) -> Promise:
    """What all but the unlucky builds reach in the bands, with each part off its value."""
    worst_frequencies = [point.frequency for points in worst for point in points]
    frequency = np.union1d(problem.grid(_POINTS_OF_A_BUILD), worst_frequencies)
    if problem.is_large_array:  # the errors of so many parts average out, so a build is worst where the design is
        worst_first = dict.fromkeys(point.frequency for point in sorted(point for points in worst for point in points))
        frequency = np.array(list(worst_first)[:_POINTS_OF_A_BUILD_OF_A_LARGE_ARRAY])
        if options.has_levels:  # the least margin may lie in another band
            frequency = np.union1d(frequency, [min(of_band).frequency for of_band in _by_band(problem, worst)])
    wanted = problem.in_bands(frequency)
    builds = efficiencies_of_builds(problem, board, frequency, wanted, options.part_tolerance, options.seed, seconds=1)
    return Promise.of(builds, problem.wanted(frequency))


def _by_band(problem: DesignProblem, worst: WorstPoints) -> list[list[WorstPoint]]:
    """The worst points of all cases, band by band."""
    by_band: dict[Span, list[WorstPoint]] = {}
    for case, points in zip(problem.cases, worst, strict=True):
        for band, point in zip(case.bands, points, strict=True):
            by_band.setdefault(band, []).append(point)
    return list(by_band.values())


def _by_parts(
    problem: DesignProblem, found: Found, lowest: float, bare: float, options: DesignOptions
) -> Iterator[float | None]:
    """The figure in dB of the best design with at most 0, 1, 2 … parts on a port."""
    figures_by_parts = [lowest if board == found.board else problem.lowest(board) for board in found.by_parts]
    if found.by_parts and not (options.has_board or len(problem.states) > 1):  # each part more can only help there
        figures_by_parts[0] = bare
        used = max(map(len, found.board.ladders))
        figures_by_parts[used] = max(figures_by_parts[used], lowest)
        figures_by_parts = list(accumulate(figures_by_parts, max))
    return map(defined_db, figures_by_parts)


def _band_figures(problem: DesignProblem, board: Board, worst: WorstPoints, bare: WorstPoints) -> Iterator[BandFigures]:
    circuits = problem.built(board)
    for group in problem.groups:
        reflections_alone = [replace(each, settings=each.settings.but(ignore_loss=True)) for each in circuits[group]]
        for number, band in enumerate(problem.cases[group.start].bands):
            index = group.start + lowest_index([points[number] for points in worst[group]])
            case, built, after = problem.cases[index], circuits[index], worst[index][number]
            before = min(points[number] for points in bare[group])
            is_one_of_several = case.port is not None and len(board.driven) > 1
            reflection = max(problem.highest(reflections_alone, band))[0] ** 2
            own_reflection = reflection if len(board.driven) == 1 else measures.own_reflection(built, band)
            yield BandFigures(
                port=case.port,
                f_low_hz=band[0],
                f_high_hz=band[1],
                efficiency_worst_db=defined_db(after.efficiency),
                worst_at_hz=after.frequency,
                efficiency_bare_db=defined_db(before.efficiency),
                reflection_worst_db=defined_db(reflection),
                s11_worst_db=defined_db(own_reflection),
                coupled_worst_db=defined_db(measures.coupled_away(built, band)) if is_one_of_several else None,
                file=built.point.antenna.name,
                mode=case.mode + 1 if problem.modes > 1 else None,
                theta_deg=case.beam.theta if case.beam else None,
                phi_deg=case.beam.phi if case.beam else None,
                level_db=case.levels_db.get(band),
            )


def _limit(problem: DesignProblem) -> float | None:
    """What no passive network can beat, in dB: the lowest of the limits of the states and modes."""
    limits = [efficiency_limit(replace(case.ideal, idle_is_loss=True), case.bands) for case in problem.cases]
    known = [limit for limit in limits if limit is not None]
    return defined_db(min(known)) if len(known) == len(limits) else None


def _isolation(problem: DesignProblem, board: Board, options: DesignOptions) -> float | None:
    """The lowest isolation in dB, where several ports are driven one at a time."""
    if not options.each or len(board.driven) < 2:
        return None
    coupling = defined_db(measures.coupling(problem, board))
    return None if coupling is None else -coupling


def _between_ports(problem: DesignProblem, board: Board, options: DesignOptions) -> dict[str, float | None]:
    if not options.each or len(board.driven) < 2:
        return {}
    bare = problem.without_parts(board)
    return {
        "isolation_db": _isolation(problem, board, options),
        "isolation_bare_db": _isolation(problem, bare, options),
        "ecc": defined(measures.highest_correlation(problem, board)),
        "ecc_bare": defined(measures.highest_correlation(problem, bare)),
    }


def _alternatives(problem: DesignProblem, found: Found, options: DesignOptions) -> Iterator[Alternative]:
    for what, board in found.without.items():
        stop_db = tuple(map(defined_db, measures.leakage(problem, board)))
        yield Alternative(what, defined_db(problem.lowest(board)), _isolation(problem, board, options), stop_db)


def _recorded_settings(problem: DesignProblem, board: Board, options: DesignOptions) -> dict[str, Any]:
    """What the figures rest on. The losses are None where they are absent or come from a library."""
    has_modelled_parts = any(component.name is None for component in map(fitted, board.parts) if component)
    settings: dict[str, Any] = {}
    for name, value in vars(loss_of(options)).items():
        settings[name] = defined(value) if value and (has_modelled_parts or not options.library) else None
    return settings | {
        **asdict(board.strays),
        "library": list(map(str, options.library)),
        "part_tolerance": options.part_tolerance.share,
        "part_tolerance_f": options.part_tolerance.farads,
        "part_tolerance_h": options.part_tolerance.henries,
        "states": [state.antenna.name for state in problem.states],
        "ladder": [ladder.text for ladder in options.ladder],
        "load": list(options.load),
        "stop": [[stop.low, stop.high, stop.level_db] for stop in options.stop],
        "min_isolation": options.min_isolation,
        "objective": options.objective,
        "alike": options.alike,
        "searched": options.searches,
    }
