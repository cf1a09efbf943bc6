"""Names for the kinds of array, and the few operations that NumPy lacks for stacks of vectors."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

RealArray = NDArray[np.floating[Any]]
ComplexArray = NDArray[np.inexact[Any]]
IndexArray = NDArray[np.integer[Any]]
Mask = NDArray[np.bool_]

NUDGE = 1e-7


def times(matrix: ComplexArray, vector: ComplexArray) -> ComplexArray:
    """Matrix (..., P, P) times vector (..., P)."""
    return (matrix @ vector[..., None])[..., 0]


def solve(matrix: ComplexArray, vector: ComplexArray) -> ComplexArray:
    """The x (..., P) with matrix · x = vector."""
    if matrix.shape[-1] == 1 and matrix.all():  # a division is many times faster
        return vector / matrix[..., 0]
    return np.linalg.solve(matrix, vector[..., None])[..., 0]


def inner(left: ComplexArray, right: ComplexArray) -> ComplexArray:
    """leftᴴ · right along the last axis."""
    return np.asarray(np.vecdot(left, right))


def norm(vector: ComplexArray) -> RealArray:
    """‖vector‖ along the last axis."""
    return np.asarray(np.sqrt(inner(vector, vector).real))


def nudged(point: RealArray) -> RealArray:
    """`point` moved by `NUDGE` along each axis in turn, and last `point` itself: one call then gives all slopes."""
    return point + NUDGE * np.eye(len(point) + 1, len(point))


def diagonal(vector: ComplexArray) -> ComplexArray:
    """The matrices (..., P, P) with `vector` (..., P) on their diagonals."""
    return vector[..., None] * np.eye(vector.shape[-1])


def hermitian_part(y: ComplexArray) -> ComplexArray:
    """The conductance matrix of admittance matrices (..., P, P), whose form is the power that they accept."""
    return (y + y.conj().mT) / 2


def hermitian_power(matrices: ComplexArray, exponent: float) -> ComplexArray:
    """Positive matrices (..., P, P) to a power. An eigenvalue that noise has made negative counts as tiny."""
    values, vectors = np.linalg.eigh(matrices)
    values = np.maximum(values, 1e-9 * values[..., -1:])
    return np.asarray((vectors * values[..., None, :] ** exponent) @ vectors.conj().mT)
