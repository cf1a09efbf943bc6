"""A triangulated surface in well-known text: TIN (((x y z, x y z, x y z, x y z)), ...)."""

import re

from multiq_cli.errors import InputError, quoted
from multiq_cli.files.text import as_string, plain_text
from multiq_cli.solvers.geometry.meshes.elements import MeshFile, cut_off

_RING = re.compile(r"\(\s*\(([^()]*)\)\s*\)")


def recognizes(head: bytes) -> bool:
    return re.match(rb"\s*TIN\s*(Z\s*)?\(", head) is not None


def read(content: bytes) -> MeshFile:
    text = as_string(plain_text(content))
    rings = _RING.findall(text)
    brackets = 2 * len(rings) + 1
    if text.count("(") != brackets or text.count(")") != brackets:
        raise cut_off("or damaged, for its brackets do not pair up")
    mesh = MeshFile()
    for ring in rings:
        try:
            *corners, closing = map(_point, ring.split(","))
        except ValueError:
            raise InputError(f"the numbers of {quoted(ring)} cannot be read. Export the mesh again.") from None
        if corners[:1] != [closing]:
            raise InputError(f"the triangle {quoted(ring)} does not end where it begins. Export the mesh again.")
        first = len(mesh.nodes)
        mesh.nodes.update(enumerate(corners, first))
        mesh.add_face(range(first, len(mesh.nodes)))
    return mesh


def _point(text: str) -> tuple[float, float, float]:
    x, y, z = map(float, text.split()[:3])  # a measure may follow
    return x, y, z
