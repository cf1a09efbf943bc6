"""Gmsh's own format in the versions 2, 4.0 and 4.1, as text or binary. Physical groups are its named groups."""

import re

from multiq_cli.errors import InputError, quoted
from multiq_cli.files.text import plain_text
from multiq_cli.solvers.geometry.meshes.cursor import Cursor
from multiq_cli.solvers.geometry.meshes.elements import Element, MeshFile, cut_off, is_surface_or_line

_FORMAT = re.compile(rb"\$MeshFormat\s+(\d(?:\.\d)?) +([01]) +([48])[ \r]*\n")
_PHYSICAL_NAME = re.compile(r'([0-3])\s+([0-9]{1,18})\s+"?(.*?)"?')
_INT, _DOUBLE = "i", "d"
_CURVE, _SURFACE = 1, 2
_FIRST_ORDER_NODES = {
    **{"vertex": 1, "line": 2, "triangle": 3, "quad": 4},
    **{"tetra": 4, "pyramid": 5, "wedge": 6, "hexahedron": 8},
}
_NOT_READ = {
    "ParametricNodes": "Save the mesh with Mesh.SaveParametric = 0.",
    "PartitionedEntities": "Save the mesh without partitions.",
}


def recognizes(head: bytes) -> bool:
    return re.search(rb"(?m)^\$(MeshFormat|NOD)\s", head) is not None


def read(content: bytes) -> MeshFile:
    header = _FORMAT.search(content)
    if not header or header[2] == b"0":
        content = plain_text(content)
        header = _FORMAT.search(content)
    if not header or not header[1].startswith((b"2", b"4")):
        raise InputError("the file states no version 2 or 4 of Gmsh's format. Save the mesh as one of them.")
    cursor = Cursor(content)
    cursor.offset = header.end()
    if header[2] == b"1":  # the integer 1 follows, which shows the order of the bytes
        cursor.byte_order = "<" if content.startswith(b"\1", cursor.offset) else ">"
    size_code = "Q" if header[3] == b"8" else "I"
    return _Reader(cursor, float(header[1]), size_code).read()


class _Reader:
    """Reads the sections in turn. Until the end, a group goes by its number, since its name may come last."""

    def __init__(self, cursor: Cursor, version: float, size_code: str) -> None:
        self._cursor = cursor
        self._version = version
        self._size = size_code
        self._mesh = MeshFile()
        self._names: dict[str, str] = {}
        self._entity_groups: dict[tuple[int, int], tuple[str, ...]] = {}

    def read(self) -> MeshFile:
        cursor = self._cursor
        is_old = self._version < 4
        sections = {
            "PhysicalNames": self._read_names,
            "Entities": self._read_entities,
            "Nodes": self._read_node_list if is_old else self._read_node_blocks,
            "Elements": self._read_element_list if is_old else self._read_element_blocks,
        }
        self._skip_section("MeshFormat")
        while title := cursor.line():
            section = title.removeprefix("$")
            if not re.fullmatch(r"\$\w+", title):
                raise cursor.error(f"{quoted(title)} stands where a section should begin.")
            if section in _NOT_READ:
                raise InputError(f"the section {title} is not read. {_NOT_READ[section]}")
            if section not in sections:
                self._skip_section(section)
                continue
            sections[section]()
            if cursor.line() != f"$End{section}":
                raise cursor.error(f"the section {title} is cut off, or does not end where its counts say.")
        self._mesh.faces = self._named(self._mesh.faces)
        self._mesh.lines = self._named(self._mesh.lines)
        return self._mesh

    def _skip_section(self, section: str) -> None:
        if not self._cursor.skip_past(rb"\$End" + section.encode()):
            raise cut_off(f"within the section {quoted(section)}")

    def _read_names(self) -> None:
        cursor = self._cursor
        for _ in range(cursor.count_in(cursor.line())):
            line = cursor.line()
            found = _PHYSICAL_NAME.fullmatch(line)
            if not found:
                raise cursor.error(f"{quoted(line)} is not the dimension, number and name of a group.")
            if found[3]:
                self._names[_group(int(found[1]), int(found[2]))] = found[3]

    def _read_entities(self) -> None:
        """Version 4 gives the groups of each point, curve, surface and volume, and not of each element."""
        cursor = self._cursor
        for dimension, count in enumerate(cursor.numbers(4, self._size)):
            is_point = dimension == 0
            for _ in range(count):
                entity = cursor.integer(_INT)
                cursor.numbers(3 if is_point and self._version > 4 else 6, _DOUBLE)  # its bounding box
                tags = cursor.numbers(cursor.integer(self._size), _INT)
                self._entity_groups[dimension, entity] = tuple(_group(dimension, tag) for tag in tags)
                if not is_point:
                    cursor.numbers(cursor.integer(self._size), _INT)  # the entities that bound it

    def _read_node_list(self) -> None:
        cursor = self._cursor
        for _ in range(cursor.count_in(cursor.line())):
            number = cursor.integer(_INT)
            self._mesh.nodes[number] = cursor.numbers(3, _DOUBLE)

    def _read_node_blocks(self) -> None:
        cursor = self._cursor
        for _ in range(self._block_count()):
            dimension, _, is_parametric, count = self._block_header()
            width = 3 + dimension if is_parametric else 3
            numbers = cursor.numbers(count, self._size) if self._version > 4 else None
            for n in range(count):
                number = numbers[n] if numbers else cursor.integer(_INT)
                self._mesh.nodes[number] = cursor.numbers(width, _DOUBLE)[:3]

    def _read_element_list(self) -> None:
        """In version 2, the first tag of an element is its group, or 0. A binary file has runs of one type."""
        cursor = self._cursor
        left = cursor.count_in(cursor.line())
        while left > 0:
            if cursor.byte_order:
                element_type, count, tag_count = cursor.numbers(3, _INT)
            else:
                _, element_type, tag_count = cursor.numbers(3, _INT)
                count = 1
            kind, node_count = self._kind(element_type)
            dimension = _CURVE if kind.startswith("line") else _SURFACE
            for _ in range(count):
                if cursor.byte_order:
                    cursor.integer(_INT)  # the element's own number
                tags = cursor.numbers(tag_count, _INT)
                groups = (_group(dimension, tags[0]),) if tags and tags[0] else ()
                self._mesh.add_cell(kind, cursor.numbers(node_count, _INT), groups)
            left -= count

    def _read_element_blocks(self) -> None:
        cursor = self._cursor
        code = self._size if self._version > 4 else _INT
        for _ in range(self._block_count()):
            dimension, entity, element_type, count = self._block_header()
            kind, node_count = self._kind(element_type)
            groups = self._entity_groups.get((dimension, entity), ())
            is_wanted = is_surface_or_line(kind)
            for _ in range(count):
                _, *nodes = cursor.numbers(1 + node_count, code)
                if is_wanted:
                    self._mesh.add_cell(kind, nodes, groups)

    def _block_count(self) -> int:
        return int(self._cursor.numbers(4 if self._version > 4 else 2, self._size)[0])

    def _block_header(self) -> tuple[int, int, int, int]:
        """The dimension and number of a block's entity, what kind of block it is, and its count."""
        dimension, entity, kind = self._cursor.numbers(3, _INT)
        if self._version == 4:
            dimension, entity = entity, dimension
        if not 0 <= dimension <= 3:
            raise self._cursor.error(f"a block has the dimension {dimension}.")
        return dimension, entity, kind, self._cursor.integer(self._size)

    def _kind(self, element_type: int) -> tuple[str, int]:
        """The name of an element type, like `triangle6`, and its number of nodes."""
        from meshlane.gmsh import gmsh_to_meshio_type

        if element_type not in gmsh_to_meshio_type:
            raise InputError(f"elements of type {element_type} are not read. Mesh with Mesh.ElementOrder = 1.")
        kind = gmsh_to_meshio_type[element_type]
        shape = kind.rstrip("0123456789")
        return kind, int(kind.removeprefix(shape) or _FIRST_ORDER_NODES[shape])

    def _named(self, elements: list[Element]) -> list[Element]:
        """Each element once, with the names of all its groups. Version 2 repeats it for each of them."""
        merged: dict[frozenset[int], Element] = {}
        for nodes, groups in elements:
            names = tuple(self._names.get(group, group) for group in groups)
            self._mesh.named_groups.update(names)
            first = merged.get(frozenset(nodes), Element(nodes, ()))
            merged[frozenset(nodes)] = Element(first.nodes, first.groups + names)
        return list(merged.values())


def _group(dimension: int, tag: int) -> str:
    """What a group is called if it has no name. Each dimension has its own numbers, and a sign is an orientation."""
    prefix = ("point ", "curve ", "", "volume ")[dimension]
    return f"{prefix}{abs(tag)}"
