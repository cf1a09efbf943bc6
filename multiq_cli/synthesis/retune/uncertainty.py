"""Boards that the measurements allow, drawn at random, and what a design gives on them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np

from multiq_cli.antenna.deembedding.embedding import load_behind
from multiq_cli.board.board import Board
from multiq_cli.core import Z0
from multiq_cli.core.admittance import admittance
from multiq_cli.core.arrays import ComplexArray, RealArray
from multiq_cli.core.jet import Jet
from multiq_cli.synthesis.problem import DesignProblem
from multiq_cli.synthesis.retune.fit import Fit
from multiq_cli.synthesis.retune.measurements import Measurement
from multiq_cli.synthesis.retune.model import BoardModel
from multiq_cli.synthesis.tolerance import off_value

_DRAWS = 400
_CORRECTIONS = 2

# Parts that change the board's S by less than this do so mostly by their strays, which tell nothing of the track.
_LEAST_CONTRAST = 0.05

# A fit hides a wrong form in its unknowns, so the misfit that is left shows only a part of the model's error.
_ERROR_OVER_MISFIT = 2.0
_LARGEST_ERROR = 0.5


@dataclass(frozen=True)
class PossibleBoards:
    """The `points` (B, unknowns) of a `model`, each with an error (measurements, B, 1) that the S could have had."""

    model: BoardModel
    points: RealArray
    errors: ComplexArray

    @classmethod
    def drawn(cls, fits: Sequence[Fit], seed: int) -> "PossibleBoards":
        """Draws around each fit, as many as its probability earns."""
        rng = np.random.default_rng(seed)
        weights = np.exp([fits[0].cost - fit.cost for fit in fits])
        counts = np.round(_DRAWS * weights / weights.sum()).astype(int)
        points = np.vstack([_around(fit, count, rng) for fit, count in zip(fits, counts, strict=True) if count])

        comparison = fits[0].comparison
        if _contrast(fits[0]) < _LEAST_CONTRAST:
            turn_in_sigmas = comparison.turn / comparison.model.priors["track"].sigma
            points[:, 0] += turn_in_sigmas * rng.uniform(-0.5, 0.5, len(points))
        real, imaginary = rng.normal(size=(2, len(comparison.reflections), len(points), 1))
        return cls(comparison.model, points, _allowed_error(fits[0]) * (real + 1j * imaginary) / np.sqrt(2))

    def efficiencies(
        self,
        problem: DesignProblem,
        chosen: Board,
        measurements: Sequence[Measurement],
        frequency: RealArray,
        seed: int,
    ) -> RealArray:
        """The total efficiencies (B, N) with the parts of the `chosen` board, each off its value at random.

        Each board has its own antenna: the one that the measurements give behind it.
        """
        reflections = [each.smooth(frequency) + error for each, error in zip(measurements, self.errors, strict=True)]
        antenna = load_behind(self.model.two_ports(self.points, frequency), reflections)
        y = admittance(Jet((antenna[..., None, None],)), Z0)

        boards = self.model.board(self.model.values(self.points)).with_parts(chosen.parts)
        tolerance = self.model.tolerance
        shape = len(self.points), len(chosen.parts)
        builds = off_value(boards, np.random.default_rng([seed, 1]).uniform(1 - tolerance, 1 + tolerance, shape))

        f0 = problem.point.f0
        (nominal,) = problem.built(chosen)
        circuit = replace(nominal.excitation.circuit, matching=builds.matching(problem.z0, f0))
        solution = circuit.solve(y, frequency / f0, nominal.idle_loss(y, frequency))
        efficiencies = 1 - solution.tarc_squared(nominal.efficiency(frequency)).value.real
        return np.asarray(np.clip(np.nan_to_num(efficiencies), 0, 1))


def _contrast(fit: Fit) -> float:
    """How much the parts change the board's S, as the RMS over the measurements' most different pair."""
    two_ports = fit.comparison.model.two_ports(fit.point, fit.comparison.frequency)
    return max(float(np.sqrt(np.mean(np.abs(one - other) ** 2))) for one, other in combinations(two_ports, 2))


def _allowed_error(fit: Fit) -> float:
    """The error in S to allow for. Unusual values count as the misfit that would have the same cost."""
    strain = np.exp(np.sum(fit.point**2) / (4 * fit.comparison.equations))
    return float(min(np.hypot(fit.error, _ERROR_OVER_MISFIT * fit.misfit) * strain, _LARGEST_ERROR))


def _around(fit: Fit, count: int, rng: np.random.Generator) -> RealArray:
    """Points (count, unknowns) from the normal distribution that has the curvature of the cost at a fit.

    The valley of the cost is bent, so each is then moved until its residuals are those that the straight one gave.
    """
    comparison, error = fit.comparison, _allowed_error(fit)
    slopes = comparison.slopes(fit.point, error)
    inverse = np.linalg.pinv(slopes)
    steps = rng.normal(size=(count, len(slopes))) @ inverse.T
    wanted = comparison.residuals(fit.point, error) + steps @ slopes.T

    points = fit.point + steps
    missed = comparison.residuals(points, error) - wanted
    for _ in range(_CORRECTIONS):
        moved = points - missed @ inverse.T
        missed_there = comparison.residuals(moved, error) - wanted
        is_better = np.linalg.norm(missed_there, axis=1) < np.linalg.norm(missed, axis=1)
        points[is_better] = moved[is_better]
        missed[is_better] = missed_there[is_better]
    return np.asarray(points)
