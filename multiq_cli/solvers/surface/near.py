"""What sampling 1/R at the edges' middles gets wrong between near triangles. It is the same at every frequency."""

from collections.abc import Iterator
from concurrent.futures import Executor

import numpy as np
from scipy.sparse import csr_array
from scipy.spatial.distance import cdist

from multiq_cli.core.arrays import IndexArray, RealArray
from multiq_cli.solvers.surface.rwg import Basis
from multiq_cli.solvers.surface.triangles import MIDPOINTS, areas, potentials, quadrature

ORDERS = {0.75: 7, 1.1: 4, 2.0: 2}
"""The order of the rule on the smaller triangle, up to each distance of the centres over the sum of the radii."""

_POINTS = 2**13  # at a time, which keeps them in the cache
_TRIANGLES = 64  # at a time, in the search for near pairs
_TIE = 1e-7  # distances are stretched by this, so that rounding does not decide the orders on a regular grid
_CONGRUENT = 1e-11  # of the largest pair: coordinates this close are the same


def corrections(basis: Basis, pool: Executor) -> tuple[csr_array, csr_array]:
    """What must be added to the sampled ∬ fₘ·fₙ/R and ∬ ∇·fₘ ∇·fₙ/R, each (N, N)."""
    corners = basis.mesh.corners
    smaller, larger, distance = _near_pairs(corners)
    pairs = np.stack([corners[smaller], corners[larger]], axis=1) - corners[larger, None, :1]
    distinct, kind = _congruent(pairs)
    current = np.zeros((len(distinct), 3, 3))
    charge = np.zeros(len(distinct))

    def integrate(batch: IndexArray, order: int) -> None:
        outer, inner = pairs[distinct[batch]].swapaxes(0, 1)
        exact_current, exact_charge = _exact(outer, inner, order)
        sampled_current, sampled_charge = _sampled(outer, inner)
        current[batch] = exact_current - sampled_current
        charge[batch] = exact_charge - sampled_charge

    jobs = [pool.submit(integrate, batch, order) for batch, order in _batches(distance[distinct])]
    for job in jobs:
        job.result()
    charge_blocks = charge[kind, None, None] * np.ones((3, 3))
    return basis.joined(smaller, larger, current[kind]), basis.joined(smaller, larger, charge_blocks)


def _batches(distance: RealArray) -> Iterator[tuple[IndexArray, int]]:
    """The indices of pairs that are integrated at one go, with the order of their rule."""
    tiers = np.searchsorted(list(ORDERS), distance)
    for tier, order in enumerate(ORDERS.values()):
        members = np.flatnonzero(tiers == tier)
        for batch in np.array_split(members, 1 + len(members) * order**2 // _POINTS):
            yield batch, order


def _near_pairs(corners: RealArray) -> tuple[IndexArray, IndexArray, RealArray]:
    """The smaller and the larger triangle of each near pair, and the distance that `ORDERS` goes by."""
    sizes = areas(corners)
    by_size = np.argsort((sizes / sizes.max()).round(9), kind="stable")
    centres = corners[by_size].mean(axis=1)
    radii = np.linalg.norm(corners[by_size] - centres[:, None], axis=-1).max(axis=1)
    smaller, larger, distances = [], [], []
    for start in range(0, len(by_size), _TRIANGLES):
        block = slice(start, start + _TRIANGLES)
        distance = cdist(centres[block], centres[start:]) / (radii[block, None] + radii[start:]) * (1 + _TIE)
        rows, columns = np.nonzero(np.triu(distance < max(ORDERS)))
        smaller.append(by_size[start + rows])
        larger.append(by_size[start + columns])
        distances.append(distance[rows, columns])
    return np.concatenate(smaller), np.concatenate(larger), np.concatenate(distances)


def _congruent(pairs: RealArray) -> tuple[IndexArray, IndexArray]:
    """One of each set of pairs that differ by a shift alone, and each pair's set. On a grid there are few."""
    step = _CONGRUENT * np.abs(pairs).max()
    coordinates = np.rint(pairs.reshape(len(pairs), -1) / step).astype(np.int64)
    hashes = coordinates @ np.random.default_rng(0).integers(2**63, size=coordinates.shape[1])
    _, distinct, kind = np.unique(hashes, return_index=True, return_inverse=True)
    return distinct, kind


def _exact(outer: RealArray, inner: RealArray, order: int) -> tuple[RealArray, RealArray]:
    """The two integrals, in closed form over the `inner` triangles and by a rule of this `order` over the `outer`."""
    nodes, weights = quadrature(order)
    points = nodes @ outer
    scalar, vector = potentials(inner, points)
    return _tested(outer, inner, points, weights, scalar, vector)


def _sampled(outer: RealArray, inner: RealArray) -> tuple[RealArray, RealArray]:
    """The two integrals as the fill has them, where a point does not act on itself."""
    points = MIDPOINTS @ outer
    sources = MIDPOINTS @ inner
    distance = np.linalg.norm(points[:, :, None] - sources[:, None], axis=-1)
    kernel = 1 / np.where(distance > 0, 3 * distance, np.inf)
    return _tested(outer, inner, points, np.full(3, 1 / 3), kernel.sum(axis=-1), kernel @ sources)


def _tested(
    outer: RealArray, inner: RealArray, points: RealArray, weights: RealArray, scalar: RealArray, vector: RealArray
) -> tuple[RealArray, RealArray]:
    """The means of (r − cornerᵢ)·(r′ − cornerⱼ)/4R, and of 1/R, from the potentials at `points` of the `outer`."""
    of_one = scalar @ weights  # these four are the means over R of 1, r, r′ and r·r′
    of_outer = (scalar * weights)[:, None] @ points
    of_inner = (weights @ vector)[..., None]
    of_both = np.einsum("nmx,nmx->nm", points, vector) @ weights
    blocks = of_both[:, None, None] - outer @ of_inner - of_outer @ inner.mT + of_one[:, None, None] * outer @ inner.mT
    return blocks / 4, of_one
