"""What a built design does beside its efficiency: S11, isolation, correlation, stop bands and a switch's voltage."""

from collections.abc import Callable
from functools import partial

import numpy as np

from multiq_cli.antenna.every_feed import correlation
from multiq_cli.antenna.matched import MatchedAntenna, in_blocks
from multiq_cli.antenna.together import Together, peaks
from multiq_cli.board.board import Board, Placed
from multiq_cli.board.steps.switch import Switch
from multiq_cli.core.arrays import ComplexArray, RealArray
from multiq_cli.core.jet import Jet
from multiq_cli.core.network import Wires
from multiq_cli.core.solve import scattering, wave_matrices
from multiq_cli.decibels import power_db
from multiq_cli.synthesis.problem import DesignProblem, Span, grid_over

_POINTS_OF_A_SMOOTH_FIGURE = 40
_POINTS_OF_A_LARGE_ARRAY = 12


def mean_efficiency_db(problem: DesignProblem, board: Board) -> float:
    """The mean of the total efficiency in dB, in which each band of each case counts alike."""
    count = _POINTS_OF_A_LARGE_ARRAY if problem.is_large_array else _POINTS_OF_A_SMOOTH_FIGURE
    along = (np.arange(count) + 0.5) / count
    efficiencies = []
    circuits = problem.built(board)
    for group in problem.groups:
        for low, high in problem.cases[group.start].bands:
            frequency = np.unique(low + (high - low) * along)
            efficiencies.append(1 - Together(circuits[group]).tarc_squared(frequency))
    if any(each.min() <= 0 for each in efficiencies):
        return np.nan
    return float(np.mean([power_db(each).mean() for each in efficiencies]))


def own_reflection(built: MatchedAntenna, band: Span) -> float:
    """The highest |Sₚₚ|² in a band of any port that is driven."""
    driven = np.flatnonzero(built.excitation.circuit.feed)
    return _highest(built, band, lambda frequency: _squared_s(built, frequency)[:, driven, driven].max(axis=1))


def coupled_away(built: MatchedAntenna, band: Span) -> float:
    """The highest share of the power of a port that is driven alone that reaches the other generators, in a band."""
    return _highest(built, band, partial(to_other_generators, built))


def to_other_generators(built: MatchedAntenna, frequency: RealArray) -> RealArray:
    """The sum of |Sqp|² (N,) over the other ports q, for the port p that is driven alone."""
    (port,) = np.flatnonzero(built.excitation.circuit.feed)
    return np.asarray(np.delete(_squared_s(built, frequency)[:, :, port], port, axis=1).sum(axis=1))


def coupling(problem: DesignProblem, board: Board) -> float:
    """The highest |Sqp|² from a port p that is driven alone, in its own bands, to another that has a generator."""

    def to_others(built: MatchedAntenna, frequency: RealArray) -> RealArray:
        (port,) = np.flatnonzero(built.excitation.circuit.feed)
        others = [other for other in board.driven if other != port]
        return np.asarray(_squared_s(built, frequency)[:, others, port].max(axis=1))

    cases = zip(problem.cases, problem.built(board), strict=True)
    return max(_highest(built, band, partial(to_others, built)) for case, built in cases for band in case.bands)


def highest_correlation(problem: DesignProblem, board: Board) -> float:
    """The highest ECC between two generators in the bands: from the patterns, or else for a lossless antenna."""
    found = []
    pairs = ~np.eye(len(board.driven), dtype=bool)
    for case, built in zip(problem.cases, problem.built(board), strict=True):
        frequency = grid_over(case.bands, built.point.antenna.frequency, _POINTS_OF_A_SMOOTH_FIGURE)
        y = Jet((built.point.admittance(frequency),))
        to_incident, _ = wave_matrices(y, built.excitation.circuit.matching, frequency / built.point.f0)
        voltages = np.linalg.inv(to_incident.value)[..., board.driven]
        overlaps = voltages.conj().mT @ built.radiating_conductance(frequency) @ voltages
        found.append(correlation(overlaps)[:, pairs].max())
    return float(np.max(found))


def leakage(problem: DesignProblem, board: Board) -> list[float]:
    """The highest total efficiency in each stop band, in any case."""

    def efficiency(group: slice, frequency: RealArray) -> RealArray:
        return np.asarray(1 - Together(circuits[group]).tarc_squared(frequency).min(axis=1))

    circuits = problem.built(board)
    levels = []
    for stop in problem.stops:
        band = stop.low, stop.high
        levels.append(max(_highest(circuits[each.start], band, partial(efficiency, each)) for each in problem.groups))
    return levels


def peak_voltage(problem: DesignProblem, board: Board, switch: Placed) -> float:
    """The highest peak voltage on a switch in the bands, for one watt from the generators."""
    assert isinstance(switch.step, Switch)
    f0 = problem.point.f0
    found = []
    for case, built in zip(problem.cases, problem.built(board), strict=True):
        frequency = grid_over(case.bands, built.point.antenna.frequency, _POINTS_OF_A_SMOOTH_FIGURE)
        solution = built.solve(frequency)
        wires = Wires(Jet((solution.voltages.value[:, None],)), Jet((solution.currents.value[:, None],)))
        for stage in board.stages(f0, case.mode, before=switch):
            wires = stage.towards_generators(wires, frequency / f0)
        rms = np.abs(wires.voltage.value[:, 0, switch.port]) / np.sqrt(solution.sent_power.value.real)
        found.append(np.max(np.sqrt(2) * rms * switch.step.highest_voltage(frequency, board.strays, case.mode)))
    return float(max(found))


def _squared_s(built: MatchedAntenna, frequency: RealArray) -> RealArray:
    """|S|² (N, P, P) at the generators."""
    y: ComplexArray = built.excitation.of_live(Jet((built.point.admittance(frequency),))).value
    return np.abs(scattering(y, built.excitation.circuit.matching, frequency / built.point.f0)) ** 2


def _highest(built: MatchedAntenna, band: Span, curve: Callable[[RealArray], RealArray]) -> float:
    antenna = built.point.antenna
    low, high = np.clip(band, antenna.low, antenna.high)
    ports = len(antenna.ports)
    ((value, _),) = peaks(lambda frequency: in_blocks(curve, frequency, ports)[:, None], low, high, antenna)
    return value
