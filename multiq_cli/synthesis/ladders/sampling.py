"""A design problem as the arrays that the search for ladders works on."""

import numpy as np

from multiq_cli.board.board import Board
from multiq_cli.core.arrays import IndexArray, RealArray, hermitian_part
from multiq_cli.core.jet import Jet
from multiq_cli.core.network import Reactances
from multiq_cli.synthesis.ladders.recursion import SampledProblem
from multiq_cli.synthesis.problem import DesignProblem

_STRAIGHT = 0.04  # how far S may leave the chord between two points of a search
_MOST_ADDED_POINTS = 16
_POINTS_FOR_ONE_PORT = 16
_POINTS_FOR_SEVERAL_PORTS = 9
_FEWEST_POINTS = 5  # in one band


def sampled(problem: DesignProblem, frequency: RealArray, board: Board) -> SampledProblem:
    """The problem at these frequencies, and last at f₀, with the radiation efficiency that this board gives."""
    point = problem.point
    circuits = problem.built(board)
    excitation = problem.cases[0].ideal.excitation
    frequency = np.append(frequency, point.f0)
    x = frequency / point.f0

    y = Jet((point.admittance(frequency),))
    conductance = y.map(hermitian_part)
    if idle := circuits[0].idle_loss(y, frequency):
        conductance = conductance - idle
    source_susceptance = Reactances("shunt", np.array([(1 / problem.z0).imag]))

    wanted = problem.in_bands(frequency)
    wanted[:, -1] = False
    return SampledProblem(
        x=x,
        y=problem.r0 * excitation.of_live(y).value,
        conductance=problem.r0 * excitation.of_live(conductance).value,
        gain=np.array([np.broadcast_to(built.efficiency(frequency).value.real, x.shape) for built in circuits]),
        source=1 + problem.r0 * source_susceptance.immittance(x).value[:, 0],
        waves=np.array([case.ideal.excitation.feed[excitation.live] for case in problem.cases]),
        wanted=wanted,
        by_voltage=problem.by_voltage,
    )


def few_points(problem: DesignProblem, samples: SampledProblem) -> IndexArray:
    """The samples to search on: close together at the bands' edges, wherever the antenna turns sharply, and f₀."""
    x = samples.x[:-1]
    total = _POINTS_FOR_ONE_PORT if samples.ports == 1 else _POINTS_FOR_SEVERAL_PORTS
    nodes = np.sin(np.linspace(-np.pi / 2, np.pi / 2, max(_FEWEST_POINTS, total // len(problem.bands))))
    in_bands = np.concatenate([(low + high + (high - low) * nodes) / 2 for low, high in problem.bands])
    distances = np.abs(x - in_bands[:, None] / problem.point.f0)
    points = np.unique(distances.argmin(axis=1))

    one_plus_s = 2 * np.linalg.inv(np.eye(samples.ports) + samples.y[:-1])
    loci = np.diagonal(one_plus_s, axis1=1, axis2=2).T
    for _ in range(_MOST_ADDED_POINTS):
        chords = np.array([np.interp(x, x[points], locus[points]) for locus in loci])
        off_chord = np.abs(chords - loci).max(axis=0)
        if off_chord.max() < _STRAIGHT:
            break
        points = np.union1d(points, off_chord.argmax())
    return np.append(points, len(x))
