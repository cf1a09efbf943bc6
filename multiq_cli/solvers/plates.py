"""Meshing plates.

Those that touch or face each other closely share one grid. So they are cut along each other's edges and the ports,
and a patch has the same cells as the ground below it.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from multiq_cli.errors import InputError
from multiq_cli.readers.shapes import Geometry, Plate
from multiq_cli.solvers.mesh import groups
from multiq_cli.theory.arrays import IndexArray, Mask, RealArray

_SAME = 2e-6  # of the largest part: coordinates this close are one
_ACROSS = 12  # cells along the largest part, at the least, unless `cell` is given
_RIM = 0.2  # of a cell: the row on each side of a plate's edge, where the charge crowds, and of a probe's foot

_Line = tuple[float, float]
"""Where a line is wanted, and within what distance another one will do."""


@dataclass(frozen=True)
class Ruler:
    """The `marks` along one axis that need a line, and the number of `cells` between each two."""

    marks: RealArray
    cells: RealArray

    def between(self, low: float, high: float) -> "Ruler":
        first, last = np.abs(self.marks[:, None] - [low, high]).argmin(axis=0)
        return Ruler(self.marks[first : last + 1], self.cells[first:last])

    @property
    def lines(self) -> RealArray:
        steps = zip(pairwise(self.marks), self.cells, strict=True)
        return np.concatenate([*(np.linspace(*ends, int(n), endpoint=False) for ends, n in steps), self.marks[-1:]])


@dataclass(frozen=True)
class Slot:
    """Along an `axis`, one of the `plates` ends a `width` before the other begins. `side` is the least of theirs."""

    plates: tuple[int, int]
    axis: int
    width: float
    side: float


def slots(plates: Sequence[Plate]) -> list[Slot]:
    """Where the edge of a plate runs along another plate, without touching it."""
    boxes, overlap = _boxes(plates)
    same, sides = _SAME * np.ptp(boxes, axis=1).max(), np.sort(np.ptp(boxes, axis=1))[:, 1]
    along = np.all(np.sort(np.sign(overlap) * (np.abs(overlap) > same)) == [-1, 0, 1], axis=-1)
    return [
        Slot((first, second), axis, -overlap[first, second, axis], min(sides[first], sides[second]))
        for first, second, axis in np.argwhere(along[..., None] & (boxes[:, None, 1] + same < boxes[:, 0])).tolist()
    ]


def _boxes(plates: Sequence[Plate]) -> tuple[RealArray, RealArray]:
    """The plates' corners (M, 2, 3), and how far each two overlap along each axis (M, M, 3)."""
    boxes = np.array([(plate.low, plate.high) for plate in plates])
    return boxes, np.minimum(boxes[:, None, 1], boxes[:, 1]) - np.maximum(boxes[:, None, 0], boxes[:, 0])


def rulers(geometry: Geometry, wavelength: float) -> list[list[Ruler]]:
    """Those of each plate along x, y and z. They tell a mesh's size before it is made."""
    plates, (boxes, overlap) = geometry.plates, _boxes(geometry.plates)
    apart = -overlap.min(axis=-1)
    parts = groups(len(plates), *np.nonzero(apart <= _SAME * np.ptp(boxes, axis=1).max()))
    largest = max(np.ptp(boxes[parts == n], axis=(0, 1)).max() for n in np.unique(parts))
    cell, same = geometry.cell or min(wavelength / 15, largest / _ACROSS), _SAME * largest
    if len(both := np.argwhere(np.triu((apart <= same) & (np.sum(overlap > same, axis=-1) == 2), 1))):
        first, second = both[0] + 1
        raise InputError(
            f"plates {first} and {second} overlap. Let one end where the other begins: they are joined there."
        )
    if len(thin := np.flatnonzero(np.sort(np.ptp(boxes, axis=1))[:, 1] < 10 * same)):
        raise InputError(f"plate {thin[0] + 1} is too narrow to mesh beside the others. Check its corners.")
    found: dict[int, list[Ruler]] = {}
    near = groups(len(plates), *np.nonzero(apart < cell))
    for members in (np.flatnonzero(near == n).tolist() for n in np.unique(near)):
        low, high = boxes[members, 0].min(axis=0) - same, boxes[members, 1].max(axis=0) + same
        gaps = [
            gap for gap in geometry.gaps if np.all((low <= (middle := (gap.start + gap.end) / 2)) & (middle <= high))
        ]
        together = [plates[n] for n in members]
        for axis in range(3):
            ports = [
                (end[axis], max(same, min(0.01 * math.dist(gap.start, gap.end), 0.02 * cell)))
                for gap in gaps
                for end in (gap.start, gap.end)
            ]
            rows = [*_beside_slots(together, axis, cell), *_rims(together, axis, cell, same)]
            ruler = _ruler(together, axis, ports, rows, cell, same, geometry.cell is None)
            for n in members:
                found.setdefault(n, []).append(ruler.between(*boxes[n, :, axis]))
    return [found[n] for n in range(len(plates))]


def _rims(plates: Sequence[Plate], axis: int, cell: float, same: float) -> list[_Line]:
    wide = [plate for plate in plates if not plate.pixels and plate.high[axis] - plate.low[axis] > cell + same]
    broad = {tuple(plate.axes) for plate in wide if np.sort(plate.high - plate.low)[1] > cell + same}
    probes = [plate for plate in plates if not plate.pixels and broad - {tuple(plate.axes)}]
    edges = [edge for plate in wide + probes for edge in plate.lines(axis)]
    return [(edge + side * _RIM * cell, 0.6 * _RIM * cell) for edge in edges for side in (-1, 1)]


def _beside_slots(plates: Sequence[Plate], axis: int, cell: float) -> Iterator[_Line]:
    """The charge crowds within a slot's own width of it, so the rows start narrower than that and grow."""
    for slot in (each for each in slots(plates) if each.axis == axis):
        before, after = (plates[n] for n in slot.plates)
        for plate, edge, inwards in ((before, before.high[axis], -1), (after, after.low[axis], 1)):
            offsets = max(slot.width / 6, cell / 300) * 4.0 ** np.arange(4)
            for offset in offsets[offsets < min((plate.high - plate.low)[axis] / 4, _RIM * cell / 2)]:
                yield edge + inwards * offset, offset / 2


def _ruler(
    plates: Sequence[Plate],
    axis: int,
    ports: Sequence[_Line],
    rows: Sequence[_Line],
    cell: float,
    same: float,
    pixels_stay: bool,
) -> Ruler:
    """The end of a port that was rounded in typing goes to the line beside it. Pixels get no narrow `rows`."""
    marks = np.sort(np.concatenate([plate.lines(axis) for plate in plates]))
    marks = marks[np.diff(marks, prepend=-np.inf) > same]
    spans = np.reshape([plate.lines(axis)[[0, -1]] for plate in plates if plate.pixels], (-1, 2))

    def in_pixels(at: RealArray) -> Mask:
        return np.asarray(np.any((spans[:, :1] - same < at) & (at < spans[:, 1:] + same), axis=0))

    for at, room in [*ports, *(row for row in rows if not in_pixels(np.array(row[:1])).any())]:
        marks = np.sort(np.append(marks, at)) if np.abs(marks - at).min() > room else marks
    cells = np.maximum(np.ceil((np.diff(marks) - same) / cell), 1)
    return Ruler(marks, np.where(pixels_stay & in_pixels((marks[1:] + marks[:-1]) / 2), 1, cells))


def cell_count(rulers: Sequence[Sequence[Ruler]]) -> float:
    return sum(float(np.prod([max(ruler.cells.sum(), 1) for ruler in own])) for own in rulers)


def triangles(plates: Sequence[Plate], rulers: Sequence[Sequence[Ruler]]) -> tuple[RealArray, IndexArray]:
    """Two for each cell, as corners (T, 3, 3), and each one's pixel: counted through all plates, or −1 for none."""
    found, pixels, counted = [], [], 0
    for plate, own in zip(plates, rulers, strict=True):
        grid = np.stack(np.meshgrid(*(ruler.lines for ruler in own), indexing="ij"), axis=-1).squeeze()
        a, b, c, d = grid[:-1, :-1], grid[1:, :-1], grid[1:, 1:], grid[:-1, 1:]
        found.append(np.stack([a, b, c, a, c, d], axis=2).reshape(-1, 3, 3))
        if plate.pixels:
            places = [np.searchsorted(plate.lines(axis), found[-1][..., axis].mean(axis=1)) - 1 for axis in plate.axes]
            pixels.append(counted + np.ravel_multi_index(places, plate.pixels, mode="clip"))
            counted += plate.pixels[0] * plate.pixels[1]
        else:
            pixels.append(np.full(len(found[-1]), -1))
    return np.concatenate(found), np.concatenate(pixels)
