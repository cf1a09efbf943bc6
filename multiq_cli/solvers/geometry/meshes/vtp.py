"""VTK's XML form of PolyData, as ParaView saves a surface. Its arrays are text, Base64 or raw bytes."""

import base64
import re
import zlib
from itertools import pairwise
from typing import Any
from xml.etree import ElementTree

import numpy as np

from multiq_cli.errors import InputError, quoted
from multiq_cli.solvers.geometry.meshes.elements import MAX_ELEMENTS, MeshFile, cut_off

_APPENDED = re.compile(rb'<AppendedData +encoding="(\w+)" *>\s*_')
_ZLIB = "vtkZLibDataCompressor"
_MOST_BYTES = 64 * MAX_ELEMENTS  # of one array, once it is unpacked
_DAMAGE = (ElementTree.ParseError, zlib.error, LookupError, OverflowError, SyntaxError, TypeError, ValueError)


def recognizes(head: bytes) -> bool:
    return re.search(rb'<VTKFile [^<>]*type="PolyData"', head) is not None


def read(content: bytes) -> MeshFile:
    if b"</VTKFile>" not in content:
        raise cut_off("before its </VTKFile>")
    mesh = MeshFile()
    try:
        document = _Document(content)
        for piece in document.root.iter("Piece"):
            _add_piece(mesh, document, piece)
    except _DAMAGE:
        raise InputError("its XML or one of its arrays is damaged. Export the mesh again.") from None
    return mesh


class _Document:
    """The XML of a file, and the data that is appended to it."""

    def __init__(self, content: bytes) -> None:
        self._appended = b""
        self._is_raw = False
        if start := _APPENDED.search(content):
            self._appended = content[start.end() : content.rindex(b"</AppendedData>")]
            self._is_raw = start[1] == b"raw"
            content = content[: start.start()] + b"</VTKFile>"
        self.root = ElementTree.fromstring(content)
        self._compressor = self.root.get("compressor")
        if self._compressor and self._compressor != _ZLIB:
            raise InputError(f"{quoted(self._compressor)} is not read. Save the file with ZLib, or uncompressed.")
        self._size_type = self._dtype(self.root.get("header_type", "UInt32"))

    def array(self, piece: ElementTree.Element, path: str) -> list[Any]:
        """The numbers of the DataArray at a `path`, or none if the piece lacks it."""
        element = piece.find(path)
        if element is None:
            return []
        dtype = self._dtype(element.attrib["type"])
        text = "".join([element.text or "", *(child.tail or "" for child in element)])
        form = element.get("format", "ascii")
        if form == "ascii":
            return list(map(float if dtype.kind == "f" else int, text.split()))
        if form == "binary":
            data = _decoded(text.encode())
        else:
            data = self._appended[int(element.attrib["offset"]) :]
            data = data if self._is_raw else _decoded(data)
        return list(np.frombuffer(self._unpacked(data), dtype).tolist())

    def _dtype(self, name: str) -> np.dtype[Any]:
        if not re.fullmatch(r"(U?Int|Float)\d+", name):
            raise InputError(f"values of the type {quoted(name)} are not read. Export the mesh again.")
        return np.dtype(name.lower()).newbyteorder(">" if self.root.get("byte_order") == "BigEndian" else "<")

    def _unpacked(self, data: bytes) -> bytes:
        """The bytes of an array, which follow their length, or else the count and the sizes of compressed blocks."""
        width = self._size_type.itemsize
        (count,) = np.frombuffer(data, self._size_type, 1).tolist()
        if not self._compressor:
            return np.frombuffer(data, np.uint8, count, width).tobytes()
        _, _, _, *sizes = np.frombuffer(data, self._size_type, 3 + count).tolist()
        start = (3 + count) * width
        unpacked = bytearray()
        for size in sizes:
            unpacked += zlib.decompressobj().decompress(data[start : start + size], _MOST_BYTES)
            start += size
            if len(unpacked) >= _MOST_BYTES:
                raise InputError("the mesh is too large to solve. Mesh it more coarsely.")
        return bytes(unpacked)


def _decoded(text: bytes) -> bytes:
    """Base64 in which several runs follow each other, each with its own padding."""
    return b"".join(base64.b64decode(run) for run in re.findall(rb"[^=]+=*", text))


def _add_piece(mesh: MeshFile, document: _Document, piece: ElementTree.Element) -> None:
    """Each piece counts its own points from zero."""
    first = len(mesh.nodes)
    points = np.reshape(document.array(piece, "Points/DataArray"), (int(piece.attrib["NumberOfPoints"]), 3))
    mesh.nodes.update(enumerate(points.tolist(), first))
    for kind, add in (("Polys", mesh.add_face), ("Strips", mesh.add_strip), ("Lines", mesh.add_path)):
        nodes = [first + node for node in document.array(piece, f"{kind}/DataArray[@Name='connectivity']")]
        offsets = [0, *document.array(piece, f"{kind}/DataArray[@Name='offsets']")]
        announced = int(piece.get(f"NumberOf{kind}", 0))
        if len(offsets) != 1 + announced or offsets != sorted(offsets) or offsets[-1] != len(nodes):
            raise InputError(f"its {kind} do not fit their counts. Export the mesh again.")
        for start, end in pairwise(offsets):
            add(nodes[start:end])
