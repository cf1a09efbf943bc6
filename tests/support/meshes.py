"""One small mesh in many formats, written as their programs write them. It is a strip of 4 by 140 mm."""

import base64
import struct
import zlib

import numpy as np

POINTS = [(x, float(y), 0.0) for y in range(-70, 71, 14) for x in (-2.0, 2.0)]
TRIANGLES = [each for n in range(0, 20, 2) for each in ((n, n + 1, n + 3), (n, n + 3, n + 2))]

# An air box around it: an octahedron, whose points follow those of the strip.
BOX_POINTS = [(90.0, 0, 0), (-90.0, 0, 0), (0, 90.0, 0), (0, -90.0, 0), (0, 0, 90.0), (0, 0, -90.0)]
BOX_TRIANGLES = [(x, y, z) for x in (22, 23) for y in (24, 25) for z in (26, 27)]


def lines(form, rows, first=0):
    """A line for each row, where {n} counts from 1. `first` is added to each value."""
    return "".join(form.format(*(value + first for value in row), n=n) + "\n" for n, row in enumerate(rows, 1))


def obj(face="f {} {} {}", first=1):
    head = "# Blender, Länge in mm\nmtllib a.mtl\no Strip\n"
    normals = "vn 0 0 1\nvt 0 0\ns off\nusemtl Copper\n"
    return (head + lines("v {} {} {}", POINTS) + normals + lines(face, TRIANGLES, first)).encode("cp1252")


def stl_solid(name, triangles):
    points = POINTS + BOX_POINTS
    loops = [lines("vertex {} {} {}", [points[n] for n in triangle]) for triangle in triangles]
    facets = "".join(f"facet normal 0 0 1\nouter loop\n{loop}endloop\nendfacet\n" for loop in loops)
    return f"solid {name}\n{facets}endsolid {name}\n".encode()


def binary_stl():
    facets = [struct.pack("<12fH", 0, 0, 1, *np.ravel([POINTS[n] for n in each]), 0) for each in TRIANGLES]
    return b"solid strip".ljust(80) + struct.pack("<I", len(facets)) + b"".join(facets)


def polydata(more=""):
    head = "# vtk DataFile Version 3.0\nstrip\nASCII\nDATASET POLYDATA\nPOINTS 22 float\n"
    return (head + lines("{} {} {}", POINTS) + "POLYGONS 20 80\n" + lines("3 {} {} {}", TRIANGLES) + more).encode()


def binary_polydata():
    head = b"# vtk DataFile Version 5.1\nvtk output\nBINARY\nDATASET POLYDATA\nPOINTS 22 float\n"
    offsets = b"\nPOLYGONS 21 60\nOFFSETS vtktypeint64\n" + np.arange(0, 61, 3).astype(">i8").tobytes()
    nodes = b"\nCONNECTIVITY vtktypeint64\n" + np.array(TRIANGLES, ">i8").tobytes()
    return head + np.array(POINTS, ">f4").tobytes() + offsets + nodes + b"\n"


def vtp(form):
    """As text, as Base64, or compressed and appended, which is how ParaView saves it."""
    arrays = {"Points": np.array(POINTS, "<f4"), "connectivity": np.array(TRIANGLES), "offsets": np.arange(3, 61, 3)}
    tags, appended = [], b""
    for name, array in arrays.items():
        text = " ".join(map(str, array.ravel())) if form == "ascii" else ""
        if form == "binary":
            text = base64.b64encode(struct.pack("<I", array.nbytes) + array.tobytes()).decode()
        attributes = f'type="{array.dtype.name.title()}" Name="{name}" format="{form}" offset="{len(appended)}"'
        tags.append(f"<DataArray {attributes}>{text}</DataArray>")
        packed = zlib.compress(array.tobytes())
        appended += struct.pack("<4I", 1, 32768, array.nbytes, len(packed)) + packed
    compressor = ' compressor="vtkZLibDataCompressor"' if form == "appended" else ""
    xml = (
        f'<VTKFile type="PolyData" byte_order="LittleEndian"{compressor}><PolyData>'
        f'<Piece NumberOfPoints="22" NumberOfPolys="20"><Points>{tags[0]}</Points><Polys>{tags[1]}{tags[2]}</Polys>'
        "</Piece></PolyData>"
    ).encode()
    if form == "appended":
        xml += b'<AppendedData encoding="raw">\n_' + appended + b"\n</AppendedData>"
    return xml + b"</VTKFile>\n"


def ply(form):
    """Each face has a further property behind its corners."""
    head = (
        f"ply\nformat {form} 1.0\ncomment strip\nelement vertex 22\nproperty float x\nproperty float y\n"
        "property float z\nelement face 20\nproperty list uchar int vertex_indices\nproperty ushort stl\nend_header\n"
    ).encode()
    if form == "ascii":
        return head + (lines("{} {} {}", POINTS) + lines("3 {} {} {} 7", TRIANGLES)).encode()
    faces = b"".join(struct.pack("<B3iH", 3, *triangle, 7) for triangle in TRIANGLES)
    return head + np.array(POINTS, "<f4").tobytes() + faces


def off():
    return ("OFF 22 20 0\n" + lines("{} {} {}", POINTS) + lines("3 {} {} {}", TRIANGLES)).encode()


def nastran(grid="GRID    {n:<8}0       {:08.3f}{:08.3f}{:08.3f}", more="", points=POINTS):
    """By default as Gmsh writes it: without BEGIN BULK, and with fields that touch."""
    shells = lines("CTRIA3  {n:<8}1       {:<8}{:<8}{:<8}", TRIANGLES, 1)
    return f"$ Created by Gmsh\n{lines(grid, points)}{shells}{more}ENDDATA\n".encode()


def gmsh_2(groups):
    """`groups` has the triangles of each name. A triangle is repeated for each of its groups."""
    names = lines('2 {n} "{}"', [(name,) for name in groups], "")
    elements = [(tag, *np.add(each, 1)) for tag, own in enumerate(groups.values(), 1) for each in own]
    return (
        f"$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$PhysicalNames\n{len(groups)}\n{names}$EndPhysicalNames\n"
        f"$Nodes\n28\n{lines('{n} {} {} {}', POINTS + BOX_POINTS)}$EndNodes\n"
        f"$Elements\n{len(elements)}\n{lines('{n} 2 2 {} 1 {} {} {}', elements)}$EndElements\n"
    ).encode()


def gmsh_4():
    """As with SaveAll: the outline has a block of its own, which is in no group."""
    return (
        '$MeshFormat\n4.1 0 8\n$EndMeshFormat\n$PhysicalNames\n1\n2 5 "pec"\n$EndPhysicalNames\n'
        "$Entities\n0 1 1 0\n1 -2 -70 0 2 -70 0 0 0\n1 -2 -70 0 2 70 0 1 5 1 1\n$EndEntities\n"
        f"$Nodes\n1 22 1 22\n2 1 0 22\n{lines('{n}', POINTS)}{lines('{} {} {}', POINTS)}$EndNodes\n"
        f"$Elements\n2 21 1 21\n1 1 1 1\n21 1 2\n2 1 2 20\n{lines('{n} {} {} {}', TRIANGLES, 1)}$EndElements\n"
    ).encode()


FILES = {
    "blender.obj": obj("f {}/1/1 {}/1/1 {}/1/1"),
    "relative.obj": obj(first=-22),
    "text.stl": stl_solid("strip", TRIANGLES) + b"\n\n",
    "binary.stl": binary_stl(),
    "text.vtk": polydata(),
    "binary.vtk": binary_polydata(),
    "text.vtp": vtp("ascii"),
    "base64.vtp": vtp("binary"),
    "paraview.vtp": vtp("appended"),
    "text.ply": ply("ascii"),
    "binary.ply": ply("binary_little_endian"),
    "gmsh.off": off(),
    "gmsh.bdf": nastran(),
    "free.nas": b"SOL 101\nCEND\nBEGIN BULK\n" + nastran("GRID,{n},,{},{},{}"),
    "long.nas": nastran("GRID*   {n:<16}                {:16.9E}{:16.9E}\n*       {:16.9E}"),
    "twice.msh": gmsh_2({"pec": TRIANGLES, "feed": TRIANGLES[8:12]}),
    "saveall.msh": gmsh_4(),
}
