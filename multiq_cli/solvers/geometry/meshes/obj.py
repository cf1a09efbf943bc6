"""Wavefront OBJ. Objects and groups are its named groups, and materials are tags."""

import io
import re
from collections.abc import Iterator

from multiq_cli.errors import InputError, quoted
from multiq_cli.files.text import as_string, plain_text
from multiq_cli.solvers.geometry.meshes.elements import MeshFile

_FREE_FORM = ("curv", "surf", "call")
_WITHOUT_METAL = (
    *("vt", "vn", "vp", "p", "s", "mg", "mtllib", "usemap", "maplib", "lod", "bevel", "c_interp", "d_interp"),
    *("shadow_obj", "trace_obj", "ctech", "stech", "cstype", "deg"),
)


def recognizes(head: bytes) -> bool:
    return re.search(rb"(?m)^v([ \t]+[-+.\deE]+){3}", head) is not None


def read(content: bytes) -> MeshFile:
    text = plain_text(content)
    mesh = MeshFile()
    names: dict[str, list[str]] = {"o": [], "g": [], "usemtl": []}
    groups: tuple[str, ...] = ()
    for number, (keyword, *words) in _statements(as_string(text)):
        try:
            if keyword == "v":
                x, y, z = map(float, words[:3])  # a weight or a colour may follow
                mesh.nodes[len(mesh.nodes) + 1] = x, y, z
            elif keyword == "f":
                mesh.add_face(_vertices(words, len(mesh.nodes)), groups)
            elif keyword == "l":
                mesh.add_path(_vertices(words, len(mesh.nodes)), groups)
            elif keyword in names:
                names[keyword] = words if keyword == "g" or not words else [" ".join(words)]
                if keyword == "o":
                    names["g"] = []
                mesh.named_groups.update(names["o"], names["g"])
                groups = (*names["o"], *names["g"], *names["usemtl"])
            elif keyword in _FREE_FORM:
                raise InputError(f"{keyword} gives free-form geometry or another file. Export the surface as polygons.")
            elif keyword not in _WITHOUT_METAL:
                raise InputError(f"{quoted(keyword)} is no statement of an OBJ mesh. Export the mesh again.")
        except ValueError:
            statement = quoted(" ".join([keyword, *words]))
            raise InputError(f"the numbers of {statement} cannot be read. Export the mesh again.", number) from None
        except InputError as error:
            raise InputError(error.cause, number) from None
    mesh.check_end(text)
    return mesh


def _statements(text: str) -> Iterator[tuple[int, list[str]]]:
    """The line number and the words of each statement. A backslash continues it on the next line."""
    words: list[str] = []
    for number, line in enumerate(io.StringIO(text), 1):
        code = line.partition("#")[0].rstrip()
        words += code.removesuffix("\\").split()
        if words and not code.endswith("\\"):
            yield number, words
            words = []


def _vertices(words: list[str], defined: int) -> list[int]:
    """The vertices of words like `7/1/2`. A negative one counts back from the last of those `defined` so far."""
    numbers = [int(word.partition("/")[0]) for word in words]
    return [defined + 1 + number if number < 0 else number for number in numbers]
