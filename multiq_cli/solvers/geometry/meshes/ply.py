"""Stanford's PLY, as text or binary. Its header lists the kinds of element, and the properties of each."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

from multiq_cli.errors import InputError, quoted
from multiq_cli.files.text import plain_text
from multiq_cli.solvers.geometry.meshes.cursor import Cursor
from multiq_cli.solvers.geometry.meshes.elements import MeshFile, cut_off

_BYTE_ORDERS = {"ascii": None, "binary_little_endian": "<", "binary_big_endian": ">"}
_INTEGERS = {
    **{"char": "b", "uchar": "B", "short": "h", "ushort": "H", "int": "i", "uint": "I"},
    **{"int8": "b", "uint8": "B", "int16": "h", "uint16": "H", "int32": "i", "uint32": "I"},
    **{"int64": "q", "uint64": "Q"},
}
_CODES = {**_INTEGERS, "float": "f", "double": "d", "float32": "f", "float64": "d"}


class _Property(NamedTuple):
    """One number with this `code` of the module `struct`, or a list of them behind its length."""

    code: str
    length_code: str | None = None


@dataclass
class _Kind:
    """A kind of element, of which the file has `count`."""

    name: str
    count: int
    properties: list[tuple[str, _Property]] = field(default_factory=list)


def recognizes(head: bytes) -> bool:
    return head.startswith(b"ply\n")


def read(content: bytes) -> MeshFile:
    is_binary = b"\nformat binary" in content.partition(b"end_header")[0]
    cursor = Cursor(content if is_binary else plain_text(content))
    mesh = MeshFile()
    for kind in _header(cursor):
        if kind.name == "tristrips":
            raise InputError("strips of triangles are not read from PLY. Export the surface as plain triangles.")
        if not kind.properties:
            continue
        for _ in range(kind.count):
            values = {name: _value(cursor, layout) for name, layout in kind.properties}
            try:
                _add(mesh, kind.name, values)
            except (KeyError, TypeError, ValueError, OverflowError):
                raise cursor.error(f"the element {quoted(kind.name)} lacks its usual properties.") from None
    if not is_binary and cursor.line():
        raise cursor.error("the file holds more elements than its header says.")
    return mesh


def _header(cursor: Cursor) -> list[_Kind]:
    """The kinds of element. The cursor is left at the first, and set to the file's format."""
    kinds: list[_Kind] = []
    byte_order = None
    while True:
        line = cursor.line()
        match line.split():
            case []:
                raise cut_off("within its header")
            case ["end_header"]:
                cursor.byte_order = byte_order
                return kinds
            case ["format", name, _] if name in _BYTE_ORDERS:
                byte_order = _BYTE_ORDERS[name]
            case ["element", name, count]:
                kinds.append(_Kind(name, cursor.count_in(count)))
            case ["property", "list", length, item, name] if kinds and length in _INTEGERS and item in _CODES:
                kinds[-1].properties.append((name, _Property(_CODES[item], _INTEGERS[length])))
            case ["property", number, name] if kinds and number in _CODES:
                kinds[-1].properties.append((name, _Property(_CODES[number])))
            case [keyword, *_] if keyword not in ("ply", "comment", "obj_info"):
                raise cursor.error(f"the header is cut off or damaged at {quoted(line)}.")


def _value(cursor: Cursor, layout: _Property) -> Any:
    if layout.length_code:
        return cursor.numbers(cursor.integer(layout.length_code), layout.code)
    return cursor.numbers(1, layout.code)[0]


def _add(mesh: MeshFile, kind: str, values: dict[str, Any]) -> None:
    if kind == "vertex":
        mesh.nodes[len(mesh.nodes)] = float(values["x"]), float(values["y"]), float(values.get("z", 0))
    elif kind == "face":
        mesh.add_face(values["vertex_indices" if "vertex_indices" in values else "vertex_index"])
    elif kind == "edge":
        mesh.add_path([int(values["vertex1"]), int(values["vertex2"])])
