"""Far fields as each program exports them, against the closed form of `support.far_fields`."""

import contextlib
import csv
import io
import json
import random
import time
import zipfile
from pathlib import Path

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from multiq_cli import InputError, analyze
from multiq_cli.files.patterns.reading import read_patterns
from tests.support import far_fields as far
from tests.support.antennas import F0, codes, save
from tests.support.cli import multiq
from tests.support.far_fields import ACCEPTED, ANTENNA, EFFICIENCY, PHI, THETA, THROUGH_POLES, dipole
from tests.support.patterns import ETA, embedded, ffd, ffe, ffs, hertzian

pytestmark = pytest.mark.usefixtures("here")

DIRECTIVITY = dipole()
GAIN = DIRECTIVITY * np.sqrt(EFFICIENCY)
REALIZED = GAIN * np.sqrt(ACCEPTED)
FOR_A_WATT = DIRECTIVITY * far.VOLTS_PER_WATT
FOR_A_VOLT = DIRECTIVITY * far.VOLTS_PER_VOLT
ALONG_CUTS = dipole(*THROUGH_POLES) * np.sqrt(EFFICIENCY * ACCEPTED)
FLIPPED = np.where(THROUGH_POLES[0][:, None, None] < 0, -ALONG_CUTS, ALONG_CUTS)
SLANT = Rotation.from_euler("z", 30, degrees=True).as_matrix()[:2, :2]
UPPER = THETA[:7]
ASIDE = (37, 203)

# The dipole as it looks from axes that are turned about all three global ones.
AXES = Rotation.from_euler("zyz", [20, 50, 110], degrees=True).as_matrix()
IN_OWN_AXES = dipole(moment=AXES @ far.MOMENT, place=AXES @ far.PLACE)
X_AXIS, Y_AXIS, Z_AXIS = (", ".join(map(str, axis)) for axis in AXES)

EXPORTS = {
    "a.ffd": ffd(THETA, PHI, FOR_A_WATT),
    "a.npz": far.npz(FOR_A_WATT),
    "turned.ffs": ffs(
        THETA, PHI, IN_OWN_AXES * far.VOLTS_PER_WATT, frame=f"0 0 0\n{Z_AXIS}\n{X_AXIS}".replace(",", "")
    ),
    "turned.ffe": ffe(THETA, PHI, IN_OWN_AXES * far.VOLTS_PER_VOLT, f"#U-Vector: ({X_AXIS})\n#V-Vector: ({Y_AXIS})\n"),
    "half_first.ffe": ffe(UPPER, PHI, FOR_A_VOLT[:7]) + ffe(THETA, PHI, FOR_A_VOLT),
    "cut_first.ffe": ffe(THETA, PHI[:1], FOR_A_VOLT[:, :1]) + ffe(THETA, PHI, FOR_A_VOLT),
    "half_first.out": far.nec_head() + far.nec_pattern(FOR_A_VOLT[:7], UPPER) + far.nec_pattern(FOR_A_VOLT),
    "comment.out": far.nec_head(comment="RADIATION PATTERNS\n 1 2 3") + far.nec_pattern(FOR_A_VOLT),
    "hfss.csv": far.hfss_table(FOR_A_WATT),
    "hfss_spaces.txt": far.hfss_table(FOR_A_WATT).replace('"', "").replace(",", " "),
    "hfss_pandas.csv": far.hfss_table(FOR_A_WATT, [("", 0)]).removeprefix('""'),
    "hfss_variable.csv": far.hfss_table(FOR_A_WATT, [("feed_x [mm]", 3)]),
    "hfss_polar.csv": far.hfss_polar_table(FOR_A_WATT),
    "hfss_db.csv": far.hfss_polar_table(FOR_A_WATT, "dB", ""),
    "hfss_traces.csv": far.hfss_traces(FOR_A_WATT),
    "cst.txt": far.cst_table(REALIZED),
    "cst_gain.txt": far.cst_table(GAIN, "Gain", ""),
    "cst_cuts.txt": far.cst_table(ALONG_CUTS, grid=THROUGH_POLES),
    "cst_flipped.txt": far.cst_table(FLIPPED, grid=THROUGH_POLES),
    "cst_circular.txt": far.cst_table(far.right_and_left(REALIZED)[..., ::-1], names=("Left", "Right")),
    "cst_circular_ludwig.txt": far.cst_table(far.right_and_left(far.ludwig3(REALIZED)), names=("Right", "Left")),
    "cst_ludwig.txt": far.cst_table(far.ludwig3(REALIZED), names=("Horiz", "Verti")),
    "cst_copolar.txt": far.cst_table(far.ludwig3(REALIZED) @ SLANT, names=("Cross", "Copol")),
    "polar.cut": far.grasp(GAIN),
    "conical.cut": far.grasp(GAIN, is_conical=True),
    "circular.cut": far.grasp(far.right_and_left(far.ludwig3(GAIN)), 2),
    "ludwig.cut": far.grasp(far.ludwig3(ALONG_CUTS / np.sqrt(ACCEPTED), THROUGH_POLES[1]), 3, THROUGH_POLES),
    "chamber.txt": far.chamber(ALONG_CUTS),
    "chamber_flipped.txt": far.chamber(FLIPPED, [0.99e9, 1e9]),
}


def written(name, content):
    path = Path(name)
    path.parent.mkdir(exist_ok=True)
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return name


def analyzed(patterns, antenna=ANTENNA, **options):
    return analyze(antenna, F0, patterns=patterns, ignore_loss=True, plot=False, **options)


def gain_aside():
    return 10 * np.log10(EFFICIENCY * np.sum(np.abs(dipole(*ASIDE)) ** 2))


@pytest.mark.parametrize("name", EXPORTS)
def test_every_export_gives_the_closed_form_between_its_angles(name):
    found = analyzed(written(name, EXPORTS[name]), direction=ASIDE)
    right, left = far.decibels(far.right_and_left(dipole(*ASIDE)).ravel() * np.sqrt(EFFICIENCY))
    assert found.rad_eff == pytest.approx(EFFICIENCY, abs=1e-3)
    assert (found.gain_dbi, found.gain_rhcp_dbi, found.gain_lhcp_dbi) == pytest.approx(
        (gain_aside(), right, left), abs=0.005
    )
    assert not found.warnings


@pytest.mark.parametrize("name", ["hfss.csv", "cst.txt", "polar.cut", "chamber.txt"])
def test_a_table_is_known_by_its_content_among_other_files(name):
    written("set/far.dat", EXPORTS[name].replace("\n", "\r\n").encode("utf-16"))
    written("set/notes.txt", "Theta and phi in steps of 15 degrees.\n")
    written("set/s11.csv", "Freq [GHz],dB(S(1,1)) []\n1,-10\n")
    assert analyzed("set").rad_eff == pytest.approx(EFFICIENCY, abs=1e-3)


@pytest.mark.parametrize(
    ("moment", "axial_ratio", "right", "left"),
    [([1, -1j, 0], 0, 1, 1e-6), ([1, 0.5j, 0], 6.0206, 0.1, 0.9), ([1, 1, 0], 60, 0.5, 0.5)],
)
def test_the_polarization_is_in_the_result_the_csv_and_the_table(moment, axial_ratio, right, left):
    """A moment x − iy turns from x to y as time goes on, which is right-handed towards +z."""
    field = dipole(moment=moment / np.linalg.norm(moment)) * far.VOLTS_PER_WATT
    command = ["analyze", save(ANTENNA, "a.s1p"), "--f0", "1GHz", "--direction", "0,0"]
    command += ["--patterns", written("a.ffd", ffd(THETA, PHI, field))]
    (row,) = csv.DictReader(io.StringIO(multiq(*command, "--format", "csv").stdout))
    gains = 10 * np.log10(1.5 * EFFICIENCY * np.array([right, left]))
    found = [float(row[name]) for name in ("axial_ratio_db", "gain_rhcp_dbi", "gain_lhcp_dbi")]
    assert found == pytest.approx([axial_ratio, *gains], abs=0.003)

    (line,) = (line for line in multiq(*command).stdout.splitlines() if "Axial ratio" in line)
    assert ("linear" if axial_ratio == 60 else f"{axial_ratio:.2f} dB") in line
    assert f"RHCP gain {gains[0]:.2f} dBi" in line


@pytest.mark.parametrize(
    "content",
    [
        ffs(THETA, PHI, FOR_A_WATT, powers="-1\n-1\n-1"),
        far.cst_table(FOR_A_WATT / np.sqrt(2), "V", "V"),
        far.cst_table(FOR_A_WATT / np.sqrt(2), "E", "dB(V/m)"),
    ],
    ids=["source", "pattern", "field"],
)
def test_an_unknown_power_is_named_until_it_is_given(content):
    (warning,) = analyzed(written("far", content)).warnings
    assert warning.code == "pattern-power"
    assert "--pattern-source" in warning.message
    found = analyzed("far", pattern_source="0.5W")
    assert found.rad_eff == pytest.approx(EFFICIENCY, abs=1e-3)
    assert not found.warnings


def test_a_directivity_is_not_passed_off_as_a_gain():
    found = analyzed(written("far.txt", far.cst_table(DIRECTIVITY, "Dir.", "dBi")), direction=ASIDE)
    assert found.directivity_dbi == pytest.approx(gain_aside() - 10 * np.log10(EFFICIENCY), abs=0.005)
    assert "realized gain" in found.warnings[0].message


@pytest.mark.parametrize(
    "content",
    [ffd(UPPER, PHI, FOR_A_WATT[:7]), far.nec_head() + far.nec_pattern(FOR_A_VOLT[:7], UPPER)],
    ids=["ffd", "nec"],
)
def test_half_of_a_free_space_pattern_gives_its_own_gain_and_no_efficiency(content):
    found = analyzed(written("half", content), direction=ASIDE)
    assert found.gain_dbi == pytest.approx(gain_aside(), abs=0.02)
    assert (found.rad_eff, found.directivity_dbi) == (1, None)
    assert [warning.code for warning in found.warnings] == ["half-sphere"]
    with pytest.raises(InputError, match="below the patterns' horizon"):
        analyzed("half", direction="120,0")


def test_a_file_that_says_free_space_has_no_ground_though_its_field_would_allow_one():
    upright = dipole(UPPER, moment=np.array([0, 0, 1])) * far.VOLTS_PER_VOLT
    found = analyzed(written("a.out", far.nec_head() + far.nec_pattern(upright, UPPER)))
    assert found.gain_dbi == pytest.approx(10 * np.log10(1.5 * EFFICIENCY), abs=0.02)
    assert "half-sphere" in codes(found)


def over_ground(degrees, permittivity):
    """Eθ of an upright dipole and its image, by Fresnel's formula."""
    sin, cos = np.sin(np.radians(degrees)), np.cos(np.radians(degrees))
    root = np.sqrt(permittivity - sin**2)
    reflection = (permittivity * cos - root) / (permittivity * cos + root)
    return 0.6 * far.VOLTS_PER_VOLT * sin * (np.exp(2j * cos) + reflection * np.exp(-2j * cos))


def analyzed_over_ground(permittivity, step):
    theta = np.linspace(0, 90, round(90 / step) + 1)
    field = over_ground(theta, permittivity)[:, None, None] * np.ones((len(PHI), 1)) * [1, 0]
    return analyzed(written("a.out", far.nec_head("FINITE GROUND") + far.nec_pattern(field, theta)))


SOIL, SEA = 13 - 6j, 80 - 6300j


@pytest.mark.parametrize(("permittivity", "step"), [(SOIL, 5), (SEA, 1)])
def test_the_gain_over_real_ground_is_that_of_fresnels_formula(permittivity, step):
    found = analyzed_over_ground(permittivity, step)
    fine = np.linspace(0, 90, 9001)
    gain = np.abs(over_ground(fine, permittivity)) ** 2 * (2 * np.pi / ETA) * (2 * far.OHMS)
    efficiency = np.sum(gain * np.sin(np.radians(fine))) * np.radians(0.01) / 2
    assert found.gain_dbi == pytest.approx(10 * np.log10(gain.max()), abs=0.02)
    assert found.rad_eff == pytest.approx(efficiency, rel=0.005)
    assert not found.warnings


def test_steps_that_miss_the_fall_at_the_horizon_are_named():
    assert "pattern-grid" in codes(analyzed_over_ground(SEA, 5))


def as_text(places):
    rows = [f"A[1,{n}]1:1  element_{n} {x} 0.0 0.0\n" for n, x in enumerate(places)]
    return "Source Name File Name    X    Y    Z\n" + "".join(rows)


def as_json(places):
    own = {"incident_power": {"1GHz": 1.0}}
    entries = {f"P{n}": own | {"file_name": f"element_{n}.ffd", "location": [x, 0, 0]} for n, x in enumerate(places)}
    return json.dumps({"element_pattern": entries})


def as_xml(places):
    sources = [
        f'<Source name="P{n}"><Filename>element_{n}.ffd</Filename><ReferenceLocation>{x},0,0</ReferenceLocation>'
        '<PowerInfo><Power Freq="1GHz"><IncidentPower>1</IncidentPower></Power></PowerInfo></Source>'
        for n, x in enumerate(places)
    ]
    return f"<Antenna><ElementPatterns>{''.join(sources)}</ElementPatterns></Antenna>"


LISTS = {"list.txt": as_text, "list.json": as_json, "list.xml": as_xml}
PAIR, MUTUAL, OF_PAIR = hertzian(2, 0.3)
PAIR_FIELDS = embedded(PAIR, OF_PAIR(THETA, PHI), "wave")
PAIR_EFFICIENCY = MUTUAL.sum() / PAIR["1ghz"].z[0].real.sum()


@pytest.mark.parametrize("listing", LISTS)
@pytest.mark.parametrize("given", ["set", "set/*.ffd"])
def test_element_patterns_keep_their_phase_centres(listing, given):
    along_x = np.outer(np.sin(np.radians(THETA)), np.cos(np.radians(PHI)))
    wavelengths = np.array([0, 0.3])
    for n, field in enumerate(PAIR_FIELDS):
        shift = np.exp(-2j * np.pi * wavelengths[n] * along_x)
        written(f"set/element_{n}.ffd", ffd(THETA, PHI, field * shift[..., None]))
    written(f"set/{listing}", LISTS[listing](wavelengths * 0.299792458))
    found = analyzed(given, PAIR)
    assert found.rad_eff == pytest.approx(PAIR_EFFICIENCY, abs=1e-3)
    assert any(listing in note for note in found.notes)


@pytest.mark.parametrize("as_table", [False, True])
def test_csts_names_give_the_port_and_the_frequency(as_table):
    for port, field in zip((2, 10), PAIR_FIELDS, strict=True):
        for megahertz, size in ((990, 0.5), (1000, 1), (1010, 0.7)):
            stem = f"set/farfield (f={megahertz}) [{port}(1)]"
            if as_table:
                written(f"{stem}.txt", far.cst_table(size * field * np.sqrt(2 * np.pi / ETA)))
            else:
                written(f"{stem}.ffs", ffs(THETA, PHI, size * field, megahertz * 1e6))
    assert read_patterns(["set"]).hertz(F0).tolist() == [990e6, 1000e6, 1010e6]
    assert analyzed("set", PAIR).rad_eff == pytest.approx(PAIR_EFFICIENCY, abs=1e-3)


def with_header(shape):
    content = io.BytesIO(EXPORTS["a.npz"])
    false = io.BytesIO()
    with zipfile.ZipFile(content) as whole, zipfile.ZipFile(false, "w") as archive:
        for name in ("frequency_hz.npy", "theta_deg.npy", "phi_deg.npy", "z0.npy"):
            archive.writestr(name, whole.read(name))
        with archive.open("field.npy", "w") as stream:
            np.lib.format.write_array_header_1_0(stream, {"descr": "<c16", "fortran_order": False, "shape": shape})
    return false.getvalue()


SECOND_DESIGN = far.hfss_table(FOR_A_WATT, [("feed_x [mm]", 4)]).partition("\n")[2]
REFUSED = {
    "several designs: 'feed_x'": {"a.csv": EXPORTS["hfss_variable.csv"] + SECOND_DESIGN},
    "no complex far field": {"a.csv": "Phi[deg],Theta[deg],dB(GainTotal)\n0,0,1\n"},
    "needs one of the units": {"a.csv": EXPORTS["hfss.csv"].replace("[mV]", "[]")},
    "Export the realized gain": {"a.txt": far.cst_table(REALIZED, "RCS")},
    "axes that the file does not state": {"a.txt": far.cst_table(REALIZED, names=("Alpha", "Epsil"))},
    "direction of its copolar part": dict.fromkeys(["1.txt", "2.txt"], EXPORTS["cst_copolar.txt"]),
    "ICOMP is 4": {"a.cut": far.grasp(GAIN, 4)},
    "same cut comes twice": {"a.cut": EXPORTS["polar.cut"] * 2},
    "Title it Frequency": {"a.txt": EXPORTS["chamber_flipped.txt"].replace("Frequency", "Frequency(MHz)")},
    "not that of a port": {"a.ffe": ffe(THETA, PHI, FOR_A_VOLT, "#Result Type: RCS\n")},
    "tilted z axis": {"a.ffs": ffs(UPPER, PHI, FOR_A_WATT[:7], frame="0 0 0\n1 0 0\n0 1 0")},
    "several ports at once": {"farfield (f=1) [1[1,0]+2[1,90]].ffs": EXPORTS["turned.ffs"]},
    "unclear which port": dict.fromkeys(["left.ffd", "right.ffd"], EXPORTS["a.ffd"]),
    "file of the set is missing": {"list.txt": as_text([0, 1]), "element_0.ffd": EXPORTS["a.ffd"]},
    "must be in metres": {"list.txt": as_text([0]).replace("Z", "Z [mm]"), "element_0.ffd": EXPORTS["a.ffd"]},
    "NEC deck": {"a.out": "CE\nGW 1 11 0 0 -1 0 0 1 0.001\nGE 0\n"},
    "past the limit": {"a.npz": with_header((10**6, 10**5))},
    "too short for its shape": {"a.npz": with_header((1000, 100, 13, 24, 2))},
    "do not fit the file": {"a.ffd": "0 180 1e9\n0 360 1e9\n1 0 0 0\n"},
}


@pytest.mark.parametrize("cause", REFUSED)
def test_what_could_change_the_answer_is_refused_by_name(cause):
    for name, content in REFUSED[cause].items():
        written(f"set/{name}", content)
    with pytest.raises(InputError, match=cause):
        read_patterns(["set"])


def test_a_set_past_the_limit_is_refused_at_its_first_file(monkeypatch):
    monkeypatch.setattr("multiq_cli.files.patterns.groups.MAX_SAMPLES", THETA.size * PHI.size)
    written("set/1.cut", EXPORTS["polar.cut"])
    written("set/2.cut", EXPORTS["polar.cut"])
    with pytest.raises(InputError, match="limit") as refusal:
        read_patterns(["set"])
    assert refusal.value.file.endswith("1.cut")


TRIALS = 30
STRAY = [b"", b"\n", b" ", b",", b'"', b"-", b"0", b"nan", b"1e999", b"1e300", b"9" * 30, b"\xff\0", b"#", b"[", b"//"]


def garbled(content, generator):
    """The content cut off, or with a stretch replaced or repeated. Half of the damage is in the header."""
    start = generator.randrange(generator.choice([min(400, len(content)), len(content)]))
    stop = start + generator.choice([0, 1, 3, 40])
    middle = generator.choice([*STRAY, content[start:stop] * 2])
    if generator.random() < 0.15:
        return content[:start]
    return content[:start] + middle + content[stop:]


FUZZED = ["a.ffd", "a.npz", "turned.ffs", "turned.ffe", "half_first.out", "hfss.csv", "hfss_traces.csv"]
FUZZED += ["cst_circular.txt", "polar.cut", "chamber.txt", "chamber_flipped.txt", *LISTS]


@pytest.mark.parametrize("name", FUZZED)
def test_a_garbled_file_gives_patterns_or_a_refusal_soon(name):
    written("element_0.ffd", EXPORTS["a.ffd"])
    written(name, LISTS[name]([0.1]) if name in LISTS else EXPORTS[name])
    whole = Path(name).read_bytes()
    generator = random.Random(name)
    for _ in range(TRIALS):
        written(name, garbled(whole, generator))
        start = time.process_time()
        with contextlib.suppress(InputError):
            assert np.isfinite(read_patterns([name]).overlaps).all()
        assert time.process_time() - start < 2
