"""A surface as triangles that share their corners."""

from dataclasses import dataclass
from functools import cached_property
from itertools import chain

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from multiq_cli.core.arrays import IndexArray, RealArray
from multiq_cli.errors import InputError
from multiq_cli.solvers.surface.triangles import areas

_SAME = 1e-4  # of the shortest side: corners this close are one
_FLAT = 1e-5  # of a side's square: a smaller area is none
_WITHIN_EDGE = 0.499  # of an edge's length, from its middle: just short of its ends


def connected_labels(size: int, first: IndexArray, second: IndexArray) -> IndexArray:
    """A label for each of `size` things, which is the same for those that the pairs join."""
    graph = coo_array((np.ones(len(first)), (first, second)), (size, size))
    _, labels = connected_components(graph)
    return np.asarray(labels, np.intp)


@dataclass(frozen=True, eq=False)
class Mesh:
    """`vertices` (V, 3) in metres, and the `triangles` (T, 3) between them. Side i of a triangle faces its corner i."""

    vertices: RealArray
    triangles: IndexArray

    @classmethod
    def of(cls, corners: RealArray) -> "Mesh":
        """The mesh of loose triangles (T, 3, 3), which stay in their order."""
        points = corners.reshape(-1, 3)
        coinciding = KDTree(points).query_pairs(_SAME * _side_lengths(corners).min(), output_type="ndarray")
        labels = connected_labels(len(points), *coinciding.T)
        _, first_of_each = np.unique(labels, return_index=True)
        return cls(points[first_of_each], labels.reshape(-1, 3))

    @cached_property
    def corners(self) -> RealArray:
        """The coordinates (T, 3, 3) of each triangle's corners."""
        return self.vertices[self.triangles]

    @cached_property
    def sides(self) -> IndexArray:
        """The edge (T, 3) that each side lies on. Edges are numbered so that neighbours have near numbers."""
        low, high = np.sort(self._side_ends).reshape(-1, 2).T
        _, first, edge = np.unique(low * len(self.vertices) + high, return_index=True, return_inverse=True)
        by_place = KDTree(self.vertices[low[first]] + self.vertices[high[first]]).indices
        return np.argsort(by_place)[edge].reshape(-1, 3)

    @cached_property
    def edges(self) -> IndexArray:
        """The two vertices (E, 2) of each edge."""
        ends = np.zeros((self.sides.max() + 1, 2), np.intp)
        ends[self.sides] = self._side_ends
        return ends

    @cached_property
    def midpoints(self) -> RealArray:
        """The middle (E, 3) of each edge."""
        return np.asarray(self.vertices[self.edges].mean(axis=1))

    @cached_property
    def edge_lengths(self) -> RealArray:
        starts, ends = self.vertices[self.edges.T]
        return np.asarray(np.linalg.norm(ends - starts, axis=1))

    @property
    def centre(self) -> RealArray:
        """The centre of the bounding box."""
        return np.asarray((self.vertices.min(axis=0) + self.vertices.max(axis=0)) / 2)

    @property
    def radius(self) -> float:
        """The distance from the centre to the farthest vertex."""
        return float(np.linalg.norm(self.vertices - self.centre, axis=1).max())

    @property
    def cell(self) -> float:
        """The size of the largest cell: its side of middle length, which for half a rectangle is the longer one."""
        return float(np.median(_side_lengths(self.corners), axis=1).max())

    def refined(self, parts: int) -> "Mesh":
        """The mesh with each triangle cut into parts² similar ones."""
        if parts == 1:
            return self
        grid = [(i, j) for i in range(parts) for j in range(parts - i)]
        upright = [[(i, j), (i + 1, j), (i, j + 1)] for i, j in grid]
        inverted = [[(i + 1, j + 1), (i, j + 1), (i + 1, j)] for i, j in grid if i + j < parts - 1]
        steps = np.array(upright + inverted)
        weights = np.dstack([parts - steps.sum(axis=-1), steps]) / parts
        return Mesh.of((weights @ self.corners[:, None]).reshape(-1, 3, 3))

    def check(self, metres: float) -> None:
        """Refuse what would silently be other metal than was drawn. Places are given in units of so many `metres`."""
        _, first, counts = np.unique(np.sort(self.triangles), axis=0, return_index=True, return_counts=True)
        if counts.max() > 1:
            where = place(self.corners[first[counts.argmax()]].mean(axis=0) / metres)
            raise InputError(f"two triangles of the mesh overlap at {where}. Export each surface once.")
        is_flat = areas(self.corners) <= _FLAT * _side_lengths(self.corners).max(axis=1) ** 2
        if is_flat.any():
            where = place(self.corners[is_flat.argmax()].mean(axis=0) / metres)
            raise InputError(f"a triangle at {where} has next to no area. Mesh the surface again.")
        hanging = self._hanging_vertices()
        if len(hanging):
            raise InputError(
                f"the vertex at {place(hanging[0] / metres)} lies on an edge that is not cut there, so no "
                "current could cross. Unite the surfaces before you mesh them."
            )

    @property
    def _side_ends(self) -> IndexArray:
        """The two vertices (T, 3, 2) of each side."""
        return np.stack([np.roll(self.triangles, 1, axis=1), np.roll(self.triangles, -1, axis=1)], axis=-1)

    def _hanging_vertices(self) -> RealArray:
        """The places (M, 3) of the vertices that lie on an edge, between its ends."""
        near_each_edge = KDTree(self.vertices).query_ball_point(self.midpoints, _WITHIN_EDGE * self.edge_lengths)
        edge = np.repeat(np.arange(len(self.edges)), [len(near) for near in near_each_edge])
        points = self.vertices[list(chain.from_iterable(near_each_edge))]
        starts, ends = self.vertices[self.edges[edge].T]
        spanned_area = np.linalg.norm(np.cross(points - starts, ends - starts), axis=1)
        return np.asarray(points[spanned_area < _FLAT * self.edge_lengths[edge] ** 2])


def place(point: RealArray) -> str:
    """A point as a shape file has it."""
    coordinates = point.round(9) + 0.0  # adding zero drops the sign of −0
    return "[{:.6g}, {:.6g}, {:.6g}]".format(*coordinates)


def _side_lengths(corners: RealArray) -> RealArray:
    return np.asarray(np.linalg.norm(corners - np.roll(corners, 1, axis=1), axis=-1))
