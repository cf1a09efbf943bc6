"""The functions of Rao, Wilton and Glisson (1982) on a mesh, each scaled to carry one ampere across its edge.

Half a function is (r − corner)/2A on one triangle. It flows out over the side that faces the corner, and has the
number 3·triangle + corner. An edge with n triangles has n − 1 functions, from the first of them to each other.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from multiq_cli.core.arrays import ComplexArray, IndexArray, RealArray
from multiq_cli.solvers.surface.mesh import Mesh
from multiq_cli.solvers.surface.triangles import MIDPOINTS, areas


@dataclass(frozen=True, eq=False)
class Basis:
    """The basis functions on a `mesh`, whose currents are the N unknowns."""

    mesh: Mesh

    def __len__(self) -> int:
        return len(self.halves)

    @cached_property
    def halves(self) -> IndexArray:
        """The half (N, 2) that each function leaves, and the one that it enters."""
        by_edge = np.argsort(self.mesh.sides, axis=None, kind="stable")
        edge = self.mesh.sides.ravel()[by_edge]
        first_on_edge = by_edge[np.searchsorted(edge, edge)]
        is_later = by_edge != first_on_edge
        return np.column_stack([first_on_edge[is_later], by_edge[is_later]])

    @cached_property
    def signs(self) -> csr_array:
        """Each function as a sum of halves, (N, 3T)."""
        values = np.tile([1.0, -1.0], len(self))
        rows = np.arange(len(self)).repeat(2)
        return csr_array((values, (rows, self.halves.ravel())), (len(self), self.mesh.sides.size))

    @cached_property
    def arms(self) -> RealArray:
        """Each half's current at the middle of each side, times a third of the area, (T, half, side, 3)."""
        corners = self.mesh.corners
        return np.asarray((MIDPOINTS @ corners)[:, None] - corners[:, :, None]) / 6

    @cached_property
    def samples(self) -> list[csr_array]:
        """The moments along x, y and z, and the divergence, of each function at the edges' middles: four of (N, E)."""
        sides = self.mesh.sides
        halves = np.arange(sides.size).repeat(3)
        edges = sides.repeat(3, axis=0).ravel()
        divergence = np.full(len(halves), 1 / 3)
        samples = []
        for values in (*self.arms.reshape(-1, 3).T, divergence):
            of_functions = self.signs @ csr_array((values, (halves, edges)), (sides.size, len(self.mesh.edges)))
            of_functions.eliminate_zeros()
            samples.append(of_functions)
        return samples

    @cached_property
    def gram(self) -> csr_array:
        """The Gram matrix ∫ fₘ·fₙ dS. Times the surface resistance, it is R_loss."""
        triangles = np.arange(len(self.arms))
        blocks = 3 * np.einsum("tisx,tjsx,t->tij", self.arms, self.arms, 1 / areas(self.mesh.corners))
        return self.joined(triangles, triangles, blocks)

    def joined(self, first: IndexArray, second: IndexArray, blocks: RealArray) -> csr_array:
        """The symmetric (N, N) of `blocks` (M, 3, 3) between the halves of pairs of triangles, each pair given once."""
        corner = np.arange(3)
        rows = 3 * first[:, None, None] + corner[:, None]
        columns = 3 * second[:, None, None] + corner
        rows, columns = np.broadcast_arrays(rows, columns)
        values = blocks * np.where(first == second, 0.5, 1)[:, None, None]  # the transpose brings the other half
        size = self.mesh.sides.size
        of_halves = csr_array((values.ravel(), (rows.ravel(), columns.ravel())), (size, size))
        one_way = self.signs @ of_halves @ self.signs.T
        return csr_array(one_way + one_way.T)

    def density(self, current: ComplexArray) -> ComplexArray:
        """The mean surface current (T, 3) of each triangle in A/m, for the functions' `current` (N,)."""
        of_halves = np.asarray(self.signs.T @ current).reshape(-1, 3)
        moments = np.einsum("ti,tisx->tx", of_halves, self.arms)
        return np.asarray(moments / areas(self.mesh.corners)[:, None])
