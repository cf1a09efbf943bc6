"""Meshing plates.

Those that touch or face each other closely share one grid. So they are cut along each other's edges and the ports,
and a patch has the same cells as the ground below it.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from multiq_cli.core.arrays import IndexArray, Mask, RealArray
from multiq_cli.errors import InputError
from multiq_cli.solvers.geometry.shape_file import Gap, Geometry, Plate
from multiq_cli.solvers.surface.mesh import connected_labels

NO_PIXEL = -1
CELLS_PER_WAVELENGTH = 15  # unless `cell` is given

_CELLS_PER_PART = 12  # along the largest part, at the least, unless `cell` is given
_SAME = 2e-6  # of the largest part: coordinates this close are one
_NARROWEST = 10  # of that distance: the least width of a plate
_RIM = 0.2  # of a cell: the row on each side of a plate's edge, where the charge crowds, and of a probe's foot
_RIM_SLACK = 0.6  # of that row

# The end of a port that was rounded in typing goes to a line that is nearer than both of these.
_PORT_SLACK_OF_GAP = 0.01
_PORT_SLACK_OF_CELL = 0.02

# The first line beside a slot is at the larger of these distances, and the others at multiples of that.
_FIRST_ROW_OF_SLOT = 1 / 6
_FIRST_ROW_OF_CELL = 1 / 300
_ROW_GROWTH = np.array([1, 4, 16, 64])


class _Line(NamedTuple):
    """Where a grid line is wanted, and within what distance another one will do."""

    position: float
    slack: float


@dataclass(frozen=True)
class Ruler:
    """The `marks` along one axis that need a line, and the number of `cells` between each two."""

    marks: RealArray
    cells: RealArray

    def between(self, low: float, high: float) -> "Ruler":
        """The part between the marks that are nearest to these two coordinates."""
        first, last = np.abs(self.marks[:, None] - [low, high]).argmin(axis=0)
        return Ruler(self.marks[first : last + 1], self.cells[first:last])

    @property
    def lines(self) -> RealArray:
        """The coordinates of all grid lines."""
        lines = []
        for (start, end), cells in zip(pairwise(self.marks), self.cells, strict=True):
            lines.append(np.linspace(start, end, int(cells), endpoint=False))
        return np.concatenate([*lines, self.marks[-1:]])


@dataclass(frozen=True)
class Slot:
    """A slot between two `plates`: along an `axis`, the first ends a `width` before the second begins.

    `side` is the shortest side of either plate.
    """

    plates: tuple[int, int]
    axis: int
    width: float
    side: float


def slots(plates: Sequence[Plate]) -> list[Slot]:
    """Where the edge of a plate runs along another plate, without touching it."""
    boxes = _boxes(plates)
    overlaps = _overlaps(boxes)
    same = _SAME * np.ptp(boxes, axis=1).max()
    signs = np.where(np.abs(overlaps) > same, np.sign(overlaps), 0)
    runs_along = np.all(np.sort(signs) == [-1, 0, 1], axis=-1)  # apart on one axis, level on one, abreast on one
    ends_before = boxes[:, None, 1] + same < boxes[:, 0]
    found = []
    for first, second, axis in np.argwhere(runs_along[..., None] & ends_before).tolist():
        side = min(_width(plates[first]), _width(plates[second]))
        found.append(Slot((first, second), axis, -overlaps[first, second, axis], side))
    return found


def rulers(geometry: Geometry, wavelength: float) -> list[list[Ruler]]:
    """The rulers of each plate along x, y and z. They tell a mesh's size before it is made."""
    plates = geometry.plates
    boxes = _boxes(plates)
    overlaps = _overlaps(boxes)
    apart = -overlaps.min(axis=-1)
    touching = apart <= _SAME * np.ptp(boxes, axis=1).max()
    largest = max(np.ptp(boxes[part], axis=(0, 1)).max() for part in _clusters(touching))
    cell = geometry.cell or min(wavelength / CELLS_PER_WAVELENGTH, largest / _CELLS_PER_PART)
    same = _SAME * largest
    _check(plates, overlaps, same)

    found: list[list[Ruler]] = [[] for _ in plates]
    for members in _clusters(apart < cell):
        gaps = _gaps_within(geometry.gaps, boxes[members], same)
        grid = _Grid([plates[n] for n in members], gaps, cell, same, divides_pixels=geometry.cell is not None)
        for axis in range(3):
            ruler = grid.ruler(axis)
            for n in members:
                found[n].append(ruler.between(*boxes[n, :, axis]))
    return found


def _boxes(plates: Sequence[Plate]) -> RealArray:
    """The low and the high corner (M, 2, 3) of each plate."""
    return np.array([(plate.low, plate.high) for plate in plates])


def _overlaps(boxes: RealArray) -> RealArray:
    """How far each two boxes overlap along each axis, (M, M, 3). It is negative where they are apart."""
    low, high = boxes.swapaxes(0, 1)
    return np.asarray(np.minimum(high[:, None], high) - np.maximum(low[:, None], low))


def _width(plate: Plate) -> float:
    """The shorter side of a plate."""
    return float(np.sort(plate.size)[1])


def _clusters(linked: Mask) -> list[list[int]]:
    """The sets of plates that hang together, where `linked` (M, M) says which two do."""
    labels = connected_labels(len(linked), *np.nonzero(linked))
    return [np.flatnonzero(labels == label).tolist() for label in np.unique(labels)]


def _check(plates: Sequence[Plate], overlaps: RealArray, same: float) -> None:
    shares_area = (overlaps.min(axis=-1) >= -same) & (np.sum(overlaps > same, axis=-1) == 2)
    pairs = np.argwhere(np.triu(shares_area, 1))
    if len(pairs):
        first, second = pairs[0] + 1
        raise InputError(
            f"plates {first} and {second} overlap. Let one end where the other begins: they are joined there."
        )
    for number, plate in enumerate(plates, 1):
        if _width(plate) < _NARROWEST * same:
            raise InputError(f"plate {number} is too narrow to mesh beside the others. Check its corners.")


def _gaps_within(gaps: Sequence[Gap], boxes: RealArray, same: float) -> list[Gap]:
    """The gaps whose middle lies in the bounding box of these `boxes`."""
    low = boxes[:, 0].min(axis=0) - same
    high = boxes[:, 1].max(axis=0) + same
    return [gap for gap in gaps if np.all((low <= gap.middle) & (gap.middle <= high))]


@dataclass(frozen=True)
class _Grid:
    """The grid that some `plates` share. `cell` is its largest cell, and coordinates within `same` are one."""

    plates: Sequence[Plate]
    gaps: Sequence[Gap]
    cell: float
    same: float
    divides_pixels: bool

    def ruler(self, axis: int) -> Ruler:
        """The lines at the edges of plates and pixels, at the ends of ports, and for narrow rows outside of pixels."""
        marks = np.sort(np.concatenate([plate.lines(axis) for plate in self.plates]))
        marks = marks[np.diff(marks, prepend=-np.inf) > self.same]
        rows = [*self._beside_slots(axis), *self._rims(axis)]
        in_pixels = self._in_pixels(axis, np.array([row.position for row in rows]))
        rows = [row for row, is_in_pixels in zip(rows, in_pixels, strict=True) if not is_in_pixels]
        for line in (*self._ends_of_ports(axis), *rows):
            if np.abs(marks - line.position).min() > line.slack:
                marks = np.sort(np.append(marks, line.position))
        cells = np.maximum(np.ceil((np.diff(marks) - self.same) / self.cell), 1)
        if not self.divides_pixels:
            cells[self._in_pixels(axis, (marks[1:] + marks[:-1]) / 2)] = 1
        return Ruler(marks, cells)

    def _in_pixels(self, axis: int, positions: RealArray) -> Mask:
        """Which of the `positions` lie within the span of a plate that has pixels."""
        inside = np.zeros(len(positions), bool)
        for plate in self.plates:
            if plate.pixels:
                inside |= (plate.low[axis] - self.same < positions) & (positions < plate.high[axis] + self.same)
        return inside

    def _ends_of_ports(self, axis: int) -> Iterator[_Line]:
        for gap in self.gaps:
            slack = max(self.same, min(_PORT_SLACK_OF_GAP * gap.length, _PORT_SLACK_OF_CELL * self.cell))
            yield _Line(gap.start[axis], slack)
            yield _Line(gap.end[axis], slack)

    def _rims(self, axis: int) -> Iterator[_Line]:
        """The lines beside the edges of wide plates, and of probes, which stand at an angle to a broad plate."""
        one_cell = self.cell + self.same
        plain = [plate for plate in self.plates if not plate.pixels]
        wide = [plate for plate in plain if plate.size[axis] > one_cell]
        broad_planes = {tuple(plate.axes) for plate in wide if _width(plate) > one_cell}
        probes = [plate for plate in plain if broad_planes - {tuple(plate.axes)}]
        row = _RIM * self.cell
        for plate in wide + probes:
            for edge in plate.lines(axis):
                yield _Line(edge - row, _RIM_SLACK * row)
                yield _Line(edge + row, _RIM_SLACK * row)

    def _beside_slots(self, axis: int) -> Iterator[_Line]:
        """The lines beside slots. The charge crowds within a slot's own width, so rows start narrower and grow."""
        for slot in slots(self.plates):
            if slot.axis != axis:
                continue
            before, after = (self.plates[n] for n in slot.plates)
            offsets = max(_FIRST_ROW_OF_SLOT * slot.width, _FIRST_ROW_OF_CELL * self.cell) * _ROW_GROWTH
            for plate, edge, inwards in ((before, before.high[axis], -1), (after, after.low[axis], 1)):
                farthest = min(plate.size[axis] / 4, _RIM * self.cell / 2)
                for offset in offsets[offsets < farthest]:
                    yield _Line(edge + inwards * offset, offset / 2)


def triangle_count(rulers: Sequence[Sequence[Ruler]]) -> float:
    """The number of triangles that `triangles` would give."""
    cells = 0.0
    for own in rulers:
        cells += math.prod(max(float(ruler.cells.sum()), 1) for ruler in own)
    return 2 * cells


def triangles(plates: Sequence[Plate], rulers: Sequence[Sequence[Ruler]]) -> tuple[RealArray, IndexArray]:
    """The corners (T, 3, 3) of two triangles for each cell, and each one's pixel, counted through all plates."""
    all_corners, pixels = [], []
    first_pixel = 0
    for plate, own in zip(plates, rulers, strict=True):
        grid = np.stack(np.meshgrid(*(ruler.lines for ruler in own), indexing="ij"), axis=-1).squeeze()
        a, b, c, d = grid[:-1, :-1], grid[1:, :-1], grid[1:, 1:], grid[:-1, 1:]
        corners = np.stack([a, b, c, a, c, d], axis=2).reshape(-1, 3, 3)
        all_corners.append(corners)
        if plate.pixels:
            centres = corners.mean(axis=1)
            places = [np.searchsorted(plate.lines(axis), centres[:, axis]) - 1 for axis in plate.axes]
            pixels.append(first_pixel + np.ravel_multi_index(places, plate.pixels, mode="clip"))
            first_pixel += math.prod(plate.pixels)
        else:
            pixels.append(np.full(len(corners), NO_PIXEL))
    return np.concatenate(all_corners), np.concatenate(pixels)
