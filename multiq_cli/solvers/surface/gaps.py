"""Ports as gaps along lines of edges, and the places where current would pass a corner or the end of a gap."""

from collections.abc import Iterable, Sequence
from typing import TypeVar

import numpy as np

from multiq_cli.core.arrays import IndexArray, Mask, RealArray
from multiq_cli.errors import InputError
from multiq_cli.solvers.geometry.shape_file import Gap
from multiq_cli.solvers.surface.mesh import Mesh
from multiq_cli.solvers.surface.rwg import Basis

# A vertex lies in a gap if it is nearer than both of these.
_SLACK_OF_GAP = 0.015  # of the gap's length
_SLACK_OF_EDGE = 0.3  # of the vertex's shortest edge

_ACROSS = 0.3  # a triangle whose cosine with a port's direction is smaller lies across it

_Item = TypeVar("_Item")


def ahead_of(mesh: Mesh, gaps: Sequence[Gap]) -> IndexArray:
    """Where the sides of the triangles lie to each gap, (3T, P): 1 in it and ahead, −1 in it and behind, and else 0."""
    ahead = np.zeros((mesh.sides.size, len(gaps)), int)
    for column, gap in enumerate(gaps):
        port = column + 1
        edges = _edges_in(mesh, gap)
        for edge in edges:
            sides = np.flatnonzero(mesh.sides == edge)
            ahead[sides, column] = _poles(_away_from(mesh, edge, sides) @ gap.direction, port)
        if not ahead[:, column].any():
            raise _misplaced(mesh, edges, port)
    shared = ahead[np.count_nonzero(ahead, axis=1) > 1]
    if len(shared):
        first, second = np.flatnonzero(shared[0])[:2] + 1
        raise InputError(f"ports {first} and {second} lie on the same edge. Move one of them.")
    return ahead


def _edges_in(mesh: Mesh, gap: Gap) -> IndexArray:
    """The edges of a closed ring that has the gap for its diameter, as around a tube, or else those on its line."""
    offsets = mesh.vertices - gap.middle
    reach = gap.length / 2
    slack = np.full(len(offsets), _SLACK_OF_GAP * gap.length)
    np.minimum.at(slack, mesh.edges, _SLACK_OF_EDGE * mesh.edge_lengths[:, None])

    on_disc = (np.abs(offsets @ gap.direction) < slack) & (np.linalg.norm(offsets, axis=1) < reach + slack)
    ring = np.flatnonzero(on_disc[mesh.edges].all(axis=1))
    _, edges_at_vertex = np.unique(mesh.edges[ring], return_counts=True)
    if len(ring) and np.all(edges_at_vertex == 2):
        return ring

    along = (gap.end - gap.start) / gap.length
    nearest = np.outer(np.clip(offsets @ along, -reach, reach), along)
    on_line = np.linalg.norm(offsets - nearest, axis=1) < slack
    return np.flatnonzero(on_line[mesh.edges].all(axis=1))


def _away_from(mesh: Mesh, edge: int, sides: IndexArray) -> RealArray:
    """The unit vectors that lead squarely from an edge into the triangles that have these `sides` on it."""
    start, end = mesh.vertices[mesh.edges[edge]]
    along = end - start
    inwards = mesh.corners.reshape(-1, 3)[sides] - start
    inwards -= np.outer(inwards @ along, along) / (along @ along)
    return np.asarray(inwards / np.linalg.norm(inwards, axis=1, keepdims=True))


def _poles(cosines: RealArray, port: int) -> IndexArray:
    """1 for each triangle at an edge that is ahead of a port and −1 for the others, or zeros if none is crossed.

    At a junction, the triangles that lie across the direction, like a ground under its probe, are the other pole.
    """
    ahead = cosines > _ACROSS
    behind = cosines < -_ACROSS
    if ahead.any() and behind.any() and not np.all(ahead | behind):
        raise InputError(
            f"port {port} lies on a junction, where more than one cut is possible. Move it along its strip."
        )
    if not ahead.any():
        ahead = ~behind
    if ahead.all() or not ahead.any():
        return np.zeros(len(cosines), int)
    return np.where(ahead, 1, -1)


def _misplaced(mesh: Mesh, edges: IndexArray, port: int) -> InputError:
    """The error for a port that drives no current across its `edges`."""
    has_inner_edge = np.isin(mesh.sides, edges).sum() > len(edges)
    if has_inner_edge:
        return InputError(
            f"the direction of port {port} does not cross its gap within the metal. Let it point along the "
            "strip, and check that the strip reaches the port."
        )
    where = "on the rim of the metal, not across it" if len(edges) else "on no metal, or on no line of its edges"
    return InputError(
        f"port {port} lies {where}. Draw the metal whole, and let from and to be the ends of a cut across it."
    )


def indexing(basis: Basis, ahead: IndexArray) -> RealArray:
    """The port matrix P (N, P): 1 for a function that crosses a gap in its direction, and −1 against it."""
    leaves, enters = basis.halves.T
    return np.asarray((ahead[enters] - ahead[leaves]) / 2)


class Joints:
    """How the triangles `around` each vertex hang together."""

    def __init__(self, mesh: Mesh, ahead: IndexArray) -> None:
        self._corners = mesh.triangles.tolist()
        self._edges = mesh.sides.tolist()
        self._poles = ahead.sum(axis=1).reshape(-1, 3).tolist()
        self._gap_vertices = []
        for poles in ahead.T:
            edges = mesh.sides.ravel()[poles != 0]
            self._gap_vertices.append(np.unique(mesh.edges[edges]).tolist())
        self.around: list[list[int]] = [[] for _ in mesh.vertices]
        for triangle, corners in enumerate(self._corners):
            for vertex in corners:
                self.around[vertex].append(triangle)

    def bypassed(self, present: Mask) -> list[int]:
        """The ports, from 1, whose gap the `present` triangles short by leading around an end of it."""
        ports = []
        for port, vertices in enumerate(self._gap_vertices, 1):
            for vertex in vertices:
                if self.is_bypass(vertex, [triangle for triangle in self.around[vertex] if present[triangle]]):
                    ports.append(port)
                    break
        return ports

    def is_corner(self, vertex: int, present: Iterable[int]) -> bool:
        """Whether some of the `present` triangles meet at this vertex alone."""
        fans = _merged({edge for edge, _ in self._spokes(vertex, triangle)} for triangle in present)
        return len(fans) > 1

    def is_bypass(self, vertex: int, present: Iterable[int]) -> bool:
        """Whether the `present` triangles lead around the end of a gap, from one of its poles to the other."""
        fans = _merged(self._spokes(vertex, triangle) for triangle in present)
        return any(pole and (edge, -pole) in fan for fan in fans for edge, pole in fan)

    def _spokes(self, vertex: int, triangle: int) -> set[tuple[int, int]]:
        """The two edges of a triangle that end at a vertex, each with the triangle's pole there, or 0 off a gap."""
        sides = zip(self._edges[triangle], self._poles[triangle], self._corners[triangle], strict=True)
        return {(edge, pole) for edge, pole, facing in sides if facing != vertex}


def _merged(sets: Iterable[set[_Item]]) -> list[set[_Item]]:
    """The unions of the sets that are linked by common items."""
    merged: list[set[_Item]] = []
    for new in sets:
        linked = [old for old in merged if old & new]
        merged = [old for old in merged if not old & new]
        merged.append(new.union(*linked))
    return merged
