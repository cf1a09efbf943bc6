"""Lowering the worst cost of many independent problems at once, by Newton's method on a soft maximum.

The soft maximum of costs c is ln(Σ exp(s·c))/s. It is smooth, and nears the true maximum as its sharpness s grows.
Its curvature is that of the maximum, which is exact, plus that of the costs themselves, which BFGS updates learn.

There are B problems with K unknowns each. Costs are (B, D, N) as in `recursion.py`, and their slopes (B, K, D, N).
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from multiq_cli.synthesis.ladders.recursion import MEAN_WEIGHT, merit
from multiq_cli.theory.arrays import RealArray

Evaluation = Callable[[RealArray], tuple[RealArray, RealArray]]
"""The costs and their slopes at unknowns (B, K)."""

_BOUND = 9.0  # on the size of every unknown

# The reach is the most that one step may change an unknown. It grows after a success and shrinks after a failure.
_FIRST_REACH = 0.7
_LONGEST_REACH = 1.0
_SHORTEST_REACH = 1e-6
_GROWTH = 2.0
_SHRINKAGE = 0.35

_ABSOLUTE_DAMPING = 1e-7
_RELATIVE_DAMPING = 1e-10
_LOWEST_EXPONENT = -50  # lower weights would be slow subnormal numbers in their products

_LEAST_CURVATURE_SHARE = 0.2  # Powell's: one update may lower the curvature along its step to this share
_NEGLIGIBLE_STEP = 1e-14  # its square, weighted by the curvature
_TINY = 1e-18


class _SoftMerit(NamedTuple):
    """A smooth `merit` (B,), and the weights (B, D, N) of the costs in its two terms."""

    value: RealArray
    weights_in_worst: RealArray
    weights_in_mean: RealArray

    @property
    def weights(self) -> RealArray:
        return self.weights_in_worst + self.weights_in_mean


def descend(
    evaluate: Evaluation, start: RealArray, sharpness: RealArray, first_curvature: float
) -> tuple[RealArray, RealArray]:
    """The unknowns (B, K) after one step at each `sharpness`, and their merits (B,).

    `first_curvature` is the guess for the costs' second derivative by each unknown.
    """
    problems, size = start.shape
    unknowns = start
    costs, slopes = evaluate(unknowns)
    learnt_curvature: RealArray = np.tile(first_curvature * np.eye(size), (problems, 1, 1))
    reach = np.full(problems, _FIRST_REACH)
    for sharp in sharpness:
        soft = _soft_merit(costs, sharp)
        gradient, covariance = _derivatives(slopes, soft)
        step = _newton_step(gradient, learnt_curvature + sharp * covariance)
        length = np.abs(step).max(axis=1) + 1e-12
        step = step * np.minimum(reach / length, 1)[:, None]
        step = np.clip(unknowns + step, -_BOUND, _BOUND) - unknowns

        new_costs, new_slopes = evaluate(unknowns + step)
        gradient_change = np.einsum("bkdn,bdn->bk", new_slopes, soft.weights) - gradient
        learnt_curvature = _bfgs_update(learnt_curvature, step, gradient_change)

        better = _soft_merit(new_costs, sharp).value < soft.value
        longer = np.minimum(_GROWTH * reach, _LONGEST_REACH)
        shorter = np.maximum(_SHRINKAGE * np.minimum(reach, length), _SHORTEST_REACH)
        reach = np.where(better, longer, shorter)
        unknowns = unknowns + step * better[:, None]
        costs[better] = new_costs[better]
        slopes[better] = new_slopes[better]
    return unknowns, np.nan_to_num(merit(costs), nan=np.inf)


def _soft_merit(costs: RealArray, sharpness: float) -> _SoftMerit:
    """The soft maximum over each drive's frequencies, and then over the drives."""
    highest = costs.max(axis=2)
    terms = np.exp(np.maximum(sharpness * (costs - highest[..., None]), _LOWEST_EXPONENT))
    total = terms.sum(axis=2)
    weights_in_drive = terms / total[..., None]
    drive_costs = highest + np.log(total) / sharpness

    highest = drive_costs.max(axis=1)
    terms = np.exp(sharpness * (drive_costs - highest[:, None]))
    total = terms.sum(axis=1)
    drive_weights = terms / total[:, None]
    worst = highest + np.log(total) / sharpness

    return _SoftMerit(
        value=worst + MEAN_WEIGHT * drive_costs.mean(axis=1),
        weights_in_worst=weights_in_drive * drive_weights[..., None],
        weights_in_mean=weights_in_drive * MEAN_WEIGHT / costs.shape[1],
    )


def _derivatives(slopes: RealArray, soft: _SoftMerit) -> tuple[RealArray, RealArray]:
    """The gradient (B, K) of a soft merit, and the covariance (B, K, K) of the slopes under its weights.

    The covariance times the sharpness is the curvature that comes from taking the maximum.
    """
    problems, size, drives, _ = slopes.shape
    of_worst = np.einsum("bkdn,bdn->bkd", slopes, soft.weights_in_worst).sum(axis=2, keepdims=True)
    of_each_drive = np.einsum("bkdn,bdn->bkd", slopes, soft.weights_in_mean)
    gradient = of_worst[..., 0] + of_each_drive.sum(axis=2)

    flat = slopes.reshape(problems, size, -1)
    second_moment = (flat * soft.weights.reshape(problems, 1, -1)) @ flat.mT
    covariance = second_moment - of_worst @ of_worst.mT - of_each_drive @ of_each_drive.mT * (drives / MEAN_WEIGHT)
    return gradient, covariance


def _newton_step(gradient: RealArray, curvature: RealArray) -> RealArray:
    """The step to the minimum of a quadratic. It is damped, since an unknown may have no effect."""
    damping = _ABSOLUTE_DAMPING + _RELATIVE_DAMPING * np.abs(curvature).max(axis=(1, 2), keepdims=True)
    damped = curvature + damping * np.eye(gradient.shape[1])
    return -np.linalg.solve(damped, gradient[..., None])[..., 0]


def _bfgs_update(curvature: RealArray, step: RealArray, gradient_change: RealArray) -> RealArray:
    """The BFGS update with Powell's damping, which keeps the curvature positive definite."""
    expected_change = np.einsum("bkl,bl->bk", curvature, step)
    expected = np.maximum(np.einsum("bk,bk->b", step, expected_change)[:, None], _TINY)
    seen = np.einsum("bk,bk->b", step, gradient_change)[:, None]

    least = _LEAST_CURVATURE_SHARE * expected
    damped_trust = (1 - _LEAST_CURVATURE_SHARE) * expected / np.maximum(expected - seen, _TINY)
    trust = np.where(seen < least, damped_trust, 1)
    trusted_change = trust * gradient_change + (1 - trust) * expected_change

    added = trusted_change / np.sqrt(np.maximum(seen, least))
    removed = expected_change / np.sqrt(expected)
    update = added[:, :, None] * added[:, None] - removed[:, :, None] * removed[:, None]
    return np.where(expected[..., None] > _NEGLIGIBLE_STEP, curvature + update, curvature)
