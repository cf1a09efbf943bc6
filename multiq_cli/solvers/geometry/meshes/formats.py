"""Telling the format of a mesh file: by its content, and else by its ending."""

from pathlib import Path

from multiq_cli.errors import InputError
from multiq_cli.files.source import Source
from multiq_cli.files.text import plain_text
from multiq_cli.machine import free_memory
from multiq_cli.solvers.geometry.meshes import gmsh, library, nastran, obj, off, ply, stl, vtk, vtp, wkt
from multiq_cli.solvers.geometry.meshes.elements import MeshFile

_HEAD_BYTES = 2**16
_BYTES_IN_MEMORY = 40  # for each byte of a file, at the most

_BY_CONTENT = (
    (gmsh.recognizes, gmsh.read),
    (vtk.recognizes, vtk.read),
    (vtp.recognizes, vtp.read),
    (ply.recognizes, ply.read),
    (off.recognizes, off.read),
    (stl.recognizes, stl.read),
    (wkt.recognizes, wkt.read),
    (nastran.recognizes, nastran.read),
    (obj.recognizes, obj.read),
)
_BY_ENDING = {
    **{".stl": stl.read, ".obj": obj.read, ".off": off.read, ".ply": ply.read, ".vtp": vtp.read, ".wkt": wkt.read},
    **dict.fromkeys((".nas", ".bdf", ".fem"), nastran.read),
}


def read_mesh(name: str) -> MeshFile:
    """The nodes, faces and lines in a file of any format."""
    content = Source(name).read()
    if not content.strip():
        raise InputError("the file is empty. Export the mesh again.")
    if _BYTES_IN_MEMORY * len(content) > free_memory():
        raise InputError("the file is too large for the free memory. Export the metal's surface alone, more coarsely.")
    if stl.is_binary(content):
        return stl.read(content)
    head = plain_text(content[:_HEAD_BYTES])
    for recognizes, read in _BY_CONTENT:
        if recognizes(head):
            return read(content)
    ending = Path(name).suffix.lower()
    if ending in _BY_ENDING:
        return _BY_ENDING[ending](content)
    return library.read(name, content)
