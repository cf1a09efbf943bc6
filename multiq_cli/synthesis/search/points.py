"""A design problem at a list of points, each a frequency of one state of the antenna in one mode."""

from dataclasses import dataclass, replace
from itertools import product
from typing import Any

import numpy as np

from multiq_cli.board.board import Board
from multiq_cli.core.arrays import ComplexArray, IndexArray, Mask, RealArray
from multiq_cli.core.jet import Jet
from multiq_cli.core.network import Reactances
from multiq_cli.synthesis.problem import Case, DesignProblem, Span, grid_over
from multiq_cli.synthesis.search.found import DECIBELS

_FEWEST_STEPS_IN_A_BAND = 48
_STEPS_OF_A_LARGE_ARRAY = 12
_STEPS_OF_ALL_PORTS_AND_BANDS = 200
_FIRST_POINTS_IN_A_BAND = 5
_FIRST_POINTS_IN_A_LONE_BAND = 7  # of one port, where they cost next to nothing
_STRAIGHT = 0.06  # how far S may leave the chord between two of the first points
_MOST_ADDED_POINTS = 6  # to one band
_MARGIN = 0.01 / DECIBELS  # by which a limit is overfulfilled, for the rounding of values and what lies between points


@dataclass(frozen=True)
class Points:
    """The last point is f₀ in the first case, where a voltage feed holds, and nothing is asked there.

    frequency, mode:  (M,) in hertz, and counted from 0.
    stretch:          (M,) a number that is the same for the points of one band of one state and mode.
    y, radiating:     (P, P, M) the antenna's admittance, and the G for which vᴴGv is the radiated power.
    source:           (M,) the generators' admittance.
    passing:          (cases, M) where each case must work.
    allowed_cost:     (D, M) the cost that the level of a band allows each drive, and 0 without one.
    least_cost:       (M,) what a stop band asks of the cost, and NaN elsewhere.
    feeds:            (P, D) the waves of each drive, or with `by_voltage` the antenna's voltages at f₀.
    drive_of_case:    (cases,) an index into the drives.
    least_isolation:  as a cost, if it is limited.
    delayed:          (P, D, M) the waves at each point, where true delays turn them.
    """

    frequency: RealArray
    mode: IndexArray
    stretch: IndexArray
    y: ComplexArray
    radiating: ComplexArray
    source: ComplexArray
    passing: Mask
    allowed_cost: RealArray
    least_cost: RealArray
    feeds: ComplexArray
    drive_of_case: IndexArray
    by_voltage: bool
    least_isolation: float | None
    delayed: ComplexArray | None = None

    @property
    def waves(self) -> ComplexArray:
        """The feeds as (P, D, M), or as (P, D, 1) if they are the same at all points."""
        return self.feeds[..., None] if self.delayed is None else self.delayed

    def __len__(self) -> int:
        return len(self.frequency)

    def at(self, some: IndexArray) -> "Points":
        return replace(
            self,
            frequency=self.frequency[some],
            mode=self.mode[some],
            stretch=self.stretch[some],
            y=self.y[..., some],
            radiating=self.radiating[..., some],
            source=self.source[some],
            passing=self.passing[:, some],
            allowed_cost=self.allowed_cost[:, some],
            least_cost=self.least_cost[some],
            delayed=None if self.delayed is None else self.delayed[..., some],
        )

    def for_drives_of(self, problem: DesignProblem) -> "Points":
        """The same points for a problem that has other beams, but the same states, modes and bands."""
        of_groups = self.passing[:: len(self.passing) // len(problem.groups)]
        passing = np.repeat(of_groups, len(problem.beams), axis=0)
        drives = _drives(problem, self.frequency)
        allowed_cost = np.repeat(self.allowed_cost[:1], drives["feeds"].shape[1], axis=0)
        return replace(self, passing=passing, allowed_cost=allowed_cost, **drives)

    def first_few(self) -> IndexArray:
        """The points to start on: close together at the edges of each band, and where the antenna turns sharply."""
        y = np.moveaxis(self.y, -1, 0)
        loci = np.diagonal(2 * np.linalg.inv(np.eye(len(self.y)) + y), axis1=1, axis2=2)  # 1 + S
        is_lone = len(self.y) == 1 and not self.stretch[:-1].any()
        count = _FIRST_POINTS_IN_A_LONE_BAND if is_lone else _FIRST_POINTS_IN_A_BAND
        chosen = []
        for stretch in np.unique(self.stretch):
            inside = np.flatnonzero(self.stretch == stretch)
            chosen.append(inside[_outline(self.frequency[inside], loci[inside], count)])
        return np.concatenate(chosen)


@dataclass(frozen=True)
class _Stretch:
    """One band, which is to pass for some `cases` of one state and mode, or else to have a `least_cost`."""

    cases: list[int]
    span: Span
    least_cost: float = np.nan
    passes: bool = True


def points_of(problem: DesignProblem, board: Board) -> Points:
    """The problem at enough points to show all of each band."""
    bare = problem.built(problem.bare)
    stretches = _stretches(problem)
    steps = _STEPS_OF_ALL_PORTS_AND_BANDS // (len(board.ladders) * (len(stretches) - 1))  # the last is f₀
    steps = max(steps, _FEWEST_STEPS_IN_A_BAND)
    if problem.is_large_array:
        steps = _STEPS_OF_A_LARGE_ARRAY
    grids, admittances, radiating = [], [], []
    for stretch in stretches:
        antenna = bare[stretch.cases[0]]
        grid = grid_over([stretch.span], antenna.point.antenna.frequency, steps)
        grids.append(grid)
        admittances.append(antenna.excitation.of_live(Jet((antenna.point.admittance(grid),))).value)
        radiating.append(antenna.radiating_conductance(grid))

    number = np.repeat(np.arange(len(stretches)), [len(grid) for grid in grids])
    frequency = np.concatenate(grids)
    drives = _drives(problem, frequency)
    passing = np.zeros((len(problem.cases), len(stretches)), bool)
    allowed_cost = np.zeros((drives["feeds"].shape[1], len(stretches)))
    for index, stretch in enumerate(stretches):
        passing[stretch.cases, index] = stretch.passes
        for case in stretch.cases:
            allowed_cost[drives["drive_of_case"][case], index] = -np.log(problem.cases[case].wanted(stretch.span))
    source_susceptance = Reactances("shunt", np.array([(1 / problem.z0).imag]))
    isolation = problem.least_isolation
    return Points(
        frequency=frequency,
        mode=np.array([problem.cases[stretch.cases[0]].mode for stretch in stretches])[number],
        stretch=number,
        y=problem.r0 * np.moveaxis(np.concatenate(admittances), 0, -1),
        radiating=problem.r0 * np.moveaxis(np.concatenate(radiating), 0, -1),
        source=1 + problem.r0 * source_susceptance.immittance(frequency / problem.point.f0).value[:, 0],
        passing=passing[:, number],
        allowed_cost=allowed_cost[:, number],
        least_cost=np.array([stretch.least_cost for stretch in stretches])[number],
        by_voltage=problem.by_voltage and len(board.driven) > 1,
        least_isolation=None if isolation is None else isolation / DECIBELS + _MARGIN,
        **drives,
    )


def _drives(problem: DesignProblem, frequency: RealArray) -> dict[str, Any]:
    """The fields of `Points` that say how the cases are driven. Those with the same feed share a drive."""
    keys = [(_feed(case), _delays(case)) for case in problem.cases]
    drives = {key: drive for drive, key in enumerate(dict.fromkeys(keys))}
    feeds = np.array([feed for feed, _ in drives]).T
    delays = np.array([delays for _, delays in drives]).T
    delayed = None
    if delays.size:
        delayed = feeds[..., None] * np.exp(-1j * delays[..., None] * (frequency / problem.point.f0 - 1))
    return {"feeds": feeds, "drive_of_case": np.array([drives[key] for key in keys]), "delayed": delayed}


def _delays(case: Case) -> tuple[float, ...]:
    if case.beam is None or case.beam.delays is None:
        return ()
    return tuple(case.beam.delays.tolist())


def _feed(case: Case) -> tuple[complex, ...]:
    excitation = case.ideal.excitation
    return tuple(excitation.feed[excitation.live].tolist())


def _stretches(problem: DesignProblem) -> list[_Stretch]:
    """Each band and each stop band of each state in each mode, and last f₀."""
    stretches = []
    for state, mode in product(range(len(problem.states)), range(problem.modes)):
        cases = {index: case for index, case in enumerate(problem.cases) if (case.state, case.mode) == (state, mode)}
        for band in sorted({band for case in cases.values() for band in case.bands}):
            stretches.append(_Stretch([index for index, case in cases.items() if band in case.bands], band))
        for stop in problem.stops:
            least_cost = -stop.level_db / DECIBELS + _MARGIN
            stretches.append(_Stretch(list(cases), (stop.low, stop.high), least_cost, passes=False))
    f0 = problem.point.f0
    return [*stretches, _Stretch([0], (f0, f0), passes=False)]


def _outline(frequency: RealArray, loci: ComplexArray, count: int) -> IndexArray:
    """At least `count` of the points of one band, between which the ports' `loci` (N, P) are nearly straight."""
    nodes = np.sin(np.linspace(-np.pi / 2, np.pi / 2, count))
    wanted = np.interp(nodes, [-1, 1], frequency[[0, -1]])
    chosen = np.unique(np.abs(frequency - wanted[:, None]).argmin(axis=1))
    for _ in range(_MOST_ADDED_POINTS):
        chords = np.array([np.interp(frequency, frequency[chosen], locus[chosen]) for locus in loci.T])
        off_chord = np.abs(chords - loci.T).max(axis=0)
        if off_chord.max() < _STRAIGHT:
            break
        chosen = np.union1d(chosen, off_chord.argmax())
    return chosen
