"""Mesh files of every format give the metal that they hold, and nothing else."""

import random
import re
from pathlib import Path

import meshlane
import numpy as np
import pytest

from multiq_cli import InputError, solve
from multiq_cli.solvers.geometry.meshes import elements, formats
from multiq_cli.solvers.geometry.meshes.metal import read_metal
from multiq_cli.solvers.surface.triangles import areas
from tests.support import meshes
from tests.support.meshes import BOX_TRIANGLES, FILES, POINTS, TRIANGLES
from tests.support.shapes import STRIP, mesh_file, port, shape_file

pytestmark = pytest.mark.usefixtures("here")

CORNERS = np.array(POINTS)[TRIANGLES]
FEED = port((-2, 0, 0), (2, 0, 0), (0, 1, 0))
LIBRARY_ENDINGS = ["avs", "dat", "dato", "inp", "mdpa", "mesh", "meshb", "msh", "vol", "vtk", "vtu", "wkt", "xml"]
HUGE_GRID = b"# vtk DataFile Version 3.0\ngrid\nASCII\nDATASET STRUCTURED_POINTS\nDIMENSIONS 99999 99999 1\n"
WITH_AIR = {
    "air.msh": meshes.gmsh_2({"pec": TRIANGLES, "air": BOX_TRIANGLES}),
    "air.stl": meshes.stl_solid("pec", TRIANGLES) + meshes.stl_solid("air", BOX_TRIANGLES),
    "air.obj": meshes.obj().replace(b"o Strip", b"o pec")
    + f"o air\n{meshes.lines('v {} {} {}', meshes.BOX_POINTS)}{meshes.lines('f {} {} {}', BOX_TRIANGLES, 1)}".encode(),
}
SQUARE = "0 0 0\n1 0 0\n1 1 0\n0 1 0\n"
SQUARES = {
    "quadrilateral.off": f"OFF\n4 1 0\n{SQUARE}4 0 1 2 3 255 0 0\n",
    "exponent.wkt": "TIN Z (((0 0 0, 1 0 1e-17, 1 1 0, 0 0 0)), ((0 0 0, 1 1 0, 0 1 0, 0 0 0)))",
    "outline.ply": "ply\nformat ascii 1.0\nelement vertex 4\nproperty float x\nproperty float y\nproperty float z\n"
    "element face 1\nproperty list uchar int vertex_index\nelement edge 1\nproperty int vertex1\n"
    f"property int vertex2\nend_header\n{SQUARE}4 0 1 2 3\n0 1\n",
}


def metal(name, content, groups=()):
    Path(name).write_bytes(content)
    return read_metal(name, groups)


def by_library(ending):
    mesh = meshlane.Mesh(np.array(POINTS), [("triangle", np.array(TRIANGLES, np.int32))])
    meshlane.write(f"a.{ending}", mesh)
    return Path(f"a.{ending}").read_bytes()


@pytest.mark.parametrize("name", FILES)
def test_each_programs_file_gives_the_same_triangles(name):
    assert metal(name, FILES[name]).triangles == pytest.approx(CORNERS)
    assert metal("by_content.txt", FILES[name]).triangles == pytest.approx(CORNERS)


@pytest.mark.parametrize("name", [name for name in FILES if not name.startswith(("binary", "paraview"))])
def test_line_ends_of_windows_and_a_byte_order_mark_change_nothing(name):
    assert metal(name, b"\xef\xbb\xbf" + FILES[name].replace(b"\n", b"\r\n")).triangles == pytest.approx(CORNERS)


@pytest.mark.parametrize("ending", LIBRARY_ENDINGS)
def test_the_formats_of_the_library_are_read(ending):
    assert metal(f"a.{ending}", by_library(ending)).triangles == pytest.approx(CORNERS)


def test_a_binary_stl_file_may_be_padded():
    assert metal("a.stl", FILES["binary.stl"] + bytes(100)).triangles == pytest.approx(CORNERS)


def test_a_vtu_file_in_pieces_never_gives_its_last_piece_alone():
    whole = by_library("vtu")
    piece = re.search(rb"(?s)<Piece .*</Piece>", whole)[0]
    with pytest.raises(InputError, match="in 2 pieces"):
        metal("a.vtu", whole.replace(piece, 2 * piece))


@pytest.mark.parametrize("name", SQUARES)
def test_forms_that_the_library_cannot_read_give_their_square(name):
    assert areas(metal(name, SQUARES[name].encode()).triangles).sum() == pytest.approx(1)


@pytest.mark.parametrize("version", ["2.2", "4.1"])
def test_binary_gmsh_is_read(version):
    mesh = meshlane.Mesh(np.array(POINTS), [("triangle", np.array(TRIANGLES))])
    meshlane.gmsh.write("a.msh", mesh, version, binary=True)
    assert read_metal("a.msh").triangles == pytest.approx(CORNERS)


@pytest.mark.parametrize("name", WITH_AIR)
def test_groups_choose_the_metal_and_are_never_guessed(name):
    with pytest.raises(InputError, match="groups 'pec', 'air'"):
        metal(name, WITH_AIR[name])
    with pytest.raises(InputError, match=r"no surface in a group 'PEC'.*'pec'.*'air'"):
        read_metal(name, ["PEC"])
    assert read_metal(name, ["pec"]).triangles == pytest.approx(CORNERS)


def test_a_strip_in_an_air_box_is_a_dipole_and_the_choice_is_said():
    Path("air.msh").write_bytes(WITH_AIR["air.msh"])
    found = solve(shape_file('mesh = "air.msh"', 'groups = ["pec"]', FEED), 1e9)
    assert found.directivity_dbi == pytest.approx(2.14, abs=0.03)
    assert "leaves out 8 of the mesh's 28 faces" in found.notes[0]


@pytest.mark.parametrize(
    ("parts", "words"),
    [(['groups = ["pec"]', STRIP], "plates have none"), (["groups = []", 'mesh = "a.msh"'], "groups lists")],
)
def test_groups_that_choose_nothing_are_refused(parts, words):
    with pytest.raises(InputError, match=words):
        solve(shape_file(*parts, FEED), 1e9)


def test_an_air_box_without_a_name_is_found_around_the_port():
    points = np.array(POINTS + meshes.BOX_POINTS)
    with pytest.raises(InputError, match=r"port 1 lies inside a closed surface from \[-90, -90, -90\]"):
        solve(shape_file(mesh_file("a.stl", points, TRIANGLES + BOX_TRIANGLES), FEED), 1e9)
    points[22:] = points[22:] / 9 + (30, 0, 0)  # a small closed body beside the strip is just metal
    beside = solve(shape_file(mesh_file("a.stl", points, TRIANGLES + BOX_TRIANGLES), FEED), 1e9)
    assert beside.directivity_dbi == pytest.approx(2.14, abs=0.3)


@pytest.mark.parametrize(
    "with_line",
    [
        lambda first, second: meshes.obj() + f"l {first} {second}\n".encode(),
        lambda first, second: meshes.polydata(f"LINES 1 3\n2 {first - 1} {second - 1}\n"),
        lambda first, second: meshes.nastran(more=f"CROD,99,2,{first},{second}\n"),
        lambda first, second: meshes.nastran(more=f"CBAR,99,2,{first},{second},1.,0.,0.\n"),
        lambda first, second: meshes.gmsh_4().replace(b"\n21 1 2\n", f"\n21 {first} {second}\n".encode()),
    ],
    ids=["obj", "vtk", "rod", "bar", "gmsh"],
)
def test_an_outline_is_passed_over_and_a_wire_is_refused(with_line):
    assert metal("a.mesh", with_line(1, 2)).triangles == pytest.approx(CORNERS)
    with pytest.raises(InputError, match=r"wires.*from \[-2, -70, 0\] to \[2, 70, 0\]"):
        metal("a.mesh", with_line(1, 22))


def test_a_wire_that_groups_leave_out_is_said_and_one_that_they_choose_is_refused():
    content = meshes.nastran(more="CROD,99,2,1,22\n")
    assert "left out: 1 line" in metal("a.nas", content, ["1"]).notes[0]
    with pytest.raises(InputError, match="wires, which cannot be solved"):
        read_metal("a.nas", ["1", "2"])


def test_local_coordinates_are_turned_and_moved():
    inner = "CORD2R,2,1,0.,0.,5.,0.,0.,6.\n,1.,0.,5.\n"  # 5 up the z axis of the outer system
    outer = "CORD2R,1,,10.,0.,0.,11.,0.,0.\n,10.,1.,0.\n"  # whose x, y and z are the global y, z and x
    found = metal("a.nas", meshes.nastran("GRID,{n},2,{},{},{}", inner + outer))
    assert found.triangles == pytest.approx(CORNERS[..., [2, 0, 1]] + (15, 0, 0))


@pytest.mark.parametrize("kind", ["C", "S"])
def test_cylindrical_and_spherical_coordinates_are_in_degrees(kind):
    x, y, _ = np.transpose(POINTS)
    radius, azimuth = np.hypot(x, y), np.degrees(np.arctan2(y, x))
    columns = (radius, azimuth, 0 * x) if kind == "C" else (radius, 90 + 0 * x, azimuth)
    system = f"CORD2{kind},1,,0.,0.,0.,0.,0.,1.\n,1.,0.,0.\n"
    found = metal("a.nas", meshes.nastran("GRID,{n},1,{},{},{}", system, np.transpose(columns)))
    assert found.triangles == pytest.approx(CORNERS, abs=1e-9)


def test_a_concave_face_is_cut_within_its_outline():
    outline = [(4, 0, 0), (4, 1, 0), (1, 1, 0), (1, 4, 0), (0, 4, 0), (0, 0, 0)]
    found = metal("a.obj", f"{meshes.lines('v {} {} {}', outline)}f 1 2 3 4 5 6\n".encode())
    assert areas(found.triangles).sum() == pytest.approx(7)


@pytest.mark.parametrize(
    ("name", "content", "words"),
    [
        ("a.nas", meshes.nastran("GRID,{n},7,{},{},{}"), "coordinate system 7 is not defined"),
        ("a.nas", meshes.nastran(more="INCLUDE 'more.bdf'\n"), "is not followed"),
        ("a.nas", meshes.nastran(more="CTRIAX6,99,1,1,2,3\n"), "'CTRIAX6' is not read"),
        ("a.obj", meshes.obj() + b"surf 0 1 0 1 1 2 3 4\n", "free-form"),
        ("a.obj", meshes.obj() + b"f 1 2 99\n", "node 99"),
        ("a.obj", meshes.obj().replace(b"70.0", b"nan"), "not finite"),
        ("a.ply", FILES["text.ply"].replace(b"face 20", b"face 19"), "more elements than its header"),
        ("a.ply", FILES["binary.ply"].replace(b"face 20", b"face 999999999999"), "cut off"),
        ("a.vtk", meshes.polydata().replace(b"POINTS 22", b"POINTS 999999999999"), "stands where a number belongs"),
        ("a.vtk", HUGE_GRID, "more points than the limit"),
        ("a.off", b"OFF\n", "cut off"),
        ("a.step", b"ISO-10303-21;\n", "no format of surface meshes"),
    ],
    ids=lambda each: each if isinstance(each, str) else "",
)
def test_what_could_change_the_metal_is_refused_by_name(name, content, words):
    with pytest.raises(InputError, match=words):
        metal(name, content)


def test_a_mesh_is_held_to_the_limits_of_size(monkeypatch):
    monkeypatch.setattr(elements, "MAX_ELEMENTS", 19)
    with pytest.raises(InputError, match="limit of 19"):
        metal("a.stl", FILES["binary.stl"])
    monkeypatch.setattr(formats, "free_memory", lambda: 1000)
    with pytest.raises(InputError, match="too large for the free memory"):
        read_metal("a.stl")


@pytest.mark.parametrize("name", [name for name in FILES if not name.endswith(".obj")])
def test_a_cut_file_never_gives_a_part_of_its_metal(name):
    content = FILES[name].rstrip()
    for size in random.Random(0).sample(range(len(content) - 4), 25):
        with pytest.raises(InputError):
            metal(name, content[:size])


def test_an_obj_file_that_ends_within_a_line_is_refused_or_doubted():
    with pytest.raises(InputError, match="cut off"):
        metal("a.obj", b"\n".join(meshes.obj().splitlines()[:-5]))
    assert "may be cut off" in metal("a.obj", meshes.obj().rstrip()).notes[0]


def garbled(content, chance):
    place = chance.randrange(len(content))
    number = chance.choice(list(re.finditer(rb"\d+|\0", content)))
    wild = chance.choice([b"0", b"-1", b"9" * 12, b"9" * 400, b"1e999", b"nan"])
    yield content[:place]
    yield content[:place] + content[place + chance.randrange(1, 40) :]
    yield content[:place] + chance.randbytes(2) + content[place + 2 :]
    yield content[: number.start()] + wild + content[number.end() :]


@pytest.mark.parametrize("name", [*FILES, *LIBRARY_ENDINGS])
def test_a_garbled_file_gives_triangles_or_an_input_error(name, monkeypatch):
    monkeypatch.setattr(formats, "free_memory", lambda: 2**30)
    content = FILES.get(name) or by_library(name)
    chance = random.Random(name)
    refused = 0
    for _ in range(8):
        for damaged in garbled(content, chance):
            try:
                assert np.isfinite(metal(f"a.{name}", damaged).triangles).all()
            except InputError:
                refused += 1
    assert refused
