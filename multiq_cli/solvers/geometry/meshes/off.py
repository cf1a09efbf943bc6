"""Geomview's OFF: the counts, a line for each vertex, and a line for each face."""

import io
import re
from collections.abc import Iterator

from multiq_cli.errors import InputError, quoted
from multiq_cli.files.text import as_string, plain_text
from multiq_cli.solvers.geometry.meshes.elements import MeshFile, cut_off

_KEYWORD = r"(ST)?C?N?OFF\b"  # its prefixes announce values behind a vertex's coordinates


def recognizes(head: bytes) -> bool:
    return re.match(rb"(#[^\n]*\n|\s)*" + _KEYWORD.encode(), head) is not None


def read(content: bytes) -> MeshFile:
    rows = _rows(as_string(plain_text(content)))
    mesh = MeshFile()
    number, words = next(rows)
    try:
        if re.fullmatch(_KEYWORD, words[0]):
            words = words[1:]
        if not words:
            number, words = next(rows)
        vertices, faces = map(int, words[:2])
        for vertex in range(vertices):
            number, words = next(rows)
            x, y, z = map(float, words[:3])
            mesh.nodes[vertex] = x, y, z
        for _ in range(faces):
            number, words = next(rows)
            count = int(words[0])
            if len(words) <= count:
                raise cut_off(f"within the face of line {number}")
            mesh.add_face([int(word) for word in words[1 : 1 + count]])  # a colour may follow
    except ValueError:
        row = quoted(" ".join(words))
        raise InputError(f"the numbers of {row} cannot be read. Export the mesh again.", number) from None
    return mesh


def _rows(text: str) -> Iterator[tuple[int, list[str]]]:
    """The number and the words of each line that has some. Asking for one too many is an error."""
    for number, line in enumerate(io.StringIO(text), 1):
        if words := line.partition("#")[0].split():
            yield number, words
    raise cut_off("before the vertices and faces that it announces")
