"""VTK's legacy files of POLYDATA or an UNSTRUCTURED_GRID, as text or binary. Gmsh's CellEntityIds are tags."""

import re
from collections.abc import Sequence
from itertools import pairwise

from multiq_cli.errors import InputError, quoted
from multiq_cli.files.text import plain_text
from multiq_cli.solvers.geometry.meshes.cursor import Cursor
from multiq_cli.solvers.geometry.meshes.elements import MeshFile, cut_off

_DATASET = re.compile(rb"(?i)\n\s*(ASCII|BINARY)\s+DATASET\s+(\w+)")
_TAGS = rb"(?m)^(SCALARS CellEntityIds int[ 1\r]*\nLOOKUP_TABLE \w+|CellEntityIds 1 \d+ int)[ \r]*\n"
_CODES = {
    **{"char": "b", "signed_char": "b", "unsigned_char": "B", "short": "h", "unsigned_short": "H"},
    **{"int": "i", "unsigned_int": "I", "long": "q", "unsigned_long": "Q", "vtkidtype": "i"},
    **{"vtktypeint32": "i", "vtktypeuint32": "I", "vtktypeint64": "q", "vtktypeuint64": "Q"},
    **{"float": "f", "double": "d"},
}

_POLY_VERTEX, _POLY_LINE, _STRIP, _POLYGON = 2, 4, 6, 7
_POLYDATA_TYPES = {"VERTICES": _POLY_VERTEX, "LINES": _POLY_LINE, "POLYGONS": _POLYGON, "TRIANGLE_STRIPS": _STRIP}
_CELL_TYPES = {
    "line": (3, 21, 35, 68, 75),
    "triangle": (5, 22, 34, 69, 76),
    "quad": (9, 23, 28, 30, 70, 77),
    "polygon": (_POLYGON,),
    "pixel": (8,),
    "vertex": (0, 1, _POLY_VERTEX),
    "polyhedron": (*range(10, 17), *range(24, 28), 29, 31, 32, 33, 37, 41, 42, *range(71, 75), *range(78, 82)),
}
_KINDS = {cell_type: kind for kind, cell_types in _CELL_TYPES.items() for cell_type in cell_types}


def recognizes(head: bytes) -> bool:
    """Whether it is a legacy file, and not one of the structured grids, which meshlane reads."""
    dataset = _DATASET.search(head)
    is_structured = dataset is not None and dataset[2].upper() not in (b"POLYDATA", b"UNSTRUCTURED_GRID")
    return head.lstrip().lower().startswith(b"# vtk datafile") and not is_structured


def read(content: bytes) -> MeshFile:
    cursor = _behind_header(content)
    mesh = MeshFile()
    cells: list[list[int]] = []
    types: list[int] = []
    while line := cursor.line():
        keyword, first, second, *_ = [*line.upper().split(), "", ""]
        if keyword == "POINTS":
            code = _code(cursor, second)
            for n in range(cursor.count_in(first)):
                mesh.nodes[n] = cursor.numbers(3, code)
        elif keyword == "CELLS" or keyword in _POLYDATA_TYPES:
            cells += _cells(cursor, cursor.count_in(first), cursor.count_in(second))
            if keyword in _POLYDATA_TYPES:
                types += [_POLYDATA_TYPES[keyword]] * (len(cells) - len(types))
        elif keyword == "CELL_TYPES":
            types += cursor.numbers(cursor.count_in(first), "i")
        elif keyword == "FIELD":
            _skip_field(cursor, cursor.count_in(second))
        elif keyword == "METADATA":
            cursor.skip_past(rb"\n\r?\n")
        elif keyword in ("POINT_DATA", "CELL_DATA"):
            break
        else:
            raise cursor.error(f"{quoted(line)} stands where a section of a VTK file should begin.")
    if len(types) != len(cells):
        raise cut_off("before the types of its cells")
    for cell_type, nodes, groups in zip(types, cells, _tags(cursor, len(cells)), strict=True):
        _add(mesh, cell_type, nodes, groups)
    return mesh


def _behind_header(content: bytes) -> Cursor:
    header = _DATASET.search(content)
    is_binary = header is not None and header[1].upper() == b"BINARY"
    if not is_binary:
        content = plain_text(content)
        header = _DATASET.search(content)
    if not header:
        raise cut_off("before its DATASET")
    cursor = Cursor(content, ">" if is_binary else None)
    cursor.offset = header.end()
    return cursor


def _code(cursor: Cursor, type_name: str) -> str:
    if type_name.lower() not in _CODES:
        raise cursor.error(f"values of the type {quoted(type_name.lower())} are not read.")
    return _CODES[type_name.lower()]


def _cells(cursor: Cursor, count: int, size: int) -> list[list[int]]:
    """The nodes of each cell. Version 5 lists where each begins, and older ones put its length in front of it."""
    if cursor.content.startswith(b"OFFSETS", cursor.offset):
        offsets = _index_array(cursor, count)
        nodes = _index_array(cursor, size)
        if offsets != sorted(offsets) or (offsets and (offsets[0], offsets[-1]) != (0, size)):
            raise cursor.error("the OFFSETS do not fit the CONNECTIVITY.")
        return [nodes[start:end] for start, end in pairwise(offsets)]
    cells = [cursor.numbers(cursor.integer("i"), "i") for _ in range(count)]
    if count + sum(map(len, cells)) != size:
        raise cursor.error("the cells do not have the size that their title states.")
    return cells


def _index_array(cursor: Cursor, count: int) -> list[int]:
    code = _code(cursor, cursor.line().partition(" ")[2])
    if code in "fd":
        raise cursor.error("the cells are not given as whole numbers.")
    return cursor.numbers(count, code)


def _skip_field(cursor: Cursor, arrays: int) -> None:
    """Pass over data of the whole set, such as ParaView's time."""
    for _ in range(arrays):
        title = cursor.line()
        if title == "METADATA":
            cursor.skip_past(rb"\n\r?\n")
            title = cursor.line()
        _, components, tuples, type_name, *_ = [*title.split(), "", "", "", ""]
        count = cursor.count_in(components) * cursor.count_in(tuples)
        if type_name == "string":
            cursor.skip_past(rb"\n(?=POINTS )")
            return
        cursor.numbers(count, _code(cursor, type_name))


def _tags(cursor: Cursor, count: int) -> list[tuple[str, ...]]:
    """The groups of each of so many cells."""
    if not cursor.skip_past(_TAGS):
        return [() for _ in range(count)]
    return [(str(tag),) for tag in cursor.numbers(count, "i")]


def _add(mesh: MeshFile, cell_type: int, nodes: Sequence[int], groups: tuple[str, ...]) -> None:
    if cell_type == _POLY_LINE:
        mesh.add_path(nodes, groups)
    elif cell_type == _STRIP:
        mesh.add_strip(nodes, groups)
    elif cell_type in _KINDS:
        mesh.add_cell(_KINDS[cell_type], nodes, groups)
    else:
        raise InputError(f"cells of type {cell_type} are not read. Export the surface as flat triangles.")
