"""The fit of a board to its measurements. The antenna is the same in each, so a wrong board makes them disagree."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.optimize import least_squares

from multiq_cli.antenna.deembedding.embedding import load_behind, seen_through
from multiq_cli.core.arrays import ComplexArray, RealArray
from multiq_cli.synthesis.retune.model import BoardModel

LEAST_ERROR = 0.005
"""The error in S that is allowed for however well a board fits, for the calibration and the model's form."""

_INDEPENDENT_POINTS = 10  # such errors are smooth, so a sweep counts as no more points than this

_SCANNED_DELAYS = (-0.5e-9, 5e-9)
_FEWEST_TURNS = 4  # of the round trip's phase, which the scan covers at any frequency
_STEPS_IN_A_TURN = 20
_MOST_STEPS = 1500
_POINTS_OF_THE_SCAN = 16
_STARTS = 3
_OFF_A_BOUND = 0.1  # sigmas; a search that starts on a bound hardly leaves it
_USUAL_TRACK = 0.2e-9
_COST_OF_A_NEGATIVE_TRACK = 2.0

_ROUNDS = 3  # each with the error that the one before has left
_FIRST_ERROR = 0.02
_MOST_EVALUATIONS = 25
_STEP = 1e-5  # in sigmas, for slopes
_HOPELESS = 25.0  # how much a start's cost may lie above the best, after a round
_COST_OF_ROUGHNESS = 2.0
_SAME_BOARD = 0.05  # of a turn


@dataclass(frozen=True)
class Comparison:
    """A `model`, and the `reflections` (N,) that were measured at each `frequency` (N,)."""

    model: BoardModel
    frequency: RealArray
    reflections: Sequence[ComplexArray]

    @property
    def turn(self) -> float:
        """The delay in seconds that turns a reflection once around, at the middle of the frequencies."""
        return 0.5 / float(np.median(self.frequency))

    @property
    def equations(self) -> int:
        """How many independent complex numbers tell of the board. One measurement goes to the antenna."""
        return _INDEPENDENT_POINTS * (len(self.reflections) - 1)

    def without(self, index: int) -> "Comparison":
        """The comparison that leaves one measurement out, and has learned nothing from it."""
        soldered = tuple(parts for other, parts in enumerate(self.model.soldered) if other != index)
        reflections = [each for other, each in enumerate(self.reflections) if other != index]
        return Comparison(replace(self.model, soldered=soldered, is_rough=False), self.frequency, reflections)

    def unexplained(self, points: RealArray) -> ComplexArray:
        """Measured less modelled (..., measurements · N), with the antenna that suits each board best."""
        two_ports = self.model.two_ports(points, self.frequency)
        antenna = load_behind(two_ports, self.reflections)
        pairs = zip(two_ports, self.reflections, strict=True)
        differences = [measured - seen_through(two_port, antenna) for two_port, measured in pairs]
        return np.asarray(np.nan_to_num(np.concatenate(differences, axis=-1), nan=1.0))

    def misfit(self, points: RealArray) -> RealArray:
        """The RMS error of S in one measurement. The antenna has taken up the share of one of them."""
        squares = np.sum(np.abs(self.unexplained(points)) ** 2, axis=-1)
        return np.asarray(np.sqrt(squares / (len(self.frequency) * (len(self.reflections) - 1))))

    def cost(self, points: RealArray) -> RealArray:
        """How unlikely a board is, as the negative logarithm of its probability, where the error's size is unknown."""
        of_data = self.equations * np.log1p((self.misfit(points) / LEAST_ERROR) ** 2)
        track = self.model.priors["track"]
        off_stated = points[..., 0] * track.sigma
        of_track = np.log1p(np.abs(off_stated) / _USUAL_TRACK)
        of_track = of_track + _COST_OF_A_NEGATIVE_TRACK * (track.mean + off_stated < -_SAME_BOARD * self.turn)
        return np.asarray(of_data + of_track + np.sum(points**2, axis=-1) / 2)

    def residuals(self, points: RealArray, error: float) -> RealArray:
        """What least squares makes small (..., R): the differences in units of their `error`, and the points."""
        scaled = self.unexplained(points) * np.sqrt(2 * _INDEPENDENT_POINTS / len(self.frequency)) / error
        return np.concatenate([scaled.real, scaled.imag, points], axis=-1)

    def slopes(self, point: RealArray, error: float) -> RealArray:
        """The derivatives (R, unknowns) of the residuals."""
        steps = np.vstack([np.zeros(len(point)), _STEP * np.eye(len(point))])
        here, *moved = self.residuals(point + steps, error)
        return np.asarray((np.array(moved) - here).T / _STEP)


@dataclass(frozen=True)
class Fit:
    """A `point` of the model that fits better than its neighbours."""

    comparison: Comparison
    point: RealArray

    @cached_property
    def misfit(self) -> float:
        return float(self.comparison.misfit(self.point))

    @cached_property
    def cost(self) -> float:
        return float(self.comparison.cost(self.point))

    @property
    def error(self) -> float:
        """The error in S that this board must be granted."""
        return float(np.hypot(self.misfit, LEAST_ERROR))

    @property
    def track(self) -> float:
        """The track's delay in seconds."""
        return float(self.comparison.model.values(self.point)["track"])

    def refined(self, error: float) -> "Fit":
        """The nearest minimum, if the measurements have this `error`."""
        comparison = self.comparison
        found = least_squares(
            comparison.residuals,
            self.point,
            comparison.slopes,
            bounds=(comparison.model.least, np.inf),
            x_scale="jac",
            ftol=1e-3,
            max_nfev=_MOST_EVALUATIONS,
            args=(error,),
        )
        return Fit(comparison, found.x)


def learned(comparison: Comparison) -> list[Fit]:
    """The boards that fit, the most probable first. They are rough only where that explains clearly more."""
    plain = best_fits(comparison)
    if plain[0].cost <= 2 * _COST_OF_ROUGHNESS:
        return plain
    rough = best_fits(replace(comparison, model=replace(comparison.model, is_rough=True)))
    return rough if rough[0].cost + _COST_OF_ROUGHNESS < plain[0].cost else plain


def best_fits(comparison: Comparison, starts: int = _STARTS) -> list[Fit]:
    """The boards of one model that fit, the most probable first. They differ in the track's delay."""
    fits = [Fit(comparison, start).refined(_FIRST_ERROR) for start in _starts(comparison, starts)]
    for _ in range(_ROUNDS - 1):
        fits = [fit.refined(fit.error) for fit in _promising(fits)]
    return _promising(fits)


def _promising(fits: Sequence[Fit]) -> list[Fit]:
    """The fits that may still be the best, each once, in the order of their cost."""
    ranked = sorted(fits, key=lambda fit: fit.cost)
    kept: list[Fit] = []
    for fit in ranked:
        is_new = all(abs(fit.track - other.track) > _SAME_BOARD * fit.comparison.turn for other in kept)
        if is_new and fit.cost <= ranked[0].cost + _HOPELESS:
            kept.append(fit)
    return kept


def scanned_cost(comparison: Comparison) -> float:
    """The cost of the usual board with the best track: a quick guess at how well the measurements can be fitted."""
    _, costs = _scan(comparison)
    return float(costs.min())


def _starts(comparison: Comparison, count: int) -> RealArray:
    """The points of the scan to start from: the `count` best minima, and the best of those with a short track."""
    points, costs = _scan(comparison)
    padded = np.pad(costs, 1, constant_values=np.inf)
    minima = np.flatnonzero((costs <= padded[:-2]) & (costs <= padded[2:]))
    minima = minima[np.argsort(costs[minima])]
    turns = points[minima, 0] * comparison.model.priors["track"].sigma / comparison.turn
    short = minima[np.abs(turns - 0.5) < 1]
    return np.asarray(points[np.union1d(minima[:count], short[: count - 1])])


def _scan(comparison: Comparison) -> tuple[RealArray, RealArray]:
    """The usual board with each delay of its track, as points (B, unknowns), and their rough costs."""
    model, turn = comparison.model, comparison.turn
    track = model.priors["track"]
    shortest, longest = _SCANNED_DELAYS
    longest = max(longest, _FEWEST_TURNS * turn, 2 * track.mean)
    steps = min(round((longest - shortest) / turn * _STEPS_IN_A_TURN), _MOST_STEPS)

    inside = np.maximum(model.least + _OFF_A_BOUND, 0)
    points = np.tile(inside, (steps, 1))
    points[:, 0] = (np.linspace(shortest, longest, steps) - track.mean) / track.sigma
    few = np.unique(np.linspace(0, len(comparison.frequency) - 1, _POINTS_OF_THE_SCAN).astype(int))
    rough = Comparison(model, comparison.frequency[few], [each[few] for each in comparison.reflections])
    return points, rough.cost(points)
