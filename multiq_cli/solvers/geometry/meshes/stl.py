"""STL. meshlane reads a binary file. The solids of a text file are its named groups, which meshlane would drop."""

import io
import re

from multiq_cli.errors import InputError, quoted
from multiq_cli.files.text import as_string, plain_text
from multiq_cli.solvers.geometry.meshes import library
from multiq_cli.solvers.geometry.meshes.elements import MeshFile, cut_off

_TITLE_BYTES = 80
_HEADER_BYTES = 84
_FACET_BYTES = 50
_WITHOUT_METAL = ("facet", "outer", "endfacet", "color")


def recognizes(head: bytes) -> bool:
    """Whether it is a text file. A binary one may begin with `solid` too, but has no such second line."""
    return re.match(rb"(?i)\s*solid[^\n]*\s+(color[^\n]*\s+)?(facet|endsolid)", head) is not None


def is_binary(content: bytes) -> bool:
    """Whether the file is as long as the count in a binary header says."""
    return len(content) == _binary_size(content)


def read(content: bytes) -> MeshFile:
    if is_binary(content):
        return library.read_as(".stl", content)
    text = plain_text(content)
    if recognizes(text) or (b"\0" not in text and b"\0" not in content[_TITLE_BYTES:_HEADER_BYTES]):
        return _read_text(as_string(text))
    size = _binary_size(content)
    if len(content) < size:
        raise cut_off("before the last of the triangles that it announces")
    if len(content[size:].rstrip(b"\0")) >= _FACET_BYTES:
        raise InputError("the file holds more triangles than its header says. Export the mesh again.")
    return library.read_as(".stl", content[:size])


def _binary_size(content: bytes) -> int:
    return _HEADER_BYTES + _FACET_BYTES * int.from_bytes(content[_TITLE_BYTES:_HEADER_BYTES], "little")


def _read_text(text: str) -> MeshFile:
    if "endsolid" not in text.rstrip().rpartition("\n")[2].lower():
        raise cut_off("before its endsolid")
    mesh = MeshFile()
    groups: tuple[str, ...] = ()
    first_corner = 0
    for number, line in enumerate(io.StringIO(text), 1):
        words = line.split()
        if not words:
            continue
        keyword = words[0].lower()
        if keyword == "vertex":
            mesh.nodes[len(mesh.nodes)] = _vertex(words, number)
        elif keyword == "endloop":
            if len(mesh.nodes) - first_corner != 3:
                raise InputError("a facet does not have three vertices. Export the mesh again.", number)
            mesh.add_face(range(first_corner, len(mesh.nodes)), groups)
            first_corner = len(mesh.nodes)
        elif keyword == "solid":
            groups = (" ".join(words[1:]),) if words[1:] else ()
            mesh.named_groups.update(groups)
        elif keyword != "endsolid" and keyword not in _WITHOUT_METAL:
            raise InputError(f"{quoted(words[0])} is no word of an STL file. Export the mesh again.", number)
    if first_corner < len(mesh.nodes):
        raise cut_off("within its last facet")
    return mesh


def _vertex(words: list[str], line: int) -> tuple[float, float, float]:
    try:
        x, y, z = map(float, words[1:])
    except ValueError:
        raise InputError(
            f"{quoted(' '.join(words))} is not three numbers with decimal points. Export the mesh again.", line
        ) from None
    return x, y, z
