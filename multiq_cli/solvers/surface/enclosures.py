"""Finding a closed surface around a port, such as an air box in a mesh that names no groups."""

import numpy as np

from multiq_cli.core.arrays import Mask, RealArray
from multiq_cli.errors import InputError
from multiq_cli.solvers.geometry.shape_file import Geometry
from multiq_cli.solvers.surface.gaps import ahead_of
from multiq_cli.solvers.surface.mesh import Mesh, connected_labels, place
from multiq_cli.solvers.surface.triangles import crossings

_DIRECTIONS = np.random.default_rng(0).normal(size=(100, 3))  # none runs along an edge of a regular mesh


def refuse_enclosed_ports(mesh: Mesh, geometry: Geometry) -> None:
    """Refuse a port whose strip lies within closed metal, from where nothing radiates."""
    is_closed = _closed_part(mesh)
    if not is_closed.any():
        return
    edges = mesh.sides[is_closed]
    labels = connected_labels(len(mesh.edges), edges[:, :2].ravel(), edges[:, 1:].ravel())[edges[:, 0]]
    shells = [mesh.corners[is_closed][labels == label] for label in np.unique(labels)]
    for port, poles in enumerate(ahead_of(mesh, geometry.gaps).T, 1):
        is_fed = poles.reshape(-1, 3).any(axis=1)
        strip = mesh.corners[is_fed & ~is_closed]
        if not len(strip):  # the gap runs around a closed body, as on a capped tube
            continue
        for shell in shells:
            if _is_inside(strip[0].mean(axis=0), shell):
                low = place(shell.min(axis=(0, 1)) / geometry.metres)
                high = place(shell.max(axis=(0, 1)) / geometry.metres)
                cause = (
                    f"port {port} lies inside a closed surface from {low} to {high}, so nothing could radiate. If that "
                    "is an air box or a substrate, export the mesh without it, or set groups to the metal."
                )
                raise InputError(" ".join([cause, *geometry.notes]))  # the notes list the groups


def _closed_part(mesh: Mesh) -> Mask:
    """The triangles that are left when those with a free edge are peeled off, again and again."""
    is_left = np.ones(len(mesh.triangles), bool)
    while True:
        triangles_at_edge = np.bincount(mesh.sides[is_left].ravel(), minlength=len(mesh.edges))
        is_at_rim = is_left & np.any(triangles_at_edge[mesh.sides] == 1, axis=1)
        if not is_at_rim.any():
            return is_left
        is_left &= ~is_at_rim


def _is_inside(point: RealArray, shell: RealArray) -> bool:
    """Whether every ray from a point meets the `shell`, and some an odd number of times.

    Rays from the hollow of a horn may all meet it, but come out again.
    """
    has_odd = False
    for direction in _DIRECTIONS:
        count = np.count_nonzero(crossings(shell, point, direction))
        if not count:
            return False
        has_odd |= count % 2 == 1
    return has_odd
