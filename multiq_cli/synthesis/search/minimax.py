"""Lowering the worst cost of many independent problems at once, by Newton's method on a soft maximum.

The soft maximum of costs c is ln(Σ exp(s·c))/s. It is smooth, and nears the true maximum as its sharpness s grows.
Its curvature is that of the maximum, which is exact, plus that of the costs themselves, which BFGS updates learn.

There are B problems with K unknowns each. Their costs are (B, E), and the slopes of those (B, K, E).
"""

from collections.abc import Callable
from typing import NamedTuple, Protocol

import numpy as np

from multiq_cli.core.arrays import RealArray

Evaluation = Callable[[RealArray], tuple[RealArray, RealArray]]
"""The costs and their slopes at unknowns (B, K)."""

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


class Schedule(NamedTuple):
    """A descent of so many `steps`, in which the soft maximum goes from the first `sharpness` to the second."""

    steps: int
    sharpness: tuple[float, float]


class Softened(NamedTuple):
    """A smooth merit (B,), and its slopes (B, E) by the costs.

    From the costs' slopes (B, K, E), `curvature` gives the part (B, K, K) of the merit's that comes from the maximum.
    """

    value: RealArray
    weights: RealArray
    curvature: Callable[[RealArray], RealArray]


class Goal(Protocol):
    """How costs make the one figure that a search lowers."""

    def merit(self, costs: RealArray) -> RealArray: ...
    def softened(self, costs: RealArray, sharpness: float) -> Softened: ...


def softened_maximum(costs: RealArray, sharpness: float) -> tuple[RealArray, RealArray]:
    """The soft maximum over the last axis, and the weight of each cost in it."""
    highest = costs.max(axis=-1)
    terms = np.exp(np.maximum(sharpness * (costs - highest[..., None]), _LOWEST_EXPONENT))
    total = terms.sum(axis=-1)
    return highest + np.log(total) / sharpness, terms / total[..., None]


def descend(
    evaluate: Evaluation,
    start: RealArray,
    schedule: Schedule,
    first_curvature: float,
    goal: Goal,
    bounds: tuple[RealArray, RealArray],
) -> tuple[RealArray, RealArray]:
    """The unknowns (B, K) after a descent within `bounds` (B, K), and their merits (B,).

    `first_curvature` is the guess for the costs' second derivative by each unknown.
    """
    problems, size = start.shape
    low, high = bounds
    unknowns = start
    costs, slopes = evaluate(unknowns)
    learnt_curvature: RealArray = np.tile(first_curvature * np.eye(size), (problems, 1, 1))
    reach = np.full(problems, _FIRST_REACH)
    for sharpness in np.geomspace(*schedule.sharpness, schedule.steps):
        soft = goal.softened(costs, sharpness)
        gradient = np.einsum("bke,be->bk", slopes, soft.weights)
        curvature = learnt_curvature + soft.curvature(slopes)
        may_move = np.where(gradient > 0, unknowns > low, unknowns < high)
        step = _newton_step(gradient * may_move, curvature * (may_move[:, None] & may_move[..., None]))
        length = np.abs(step).max(axis=1) + 1e-12
        step = step * np.minimum(reach / length, 1)[:, None]
        tried = np.clip(unknowns + step, low, high)

        new_costs, new_slopes = evaluate(tried)
        gradient_change = np.einsum("bke,be->bk", new_slopes, soft.weights) - gradient
        learnt_curvature = _bfgs_update(learnt_curvature, tried - unknowns, gradient_change)

        better = goal.softened(new_costs, sharpness).value < soft.value
        longer = np.minimum(_GROWTH * reach, _LONGEST_REACH)
        shorter = np.maximum(_SHRINKAGE * np.minimum(reach, length), _SHORTEST_REACH)
        reach = np.where(better, longer, shorter)
        unknowns = np.where(better[:, None], tried, unknowns)
        costs[better] = new_costs[better]
        slopes[better] = new_slopes[better]
    return unknowns, np.nan_to_num(goal.merit(costs), nan=np.inf)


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
