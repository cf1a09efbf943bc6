"""NASTRAN bulk data: grid points in any coordinate system, shells, and rods. The numbers of properties are tags."""

import re
from dataclasses import dataclass

import numpy as np

from multiq_cli.core.arrays import RealArray
from multiq_cli.errors import InputError, quoted
from multiq_cli.files.text import as_string, plain_text
from multiq_cli.solvers.geometry.meshes.elements import MeshFile
from multiq_cli.solvers.geometry.meshes.nastran_cards import Card, cards

_BASIC = 0  # the number of the global coordinate system
_DEEPEST = 100  # systems that are each defined in the next
_CORNERS = {
    **dict.fromkeys(("CTRIA3", "CTRIA6", "CTRIAR"), 3),
    **dict.fromkeys(("CQUAD", "CQUAD4", "CQUAD8", "CQUAD9", "CQUADR", "CSHEAR"), 4),
}
_WIRES = ("CROD", "CBAR", "CBEAM", "CBEAM3", "CBEND", "CTUBE")

# The names of elements begin with C. These are volumes, springs, dampers and masses.
_NO_THIN_METAL = re.compile(r"C(TETRA|PYRA|PENTA|HEXA|ELAS|BUSH|GAP|DAMP|VISC|MASS|ONM|END$)")


def recognizes(head: bytes) -> bool:
    return re.search(rb"(?im)^(BEGIN +BULK|GRID\*?[ \t,]+\d)", head) is not None


def read(content: bytes) -> MeshFile:
    mesh = MeshFile()
    grid = _Grid()
    for card in cards(as_string(plain_text(content))):
        name = card.name
        if name in ("GRID", "GRDSET") or re.fullmatch("CORD[12][RCS]", name):
            grid.add(card)
        elif name in _CORNERS:
            mesh.add_face([card.integer(2 + n) for n in range(_CORNERS[name])], _property_of(card))
        elif name in _WIRES:
            mesh.add_path([card.integer(2), card.integer(3)], _property_of(card))
        elif name == "CONROD":  # a rod without a property
            mesh.add_path([card.integer(1), card.integer(2)])
        elif name.startswith(("INCLUDE", "BEGIN", "=")):
            raise InputError(f"{quoted(name)} is not followed. Export the whole mesh as one plain file.", card.line)
        elif name.startswith(("C", "GRID ")) and not _NO_THIN_METAL.match(name):
            raise InputError(
                f"the card {quoted(name)} is not read. Export the surface as GRID and CTRIA3 cards, with fields of 8 "
                "or 16 columns or between commas.",
                card.line,
            )
    with np.errstate(all="ignore"):  # coordinates that are not finite are refused where they are used
        mesh.nodes = {number: grid.position(number).tolist() for number in grid.points}
    return mesh


def _property_of(card: Card) -> tuple[str, ...]:
    return (card.text(1),) if card.text(1) else ()


@dataclass(frozen=True)
class _System:
    """A coordinate system of the `kind` R, C or S, with its `origin` and the rows of its `axes` in the global one."""

    kind: str
    origin: RealArray
    axes: RealArray

    def to_global(self, coordinates: tuple[float, float, float]) -> RealArray:
        """From x, y, z; from r, θ, z in a cylindrical system; or from r, θ, φ in a spherical one, in degrees."""
        local = np.array(coordinates)
        if self.kind == "C":
            radius = local[0]
            theta = np.radians(local[1])
            local[:2] = radius * np.cos(theta), radius * np.sin(theta)
        elif self.kind == "S":
            theta, phi = np.radians(local[1:])
            local = local[0] * np.array([np.sin(theta) * np.cos(phi), np.sin(theta) * np.sin(phi), np.cos(theta)])
        return np.asarray(self.origin + local @ self.axes)


class _Grid:
    """The grid points and the coordinate systems, which may refer to each other in any order."""

    def __init__(self) -> None:
        self.points: dict[int, Card] = {}
        self._default_system = _BASIC
        self._definitions: dict[int, Card] = {}
        self._systems = {_BASIC: _System("R", np.zeros(3), np.eye(3))}

    def add(self, card: Card) -> None:
        if card.name == "GRDSET":
            self._default_system = card.integer(1, _BASIC)
            return
        known = self.points if card.name == "GRID" else self._definitions
        number = card.integer(0)
        if known.setdefault(number, card).fields != card.fields:
            raise InputError(f"{card.name} {number} is defined twice. Give each its own number.", card.line)
        if card.name.startswith("CORD1") and card.text(4):  # such a card may define a second system
            self.add(Card(card.name, card.fields[4:8], card.line))

    def position(self, number: int, depth: int = 0) -> RealArray:
        """The global coordinates of a grid point."""
        card = self.points[number]
        return self._system(card.integer(1, self._default_system), card, depth).to_global(card.point(2))

    def _system(self, number: int, user: Card, depth: int) -> _System:
        if number not in self._systems:
            if number not in self._definitions or depth > _DEEPEST:
                raise InputError(
                    f"the coordinate system {number} is not defined, or only by itself. Export the mesh in global "
                    "coordinates.",
                    user.line,
                )
            self._systems[number] = self._defined_by(self._definitions[number], depth + 1)
        return self._systems[number]

    def _defined_by(self, card: Card, depth: int) -> _System:
        """A system is given by its origin, a point on its z axis, and a point in its x-z plane."""
        origin, on_z, in_xz = self._three_points(card, depth)
        z = on_z - origin
        y = np.cross(z, in_xz - origin)
        axes = np.array([np.cross(y, z), y, z])
        lengths = np.linalg.norm(axes, axis=1, keepdims=True)
        if not lengths.min() > 0:
            raise InputError(f"the three points of {card.name} lie on one line. Export the mesh again.", card.line)
        return _System(card.name[-1], origin, axes / lengths)

    def _three_points(self, card: Card, depth: int) -> list[RealArray]:
        """CORD1 names three grid points, and CORD2 states their coordinates in another system."""
        if card.name.startswith("CORD1"):
            numbers = [card.integer(index) for index in (1, 2, 3)]
            if not all(number in self.points for number in numbers):
                raise InputError(f"{card.name} uses a grid point that is not defined. Export it too.", card.line)
            return [self.position(number, depth) for number in numbers]
        if len(card.fields) <= 8:
            raise InputError(f"{card.name} lacks the line with its third point. Export the mesh again.", card.line)
        outer = self._system(card.integer(1, _BASIC), card, depth)
        return [outer.to_global(card.point(first)) for first in (2, 5, 8)]
