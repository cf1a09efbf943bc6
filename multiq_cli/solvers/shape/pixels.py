"""A region whose pixels may be cut away, and the rule that keeps the shape fit to etch."""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import groupby

import numpy as np

from multiq_cli.core.arrays import IndexArray, Mask, RealArray
from multiq_cli.errors import InputError
from multiq_cli.solvers.geometry.shape_file import Geometry, Plate
from multiq_cli.solvers.surface.mesh import connected_labels
from multiq_cli.solvers.surface.model import Surface
from multiq_cli.solvers.surface.plates import NO_PIXEL


@dataclass(frozen=True, eq=False)
class Region:
    """A `surface` whose pixels can be cut away.

    A shape is a mask over the `free` pixels, with one more entry, always true, for all the metal that stays.
    """

    surface: Surface

    @cached_property
    def free(self) -> IndexArray:
        """The pixels that may go. Those at a port stay, and those from which all functions of a junction start."""
        pixels = self.surface.pixels
        at_ports = np.flatnonzero(self.surface.ahead.any(axis=1))
        starts = self.surface.basis.halves[:, 0]
        at_junctions = starts[1:][starts[1:] == starts[:-1]]
        needed_triangles = np.concatenate([at_ports, at_junctions]) // 3
        free = np.setdiff1d(pixels, [NO_PIXEL, *pixels[needed_triangles]])
        if not len(free):
            raise InputError("there is nothing to cut. Give a plate some pixels, like pixels = [16, 8].")
        staying = (pixels != NO_PIXEL) & ~np.isin(pixels, free)
        if ports := self.surface.joints.bypassed(staying):
            raise InputError(
                f"port {ports[0]} ends inside a pixel, whose metal would short it. Let both ends lie on the pixels' "
                "edges, with all their digits."
            )
        return free

    @cached_property
    def owners(self) -> IndexArray:
        """The two entries (N, 2) of the mask that each basis function needs."""
        return self._entries[self.surface.basis.halves // 3]

    @cached_property
    def centres(self) -> RealArray:
        """The centres of the free pixels, in radii of the mesh."""
        corners = self.surface.mesh.corners / self.surface.mesh.radius
        centres = np.array([corners[self._entries == n].mean(axis=(0, 1)) for n in range(len(self.free))])
        return centres.round(6)  # puts the pixels of a row at exactly one height

    def faults(self, shape: Mask) -> tuple[float, RealArray]:
        """The number of faults that a shape has, and that it would have with each pixel flipped.

        A fault is a vertex where pixels meet at a corner alone, or lead around the end of a gap.
        """
        around, tables = self._fault_tables
        bits = 1 << np.arange(around.shape[1])
        vertices = np.arange(len(around))[:, None]
        states = (shape[around] @ bits)[:, None]
        now = tables[vertices, states]
        flipped = tables[vertices, states ^ bits]
        changes = np.bincount(around.ravel(), (flipped - now).ravel(), len(shape))
        return float(now.sum()), now.sum() + changes[:-1]

    def touches(self, shape: Mask) -> Mask:
        """The pixels that are metal or lie beside some."""
        first, second = self.owners.T
        touching = shape.copy()
        touching[first[shape[second]]] = True
        touching[second[shape[first]]] = True
        return touching[:-1]

    def islands(self, shape: Mask) -> list[IndexArray]:
        """The groups of pixels that are joined to no metal that stays."""
        joined = self.owners[shape[self.owners].all(axis=1)]
        labels = connected_labels(len(shape), *joined.T)
        mainland = labels[-1]
        return [np.flatnonzero(labels == label) for label in np.unique(labels[shape]) if label != mainland]

    def pictures(self, shape: Mask) -> list[Mask]:
        """The metal (NX, NY) of each plate with pixels."""
        sizes = [plate.pixels for plate in self.surface.geometry.plates if plate.pixels]
        ends = np.cumsum([nx * ny for nx, ny in sizes])
        is_metal = np.ones(ends[-1], bool)
        is_metal[self.free] = shape[:-1]
        return [own.reshape(size) for own, size in zip(np.split(is_metal, ends[:-1]), sizes, strict=True)]

    def geometry(self, shape: Mask) -> Geometry:
        """The shape as plates, which keep their pixels and so their mesh."""
        pictures = iter(self.pictures(shape))
        plates = []
        for plate in self.surface.geometry.plates:
            if plate.pixels:
                plates += _rectangles(plate, next(pictures))
            else:
                plates.append(plate)
        return replace(self.surface.geometry, plates=tuple(plates))

    @cached_property
    def _entries(self) -> IndexArray:
        """The entry of the mask that each triangle belongs to."""
        pixels = self.surface.pixels
        return np.where(np.isin(pixels, self.free), np.searchsorted(self.free, pixels), len(self.free))

    @cached_property
    def _fault_tables(self) -> tuple[IndexArray, RealArray]:
        """The entries (V, K) of the mask around each vertex, and whether it is a fault (V, 2ᴷ) in each of their states.

        A state has one bit for each entry. Vertices without a free pixel are left out.
        """
        stays = len(self.free)
        pixels_at = {}
        for vertex, triangles in enumerate(self.surface.joints.around):
            if pixels := set(self._entries[triangles].tolist()) - {stays}:
                pixels_at[vertex] = sorted(pixels)
        most = max(map(len, pixels_at.values()))
        around = np.full((len(pixels_at), most), stays)
        tables = np.zeros((len(pixels_at), 2**most))
        for row, (vertex, own) in enumerate(pixels_at.items()):
            around[row, : len(own)] = own
            states = 2 ** len(own)
            for state in range(states):
                metal = {pixel for bit, pixel in enumerate(own) if state >> bit & 1}
                tables[row, state::states] = self._is_fault(vertex, metal | {stays})
        return around, tables - tables.min(axis=1, keepdims=True)  # what no cut can mend is no fault of a shape

    def _is_fault(self, vertex: int, metal: set[int]) -> bool:
        """Whether a vertex is a fault while these entries of the mask are `metal`."""
        joints = self.surface.joints
        present = [triangle for triangle in joints.around[vertex] if self._entries[triangle] in metal]
        return joints.is_corner(vertex, present) or joints.is_bypass(vertex, present)


@dataclass
class _Block:
    """A rectangle of pixels, from `left` and `bottom` up to but without `right` and `top`."""

    left: int
    right: int
    bottom: int
    top: int


def _rectangles(plate: Plate, metal: Mask) -> list[Plate]:
    """The `metal` (NX, NY) of a plate as smaller plates."""
    across, up = plate.axes
    rectangles = []
    for block in _blocks(metal):
        corners = np.array([plate.low, plate.high])
        corners[:, across] = plate.lines(across)[[block.left, block.right]]
        corners[:, up] = plate.lines(up)[[block.bottom, block.top]]
        rectangles.append(Plate(corners[0], corners[1], (block.right - block.left, block.top - block.bottom)))
    return rectangles


def _blocks(metal: Mask) -> list[_Block]:
    """Runs of pixels along the first axis, each grown along the second as far as it repeats."""
    blocks = []
    latest: dict[tuple[int, int], _Block] = {}
    for height, row in enumerate(metal.T.tolist()):
        right = 0
        for is_metal, run in groupby(row):
            left = right
            right += len(list(run))
            if not is_metal:
                continue
            below = latest.get((left, right))
            if below and below.top == height:
                below.top += 1
            else:
                latest[left, right] = _Block(left, right, height, height + 1)
                blocks.append(latest[left, right])
    return blocks
