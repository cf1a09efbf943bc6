"""Boards that the measurements allow, drawn at random, and what a design gives on them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np

from multiq_cli.antenna.deembedding.embedding import load_behind
from multiq_cli.board.board import Board
from multiq_cli.core import Z0
from multiq_cli.core.admittance import admittance
from multiq_cli.core.arrays import ComplexArray, Mask, RealArray
from multiq_cli.core.jet import Jet
from multiq_cli.core.solve import Solution
from multiq_cli.synthesis.problem import DesignProblem
from multiq_cli.synthesis.retune.fit import Fit
from multiq_cli.synthesis.retune.measurements import Measurement
from multiq_cli.synthesis.retune.model import BoardModel
from multiq_cli.synthesis.tolerance import off_value

_DRAWS = 1000
_LEAST_SHARE_OF_PASSIVE = 0.2  # with fewer, the model itself is in doubt, and all draws count
_CORRECTIONS = 2

# Parts that change the board's S by less than this do so mostly by their strays, which tell nothing of the track.
_LEAST_CONTRAST = 0.05

# A fit hides a wrong form in its unknowns, so the misfit that is left shows only a part of the model's error.
_ERROR_OVER_MISFIT = 2.0
_LARGEST_ERROR = 0.5


@dataclass(frozen=True)
class PossibleBoards:
    """The `points` (B, unknowns) of a `model`, in random order.

    Each has an error (measurements, B, 1) that the S of the `measurements` could have had, and the `shares`
    (B, parts) of their tolerance by which its new parts are off.
    """

    model: BoardModel
    measurements: Sequence[Measurement]
    points: RealArray
    errors: ComplexArray
    shares: RealArray

    @classmethod
    def drawn(
        cls, fits: Sequence[Fit], measurements: Sequence[Measurement], in_bands: RealArray, rng: np.random.Generator
    ) -> "PossibleBoards":
        """Draws around each fit, as many as its probability earns. An antenna that gives out power rules one out."""
        weights = np.exp([fits[0].cost - fit.cost for fit in fits])
        counts = np.round(_DRAWS * weights / weights.sum()).astype(int)
        around = [_around(fit, count, rng) for fit, count in zip(fits, counts, strict=True) if count]
        points = rng.permutation(np.vstack(around))

        comparison = fits[0].comparison
        if _contrast(fits[0]) < _LEAST_CONTRAST:
            turn_in_sigmas = comparison.turn / comparison.model.priors["track"].sigma
            points[:, 0] += turn_in_sigmas * rng.uniform(-0.5, 0.5, len(points))
        real, imaginary = rng.normal(size=(2, len(measurements), len(points), 1))
        errors = _error_of_a_sweep(fits[0]) * (real + 1j * imaginary) / np.sqrt(2)
        shares = rng.uniform(-1, 1, (len(points), len(comparison.model.stated.parts)))
        drawn = cls(comparison.model, measurements, points, errors, shares)
        is_passive = np.abs(drawn._antennas(in_bands)).max(axis=1) < 1
        return drawn._some(is_passive) if is_passive.mean() > _LEAST_SHARE_OF_PASSIVE else drawn

    def __len__(self) -> int:
        return len(self.points)

    def first(self, count: int, frequency: RealArray) -> tuple[Board, ComplexArray]:
        some = self._some(slice(count))
        boards = self.model.board(self.model.values(some.points))
        return boards, some._admittances(frequency).value[..., 0, 0]

    def efficiencies(self, problem: DesignProblem, chosen: Board, frequency: RealArray) -> RealArray:
        """The total efficiencies (B, N) of new builds with the parts of the `chosen` board."""
        built = off_value(chosen, self.model.tolerance, self.shares)
        boards = self.model.board(self.model.values(self.points)).with_parts(built.parts)
        rad_eff = problem.cases[0].ideal.efficiency(frequency)
        efficiencies = 1 - self._solved(problem, chosen, boards, frequency).tarc_squared(rad_eff).value.real
        return np.asarray(np.clip(np.nan_to_num(efficiencies), 0, 1))

    def reflections(self, problem: DesignProblem, chosen: Board, frequency: RealArray) -> ComplexArray:
        """S11 (B, N) of the board that was measured, once it has the `chosen` parts."""
        built = off_value(chosen, self.model.tolerance, self.shares)
        boards = self.model.refitted(self.model.values(self.points), chosen, built)
        solution = self._solved(problem, chosen, boards, frequency)
        s11 = np.nan_to_num(solution.reflected.value / solution.incident.value)[..., 0]
        return np.asarray(s11 / np.maximum(np.abs(s11), 1))

    def _some(self, which: slice | Mask) -> "PossibleBoards":
        return replace(self, points=self.points[which], errors=self.errors[:, which], shares=self.shares[which])

    def _antennas(self, frequency: RealArray) -> ComplexArray:
        """The reflection (B, N) of each board's own antenna: the one that the measurements give behind it."""
        pairs = zip(self.measurements, self.errors, strict=True)
        reflections = [each.smooth(frequency) + error for each, error in pairs]
        return load_behind(self.model.two_ports(self.points, frequency), reflections)

    def _admittances(self, frequency: RealArray) -> Jet:
        return admittance(Jet((self._antennas(frequency)[..., None, None],)), Z0)

    def _solved(self, problem: DesignProblem, chosen: Board, boards: Board, frequency: RealArray) -> Solution:
        y = self._admittances(frequency)
        f0 = problem.point.f0
        (nominal,) = problem.built(chosen)
        circuit = replace(nominal.excitation.circuit, matching=boards.matching(problem.z0, f0))
        return circuit.solve(y, frequency / f0, nominal.idle_loss(y, frequency))


def _contrast(fit: Fit) -> float:
    """How much the parts change the board's S, as the RMS over the measurements' most different pair."""
    two_ports = fit.comparison.model.two_ports(fit.point, fit.comparison.frequency)
    return max(float(np.sqrt(np.mean(np.abs(one - other) ** 2))) for one, other in combinations(two_ports, 2))


def _error_of_a_sweep(fit: Fit) -> float:
    """The error in S of each measurement. Unusual values count as the misfit that would have the same cost."""
    strain = np.exp(np.sum(fit.point**2) / (4 * fit.comparison.equations))
    return float(min(fit.error * strain, _LARGEST_ERROR))


def _allowed_error(fit: Fit) -> float:
    """The error in S by which the board's own values are in doubt."""
    return float(min(np.hypot(_error_of_a_sweep(fit), _ERROR_OVER_MISFIT * fit.misfit), _LARGEST_ERROR))


def _around(fit: Fit, count: int, rng: np.random.Generator) -> RealArray:
    """Points (count, unknowns) from the normal distribution that has the curvature of the cost at a fit.

    The valley of the cost is bent, so each is then moved until its residuals are those that the straight one gave.
    """
    comparison = fit.comparison
    error = _allowed_error(fit)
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
