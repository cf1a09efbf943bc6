"""Interpolation over scattered points, as weights: the value at a place is the weighted sum of those at the points.

SciPy's `RBFInterpolator` gives the same values. It refuses a variable with two levels, and a sweep of one variable at
a time, since those do not fix every term of a quadratic.
"""

from itertools import combinations_with_replacement
from typing import NamedTuple

import numpy as np
import scipy

from multiq_cli.core.arrays import RealArray

_INDEPENDENT = 1e-6  # of a term's norm, what must be left of it beside the terms before it


class Kernel(NamedTuple):
    """The radial function r^power, with a polynomial of this degree."""

    power: int
    degree: int


QUINTIC = Kernel(5, 2)
KERNELS = (QUINTIC, Kernel(3, 1), Kernel(1, 1))


def distances(places: RealArray, points: RealArray) -> RealArray:
    """(C, N), from places (C, D) to points (N, D)."""
    return np.asarray(scipy.spatial.distance.cdist(places, points))


def weights(points: RealArray, places: RealArray, kernel: Kernel = QUINTIC) -> RealArray:
    """The weight (C, N) of each of the points (N, D) at each of the places (C, D)."""
    terms = _monomials(points, kernel.degree)
    fixed = _independent(terms)
    terms = terms[:, fixed]
    radial = distances(points, points) ** kernel.power
    system = np.block([[radial, terms], [terms.T, np.zeros((len(fixed), len(fixed)))]])
    wanted = np.hstack([distances(places, points) ** kernel.power, _monomials(places, kernel.degree)[:, fixed]])
    try:
        solved = np.linalg.solve(system, wanted.T)
    except np.linalg.LinAlgError:
        solved = np.linalg.lstsq(system, wanted.T, rcond=None)[0]
    return np.asarray(solved[: len(points)].T)


def _monomials(points: RealArray, degree: int) -> RealArray:
    """(N, T): 1, each coordinate, and for degree 2 each product of two."""
    centred = 2 * points - 1
    columns = []
    for order in range(degree + 1):
        for factors in combinations_with_replacement(range(points.shape[1]), order):
            columns.append(centred[:, list(factors)].prod(axis=1))
    return np.column_stack(columns)


def _independent(terms: RealArray) -> list[int]:
    """The columns that are no combination of earlier ones."""
    kept = []
    basis = np.empty((len(terms), 0))
    for index, column in enumerate(terms.T):
        rest = column - basis @ (basis.T @ column)
        if np.linalg.norm(rest) > _INDEPENDENT * max(float(np.linalg.norm(column)), 1.0):
            kept.append(index)
            basis = np.column_stack([basis, rest / np.linalg.norm(rest)])
    return kept
