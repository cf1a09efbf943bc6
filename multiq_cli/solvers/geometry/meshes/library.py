"""The formats that meshlane reads rightly, such as binary STL, VTU, Abaqus, Medit and SU2."""

import io
import math
import re
import tempfile
import warnings
from collections.abc import Iterator
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path
from typing import Any

import numpy as np

from multiq_cli.errors import InputError, quoted
from multiq_cli.files.text import plain_text
from multiq_cli.solvers.geometry.meshes.elements import MAX_ELEMENTS, MeshFile, cut_off, is_surface_or_line

_ADVICE = "Export the surface as .stl, .msh, .obj, .nas, .ply or .vtk."
_TAGS = ("gmsh:physical", "CellEntityIds", "medit:ref", "netgen:index", "su2:tag", "avsucd:material", "cell_tags")
_GMSH_ENTITY = re.compile(r"(Line|Surface|Volume)\d+")  # the sets that Gmsh makes by itself in an Abaqus file
_WITHOUT_COUNTS = (".inp", ".dato", ".post")
_VTK_GRID = re.compile(rb"(?im)^ *DIMENSIONS +(\d{1,18}) +(\d{1,18}) +(\d{1,18})")
_VTU_PIECE = re.compile(rb"<Piece\s")
_SKIPPED_CELLS = re.compile(r"cannot handle \(type \d+\)|unsupported element type \S+|could not parse line")

# meshlane's readers of these formats would wait for ever at the end of a cut file, so they get a `_FiniteFile`.
_BINARY_STREAMS = ("ansys", "mdpa")
_TEXT_STREAMS = ("tecplot", "su2")
_MOST_READS_AT_THE_END = 100

# These hold volumes alone, cannot be read, or are told by their content and have their own readers.
_NOT_TRIED = ("tetgen", "openfoam", "svg", "gmsh")


class _FiniteFile(io.FileIO):
    """A file that raises EOFError when it is read again and again at its end."""

    _reads_at_the_end = 0

    def readinto(self, buffer: Any) -> int | None:
        size = super().readinto(buffer)
        if not size:
            self._reads_at_the_end += 1
        if self._reads_at_the_end > _MOST_READS_AT_THE_END:
            raise EOFError
        return size


def read(name: str, content: bytes) -> MeshFile:
    """Sets of cells are the named groups, and the usual arrays of whole numbers on the cells are tags."""
    _check_grid(content)
    _check_pieces(content)
    loaded = _load(name)
    points = np.asarray(loaded.points, float)
    if points.ndim != 2 or points.shape[1] < 2:
        raise InputError(f"the mesh has no points. {_ADVICE}")
    in_space = np.zeros((len(points), 3))
    in_space[:, : points.shape[1]] = points[:, :3]
    named_groups = {name for name in loaded.cell_sets if not _GMSH_ENTITY.fullmatch(name)}
    mesh = MeshFile(nodes=dict(enumerate(in_space.tolist())), named_groups=named_groups)
    for index, block in enumerate(loaded.cells):
        if is_surface_or_line(block.type):
            for nodes, groups in zip(block.data, _groups(loaded, index), strict=True):
                mesh.add_cell(block.type, np.ravel(nodes).tolist(), tuple(groups))
    is_surface_alone = all(is_surface_or_line(block.type) for block in loaded.cells)
    if name.lower().endswith(_WITHOUT_COUNTS) and is_surface_alone:
        mesh.check_end(plain_text(content))
    return mesh


def read_as(ending: str, content: bytes) -> MeshFile:
    """Read `content` in the format of this `ending`. meshlane needs it in a file."""
    try:
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, f"mesh{ending}")
            path.write_bytes(content)
            return read(str(path), content)
    except OSError as error:
        raise InputError(f"a temporary copy cannot be written ({error.strerror}). Set TMPDIR to a folder.") from None


def _check_pieces(content: bytes) -> None:
    """Of a VTU file in several pieces, meshlane would keep the cells of the last alone."""
    pieces = len(_VTU_PIECE.findall(content))
    if pieces > 1:
        raise InputError(f"the mesh is saved in {pieces} pieces. Save it as one piece, or its surface as .vtp.")


def _check_grid(content: bytes) -> None:
    """A structured grid of VTK states its size in three numbers, from which meshlane would make every point."""
    grid = _VTK_GRID.search(content)
    if grid and math.prod(map(int, grid.groups())) > MAX_ELEMENTS:
        raise InputError(f"the grid has more points than the limit of {MAX_ELEMENTS:,}. {_ADVICE}")


def _load(name: str) -> Any:
    """meshlane's mesh, in the first of the formats with this ending that can be read."""
    failure = InputError(f"its ending names no format of surface meshes. {_ADVICE}")
    for file_format in _formats(name):
        printed = io.StringIO()
        try:
            with redirect_stdout(printed), redirect_stderr(printed), warnings.catch_warnings(action="ignore"):
                loaded = _load_as(name, file_format)
        except EOFError:
            failure = cut_off("before its end")
        except ImportError as error:
            failure = InputError(f"this format needs the package {error.name}, which is not installed. {_ADVICE}")
        except (Exception, SystemExit):  # each format has its own errors, and meshlane prints some and exits
            failure = InputError(f"the file is damaged, cut off, or not of the format of its ending. {_ADVICE}")
        else:
            if skipped := _SKIPPED_CELLS.search(" ".join(printed.getvalue().split())):
                raise InputError(f"some of its cells are not read: {quoted(skipped[0])}. {_ADVICE}")
            return loaded
    raise failure


def _formats(name: str) -> Iterator[str]:
    import meshlane

    for ending, formats in meshlane.extension_to_filetypes.items():
        if Path(name).name.lower().endswith(ending):
            yield from (each for each in formats if each not in _NOT_TRIED)


def _load_as(name: str, file_format: str) -> Any:
    import meshlane

    if file_format in _BINARY_STREAMS:
        with io.BufferedReader(_FiniteFile(name)) as stream:
            return meshlane.read(stream, file_format)
    if file_format in _TEXT_STREAMS:
        with io.TextIOWrapper(io.BufferedReader(_FiniteFile(name)), "utf-8-sig", "replace") as text:
            return meshlane.read(text, file_format)
    return meshlane.read(name, file_format)


def _groups(loaded: Any, block: int) -> list[list[str]]:
    """The names of the groups of each cell in one block of meshlane's mesh."""
    groups: list[list[str]] = [[] for _ in loaded.cells[block].data]
    try:
        for name, members in loaded.cell_sets.items():
            for cell in () if members[block] is None else members[block]:
                groups[cell].append(name)
        for key in loaded.cell_data.keys() & _TAGS:
            for own, tag in zip(groups, np.ravel(loaded.cell_data[key][block]).tolist(), strict=True):
                own.append(str(int(tag)))
    except (IndexError, TypeError, ValueError, OverflowError):
        raise InputError(f"its groups do not fit its cells. {_ADVICE}") from None
    return groups
