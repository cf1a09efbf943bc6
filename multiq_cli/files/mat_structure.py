"""Checking the structure of a MATLAB file of version 5 to 7, since SciPy's reader crashes on some damaged ones."""

import struct
import zlib
from collections.abc import Iterator

_HEADER_BYTES = 128
_TAG_BYTES = 8
_MATRIX, _COMPRESSED = 14, 15
_PLAIN_TYPES = (1, 2, 3, 4, 5, 6, 7, 9, 12, 13, 16, 17, 18)  # numbers and text

# The classes of matrices. Those below text hold other matrices, and so do those above the numbers.
_TEXT, _SPARSE, _LAST_NUMERIC = 4, 5, 15
_CLASS_BITS, _COMPLEX_BIT = 0xFF, 0x800
_PARTS = 4  # flags, dimensions, name and real values
_SPARSE_INDICES = 2


def check_structure(content: bytes, most_bytes: int) -> None:
    """Raise ValueError or zlib.error for a damaged file. No variable is unpacked beyond `most_bytes`."""
    order = "<" if content[_HEADER_BYTES - 2 : _HEADER_BYTES] == b"IM" else ">"
    for kind, data in _elements(memoryview(content)[_HEADER_BYTES:], order):
        if kind == _COMPRESSED:
            unpacked = zlib.decompressobj().decompress(data, most_bytes)
            for inner_kind, inner_data in _elements(memoryview(unpacked), order):
                _check_element(inner_kind, inner_data, order)
        else:
            _check_element(kind, data, order)


def _elements(data: memoryview, order: str) -> Iterator[tuple[int, memoryview]]:
    """The type and the bytes of each element in a row."""
    offset = 0
    while offset + _TAG_BYTES <= len(data):
        kind, size = struct.unpack_from(f"{order}II", data, offset)
        start = offset + _TAG_BYTES
        if kind >> 16:  # a small element has its size beside its type, and its bytes within the tag
            yield kind & 0xFFFF, data[start - 4 : start]
            offset = start
            continue
        if start + size > len(data):
            raise ValueError("an array is shorter than it says")
        yield kind, data[start : start + size]
        padding = 0 if kind == _COMPRESSED else -size % _TAG_BYTES
        offset = start + size + padding


def _check_element(kind: int, data: memoryview, order: str) -> None:
    if kind in _PLAIN_TYPES or (kind == _MATRIX and not data):
        return
    if kind != _MATRIX:
        raise ValueError(f"no values have the type {kind}")
    parts = list(_elements(data, order))
    (flags,) = struct.unpack_from(f"{order}I", data, _TAG_BYTES)
    matrix_class = flags & _CLASS_BITS
    if _TEXT <= matrix_class <= _LAST_NUMERIC:
        needed = _PARTS
        if matrix_class == _SPARSE:
            needed += _SPARSE_INDICES
        if flags & _COMPLEX_BIT:
            needed += 1
        if len(parts) < needed or any(part_kind == _MATRIX for part_kind, _ in parts):
            raise ValueError("an array lacks its values")
    for part_kind, part in parts:
        _check_element(part_kind, part, order)
