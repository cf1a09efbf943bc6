"""Cutting a polygon into triangles, by clipping its ears."""

import numpy as np

from multiq_cli.core.arrays import RealArray

_FLAT = 1e-5  # twice the area of a triangle over the square of its base: below this, its corners are in line


def triangulated(corners: RealArray) -> list[tuple[int, int, int]]:
    """Triangles that cover the polygon with these `corners` (N, 3), as indices of the corners.

    The polygon may be concave or slightly warped, and corners may lie in line. A convex quadrilateral is cut from
    its first corner to its third. The list is empty if the polygon has no area or no ear is left to clip.
    """
    points = _in_its_plane(corners)
    if points is None:
        return []
    left = list(range(len(points)))
    triangles = []
    tip, failures = 1, 0
    while len(left) >= 3:
        before, own, after = left[tip - 1], left[tip], left[(tip + 1) % len(left)]
        if _is_ear(points[before], points[own], points[after], points[left]):
            triangles.append((before, own, after))
            del left[tip]
            failures = 0
        else:
            tip += 1
            failures += 1
        if failures == len(left):
            return []
        tip %= len(left)
    return triangles


def _in_its_plane(corners: RealArray) -> RealArray | None:
    """The corners (N, 2) seen along the axis that is nearest to the normal, from where they run anticlockwise."""
    if len(corners) < 3:
        return None
    offsets = corners - corners[0]
    moments = offsets[:-1].T @ offsets[1:]
    projected_areas = moments - moments.T
    first, second = np.unravel_index(projected_areas.argmax(), projected_areas.shape)
    if not projected_areas[first, second] > 0:
        return None
    return np.asarray(offsets[:, [first, second]])


def _is_ear(before: RealArray, tip: RealArray, after: RealArray, corners: RealArray) -> bool:
    """Whether the polygon turns left at `tip`, and has no other of its `corners` in or on that triangle."""
    slack = _FLAT * np.sum((after - before) ** 2)
    if not _left_of(before, tip, after) > slack:
        return False
    is_covered = np.ones(len(corners), bool)
    for start, end in ((before, tip), (tip, after), (after, before)):
        is_covered &= _left_of(start, end, corners) >= -slack
        is_covered &= np.any(corners != start, axis=1)
    return not is_covered.any()


def _left_of(start: RealArray, end: RealArray, points: RealArray) -> RealArray:
    """Twice the area between a line and each of the `points`, which is positive for those on its left."""
    along, towards = end - start, points - start
    return np.asarray(along[0] * towards[..., 1] - along[1] * towards[..., 0])
