"""Flat triangles, given as corners (..., 3, 3): their quadrature, and their static potential in closed form."""

from functools import cache

import numpy as np
from scipy.special import roots_jacobi

from multiq_cli.core.arrays import Mask, RealArray

MIDPOINTS = (1 - np.eye(3)) / 2
"""The middles of the sides that face each corner, as weights of the corners. Their mean is exact to degree 2."""

_ON_SIDE = 1e-15  # of a side's length: keeps the logarithm finite for a point on that side


def normals(corners: RealArray) -> RealArray:
    """The normal of each triangle, with its area for a length."""
    return np.cross(corners[..., 1, :] - corners[..., 0, :], corners[..., 2, :] - corners[..., 0, :]) / 2


def areas(corners: RealArray) -> RealArray:
    return np.asarray(np.linalg.norm(normals(corners), axis=-1))


def crossings(corners: RealArray, origin: RealArray, direction: RealArray) -> Mask:
    """Which of the triangles (N, 3, 3) a ray from `origin` passes through."""
    arms = corners - origin
    faces = np.cross(arms, np.roll(arms, -1, axis=1))  # the normals of the cone that each spans from the origin
    handedness = np.sum(faces[:, 0] * arms[:, 2], axis=-1, keepdims=True)
    return np.asarray(np.all((faces @ direction) * handedness > 0, axis=1))


@cache
def quadrature(order: int) -> tuple[RealArray, RealArray]:
    """Stroud's conical rule: order² points as weights of the corners, and their weights, which sum to 1."""
    u, u_weights = roots_jacobi(order, 1, 0)
    v, v_weights = roots_jacobi(order, 0, 0)
    first = np.repeat((1 + u) / 2, order)
    second = (1 - first) * np.tile((1 + v) / 2, order)
    return np.column_stack([first, second, 1 - first - second]), np.outer(u_weights, v_weights).ravel() / 4


def potentials(corners: RealArray, points: RealArray) -> tuple[RealArray, RealArray]:
    """The means of 1/R (N, M) and of r′/R (N, M, 3) over triangles (N, 3, 3), seen from `points` (N, M, 3).

    After Wilton et al., IEEE Trans. Antennas Propag. 32 (1984) 276, with the solid angle in one arctangent.
    """
    area = areas(corners)[:, None]
    normal = normals(corners)[:, None] / area[..., None]
    sides = np.roll(corners, -1, axis=1) - corners
    lengths = np.linalg.norm(sides, axis=-1, keepdims=True)
    tangents = sides / lengths
    outward = np.cross(tangents, normal)

    def components(directions: RealArray, targets: RealArray) -> RealArray:
        """How far each of the `targets` lies from each point, along its one of the `directions`."""
        return np.asarray(np.sum(directions * targets, axis=-1, keepdims=True) - directions @ points.mT)

    # From each point to each side, as (N, side, M).
    depth = components(normal, corners[:, :1])[:, 0]
    across = components(outward, corners)
    start = components(tangents, corners)
    to_line_squared = across**2 + depth[:, None] ** 2
    to_start = np.sqrt(to_line_squared + start**2)
    to_end = np.roll(to_start, -1, axis=1)
    to_facing = np.roll(to_end, -1, axis=1)

    detour = to_start + to_end
    along_side = np.log((detour + lengths) / np.maximum(detour - lengths, _ON_SIDE * lengths))  # ∫ dl/R
    dot_products = (to_start**2 + to_end**2 - lengths**2) / 2
    denominator = to_start.prod(axis=1) + np.sum(dot_products * to_facing, axis=1)
    solid_angle = 2 * np.arctan2(2 * area * np.abs(depth), denominator)
    scalar = (np.sum(across * along_side, axis=1) - np.abs(depth) * solid_angle) / area

    by_side = to_line_squared * along_side + (start + lengths) * to_end - start * to_start  # 2 ∫ R dl
    in_plane = by_side.mT @ outward / (2 * area[..., None])
    projections = points + depth[..., None] * normal
    return scalar, in_plane + scalar[..., None] * projections
