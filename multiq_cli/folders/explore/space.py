"""The space of the designs: which variables are free, which designs are neighbours, and where their range ends."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy

from multiq_cli.core.arrays import Mask, RealArray
from multiq_cli.folders.explore.weights import distances, weights

_ROUNDED = 1e-3  # of a variable's range; headers give dependent variables to a few digits
_ON_THE_EDGE = 2e-3  # of each range
_LEAST_RATIO_FOR_LOGARITHM = 4
_NUDGE = 1e-5
_NEWTON_STEPS = 20


def free_columns(values: RealArray) -> list[int]:
    """Those of the variables (N, V) from which the others follow. The ones that were stepped have few, round values."""

    def plainness(column: int) -> tuple[int, int]:
        levels = np.unique(values[:, column])
        return len(levels), sum(len(f"{level:.12g}") for level in levels)

    values = np.unique(values, axis=0)
    free: list[int] = []
    for column in sorted(range(values.shape[1]), key=plainness):
        if not free or not _follows(values[:, column], values[:, free]):
            free.append(column)
    return sorted(free)


def _follows(variable: RealArray, others: RealArray) -> bool:
    """Whether a variable (N,) is a function of the others (N, D), as far as the designs can show that."""
    count, dimensions = others.shape
    if count <= dimensions + 1:
        return False
    if _is_linear(variable, others):
        return True
    if (variable > 0).all() and (others > 0).all() and _is_linear(np.log(variable), np.log(others)):
        return True
    if any(_is_monotonic(variable, other) for other in others.T):
        return True

    # On a whole grid, nothing is left to step. But the variables of an orthogonal array have no more levels than it.
    levels = [len(np.unique(other)) for other in others.T]
    is_whole_grid = count == len(np.unique(others, axis=0)) == np.prod(levels, dtype=float)
    return bool(is_whole_grid and dimensions > 1 and len(np.unique(variable)) > max(levels))


def _is_linear(variable: RealArray, others: RealArray) -> bool:
    terms = np.column_stack([np.ones(len(others)), (others - others.mean(axis=0)) / np.ptp(others, axis=0)])
    fitted = terms @ np.linalg.lstsq(terms, variable, rcond=None)[0]
    return bool(np.abs(variable - fitted).max() <= _ROUNDED * np.ptp(variable))


def _is_monotonic(variable: RealArray, other: RealArray) -> bool:
    steps = np.diff(np.unique(np.column_stack([other, variable]), axis=0), axis=0)
    return bool((steps[:, 0] > 0).all() and abs(np.sign(steps[:, 1]).sum()) == len(steps))


@dataclass(frozen=True, eq=False)
class Space:
    """The `values` (N, V) of the variables that differ. A place in it has each `free` one scaled to 0..1."""

    values: RealArray
    free: Sequence[int]

    @classmethod
    def of(cls, values: RealArray) -> "Space":
        return cls(values, free_columns(values))

    @cached_property
    def points(self) -> RealArray:
        """The places (N, D) of the designs."""
        return self.places_of(self.values[:, self.free])

    def places_of(self, free_values: RealArray) -> RealArray:
        low, high = self._ends
        return np.asarray((self._stretched(free_values) - low) / (high - low))

    def free_values_at(self, place: RealArray) -> RealArray:
        low, high = self._ends
        stretched = low + place * (high - low)
        return np.exp(stretched, out=stretched, where=self.is_logarithmic)

    def values_at(self, free_values: RealArray) -> RealArray:
        """All variables (V,) of a design with these free ones (D,)."""
        given = self.values[:, self.free]
        low = given.min(axis=0)
        width = np.ptp(given, axis=0)
        values = weights((given - low) / width, ((free_values - low) / width)[None])[0] @ self.values
        values[self.free] = free_values
        return np.asarray(values)

    def solved(self, columns: Sequence[int], wanted: RealArray) -> tuple[RealArray | None, bool]:
        """The free values at which these variables are as `wanted`, or None if that leaves one open.

        The second value says whether the wanted ones agree with each other.
        """
        ranges = np.ptp(self.values, axis=0)
        nudges = np.diag(_NUDGE * ranges[self.free])

        def miss(free_values: RealArray) -> RealArray:
            return np.asarray((self.values_at(free_values)[columns] - wanted) / ranges[columns])

        found = self.values[:, self.free].mean(axis=0)
        for _ in range(_NEWTON_STEPS):
            missed = miss(found)
            slopes = np.column_stack([miss(found + nudge) - missed for nudge in nudges]) / _NUDGE
            if np.linalg.matrix_rank(slopes, tol=_ROUNDED) < len(self.free):
                return None, True
            step = np.linalg.lstsq(slopes, missed, rcond=None)[0]
            found = found - step * ranges[self.free]
            if np.abs(step).max() < _NUDGE**2:
                break
        for column, value in zip(columns, wanted, strict=True):
            if column in self.free:
                found[list(self.free).index(column)] = value
        return found, bool(np.abs(miss(found)).max() <= 10 * _ROUNDED)

    def beyond(self, place: RealArray) -> float:
        """How far a place lies outside the convex hull of the designs, as a share of their range."""
        stiffness = 1e3  # of the condition that the shares add up to 1
        terms = np.vstack([self.points.T, np.full(len(self.points), stiffness)])
        _, distance = scipy.optimize.nnls(terms, np.append(place, stiffness), maxiter=100 * len(self.points))
        return float(distance) if distance > _ON_THE_EDGE else 0.0

    @cached_property
    def is_logarithmic(self) -> Mask:
        """The free variables that were stepped by factors, as capacitors are."""
        return np.array([_is_geometric(np.unique(column)) for column in self.values[:, self.free].T])

    @cached_property
    def _ends(self) -> tuple[RealArray, RealArray]:
        stretched = self._stretched(self.values[:, self.free])
        return stretched.min(axis=0), stretched.max(axis=0)

    def _stretched(self, free_values: RealArray) -> RealArray:
        return np.log(free_values, out=free_values.astype(float), where=self.is_logarithmic)


def _is_geometric(levels: RealArray) -> bool:
    """Whether the widest gap between the levels is a much smaller share of their range in the logarithm."""
    if levels[0] <= 0 or levels[-1] < _LEAST_RATIO_FOR_LOGARITHM * levels[0]:
        return False
    linear, logarithmic = (np.diff(each).max() / np.ptp(each) for each in (levels, np.log(levels)))
    return bool(logarithmic < 0.8 * linear)


def neighbours(points: RealArray) -> list[tuple[int, int]]:
    """The pairs to both of which no third point is nearer. They join all points, and a grid along its lines."""
    apart = distances(points, points)
    pairs = []
    for first, row in enumerate(apart):
        by_a_third = np.maximum(row, apart).min(axis=1)
        pairs += [(first, int(second)) for second in np.flatnonzero(row <= by_a_third + 1e-9) if second > first]
    return pairs


def is_one_at_a_time(points: RealArray) -> bool:
    """Whether several variables were each stepped alone from one design, which hides how they act together."""
    if points.shape[1] < 2:
        return False
    is_moved = ~np.isclose(points[:, None], points)
    return bool((is_moved.sum(axis=2) <= 1).all(axis=1).any())


def slopes_at(free_values: RealArray, figure: RealArray, centre: int) -> RealArray:
    """The slope (D,) of a figure (N,) along each variable at one design. It is NaN where the designs give none."""
    offsets = free_values - free_values[centre]
    changes = figure - figure[centre]
    is_moved = offsets != 0
    slopes = _slopes_of_a_plane(offsets, changes)
    for axis in range(offsets.shape[1]):
        on_axis = is_moved[:, axis] & (is_moved.sum(axis=1) == 1)
        if on_axis.any():
            slopes[axis] = _slope_along(offsets[on_axis, axis], changes[on_axis])
    return slopes


def _slope_along(offsets: RealArray, changes: RealArray) -> float:
    """Between the nearest design on each side. At a turning point, or a jump to another dip, there is none."""
    sides = [np.flatnonzero(side) for side in (offsets < 0, offsets > 0) if side.any()]
    nearest = [side[np.argmin(np.abs(offsets[side]))] for side in sides]
    slopes = changes[nearest] / offsets[nearest]
    return float(slopes.mean()) if slopes[0] * slopes[-1] >= 0 else np.nan


def _slopes_of_a_plane(offsets: RealArray, changes: RealArray) -> RealArray:
    """Those of a plane through the nearest designs, where they are twice their standard error."""
    dimensions = offsets.shape[1]
    ranges = np.ptp(offsets, axis=0)
    order = np.argsort(np.linalg.norm(offsets / ranges, axis=1))
    near = order[np.isfinite(changes[order])][: 3 * (dimensions + 1)]
    terms = np.column_stack([offsets[near] / ranges, np.ones(len(near))])
    spare = len(near) - dimensions - 1
    if spare < 1 or np.linalg.matrix_rank(terms) <= dimensions:
        return np.full(dimensions, np.nan)
    inverse = np.linalg.pinv(terms)
    fitted = inverse @ changes[near]
    sigma = np.linalg.norm(terms @ fitted - changes[near]) / np.sqrt(spare) * np.linalg.norm(inverse, axis=1)
    return np.asarray(np.where(np.abs(fitted) > 2 * sigma, fitted, np.nan)[:dimensions] / ranges)
