"""The nodes, faces and lines of a mesh file, which the reader of each format fills in."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from multiq_cli.core.arrays import RealArray
from multiq_cli.errors import InputError, quoted

MAX_ELEMENTS = 10**6
"""Of faces, and of lines. No machine could solve a tenth as many."""

MAX_CORNERS = 1000
"""Of one face."""

_FARTHEST = 1e12
_CORNERS = {"triangle": 3, "quad": 4}
_NO_SURFACE = ("vertex", "empty", "tetra", "hexahedron", "wedge", "pyramid", "polyhedron", "penta_prism", "hexa_prism")


class Element(NamedTuple):
    """A face with its corners in order, or a straight line with its two ends, and the groups that it is in."""

    nodes: tuple[int, ...]
    groups: tuple[str, ...]


@dataclass
class MeshFile:
    """What a mesh file holds, but for its volume elements. `nodes` has x, y and z for each node's number.

    `named_groups` are those that someone set up, of which the user must choose the metal. The others are tags that a
    program gives by itself, such as a number for each face of a solid. They can be chosen too, but need not be.
    """

    nodes: dict[int, Sequence[float]] = field(default_factory=dict)
    faces: list[Element] = field(default_factory=list)
    lines: list[Element] = field(default_factory=list)
    named_groups: set[str] = field(default_factory=set)
    notes: list[str] = field(default_factory=list)

    def add_face(self, corners: Sequence[int], groups: tuple[str, ...] = ()) -> None:
        if not 3 <= len(corners) <= MAX_CORNERS:
            raise InputError(f"a face has {len(corners)} corners, not 3 to {MAX_CORNERS}. Export it as triangles.")
        _append(self.faces, Element(tuple(corners), groups))

    def add_path(self, nodes: Sequence[int], groups: tuple[str, ...] = ()) -> None:
        """Add a line from each of the `nodes` to the next."""
        for n in range(1, len(nodes)):
            _append(self.lines, Element((nodes[n - 1], nodes[n]), groups))

    def add_strip(self, nodes: Sequence[int], groups: tuple[str, ...] = ()) -> None:
        """Add a triangle for each three `nodes` in a row."""
        for start in range(len(nodes) - 2):
            corners = nodes[start : start + 3]
            if len(set(corners)) == 3:  # a strip turns round by repeating a node
                self.add_face(corners, groups)

    def add_cell(self, kind: str, nodes: Sequence[int], groups: tuple[str, ...] = ()) -> None:
        """Add a cell whose `kind` is named as meshlane does, like `triangle6`. A curved one is taken as flat."""
        shape = kind.rstrip("0123456789")
        if shape in _CORNERS:
            self.add_face(nodes[: _CORNERS[shape]], groups)
        elif shape == "polygon":
            self.add_face(nodes, groups)
        elif shape == "pixel":  # a rectangle whose corners are listed row by row
            self.add_face([*nodes[:2], *reversed(nodes[2:])], groups)
        elif shape == "line":
            self.add_path(nodes[:2], groups)
        elif is_surface_or_line(kind):
            raise InputError(f"cells of the kind {quoted(kind)} are not read. Export the surface as flat triangles.")

    def check_end(self, text: bytes) -> None:
        """Look for a cut in the `text` of a format that has neither counts nor a mark at its end."""
        if not self.faces or text.endswith(b"\n"):
            return
        used: set[int] = set()
        for element in (*self.faces, *self.lines):
            used.update(element.nodes)
        if not used >= self.nodes.keys():
            raise cut_off("within its last line, and some vertices are in no face")
        self.notes.append("The mesh's last line has no end, so the file may be cut off. Check its metal with --plot.")

    def points(self, numbers: Iterable[int]) -> RealArray:
        """The coordinates (N, 3) of the nodes with these `numbers`."""
        try:
            points = np.array([self.nodes[number] for number in numbers], float).reshape(-1, 3)
        except KeyError as error:
            raise InputError(
                f"an element uses node {error.args[0]}, which the file does not define. Export the mesh again."
            ) from None
        if not np.all(np.abs(points) < _FARTHEST):
            raise InputError(f"the mesh holds values that are not finite numbers below {_FARTHEST:g}. Export it again.")
        return points


def is_surface_or_line(kind: str) -> bool:
    """Whether cells of this `kind` may be thin metal, which points and volumes cannot."""
    return kind.rstrip("0123456789") not in _NO_SURFACE


def cut_off(where: str) -> InputError:
    """The error for a file that ends too soon."""
    return InputError(f"the file is cut off {where}. Export the mesh again.")


def _append(elements: list[Element], element: Element) -> None:
    if len(elements) == MAX_ELEMENTS:
        raise InputError(f"the mesh has more elements than the limit of {MAX_ELEMENTS:,}. Mesh it more coarsely.")
    elements.append(element)
