"""A file in the wrong place is named for what it is."""

import pytest

from tests.support import exports
from tests.support.antennas import SWEEP, series_rlc
from tests.support.cli import multiq

Z = series_rlc(12).z[:, 0, 0]
KINDS = {
    "a NEC deck": "CM dipole\nCE\nGW 1 21 0 0 -0.07 0 0 0.07 0.0005\nGE 0\nEX 0 1 11 0 1 0\nEN\n",
    "an HTML page": "<!DOCTYPE html>\n<html><body>Not found</body></html>",
    "an XML file": '<?xml version="1.0"?>\n<project/>',
    "a VTK mesh": '<?xml version="1.0"?>\n<VTKFile/>',
    "a JSON file": '{"results": []}',
    "an STL mesh": "solid strip\n facet normal 0 0 1\n",
    "a Gmsh mesh": "$MeshFormat\n4.1 0 8\n$EndMeshFormat\n",
    "an OBJ mesh": "# strip\nv 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n",
    "a STEP model": "ISO-10303-21;\nHEADER;\n",
    "a DXF drawing": "  0\nSECTION\n  2\nHEADER\n",
    "an Ansys project": "$begin 'AnsoftProject'\n",
    "a far field from CST": "// CST Farfield Source File\n\n// Version:\n3.0\n",
    "a far field from HFSS": "0 1.8e+02 181\n0 0 1\n1.0 0.0 0.5 0.0\n",
    "HFSS's list of element patterns": "Source Name File Name    X    Y    Z\nA:1  element_1 0.0 0.0 0.0\n",
    "a table of a far field": "Phi[deg],Theta[deg],re(rETheta)[mV]\n0,0,1\n0,5,1\n0,10,1\n",
}


@pytest.mark.parametrize("command", ["analyze", "solve", "qrad"])
@pytest.mark.parametrize("kind", KINDS)
def test_its_content_names_it(here, command, kind):
    (here / "file.txt").write_text(KINDS[kind])
    options = [] if command == "qrad" else ["--f0", "1GHz"]
    assert f"this is {kind}" in multiq(command, "file.txt", *options, code=3).stderr


@pytest.mark.parametrize("writer", exports.WRITERS)
def test_a_sweep_is_never_called_broken_toml(here, writer):
    (here / "file.txt").write_text(writer(SWEEP[:5], Z[:5]))
    assert "`multiq analyze`" in multiq("solve", "file.txt", "--f0", "1GHz", code=3).stderr


@pytest.mark.parametrize(
    ("text", "message"),
    [("points = [\n1, 2,\n3, 4,\n5, 6,\n", "not valid TOML"), (f"size = {'9' * 5000}", "too many digits")],
    ids=["unclosed", "long number"],
)
def test_broken_toml_is_still_called_that(here, text, message):
    (here / "shape.toml").write_text(text)
    assert message in multiq("solve", "shape.toml", "--f0", "1GHz", code=3).stderr
