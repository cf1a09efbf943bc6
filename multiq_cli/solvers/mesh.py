"""A surface as triangles that share their corners."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from multiq_cli.errors import InputError
from multiq_cli.theory.arrays import IndexArray, RealArray
from multiq_cli.theory.triangles import areas

_SAME = 1e-4  # of the shortest side: corners this close are one


def groups(size: int, first: IndexArray, second: IndexArray) -> IndexArray:
    """A label for each of `size` things, which is the same for those that the pairs join."""
    return np.asarray(connected_components(coo_array((np.ones(len(first)), (first, second)), (size, size)))[1], np.intp)


@dataclass(frozen=True, eq=False)
class Mesh:
    """`vertices` (V, 3) are in metres, and `triangles` (T, 3) count them. Side i of a triangle faces its corner i."""

    vertices: RealArray
    triangles: IndexArray

    @classmethod
    def of(cls, corners: RealArray) -> "Mesh":
        """From loose triangles (T, 3, 3), which stay in their order."""
        points, shortest = corners.reshape(-1, 3), _side_lengths(corners).min()
        labels = groups(len(points), *KDTree(points).query_pairs(_SAME * shortest, output_type="ndarray").T)
        return cls(points[np.unique(labels, return_index=True)[1]], labels.reshape(-1, 3))

    @cached_property
    def corners(self) -> RealArray:
        return self.vertices[self.triangles]

    @cached_property
    def sides(self) -> IndexArray:
        """The edge (T, 3) that each side lies on. Edges are numbered so that neighbours have near numbers."""
        low, high = np.sort([np.roll(self.triangles, 1, 1), np.roll(self.triangles, -1, 1)], axis=0).reshape(2, -1)
        _, first, edge = np.unique(low * len(self.vertices) + high, return_index=True, return_inverse=True)
        nearby = KDTree(self.vertices[low[first]] + self.vertices[high[first]]).indices
        return np.argsort(nearby)[edge].reshape(-1, 3)

    @cached_property
    def edges(self) -> IndexArray:
        """The two vertices (E, 2) of each."""
        ends = np.zeros((self.sides.max() + 1, 2), np.intp)
        ends[self.sides] = np.stack([np.roll(self.triangles, 1, 1), np.roll(self.triangles, -1, 1)], axis=-1)
        return ends

    @cached_property
    def midpoints(self) -> RealArray:
        return np.asarray(self.vertices[self.edges].mean(axis=1))

    @property
    def centre(self) -> RealArray:
        """That of the box around it."""
        return np.asarray((self.vertices.min(axis=0) + self.vertices.max(axis=0)) / 2)

    @property
    def radius(self) -> float:
        return float(np.linalg.norm(self.vertices - self.centre, axis=1).max())

    @property
    def cell(self) -> float:
        """The largest: a triangle's middle side, which for half a rectangle is that rectangle's longer one."""
        return float(np.median(_side_lengths(self.corners), axis=1).max())

    def refined(self, parts: int) -> "Mesh":
        """Each triangle as parts² similar ones."""
        steps = [(i, j) for i in range(parts) for j in range(parts - i)]
        small = [[(i, j), (i + 1, j), (i, j + 1)] for i, j in steps]
        small += [[(i + 1, j + 1), (i, j + 1), (i + 1, j)] for i, j in steps if i + j < parts - 1]
        weights = np.array([[(parts - i - j, i, j) for i, j in each] for each in small]) / parts
        return Mesh.of((weights @ self.corners[:, None]).reshape(-1, 3, 3)) if parts > 1 else self

    def check(self, metres: float) -> None:
        """Refuse what would silently be other metal than was drawn. Places are given in units of so many `metres`."""
        _, first, counts = np.unique(np.sort(self.triangles), axis=0, return_index=True, return_counts=True)
        if counts.max() > 1:
            where = place(self.corners[first[counts.argmax()]].mean(axis=0) / metres)
            raise InputError(f"two triangles of the mesh overlap at {where}. Export each surface once.")
        longest = _side_lengths(self.corners).max(axis=1)
        if (flatness := areas(self.corners) / longest**2).min() < 1e-5:
            where = place(self.corners[flatness.argmin()].mean(axis=0) / metres)
            raise InputError(f"a triangle at {where} has next to no area. Mesh the surface again.")
        starts, ends = self.vertices[self.edges.T]
        lengths = np.linalg.norm(ends - starts, axis=1)
        found = KDTree(self.vertices).query_ball_point(self.midpoints, 0.499 * lengths)
        edge = np.repeat(np.arange(len(lengths)), [len(each) for each in found])
        inside = self.vertices[[vertex for each in found for vertex in each]]
        off = np.linalg.norm(np.cross(inside - starts[edge], (ends - starts)[edge]), axis=1) / lengths[edge] ** 2
        if off.min(initial=1) < 1e-5:
            raise InputError(
                f"the vertex at {place(inside[off.argmin()] / metres)} lies on an edge that is not cut there, so no "
                "current could cross. Unite the surfaces before you mesh them."
            )


def place(point: RealArray) -> str:
    return f"[{', '.join(f'{value + 0:.6g}' for value in point.round(9).tolist())}]"


def _side_lengths(corners: RealArray) -> RealArray:
    return np.asarray(np.linalg.norm(corners - np.roll(corners, 1, 1), axis=-1))
