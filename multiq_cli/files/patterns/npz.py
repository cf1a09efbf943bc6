"""Our own `.npz`: all ports in one file, each for 1 W incident on `z0` ohms."""

import io
import lzma
import math
import tokenize
import zipfile
import zlib
from typing import Any

import numpy as np
from numpy.lib import format as npy
from numpy.typing import NDArray

from multiq_cli.errors import InputError
from multiq_cli.files.patterns.export import Export, Pattern
from multiq_cli.files.patterns.grid import on_sphere

NAMES = ("frequency_hz", "theta_deg", "phi_deg", "z0", "field")
MAX_SAMPLES = 2**27
"""The most directions that a set may have, over all its ports and frequencies."""

_MOST_NUMBERS = 2 * MAX_SAMPLES
_PIECE_BYTES = 2**24
# What zipfile and NumPy raise for a damaged archive, an encrypted one, or a header that is no Python literal.
_DAMAGE = (
    OSError,
    EOFError,
    ValueError,
    TypeError,
    RuntimeError,
    SyntaxError,
    tokenize.TokenError,
    zipfile.BadZipFile,
    zlib.error,
    lzma.LZMAError,
)


def recognizes(head: bytes) -> bool:
    return head.startswith((b"PK\x03\x04", b"PK\x05\x06"))


def holds_patterns(path: str) -> bool:
    """Whether an archive may hold patterns, and not operators, which are kept in `.npz` files too."""
    try:
        with zipfile.ZipFile(path) as archive:
            return "Z.npy" not in archive.namelist()
    except _DAMAGE:
        return True


def read(content: bytes) -> Export:
    frequency, theta, phi, z0, field = _arrays(content)
    ports = field.shape[1] if field.ndim == 5 else 0
    fits = field.shape == (frequency.size, ports, theta.size, phi.size, 2) and z0.size in (1, ports)
    if not fits or not field.size:
        raise InputError(
            f"field has the shape {field.shape}, but must be ({frequency.size} frequencies, ports, {theta.size} "
            f"thetas, {phi.size} phis, 2), with one z0 or one for each port. Save it that way."
        )
    are_real = all(array.dtype.kind != "c" for array in (frequency, theta, phi, z0))
    are_finite = all(np.isfinite(array).all() for array in (frequency, theta, phi, z0, field))
    if not (are_real and are_finite and z0.min() > 0):
        raise InputError("the arrays must hold finite numbers, all real but the field, and z0 above zero. Check them.")

    all_theta, all_phi = (angles.ravel() for angles in np.meshgrid(theta, phi, indexing="ij"))
    patterns: list[list[Pattern]] = [[] for _ in range(ports)]
    for hertz, fields in zip(frequency.ravel().tolist(), field, strict=True):
        for port, values in enumerate(fields):
            sphere = on_sphere(all_theta, all_phi, values.reshape(-1, 2))
            patterns[port].append(Pattern(float(hertz), sphere, source=1.0))
    references = np.broadcast_to(z0.ravel().astype(float), ports)
    return Export(patterns, "wave", z0=tuple(references.tolist()))


def _arrays(content: bytes) -> list[NDArray[Any]]:
    """The arrays of `NAMES`. Nothing is ever unpickled."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            return [_array(archive, name) for name in NAMES]
    except _DAMAGE as error:
        raise InputError(f"this is no .npz of plain numbers, or it is damaged ({error}). Save it again.") from None


def _array(archive: zipfile.ZipFile, name: str) -> NDArray[Any]:
    """One array. Unlike `numpy.load`, this takes memory for the numbers that are there, whatever the header says."""
    if f"{name}.npy" not in archive.namelist():
        raise InputError(f"the array {name} is missing. Patterns need {', '.join(NAMES)}.")
    with archive.open(f"{name}.npy") as stream:
        major_version, _ = npy.read_magic(stream)
        read_header = npy.read_array_header_1_0 if major_version == 1 else npy.read_array_header_2_0
        shape, is_fortran, dtype = read_header(stream)
        if dtype.kind not in "iufc":
            raise InputError(f"the array {name} does not hold plain numbers. Save it as real or complex ones.")
        count = math.prod(shape)
        if not 0 <= count <= _MOST_NUMBERS:
            raise InputError(
                f"the array {name} claims the shape {shape}, which is past the limit of 134 million samples. "
                "Export fewer frequencies or angles, or save the file again if it is damaged."
            )
        data = bytearray()
        while missing := count * dtype.itemsize - len(data):
            piece = stream.read(min(missing, _PIECE_BYTES))
            if not piece:
                raise InputError(f"the array {name} is too short for its shape {shape}. Save or copy the file again.")
            data += piece
    return np.frombuffer(data, dtype).reshape(shape, order="F" if is_fortran else "C")
