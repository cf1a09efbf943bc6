"""Monte Carlo builds of a design, with each part off its value at random."""

from collections import Counter
from typing import NamedTuple

import numpy as np

from multiq_cli.antenna.together import ENTRIES_AT_A_TIME, Together
from multiq_cli.board.board import Board
from multiq_cli.board.components import OffValue
from multiq_cli.board.steps.step import Fitting, fitted
from multiq_cli.core.arrays import Mask, RealArray
from multiq_cli.progress import advance
from multiq_cli.settings.tolerance import Tolerance
from multiq_cli.synthesis.problem import DesignProblem

UNLUCKY_SHARE = 0.05
"""The share of the builds that may stay under the figure that is promised."""

_FEWEST_BUILDS = 200
_MOST_BUILDS = 2000
_BUILDS_AT_A_TIME = 50
_ENTRIES_AT_A_TIME = 100_000  # of the matrices of all builds in one solve


class Promise(NamedTuple):
    """The lowest `efficiency` in the bands that all but the unlucky builds reach, and the least `margin`, as ratios."""

    efficiency: float
    margin: float

    @classmethod
    def of(cls, builds: RealArray, wanted: RealArray) -> "Promise":
        """From the efficiencies (builds, cases, N), and those (cases, N) that are `wanted`, or 0 outside the bands."""
        in_bands = builds[:, wanted > 0]
        margins = in_bands / wanted[wanted > 0]
        return cls(*(float(np.quantile(each.min(axis=1), UNLUCKY_SHARE)) for each in (in_bands, margins)))


def efficiencies_of_builds(
    problem: DesignProblem,
    board: Board,
    frequency: RealArray,
    wanted: Mask,
    tolerance: Tolerance,
    seed: int,
    seconds: float,
) -> RealArray:
    """The total efficiencies (builds, cases, N) of as many builds as take about so many `seconds`.

    Values are uniform within ±`tolerance`, and the generators send the waves of the nominal design. Where a frequency
    is not `wanted` (cases, N), the efficiency is infinite.
    """
    count = _affordable(seconds, len(board.ladders), len(wanted), len(frequency) + 1)
    shares = _shares(board, count, np.random.default_rng(seed))

    f0 = problem.point.f0
    efficiencies = np.full((count, *wanted.shape), np.inf)
    nominal = problem.built(board)
    ports = len(board.ladders)
    entries = 4 * ENTRIES_AT_A_TIME if problem.is_large_array else _ENTRIES_AT_A_TIME
    for group in problem.groups:
        is_wanted = wanted[group.start]
        if not is_wanted.any():
            continue
        together = Together(nominal[group])
        step = max(1, entries // (is_wanted.sum() * ports * max(ports, len(together.each))))
        for start in range(0, count, step):
            if problem.beams:
                advance("Trying the tolerances", start, count)
            builds = slice(start, start + step)
            matching = off_value(board, tolerance, shares[builds]).matching(
                problem.z0, f0, problem.cases[group.start].mode
            )
            efficiencies[builds, group, is_wanted] = 1 - together.tarc_squared(frequency[is_wanted], matching).mT
    return efficiencies


def off_value(board: Board, tolerance: Tolerance, shares: RealArray) -> Board:
    """Many builds of a board at once, with its parts off by `shares` (builds, parts) of their bounds."""
    parts: list[Fitting] = []
    for place, part in enumerate(board.parts):
        component = fitted(part)
        if component:
            bound = tolerance.bound(component.element, component.value)
            component = OffValue(component, 1 + bound * shares[:, [place]])
        parts.append(component)
    return board.with_parts(parts)


def _affordable(seconds: float, ports: int, cases: int, points: int) -> int:
    """How many builds can be solved in about that time. No clock is read, so a seed repeats its result."""
    microseconds_per_point = 0.1
    if ports > 1:  # a fit to measured times
        microseconds_per_point = ports * (0.3 + 0.1 * cases + ports / 20)
    count = int(np.clip(seconds * 1e6 / (points * microseconds_per_point), _FEWEST_BUILDS, _MOST_BUILDS))
    return count - count % _BUILDS_AT_A_TIME


def _shares(board: Board, count: int, rng: np.random.Generator) -> RealArray:
    """Shares from −1 to 1 (builds, parts), drawn by port and rung, so that no port's depend on the others."""
    ports, rungs = [], []
    on_port: Counter[int] = Counter()
    for placed in board.steps:
        for _ in placed.step.parts:
            ports.append(placed.port)
            rungs.append(on_port[placed.port])
            on_port[placed.port] += 1
    shape = count, max(on_port.values(), default=1), len(board.ladders)
    return rng.uniform(-1, 1, shape)[:, rungs, ports]
