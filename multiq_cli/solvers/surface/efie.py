"""The electric-field integral equation on a surface in free space, tested by Galerkin's method.

    Zₘₙ = (iη/4π) ∬ (k·fₘ·fₙ − ∇·fₘ ∇·fₙ/k) · e^{−ikR}/R dS dS′

The integrals are sums over the middles of the edges. Neighbours share those points, so the kernel is needed about once
for each entry of Z. `near` then puts the 1/R of near triangles right. ωZ′ is the same sum of the kernel's derivative.
"""

import math
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array, hstack
from scipy.spatial.distance import cdist

from multiq_cli.core.arrays import ComplexArray, RealArray
from multiq_cli.files.patterns.sphere import FREE_SPACE, angles, unit_vectors
from multiq_cli.machine import cores
from multiq_cli.progress import advance
from multiq_cli.solvers.surface.near import corrections
from multiq_cli.solvers.surface.rwg import Basis

_SAMPLES = 4  # of a function at a point: its moments along x, y and z, and its divergence
_DIVERGENCE = 3
_REALS = 4  # the real and imaginary parts of an entry of Z and of its slope
_ENTRY = np.dtype("V32")  # those four, which are moved as one
_TILE = 224  # functions: a tile's work stays in the cache
_QUICK_TILES = 8  # a fill of no more shows no progress
_MOST_THREADS = 8
_OHMS = FREE_SPACE / (4 * np.pi)


@dataclass(frozen=True)
class _Tile:
    """Some neighbouring `functions`, and the `points` that they touch.

    `samples` has one matrix (functions, points) for each kind of sample, and `together` has those side by side.
    """

    functions: slice
    points: RealArray
    samples: list[csr_array]
    together: csr_array


@dataclass(frozen=True, eq=False)
class Efie:
    """The operator on one `basis`. What is the same at every frequency is worked out once."""

    basis: Basis

    def matrices(self, k: float) -> tuple[ComplexArray, ComplexArray]:
        """Z and k·dZ/dk, (N, N) in ohms, at the wave number `k`."""
        size = len(self.basis)
        tiles = self._tiles
        z = np.empty((size, size), complex)
        slope = np.empty((size, size), complex)

        def fill(row: int) -> None:
            own = tiles[row]
            for other, both in zip(tiles[row:], _blocks(own, tiles[row:], k), strict=True):
                for matrix, block in ((z, both[..., 0]), (slope, both[..., 1])):
                    matrix[other.functions, own.functions] = block
                    matrix[own.functions, other.functions] = block.T

        with _threads() as pool:
            for done, _ in enumerate(pool.map(fill, range(len(tiles))), 1):
                if len(tiles) > _QUICK_TILES:
                    advance("Filling Z", done, len(tiles))
        current, charge = self._corrections
        for matrix, sign in ((z, -1), (slope, 1)):
            near = (_OHMS * (k * current + sign / k * charge)).tocoo()
            matrix.imag[near.coords] += near.data
        return z, slope

    def far_field(self, k: float, currents: ComplexArray, rows: int) -> ComplexArray:
        """The far field rE (M, T, Φ, 2) of `currents` (N, M) about the mesh's centre, on `theory.sphere`'s grid."""
        mesh = self.basis.mesh
        outwards, *across = unit_vectors(*angles(rows, 2 * (rows - 1)))
        moments = np.stack([np.asarray(along.T @ currents) for along in self.basis.samples[:_DIVERGENCE]], axis=-1)
        parts = moments.reshape(len(mesh.edges), -1).view(float)
        points = (k * (mesh.midpoints - mesh.centre)).T.astype(np.float32)
        rings = []
        for directions in outwards.astype(np.float32):
            phase = directions @ points
            cos_less_one = -2 * np.sin(phase / 2) ** 2  # so that single precision does for a small loop too
            in_phase = parts.sum(axis=0) + cos_less_one @ parts
            in_quadrature = np.sin(phase) @ parts
            rings.append(in_phase.view(complex) + 1j * in_quadrature.view(complex))
        vectors = np.reshape(rings, (*outwards.shape[:2], -1, 3))
        return np.asarray(-1j * k * _OHMS * np.einsum("tpmx,ctpx->mtpc", vectors, across))

    @cached_property
    def _corrections(self) -> tuple[csr_array, csr_array]:
        with _threads() as pool:
            return corrections(self.basis, pool)

    @cached_property
    def _tiles(self) -> list[_Tile]:
        tiles = []
        for start in range(0, len(self.basis), _TILE):
            functions = slice(start, start + _TILE)
            samples = [kind[functions] for kind in self.basis.samples]
            touched = np.unique(np.concatenate([kind.indices for kind in samples]))
            samples = [kind[:, touched] for kind in samples]
            tiles.append(_Tile(functions, self.basis.mesh.midpoints[touched], samples, hstack(samples, "csr")))
        return tiles


def _threads() -> ThreadPoolExecutor:
    return ThreadPoolExecutor(min(cores(), _MOST_THREADS))


def _blocks(first: _Tile, others: list[_Tile], k: float) -> Iterator[ComplexArray]:
    """Z and k·dZ/dk between one tile and each of the `others`, as (other, first, 2).

    With g = i·e^{−ikR}/kR and w = e^{−ikR}, the currents' kernels are k²g and k²(g + w), and the charges' −g and g − w.
    The buffers are made once: fresh memory would cost as much as the arithmetic.
    """
    scales = _OHMS * np.array([k * k, k * k, k * k, -1])
    scaled = [scale * kind for scale, kind in zip(scales, first.samples, strict=True)]
    functions, points = first.samples[0].shape
    most_points = max(len(other.points) for other in others)
    scratch_buffer = np.empty(3 * points * most_points)
    kernel_buffer = np.empty(points * most_points * _REALS)
    tested_buffer = np.empty(_SAMPLES * most_points * functions * _REALS)
    for other in others:
        count = len(other.points)
        kernel = _view(kernel_buffer, points, count, _REALS)
        _fill_kernel(kernel, k * first.points, k * other.points, _view(scratch_buffer, 3, points, count))
        tested = _view(tested_buffer, _SAMPLES, count, functions * _REALS)
        for kind, entries in enumerate(tested.view(_ENTRY)):
            if kind == _DIVERGENCE:  # g + w becomes w − g, and the scale gives the sign
                pair = kernel.view(complex)
                pair[..., 1] -= 2 * pair[..., 0]
            if scaled[kind].nnz:
                entries[:] = (scaled[kind] @ kernel.reshape(points, -1)).view(_ENTRY).T
            else:
                entries[:] = np.zeros(1, _ENTRY)
        block = other.together @ tested.reshape(_SAMPLES * count, -1)
        yield block.view(complex).reshape(-1, functions, 2)


def _view(buffer: RealArray, *shape: int) -> RealArray:
    """The start of a flat buffer, as an array of this shape."""
    return buffer[: math.prod(shape)].reshape(shape)


def _fill_kernel(kernel: RealArray, first: RealArray, second: RealArray, scratch: RealArray) -> None:
    """Write the real and imaginary parts of g and g + w between two sets of points, given in radians, to `kernel`."""
    phase, cos, sin = scratch
    cdist(first, second, out=phase)
    np.cos(phase, out=cos)
    np.sin(phase, out=sin)
    same = phase == 0
    phase[same] = np.inf  # the static part of a point on itself is left to `near`
    np.divide(sin, phase, out=kernel[..., 0])
    kernel[..., 0][same] = 1
    np.divide(cos, phase, out=kernel[..., 1])
    np.add(kernel[..., 0], cos, out=kernel[..., 2])
    np.subtract(kernel[..., 1], sin, out=kernel[..., 3])
