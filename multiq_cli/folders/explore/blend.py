"""The curve of a design between the given ones, and the way of blending them that best predicts left-out designs."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from multiq_cli.core.arrays import ComplexArray, IndexArray, RealArray
from multiq_cli.folders.explore.alignment import Curve, aligned_grid, continued, shifts_of
from multiq_cli.folders.explore.space import neighbours
from multiq_cli.folders.explore.weights import KERNELS, QUINTIC, Kernel, weights

_MOST_LEFT_OUT = 30
_UNKNOWN_ERROR = 2.0  # no two passive values of S lie farther apart


@dataclass(frozen=True, eq=False)
class Blend:
    """The curves of the designs at `points` (N, D), as a `table` (N, M, K) over the `grid` (M,) of ln f − shift."""

    points: RealArray
    shifts: RealArray
    grid: RealArray
    table: ComplexArray
    kernel: Kernel = QUINTIC

    @classmethod
    def of(cls, points: RealArray, curves: Sequence[Curve], shifts: RealArray, kernel: Kernel = QUINTIC) -> "Blend":
        grid = aligned_grid(curves, shifts)
        table = np.array([curve(grid + shift) for curve, shift in zip(curves, shifts, strict=True)])
        return cls(points, shifts, grid, table, kernel)

    @cached_property
    def _whole(self) -> ComplexArray:
        return continued(self.table, self.points)

    def weights_at(self, places: RealArray) -> RealArray:
        return weights(self.points, places, self.kernel)

    def mixed(self, shares: RealArray) -> Curve:
        """The curve with these shares (N,) of the designs, as far as any of them reaches."""
        values = np.tensordot(shares, self._whole, axes=1)
        is_known = np.isfinite(values[:, 0])
        return Curve(self.grid[is_known] + shares @ self.shifts, values[is_known])

    def sampled(self, places: RealArray, log_f: RealArray) -> ComplexArray:
        """The values (C, F, K) at many places, quickly and a little roughly. They are NaN where no design reaches."""
        shares = self.weights_at(places)
        wanted = log_f - (shares @ self.shifts)[:, None]
        position = np.interp(wanted, self.grid, np.arange(len(self.grid)))
        below = np.minimum(position.astype(int), len(self.grid) - 2)
        values = np.zeros((*wanted.shape, self.table.shape[2]), complex)
        share_above = (position - below)[..., None]
        for curve, share in zip(self._whole, shares.T, strict=True):
            values += share[:, None, None] * (curve[below] + share_above * (curve[below + 1] - curve[below]))
        values[(wanted < self.grid[0] - 1e-9) | (wanted > self.grid[-1] + 1e-9)] = np.nan
        return values

    def without(self, index: int) -> "Blend":
        is_kept = np.arange(len(self.points)) != index
        return replace(self, points=self.points[is_kept], shifts=self.shifts[is_kept], table=self.table[is_kept])


class Validated(NamedTuple):
    """A blend, and its largest error (L,) on each of the designs that were `left_out`."""

    blend: Blend
    left_out: IndexArray
    errors: RealArray

    @property
    def rms(self) -> float:
        return float(np.sqrt(np.mean(self.errors**2)))


def best_blend(points: RealArray, curves: Sequence[Curve], judged_at: Callable[[int], RealArray]) -> Validated:
    """Aligned or not, and with each kernel: the blend with the least error at each design's `judged_at` ln f."""
    left_out = _to_leave_out(points)
    ways = []
    for shifts in (shifts_of(curves, neighbours(points)), np.zeros(len(curves))):
        blend = Blend.of(points, curves, shifts)
        errors = np.array([_errors(blend, index, curves[index], judged_at(index)) for index in left_out])
        for kernel, of_kernel in zip(KERNELS, errors.T, strict=True):
            ways.append(Validated(replace(blend, kernel=kernel), left_out, of_kernel))
    return min(ways, key=lambda way: way.rms)


def _to_leave_out(points: RealArray) -> IndexArray:
    """The designs to test on. The two ends of a lone variable are spared, as they would test sheer extrapolation."""
    chosen = np.arange(len(points))
    if points.shape[1] == 1:
        chosen = np.sort(np.argsort(points[:, 0])[1:-1])
    if len(chosen) > _MOST_LEFT_OUT:
        chosen = np.random.default_rng(0).choice(chosen, _MOST_LEFT_OUT, replace=False)
    return chosen


def _errors(blend: Blend, index: int, curve: Curve, log_f: RealArray) -> list[float]:
    """For each kernel, the largest error with which the other designs predict this one."""
    others = blend.without(index)
    true = curve(log_f)
    errors = []
    for kernel in KERNELS:
        shares = weights(others.points, blend.points[[index]], kernel)[0]
        misses = np.abs(others.mixed(shares)(log_f) - true)
        is_known = np.isfinite(misses)
        errors.append(float(misses[is_known].max()) if is_known.any() else _UNKNOWN_ERROR)
    return errors
