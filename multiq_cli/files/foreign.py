"""Naming a file that was given in the wrong place, by its content, so that the error says what to do with it."""

import re
from collections.abc import Iterator
from contextlib import contextmanager

from multiq_cli.errors import InputError

_HEAD = 2**16
_FAR_FIELD = "Give it with --patterns, beside the antenna's S-parameters."
_MESH = "Name it as the `mesh` of a shape file, and give that to `multiq solve`."
_DRAWING = "Mesh its metal, as with Gmsh, and name the mesh in a shape file for `multiq solve`."
_FEKO_OUTPUT = (
    rb"""(?mx)^[ \t]*+(?:
    (?i:(?:Altair\ )?FEKO\ -\ Solver) | F\ E\ K\ O\b  # its banners, and then the titles of its sections
    | DATA\ OF\ THE\ (?:VOLTAGE\ SOURCE|METALLIC\ TRIANGLES|SEGMENTS) | DATA\ FOR\ MEMORY\ USAGE
    | EXCITATION\ BY\ (?:A\ )?VOLTAGE\ SOURCE | VALUES\ OF\ THE\ SCATTERED\ ELECTRIC\ FIELD
    )""",
    "this is FEKO's printed output, which is not read. In FEKO, have the S-parameter request export a Touchstone file, "
    "and the far-field request an .ffe file for --patterns.",
)

# A pattern that the start of such a file fits, and what to tell the user.
_KINDS = (
    (rb"\A\s*version https://git-lfs", "this is a Git LFS pointer, not the data. Run `git lfs pull`."),
    (
        rb"(?is)\A\s*<.{0,999}?(?:html|head>|body>)",
        "this is an HTML page, not the data. Download the raw file instead.",
    ),
    (rb"\A\s*(?:<\?xml.*?>\s*)?<VTKFile", f"this is a VTK mesh. {_MESH}"),
    (rb"\A\s*<(?!Qucs)[?!\w]", "this is an XML file, which is not read. Export the data as Touchstone or CSV."),
    (
        rb'\A\s*(?:\[\s*)?\{\s*"',
        "this is a JSON file. Give saved results with --baseline, and PyAEDT's with --patterns.",
    ),
    (
        rb"(?mi)^G[WHA][ \t,]*+\d++[ \t,]++[\w.+-]++[ \t,]++[\w.+-]",
        "this is a NEC deck, which describes wires and holds no results. Give it an FR card that sweeps the band, run "
        "it as in `nec2c -i antenna.nec -o antenna.out`, and give that output to `multiq analyze`.",
    ),
    _FEKO_OUTPUT,
    (rb"(?i)// *CST Farfield Source", f"this is a far field from CST. {_FAR_FIELD}"),
    (rb"(?i)##File Type: *Far ?Field", f"this is a far field from FEKO. {_FAR_FIELD}"),
    (
        rb"(?i)\A\s*(?:(?:[-+\d.e]++[ \t]++){2}\d++[ \t]*+\n){2}(?:Frequenc|(?:[ \t]*+[-+\d.e]++){4}[ \t]*+\n)",
        f"this is a far field from HFSS. {_FAR_FIELD}",
    ),
    (
        rb"(?i)\A\s*Source Name\s++File Name",
        "this is HFSS's list of element patterns. Give its folder with --patterns.",
    ),
    (
        rb"(?mi)^(?=.*(?:\b|_)theta\b)(?=.*\bphi\b).*(?:\brE_?(?:theta|phi)|abs\(|\bE[ _(]*(?:theta|phi)|gain)",
        f"this is a table of a far field. {_FAR_FIELD}",
    ),
    (
        rb"\A.*\n[ \t]*+(?:[-+\d.Ee]++[ \t]++){2}\d++[ \t]++[-+\d.Ee]++[ \t]++-?\d[ \t]++[12][ \t]++[23][ \t]*+\n",
        f"this is a far field in GRASP cuts. {_FAR_FIELD}",
    ),
    (rb"\A\s*\$begin '", "this is an Ansys project, not its results. Export the S-parameters as Touchstone."),
    (rb"\A\s*ISO-10303-21", f"this is a STEP model, which has no triangles. {_DRAWING}"),
    (rb"\A\s*(?:999\n.*\s+)?0\s+SECTION\n", f"this is a DXF drawing. {_DRAWING}"),
    (rb"(?m)^%FS[LT][AI]X\d|\A\s*\(kicad_", f"this is the layout of a board. {_DRAWING}"),
    (rb"\A\s*solid\b.*\s+facet", f"this is an STL mesh. {_MESH}"),
    (rb"\A\s*\$MeshFormat", f"this is a Gmsh mesh. {_MESH}"),
    (rb"\A\s*# vtk DataFile", f"this is a VTK mesh. {_MESH}"),
    (rb"\A\s*(?:ply|OFF)[ \t]*\n", f"this is a PLY or OFF mesh. {_MESH}"),
    (rb"(?m)^(?:BEGIN BULK|GRID[*, ] *+\d)", f"this is a NASTRAN mesh. {_MESH}"),
    (rb"(?m)^v(?:[ \t]++[-+\d.eE]++){3}", f"this is an OBJ mesh. {_MESH}"),
)
_SWEEP = (
    rb"(?mi)^[ \t]*+(?:#[ \t]*+[kmg]?hz[ \t]++[syz]\b|CITIFILE|<Qucs Dataset|BEGIN ACDATA)|ANTENNA INPUT PARAMETERS",
    "this is a sweep of S-parameters or impedances. Give it to `multiq analyze`.",
)
_TOML = (
    rb"(?m)^\[\[[a-z]+\]\]|^\[[a-z]+\]\s++\w++ *+=",
    "this is a TOML file. Give a shape to `multiq solve`, or a config to `multiq check --config`.",
)
_TABLE = (
    rb"(?m)(?:^[ \t\"]*+[-+.\d][-+.,;\"\deEi \t]*+\n++){3}",
    "this is a table of numbers, not TOML. Give a sweep to `multiq analyze`, or name a mesh in a shape file.",
)
_TOML_START = re.compile(rb"(?:\s++|#.*+)*+(?:\[|[\w-]++[ \t]*+=)")


def refuse_feko_output(head: bytes) -> None:
    """FEKO's `.out` has the ending of NEC's, and may begin as an `.ffe` does."""
    pattern, message = _FEKO_OUTPUT
    if re.search(pattern, head):
        raise InputError(message)


@contextmanager
def naming_other_kinds(text: bytes, wanted: str = "") -> Iterator[None]:
    """If reading a plain `text` fails and it is of another kind than the `wanted` one, `sweep` or `toml`, say that."""
    try:
        yield
    except InputError:
        kinds = list(_KINDS)
        if wanted != "sweep":
            kinds.insert(0, _SWEEP)
        elif re.search(_SWEEP[0], text[:_HEAD]) and not text.lstrip().startswith(b"<"):
            raise
        if wanted != "toml":
            kinds.append(_TOML)
        elif not _TOML_START.match(text):
            kinds.append(_TABLE)
        for pattern, message in kinds:
            if re.search(pattern, text[:_HEAD]):
                raise InputError(message) from None
        raise
