"""What a search for a board makes small. Each goal takes costs (B, E), whose last entries are the limits' excesses."""

from dataclasses import dataclass

import numpy as np

from multiq_cli.core.arrays import RealArray
from multiq_cli.synthesis.search.minimax import Goal, Softened, softened_maximum
from multiq_cli.synthesis.tolerance import UNLUCKY_SHARE

_MEAN_WEIGHT = 0.01  # of the cases' mean beside the worst one, so that a port which is not the worst is still served
_PENALTY = 4.0  # on a limit's excess. It outweighs what any design could gain by breaking the limit
_SOFTEST_LIMIT = 4.0
_WIDTH_OF_A_QUANTILE = 0.02  # as a share of the builds


@dataclass(frozen=True)
class Worst:
    """The worst cost of so many `cases`, and a little of their mean. Each has the same number of entries."""

    cases: int

    def merit(self, costs: RealArray) -> RealArray:
        worst = costs.reshape(len(costs), self.cases, -1).max(axis=2)
        return np.asarray(worst.max(axis=1) + _MEAN_WEIGHT * worst.mean(axis=1))

    def softened(self, costs: RealArray, sharpness: float) -> Softened:
        case_costs, in_case = softened_maximum(costs.reshape(len(costs), self.cases, -1), sharpness)
        worst, of_case = softened_maximum(case_costs, sharpness)
        in_the_mean = _MEAN_WEIGHT / self.cases
        weights = (in_case * (of_case + in_the_mean)[..., None]).reshape(costs.shape)

        def curvature(slopes: RealArray) -> RealArray:
            by_case = slopes.reshape(*slopes.shape[:2], self.cases, -1)
            of_each = np.einsum("bkdn,bdn->bkd", by_case, in_case)
            of_worst = of_each @ of_case[..., None]
            second_moment = (slopes * weights[:, None]) @ slopes.mT
            covariance = second_moment - of_worst @ of_worst.mT - of_each @ of_each.mT * in_the_mean
            return np.asarray(sharpness * covariance)

        return Softened(worst + in_the_mean * case_costs.sum(axis=1), weights, curvature)


@dataclass(frozen=True)
class Mean:
    """The mean of the costs with these `weights` (E,). An entry without weight may be infinite."""

    weights: RealArray

    def merit(self, costs: RealArray) -> RealArray:
        return np.asarray(np.where(self.weights > 0, costs, 0) @ self.weights)

    def softened(self, costs: RealArray, sharpness: float) -> Softened:
        weights = np.broadcast_to(self.weights, costs.shape)
        return Softened(self.merit(costs), weights, lambda slopes: np.zeros((len(slopes), 1, 1)))


@dataclass(frozen=True)
class Unlucky:
    """The worst cost that all but the unlucky of so many `builds` stay under, as a mean of those around that rank."""

    builds: int

    def merit(self, costs: RealArray) -> RealArray:
        worst = costs.reshape(len(costs), self.builds, -1).max(axis=2)
        return np.asarray(np.sort(worst) @ self._by_rank)

    def softened(self, costs: RealArray, sharpness: float) -> Softened:
        worst, in_build = softened_maximum(costs.reshape(len(costs), self.builds, -1), sharpness)
        of_build = self._by_rank[np.argsort(np.argsort(worst))]
        weights = (in_build * of_build[..., None]).reshape(len(costs), -1)

        def curvature(slopes: RealArray) -> RealArray:
            by_build = slopes.reshape(*slopes.shape[:2], self.builds, -1)
            of_each = np.einsum("bkdn,bdn->bkd", by_build, in_build)
            second_moment = (slopes * weights[:, None]) @ slopes.mT
            return np.asarray(sharpness * (second_moment - (of_each * of_build[:, None]) @ of_each.mT))

        return Softened(np.sum(worst * of_build, axis=1), weights, curvature)

    @property
    def _by_rank(self) -> RealArray:
        share_above = 1 - (np.arange(self.builds) + 0.5) / self.builds
        weights = np.exp(-(((share_above - UNLUCKY_SHARE) / _WIDTH_OF_A_QUANTILE) ** 2) / 2)
        return np.asarray(weights / weights.sum())


@dataclass(frozen=True)
class WithinLimits:
    """A `goal`, and a penalty on the largest excess among the last so many entries, which are `limits`."""

    goal: Goal
    limits: int

    def merit(self, costs: RealArray) -> RealArray:
        excess = costs[:, -self.limits :].max(axis=1, initial=0)
        return np.asarray(self.goal.merit(costs[:, : -self.limits]) + _PENALTY * excess)

    def softened(self, costs: RealArray, sharpness: float) -> Softened:
        own = self.goal.softened(costs[:, : -self.limits], sharpness)
        sharpness = max(sharpness, _SOFTEST_LIMIT)
        with_no_excess = np.column_stack([costs[:, -self.limits :], np.zeros(len(costs))])
        excess, weights = softened_maximum(with_no_excess, sharpness)
        weights = weights[:, :-1]

        def curvature(slopes: RealArray) -> RealArray:
            of_limits = slopes[..., -self.limits :]
            mean = of_limits @ weights[..., None]
            covariance = (of_limits * weights[:, None]) @ of_limits.mT - mean @ mean.mT
            return np.asarray(own.curvature(slopes[..., : -self.limits]) + _PENALTY * sharpness * covariance)

        all_weights = np.concatenate([own.weights, _PENALTY * weights], axis=1)
        return Softened(own.value + _PENALTY * excess, all_weights, curvature)
