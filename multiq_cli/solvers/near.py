"""What sampling 1/R at the edges' middles gets wrong between near triangles. It is the same at every frequency."""

from concurrent.futures import Executor

import numpy as np
from scipy.sparse import csr_array
from scipy.spatial.distance import cdist

from multiq_cli.solvers.rwg import Basis
from multiq_cli.theory.arrays import IndexArray, RealArray
from multiq_cli.theory.triangles import MIDPOINTS, areas, potentials, quadrature

ORDERS = {0.75: 7, 1.1: 4, 2.0: 2}
"""The order of the rule on the smaller triangle, up to each distance of the centres over the sum of the radii."""

_POINTS = 2**13  # at a time, which keeps them in the cache


def corrections(basis: Basis, pool: Executor) -> tuple[csr_array, csr_array]:
    """To ∬ fₘ·fₙ/R and to ∬ ∇·fₘ ∇·fₙ/R, each (N, N)."""
    corners = basis.mesh.corners
    smaller, larger, distance = _near_pairs(corners)
    both = np.stack([corners[smaller], corners[larger]], axis=1) - corners[larger, None, :1]
    distinct, kind = _congruent(both)
    tier = np.searchsorted(list(ORDERS), distance[distinct])
    batches = [
        (batch, order)
        for n, order in enumerate(ORDERS.values())
        for batch in np.array_split(np.flatnonzero(tier == n), 1 + np.sum(tier == n) * order**2 // _POINTS)
    ]
    current, charge = np.zeros((len(distinct), 3, 3)), np.zeros(len(distinct))

    def integrate(batch: IndexArray, order: int) -> None:
        outer, inner = both[distinct[batch]].swapaxes(0, 1)
        exact, sampled = _exact(outer, inner, order), _sampled(outer, inner)
        current[batch], charge[batch] = exact[0] - sampled[0], exact[1] - sampled[1]

    list(pool.map(integrate, *zip(*batches, strict=True)))
    return basis.joined(smaller, larger, current[kind]), basis.joined(
        smaller, larger, charge[kind, None, None] * np.ones((3, 3))
    )


def _near_pairs(corners: RealArray) -> tuple[IndexArray, IndexArray, RealArray]:
    """Each pair once, the smaller triangle first, with the distance that `ORDERS` goes by."""
    order = np.argsort((areas(corners) / areas(corners).max()).round(9), kind="stable")
    centres = corners[order].mean(axis=1)
    radii = np.linalg.norm(corners[order] - centres[:, None], axis=-1).max(axis=1)
    found = []
    for start in range(0, len(order), 64):
        block = slice(start, start + 64)
        distance = cdist(centres[block], centres[start:]) / (radii[block, None] + radii[start:]) * (1 + 1e-7)
        rows, columns = np.nonzero(np.triu(distance < max(ORDERS)))
        found.append((order[start + rows], order[start + columns], distance[rows, columns]))
    smaller, larger, distances = zip(*found, strict=True)
    return np.concatenate(smaller), np.concatenate(larger), np.concatenate(distances)


def _congruent(pairs: RealArray) -> tuple[IndexArray, IndexArray]:
    """One of each set of pairs that differ by a shift alone, and each pair's set. On a grid there are few."""
    steps = np.rint(pairs.reshape(len(pairs), -1) * (1e11 / np.abs(pairs).max())).astype(np.int64)
    digest = steps @ np.random.default_rng(0).integers(2**63, size=steps.shape[1])
    return np.unique(digest, return_index=True, return_inverse=True)[1:]


def _exact(outer: RealArray, inner: RealArray, order: int) -> tuple[RealArray, RealArray]:
    """In closed form over the `inner` triangles."""
    nodes, weights = quadrature(order)
    return _tested(outer, inner, nodes @ outer, weights, *potentials(inner, nodes @ outer))


def _sampled(outer: RealArray, inner: RealArray) -> tuple[RealArray, RealArray]:
    """As the fill has it, where a point does not act on itself."""
    points, sources = MIDPOINTS @ outer, MIDPOINTS @ inner
    distance = np.linalg.norm(points[:, :, None] - sources[:, None], axis=-1)
    kernel = 1 / np.where(distance > 0, 3 * distance, np.inf)
    return _tested(outer, inner, points, np.full(3, 1 / 3), kernel.sum(axis=-1), kernel @ sources)


def _tested(
    outer: RealArray, inner: RealArray, points: RealArray, weights: RealArray, scalar: RealArray, vector: RealArray
) -> tuple[RealArray, RealArray]:
    """The means of (r − cornerᵢ)·(r′ − cornerⱼ)/4R, and of 1/R, from the potentials at `points` of the `outer`."""
    mean, own, other = scalar @ weights, (scalar * weights)[:, None] @ points, (weights @ vector)[..., None]
    product = np.einsum("nmx,nmx->nm", points, vector) @ weights
    blocks = product[:, None, None] - outer @ other - own @ inner.mT + mean[:, None, None] * outer @ inner.mT
    return blocks / 4, mean
