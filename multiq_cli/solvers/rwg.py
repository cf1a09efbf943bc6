"""The functions of Rao, Wilton and Glisson (1982) on a mesh, each scaled to carry one ampere across its edge.

Half a function is (r − corner)/2A on one triangle. It flows out over the side that faces the corner, and has the
number 3·triangle + corner. An edge with n triangles has n − 1 functions, from the first of them to each other.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from multiq_cli.solvers.mesh import Mesh
from multiq_cli.theory.arrays import ComplexArray, IndexArray, RealArray
from multiq_cli.theory.triangles import MIDPOINTS, areas


@dataclass(frozen=True, eq=False)
class Basis:
    mesh: Mesh

    def __len__(self) -> int:
        return len(self.halves)

    @cached_property
    def halves(self) -> IndexArray:
        """The half (N, 2) that each function leaves, and the one that it enters."""
        order = np.argsort(self.mesh.sides, axis=None, kind="stable")
        edge = self.mesh.sides.ravel()[order]
        first = order[np.searchsorted(edge, edge)]
        return np.column_stack([first[first != order], order[first != order]])

    @cached_property
    def signs(self) -> csr_array:
        """(N, 3T): each function as a sum of halves."""
        entries = np.tile([1.0, -1.0], len(self)), (np.arange(len(self)).repeat(2), self.halves.ravel())
        return csr_array(entries, (len(self), self.mesh.sides.size))

    @cached_property
    def arms(self) -> RealArray:
        """(T, half, side, 3): a half's current at the middle of a side, times a third of the area."""
        corners = self.mesh.corners
        return np.asarray((MIDPOINTS @ corners)[:, None] - corners[:, :, None]) / 6

    @cached_property
    def samples(self) -> list[csr_array]:
        """The moments along x, y and z, and the divergence, of each function at the edges' middles: four of (N, E)."""
        sides = self.mesh.sides
        places = np.arange(sides.size).repeat(3), sides.repeat(3, axis=0).ravel()
        values = [*self.arms.reshape(-1, 3).T, np.full(3 * sides.size, 1 / 3)]
        found = [self.signs @ csr_array((each, places), (sides.size, len(self.mesh.edges))) for each in values]
        for each in found:
            each.eliminate_zeros()
        return found

    @cached_property
    def gram(self) -> csr_array:
        """∫ fₘ·fₙ dS. Times the surface resistance, it is R_loss."""
        own = np.arange(len(self.arms))
        return self.joined(
            own, own, 3 * np.einsum("tisx,tjsx,t->tij", self.arms, self.arms, 1 / areas(self.mesh.corners))
        )

    def joined(self, first: IndexArray, second: IndexArray, blocks: RealArray) -> csr_array:
        """The symmetric (N, N) of `blocks` (M, 3, 3) between the halves of pairs of triangles, each pair given once."""
        rows, columns = np.broadcast_arrays(
            3 * first[:, None, None] + [[0], [1], [2]], 3 * second[:, None, None] + [0, 1, 2]
        )
        once = blocks * np.where(first == second, 0.5, 1)[:, None, None]
        half = (
            self.signs
            @ csr_array((once.ravel(), (rows.ravel(), columns.ravel())), (self.mesh.sides.size,) * 2)
            @ self.signs.T
        )
        return csr_array(half + half.T)

    def density(self, current: ComplexArray) -> ComplexArray:
        """The mean surface current (T, 3) of each triangle in A/m, for the functions' `current` (N,)."""
        moments = np.einsum("ti,tisx->tx", np.reshape(np.asarray(self.signs.T @ current), (-1, 3)), self.arms)
        return np.asarray(moments / areas(self.mesh.corners)[:, None])
