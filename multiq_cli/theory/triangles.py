"""Flat triangles, given as corners (..., 3, 3): their quadrature, and their static potential in closed form."""

from functools import cache

import numpy as np
from scipy.special import roots_jacobi

from multiq_cli.theory.arrays import RealArray

MIDPOINTS = (1 - np.eye(3)) / 2
"""The middles of the sides that face each corner, as weights of the corners. Their mean is exact to degree 2."""


def normals(corners: RealArray) -> RealArray:
    """Each is as long as its triangle's area is large."""
    return np.cross(corners[..., 1, :] - corners[..., 0, :], corners[..., 2, :] - corners[..., 0, :]) / 2


def areas(corners: RealArray) -> RealArray:
    return np.asarray(np.linalg.norm(normals(corners), axis=-1))


@cache
def quadrature(order: int) -> tuple[RealArray, RealArray]:
    """Stroud's conical rule: order² points as weights of the corners, and their weights, which sum to 1."""
    (u, by_u), (v, by_v) = roots_jacobi(order, 1, 0), roots_jacobi(order, 0, 0)
    first = np.repeat((1 + u) / 2, order)
    second = (1 - first) * np.tile((1 + v) / 2, order)
    return np.column_stack([first, second, 1 - first - second]), np.outer(by_u, by_v).ravel() / 4


def potentials(corners: RealArray, points: RealArray) -> tuple[RealArray, RealArray]:
    """The means of 1/R (N, M) and of r′/R (N, M, 3) over triangles (N, 3, 3), seen from `points` (N, M, 3).

    After Wilton et al., IEEE Trans. Antennas Propag. 32 (1984) 276, with the solid angle in one arctangent.
    """
    area, sides = areas(corners)[:, None], np.roll(corners, -1, axis=1) - corners
    normal, lengths = normals(corners)[:, None] / area[..., None], np.linalg.norm(sides, axis=-1, keepdims=True)
    tangents = sides / lengths
    outward = np.cross(tangents, normal)

    def components(directions: RealArray, origins: RealArray) -> RealArray:
        return np.asarray(np.sum(directions * origins, axis=-1, keepdims=True) - directions @ points.mT)

    depth = components(normal, corners[:, :1])[:, 0]
    across, start = components(outward, corners), components(tangents, corners)
    off_line = across**2 + depth[:, None] ** 2
    to_start = np.sqrt(off_line + start**2)
    to_end = np.roll(to_start, -1, axis=1)
    both = to_start + to_end
    logarithm = np.log((both + lengths) / np.maximum(both - lengths, 1e-15 * lengths))
    dots = (to_start**2 + to_end**2 - lengths**2) / 2
    angle = np.arctan2(2 * area * np.abs(depth), to_start.prod(1) + np.sum(dots * np.roll(to_end, -1, axis=1), 1))
    scalar = (np.sum(across * logarithm, axis=1) - 2 * np.abs(depth) * angle) / area
    in_plane = (off_line * logarithm + (start + lengths) * to_end - start * to_start).mT @ outward
    return scalar, in_plane / (2 * area[..., None]) + scalar[..., None] * (points + depth[..., None] * normal)
