"""The electric-field integral equation on a surface in free space, tested by Galerkin's method.

    Zₘₙ = (iη/4π) ∬ (k·fₘ·fₙ − ∇·fₘ ∇·fₙ/k) · e^{−ikR}/R dS dS′

The integrals are sums over the middles of the edges. Neighbours share those points, so the kernel is needed about once
for each entry of Z. `near` then puts the 1/R of near triangles right. ωZ′ is the same sum of the kernel's derivative.
"""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array, hstack
from scipy.spatial.distance import cdist

from multiq_cli.progress import advance
from multiq_cli.readers.machine import cores
from multiq_cli.solvers.near import corrections
from multiq_cli.solvers.rwg import Basis
from multiq_cli.theory.arrays import ComplexArray, RealArray
from multiq_cli.theory.sphere import FREE_SPACE, angles, unit_vectors

_DIVERGENCE = 3  # the last of the samples
_TILE = 224  # functions: a tile's work stays in the cache
_ENTRY = np.dtype("V32")  # of Z and its slope together, which are moved as one
_OHMS = FREE_SPACE / (4 * np.pi)


@dataclass(frozen=True)
class _Tile:
    """Some neighbouring functions, with their samples at the `points` that they touch: apart, and side by side."""

    functions: slice
    points: RealArray
    samples: list[csr_array]
    together: csr_array


@dataclass(frozen=True, eq=False)
class Efie:
    basis: Basis

    def matrices(self, k: float) -> tuple[ComplexArray, ComplexArray]:
        """Z and k·dZ/dk, (N, N) in ohms, at the wave number `k`."""
        size, tiles = len(self.basis), self._tiles
        z, slope = np.empty((size, size), complex), np.empty((size, size), complex)

        def fill(row: int) -> None:
            for other, both in zip(tiles[row:], _row(tiles[row], tiles[row:], k), strict=True):
                for matrix, block in zip((z, slope), (both[..., 0], both[..., 1]), strict=True):
                    matrix[other.functions, tiles[row].functions] = block
                    matrix[tiles[row].functions, other.functions] = block.T

        with ThreadPoolExecutor(min(cores(), 8)) as pool:
            for done, _ in enumerate(pool.map(fill, range(len(tiles))), 1):
                if len(tiles) > 8:
                    advance("Filling Z", done, len(tiles))
        current, charge = self._corrections
        for matrix, sign in ((z, -1), (slope, 1)):
            near = (_OHMS * (k * current + sign / k * charge)).tocoo()
            matrix.imag[near.coords] += near.data
        return z, slope

    def far_field(self, k: float, currents: ComplexArray, rows: int) -> ComplexArray:
        """rE (M, T, Φ, 2) of `currents` (N, M), about the mesh's centre, on the grid of `theory.sphere`."""
        mesh, (outwards, *across) = self.basis.mesh, unit_vectors(*angles(rows, 2 * (rows - 1)))
        moments = np.stack([np.asarray(each.T @ currents) for each in self.basis.samples[:3]], axis=-1)
        parts = moments.reshape(len(mesh.edges), -1).view(float)
        points, summed = (k * (mesh.midpoints - mesh.centre)).T.astype(np.float32), []
        for ring in outwards.astype(np.float32):
            phase = ring @ points
            lag = -2 * np.sin(phase / 2) ** 2  # cos − 1, so that single precision does for a small loop too
            summed.append((parts.sum(axis=0) + lag @ parts).view(complex) + 1j * (np.sin(phase) @ parts).view(complex))
        vectors = np.reshape(summed, (*outwards.shape[:2], -1, 3))
        return np.asarray(-1j * k * _OHMS * np.einsum("tpmx,ctpx->mtpc", vectors, across))

    @cached_property
    def _corrections(self) -> tuple[csr_array, csr_array]:
        with ThreadPoolExecutor(min(cores(), 8)) as pool:
            return corrections(self.basis, pool)

    @cached_property
    def _tiles(self) -> list[_Tile]:
        tiles = []
        for start in range(0, len(self.basis), _TILE):
            own = [each[start : start + _TILE] for each in self.basis.samples]
            touched = np.unique(np.concatenate([each.indices for each in own]))
            own = [each[:, touched] for each in own]
            tiles.append(
                _Tile(slice(start, start + _TILE), self.basis.mesh.midpoints[touched], own, hstack(own, "csr"))
            )
        return tiles


def _row(first: _Tile, others: list[_Tile], k: float) -> Iterator[ComplexArray]:
    """Z and k·dZ/dk between one tile and each of the `others`, as (other, first, 2).

    With g = i·e^{−ikR}/kR and w = e^{−ikR}, the currents' kernels are k²g and k²(g + w), and the charges' −g and g − w.
    The arrays are made once: fresh memory would cost as much as the arithmetic.
    """
    scales = _OHMS * np.array([k * k, k * k, k * k, -1])
    left = {n: scale * each for n, (scale, each) in enumerate(zip(scales, first.samples, strict=True)) if each.nnz}
    size, rows, most = first.samples[0].shape[0], len(first.points), max(len(other.points) for other in others)
    planes, kernels, halfway = np.empty(3 * rows * most), np.empty(4 * rows * most), np.empty(16 * most * size)
    for other in others:
        count = len(other.points)
        phase, cos, sin = planes[: 3 * rows * count].reshape(3, rows, count)
        kernel, turned = (
            kernels[: 4 * rows * count].reshape(rows, count, 4),
            halfway[: 16 * count * size].reshape(4, count, -1),
        )
        cdist(k * first.points, k * other.points, out=phase)
        np.cos(phase, out=cos)
        np.sin(phase, out=sin)
        same = phase == 0
        phase[same] = np.inf
        np.divide(sin, phase, out=kernel[..., 0])[same] = 1
        np.divide(cos, phase, out=kernel[..., 1])
        np.add(kernel[..., 0], cos, out=kernel[..., 2])
        np.subtract(kernel[..., 1], sin, out=kernel[..., 3])
        for n, rotated in enumerate(turned.view(_ENTRY)):
            if n == _DIVERGENCE:
                kernel.view(complex)[..., 1] -= 2 * kernel.view(complex)[..., 0]
            rotated[:] = (left[n] @ kernel.reshape(rows, -1)).view(_ENTRY).T if n in left else np.zeros(1, _ENTRY)
        yield (other.together @ turned.reshape(4 * count, -1)).view(complex).reshape(-1, size, 2)
