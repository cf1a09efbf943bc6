"""Ports as gaps along lines of edges, and the places where current would pass a corner or the end of a gap."""

from collections.abc import Iterable, Sequence
from typing import TypeVar

import numpy as np

from multiq_cli.errors import InputError
from multiq_cli.readers.shapes import Gap
from multiq_cli.solvers.mesh import Mesh
from multiq_cli.solvers.rwg import Basis
from multiq_cli.theory.arrays import IndexArray, Mask, RealArray

_Item = TypeVar("_Item")


def ahead_of(mesh: Mesh, gaps: Sequence[Gap]) -> IndexArray:
    """(3T, P): 1 for each side of a triangle that lies in a gap and ahead of it, −1 behind it, and else 0."""
    found = np.zeros((mesh.sides.size, len(gaps)), int)
    for port, gap in enumerate(gaps):
        edges = _edges_of(mesh, gap)
        for edge in edges:
            halves, (start, end) = np.flatnonzero(mesh.sides == edge), mesh.vertices[mesh.edges[edge]]
            into = mesh.corners.reshape(-1, 3)[halves] - start
            into -= np.outer(into @ (end - start), end - start) / np.sum((end - start) ** 2)
            found[halves, port] = _sides(into @ gap.direction / np.linalg.norm(into, axis=1), port + 1)
        if found[:, port].any():
            continue
        if np.isin(mesh.sides, edges).sum() > len(edges):
            raise InputError(
                f"the direction of port {port + 1} does not cross its gap within the metal. Let it point along the "
                "strip, and check that the strip reaches the port."
            )
        where = "on the rim of the metal, not across it" if len(edges) else "on no metal, or on no line of its edges"
        raise InputError(
            f"port {port + 1} lies {where}. Draw the metal whole, and let from and to be the ends of a cut across it."
        )
    if len(shared := found[np.count_nonzero(found, axis=1) > 1]):
        first, second = np.flatnonzero(shared[0])[:2] + 1
        raise InputError(f"ports {first} and {second} lie on the same edge. Move one of them.")
    return found


def _edges_of(mesh: Mesh, gap: Gap) -> IndexArray:
    """Those of a closed ring, as around a tube, that has the gap for its diameter; or else those on its line."""
    length, offset = np.linalg.norm(gap.end - gap.start), mesh.vertices - (gap.start + gap.end) / 2
    line, slack = (gap.end - gap.start) / length, np.full(len(offset), 0.015 * length)
    np.minimum.at(slack, mesh.edges, 0.3 * np.linalg.norm(np.diff(mesh.vertices[mesh.edges], axis=1), axis=-1))
    on_line = np.linalg.norm(offset - np.outer(np.clip(offset @ line, -length / 2, length / 2), line), axis=1) < slack
    on_disc = (np.abs(offset @ gap.direction) < slack) & (np.linalg.norm(offset, axis=1) < length / 2 + slack)
    edges, ring = (np.flatnonzero(on[mesh.edges].all(axis=1)) for on in (on_line, on_disc))
    is_closed = np.all(np.unique(mesh.edges[ring], return_counts=True)[1] == 2)
    return ring if len(ring) and is_closed else edges


def _sides(cosines: RealArray, port: int) -> IndexArray:
    """At a junction, the triangles that lie across the direction, like a ground under its probe, are the other side."""
    ahead, behind = cosines > 0.3, cosines < -0.3
    if ahead.any() and behind.any() and not np.all(ahead | behind):
        raise InputError(
            f"port {port} lies on a junction, where more than one cut is possible. Move it along its strip."
        )
    ahead = ahead if ahead.any() else ~behind
    return np.where(ahead, 1, -1) * (ahead.any() and not ahead.all())


def indexing(basis: Basis, ahead: IndexArray) -> RealArray:
    """P (N, P): 1 for a function that crosses a gap in its direction, and −1 against it."""
    return np.asarray(ahead[basis.halves[:, 1]] - ahead[basis.halves[:, 0]]) / 2


class Joints:
    """How the triangles around each vertex hang together."""

    def __init__(self, mesh: Mesh, ahead: IndexArray) -> None:
        self.around: list[list[int]] = [[] for _ in mesh.vertices]
        for triangle, corners in enumerate(mesh.triangles.tolist()):
            for vertex in corners:
                self.around[vertex].append(triangle)
        self._edges = mesh.sides.tolist()
        self._poles = ahead.sum(axis=1).reshape(-1, 3).tolist()
        self._ends = [np.unique(mesh.edges[mesh.sides.ravel()[own != 0]]).tolist() for own in ahead.T]
        self._corners = mesh.triangles.tolist()

    def bypassed(self, present: Mask) -> list[int]:
        """The ports, from 1, around an end of whose gap the `present` triangles lead."""
        return [
            port
            for port, ends in enumerate(self._ends, 1)
            if any(self.is_bypass(end, (t for t in self.around[end] if present[t])) for end in ends)
        ]

    def is_corner(self, vertex: int, present: Iterable[int]) -> bool:
        """Whether some of the `present` triangles meet at this vertex alone."""
        return len(_merged({edge for edge, _ in self._spokes(vertex, each)} for each in present)) > 1

    def is_bypass(self, vertex: int, present: Iterable[int]) -> bool:
        """Whether the `present` triangles lead around the end of a gap, from one of its sides to the other."""
        fans = _merged(self._spokes(vertex, each) for each in present)
        return any(pole and (edge, -pole) in fan for fan in fans for edge, pole in fan)

    def _spokes(self, vertex: int, triangle: int) -> set[tuple[int, int]]:
        sides = zip(self._edges[triangle], self._poles[triangle], self._corners[triangle], strict=True)
        return {(edge, pole) for edge, pole, facing in sides if facing != vertex}


def _merged(sets: Iterable[set[_Item]]) -> list[set[_Item]]:
    merged: list[set[_Item]] = []
    for each in sets:
        merged = [other for other in merged if not other & each] + [
            each.union(*(other for other in merged if other & each))
        ]
    return merged
