"""A region whose pixels may be cut away, and the rule that keeps the shape fit to etch."""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import groupby

import numpy as np

from multiq_cli.errors import InputError
from multiq_cli.readers.shapes import Geometry, Plate
from multiq_cli.solvers.mesh import groups
from multiq_cli.solvers.surfaces import Surface
from multiq_cli.theory.arrays import IndexArray, Mask, RealArray


@dataclass(frozen=True, eq=False)
class Region:
    """A shape is a mask over the `free` pixels, with one more entry, always true, for all the metal that stays."""

    surface: Surface

    @cached_property
    def free(self) -> IndexArray:
        """Pixels stay at a port, and where the functions of a junction all start from them."""
        pixels, leaves = self.surface.pixels, self.surface.basis.halves[:, 0]
        needed = [*np.flatnonzero(self.surface.ahead.any(axis=1)), *leaves[1:][leaves[1:] == leaves[:-1]]]
        free = np.setdiff1d(pixels, [-1, *pixels[np.array(needed) // 3]])
        if not len(free):
            raise InputError("there is nothing to cut. Give a plate some pixels, like pixels = [16, 8].")
        staying = (pixels >= 0) & ~np.isin(pixels, free)
        if ports := self.surface.joints.bypassed(staying):
            raise InputError(
                f"port {ports[0]} ends inside a pixel, whose metal would short it. Let both ends lie on the pixels' "
                "edges, with all their digits."
            )
        return free

    @cached_property
    def _entries(self) -> IndexArray:
        """That of the mask for each triangle."""
        pixels = self.surface.pixels
        return np.where(np.isin(pixels, self.free), np.searchsorted(self.free, pixels), len(self.free))

    @cached_property
    def owners(self) -> IndexArray:
        """The two entries (N, 2) that each function needs."""
        return self._entries[self.surface.basis.halves // 3]

    @cached_property
    def centres(self) -> RealArray:
        """Those of the free pixels. Rounding puts the pixels of a row at exactly one height."""
        places = self.surface.mesh.corners / self.surface.mesh.radius
        return np.array([places[self._entries == n].mean(axis=(0, 1)) for n in range(len(self.free))]).round(6)

    def faults(self, shape: Mask) -> tuple[float, RealArray]:
        """The number of vertices where pixels meet at a corner alone or lead around the end of a gap, and that
        number after each pixel has been flipped.
        """
        around, tables = self._rules
        bits, rows = 1 << np.arange(around.shape[1]), np.arange(len(around))[:, None]
        codes = (shape[around] @ bits)[:, None]
        now = tables[rows, codes]
        changes = np.bincount(around.ravel(), (tables[rows, codes ^ bits] - now).ravel(), len(shape))
        return float(now.sum()), now.sum() + changes[:-1]

    def touches(self, shape: Mask) -> Mask:
        """The pixels that are metal or lie beside some."""
        first, second = self.owners.T
        found = shape.copy()
        found[first[shape[second]]] = found[second[shape[first]]] = True
        return found[:-1]

    def islands(self, shape: Mask) -> list[IndexArray]:
        """The groups of pixels that are joined to no metal that stays."""
        labels = groups(len(shape), *self.owners[shape[self.owners].all(axis=1)].T)
        return [np.flatnonzero(labels == n) for n in np.unique(labels[shape]) if n != labels[-1]]

    def pictures(self, shape: Mask) -> list[Mask]:
        """The metal (NX, NY) of each plate with pixels."""
        sizes = [plate.pixels for plate in self.surface.geometry.plates if plate.pixels]
        ends = np.cumsum([nx * ny for nx, ny in sizes])
        metal = ~np.isin(np.arange(ends[-1]), self.free[~shape[:-1]])
        return [own.reshape(size) for own, size in zip(np.split(metal, ends[:-1]), sizes, strict=True)]

    def geometry(self, shape: Mask) -> Geometry:
        """The shape as plates, which keep their pixels and so their mesh."""
        whole, pictures = self.surface.geometry, iter(self.pictures(shape))
        plates = [
            part for plate in whole.plates for part in (_rectangles(plate, next(pictures)) if plate.pixels else [plate])
        ]
        return replace(whole, plates=tuple(plates))

    @cached_property
    def _rules(self) -> tuple[IndexArray, RealArray]:
        """The entries (V, K) around each vertex, and whether it is at fault (V, 2ᴷ) for each state of theirs."""
        joints, stays, entries = self.surface.joints, len(self.free), self._entries.tolist()
        own = {vertex: sorted({entries[t] for t in around} - {stays}) for vertex, around in enumerate(joints.around)}
        own = {vertex: pixels for vertex, pixels in own.items() if pixels}
        most = max(map(len, own.values()))
        tables = np.zeros((len(own), 2**most))
        for table, (vertex, pixels) in zip(tables, own.items(), strict=True):
            for code in range(2 ** len(pixels)):
                there = {stays, *(pixel for bit, pixel in enumerate(pixels) if code >> bit & 1)}
                present = [t for t in joints.around[vertex] if entries[t] in there]
                table[code :: 2 ** len(pixels)] = joints.is_corner(vertex, present) or joints.is_bypass(vertex, present)
        around = np.array([pixels + [stays] * (most - len(pixels)) for pixels in own.values()])
        return around, tables - tables.min(axis=1, keepdims=True)  # what no cut can mend is no fault of a shape


def _rectangles(plate: Plate, metal: Mask) -> list[Plate]:
    """Runs of pixels along the first axis, each grown along the second as far as it repeats."""
    spans: list[list[int]] = []
    for j, row in enumerate(metal.T.tolist()):
        runs = [[i for i, _ in run] for is_metal, run in groupby(enumerate(row), lambda each: each[1]) if is_metal]
        for run in runs:
            if above := [span for span in spans if (span[0], span[1], span[3]) == (run[0], run[-1] + 1, j)]:
                above[0][3] += 1
            else:
                spans.append([run[0], run[-1] + 1, j, j + 1])
    (u, v), found = plate.axes, []
    for left, right, bottom, top in spans:
        corners = np.array([plate.low, plate.high])
        corners[:, u], corners[:, v] = plate.lines(u)[[left, right]], plate.lines(v)[[bottom, top]]
        found.append(Plate(corners[0], corners[1], (right - left, top - bottom)))
    return found
