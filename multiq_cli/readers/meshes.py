"""Surface meshes, in any format that meshio reads."""

import io
import warnings
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path

import numpy as np

from multiq_cli.errors import InputError, blaming
from multiq_cli.readers.source import Source
from multiq_cli.theory.arrays import RealArray

_HALVES = {"triangle": [[0, 1, 2]], "quad": [[0, 1, 2], [0, 2, 3]]}


def read_triangles(name: str) -> RealArray:
    """Their corners (T, 3, 3). A quadrilateral is cut in two, and a curved cell is taken as flat."""
    import meshio

    with blaming(name):
        if not (content := Source(name).read().strip()):
            raise InputError("the file is empty. Export the mesh again.")
        if content.isascii() and b"facet normal" in content[:500] and b"endsolid" not in content[-500:]:
            raise InputError("the file is cut off before its endsolid. Export the mesh again.")
        try:
            with (
                redirect_stdout(io.StringIO()),
                redirect_stderr(io.StringIO()),
                warnings.catch_warnings(action="ignore"),
            ):
                mesh = meshio.read(name)
            kinds = [(cells.type.rstrip("0123456789"), cells.data) for cells in mesh.cells]
            found = [mesh.points[data[:, _HALVES[kind]].reshape(-1, 3)] for kind, data in kinds if kind in _HALVES]
        except (Exception, SystemExit):  # each format has its own errors, and meshio prints them and exits
            known = Path(name).suffix.lower() in meshio.extension_to_filetypes
            cause = "meshio cannot read it" if known else "its ending names no mesh format"
            raise InputError(f"{cause}. Export the surface as .stl, .msh, .obj, .ply or .vtk.") from None
        if not sum(map(len, found)):
            raise InputError("the mesh has no triangles. Export the metal's surface, not its volume or its outline.")
        if any(kind == "polygon" for kind, _ in kinds):
            raise InputError("the mesh has faces with more than four corners. Export it as triangles.")
        corners = np.concatenate(found).astype(float)
        if not np.isfinite(corners).all():
            raise InputError("the mesh holds values that are not finite numbers. Export it again.")
        return np.pad(corners[..., :3], [(0, 0), (0, 0), (0, max(3 - corners.shape[-1], 0))])
