"""Our own `.npz`: all ports in one file, each for 1 W incident on `z0` ohms."""

import io
import math
import zipfile
import zlib

import numpy as np

from multiq_cli.errors import InputError
from multiq_cli.readers.patterns.element import Block, Element, on_sphere

NAMES = ("frequency_hz", "theta_deg", "phi_deg", "z0", "field")


def holds_patterns(path: str) -> bool:
    """Operators are kept in such archives too."""
    try:
        with zipfile.ZipFile(path) as archive:
            return "Z.npy" not in archive.namelist()
    except (OSError, zipfile.BadZipFile):
        return True


def read(content: bytes, most_bytes: int) -> tuple[list[Element], list[float]]:
    """The ports' patterns and their references. Nothing is ever unpickled."""
    try:
        with np.load(io.BytesIO(content), allow_pickle=False) as archive:
            if missing := [name for name in NAMES if name not in archive.files]:
                raise InputError(f"the array {missing[0]} is missing. Patterns need {', '.join(NAMES)}.")
            if sum(each.file_size for each in archive.zip.infolist()) > 2 * most_bytes:
                raise InputError("the patterns are larger than the limit. Export fewer frequencies or angles.")
            frequency, theta, phi, z0, field = (archive[name] for name in NAMES)
    except (OSError, ValueError, EOFError, TypeError, zipfile.BadZipFile, zlib.error) as error:
        raise InputError(f"this is no .npz of plain numbers, or it is damaged ({error}). Save it again.") from None
    ports = field.shape[1] if field.ndim == 5 else 0
    if (
        not ports
        or field.shape != (frequency.size, ports, theta.size, phi.size, 2)
        or z0.size not in (1, ports)
        or not field.size
    ):
        raise InputError(
            f"field has the shape {field.shape}, but must be ({frequency.size} frequencies, ports, {theta.size} "
            "thetas, "
            f"{phi.size} phis, 2), with one z0 or one for each port. Save it that way."
        )
    plain = all(each.dtype.kind in "iuf" and math.isfinite(each.sum()) for each in (frequency, theta, phi, z0))
    if not (plain and field.dtype.kind in "fc" and np.isfinite(field).all() and z0.min() > 0):
        raise InputError("the arrays must hold finite numbers, all real but the field, and z0 above zero. Check them.")
    directions = [each.ravel() for each in np.meshgrid(theta, phi, indexing="ij")]
    elements = [
        Element(
            "wave",
            [
                Block(float(f), *on_sphere(directions[0], directions[1], each.reshape(-1, 2)), 1)
                for f, each in zip(frequency.ravel(), own, strict=True)
            ],
        )
        for own in field.swapaxes(0, 1)
    ]
    return elements, np.broadcast_to(z0.ravel().astype(float), ports).tolist()
