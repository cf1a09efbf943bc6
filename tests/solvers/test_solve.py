"""`solve` against NEC-2, openEMS and closed forms."""

import re
from pathlib import Path

import numpy as np
import pytest
import skrf
from scipy.special import ellipk

import multiq_cli
from multiq_cli import InputError, analyze, qrad, solve
from multiq_cli.solvers.surface import model
from tests.support.antennas import PAIR, ROOT, SAMPLES
from tests.support.cli import multiq, result, results
from tests.support.shapes import CENTRE, STRIP, WAVE_NUMBER, mesh_file, plate, port, shape_file, sphere

pytestmark = pytest.mark.usefixtures("here")

STRIPS = SAMPLES / "strips.toml"
SQUARE = [(0, 0, 0), (10, 0, 0), (10, 10, 0), (0, 10, 0)]


def codes(found):
    return [notice.code for notice in found.warnings]


def test_strips_have_the_q_of_nec_and_their_exports_agree_with_it():
    feeds = "--f0", "1GHz", "--feed", "1,1", "--feed", "1,-1"
    found = results("solve", STRIPS, *feeds, "--export=a.s2p", "--operators=z.npz", "--export-patterns=far.npz")
    assert [each["q_tarc"] for each in found] == pytest.approx([9.28, 3.568], rel=0.05)
    assert [(each["warnings"], each["rad_eff"], each["q_bound"]) for each in found] == [([], 1, None)] * 2
    assert skrf.Network("a.s2p").f == pytest.approx(np.linspace(0.8e9, 1.2e9, 81))
    swept, reduced = results("analyze", "a.s2p", *feeds, "--patterns=far.npz"), results("qrad", "z.npz", *feeds)
    for own, of_sweep, of_operators in zip(found, swept, reduced, strict=True):
        assert of_sweep["q_tarc"] == pytest.approx(own["q_tarc"], rel=3e-3)
        assert of_sweep["gain_dbi"] == pytest.approx(own["gain_dbi"], abs=0.01)
        assert of_operators["q_rad"] == pytest.approx(own["q_rad"])


def test_four_patches_have_the_q_of_openems():
    coarser = (SAMPLES / "patches4.toml").read_text().replace("cell = 8", "cell = 15")
    Path("patches.toml").write_text(coarser)
    found = solve("patches.toml", 2.35e9, match="shared", plot=False)
    assert (found.q_tarc, found.q_rad) == (pytest.approx(23.1, rel=0.05), pytest.approx(24.8, rel=0.03))
    assert found.gain_dbi == pytest.approx(found.directivity_dbi, abs=0.013)  # 0.3 % of the power


def test_a_short_strip_has_the_directivity_and_the_loss_of_a_triangular_current():
    found = solve(shape_file("conductivity = 1e5", "cell = 20", STRIP, CENTRE), 1e8)
    resistance, skin = found.active_impedance_ohm[0][0], np.sqrt(np.pi * 1e8 * 4e-7 * np.pi / 1e5)
    assert found.directivity_dbi == pytest.approx(10 * np.log10(1.5), abs=0.01)
    assert resistance * found.rad_eff == pytest.approx(18.3 * (np.pi / 20) ** 2, rel=0.05)  # King: 18.3 (kh)²
    assert 1 / found.rad_eff - 1 == pytest.approx(skin * 149.9 / (3 * 1.5) / (20 * (np.pi / 20) ** 2), rel=0.02)
    assert 10 ** ((found.gain_dbi - found.directivity_dbi) / 10) == pytest.approx(found.rad_eff, rel=3e-3)


def test_a_small_loop_has_its_radiation_resistance():
    sides = [((-21, -21), (19, -19)), ((19, -21), (21, 19)), ((-19, 19), (21, 21)), ((-21, -19), (-19, 21))]
    parts = [plate((*start, 0), (*end, 0)) for start, end in sides]
    found = solve(shape_file(*parts, port((0, 19, 0), (0, 21, 0), (1, 0, 0))), 2e7)
    assert found.active_impedance_ohm[0][0] == pytest.approx(31171 * (40**2 / 14989.6**2) ** 2, rel=0.02)


def test_a_port_at_a_junction_is_like_one_just_above_it():
    metal = "cell = 15", plate((-45, -45, 0), (45, 45, 0)), plate((-2, 0, 0), (2, 0, 70))
    at, above, overlong = (
        solve(shape_file(*metal, port((-x, 0, z), (x, 0, z), (0, 0, 1))), 1e9) for x, z in ((2, 0), (2, 1), (5, 0))
    )
    assert overlong.q_rad == pytest.approx(at.q_rad, rel=0.01)
    assert at.q_rad == pytest.approx(above.q_rad, rel=0.03)


def test_a_shorted_pair_of_strips_with_a_narrow_slot_has_the_impedance_of_conformal_mapping():
    def reactance(length):
        strips = plate((0, 0.1, 0), (length, 3, 0)), plate((0, -3, 0), (length, -0.1, 0))
        ends = plate((0, -0.1, 0), (1, 0.1, 0)), plate((length - 1, -0.1, 0), (length, 0.1, 0))
        found = solve(shape_file(*strips, *ends, port((0, 0, 0), (1, 0, 0), (0, 1, 0))), 1e8)
        assert not found.warnings
        return found.active_impedance_ohm[0][1]

    line, turn = 376.73 * ellipk(1 / 900) / ellipk(1 - 1 / 900), np.tan(0.1 * WAVE_NUMBER * np.array([39, 79]))
    assert reactance(80) - reactance(40) == pytest.approx(line * (turn[1] - turn[0]), rel=0.05)  # the ends drop out


def test_a_tube_is_fed_around_its_ring():
    turns, radius = np.linspace(0, 2 * np.pi, 6, endpoint=False), 0.375 / 0.92  # that of a hexagon like the wire
    points = [(radius * np.cos(a), radius * np.sin(a), z) for z in np.linspace(-74.95, 74.95, 41) for a in turns]
    cells = [(n + k, n + (k + 1) % 6, n + 6 + (k + 1) % 6, n + 6 + k) for n in range(0, 240, 6) for k in range(6)]
    gap = port((-0.41, 0, 0), (0.41, 0, 0), (0, 0, 1))
    found = solve(shape_file(mesh_file("tube.vtk", points, cells, "quad"), gap), 1e9)
    assert (found.q_tarc, found.warnings) == (pytest.approx(5.499, rel=0.05), ())  # NEC-2


def test_idle_loads_count_as_they_do_with_patterns():
    found = solve(STRIPS, 1e9, ports=[1])
    assert found.rad_eff < 0.99
    assert found.rad_eff == pytest.approx(analyze(found.network, 1e9, ports=[1], patterns=found.patterns).rad_eff, 1e-3)


def test_the_advised_limit_gives_a_very_lossy_antenna_a_band():
    name = shape_file("conductivity = 1e3", STRIP, CENTRE)
    (notice,) = solve(name, 3e7).warnings
    assert solve(name, 3e7, tarc_max=re.search(r"eff:\S+%", notice.message)[0]).has_band


def test_a_ports_direction_is_the_sign_of_its_feed():
    Path("turned.toml").write_text(STRIPS.read_text().replace("[0, 1, 0]", "[0, -1, 0]", 1))
    assert solve("turned.toml", 1e9).q_tarc == pytest.approx(analyze(PAIR, 1e9, "1,-1").q_tarc, rel=0.05)


def test_the_bound_of_a_plate_converges():
    half = 0.5 / WAVE_NUMBER / 5**0.5
    coarse, fine = (
        result("solve", shape_file(plate((0, 0, 0), (4 * half, 2 * half, 0), (2 * n, n))), "--f0=1GHz", "--bound")
        for n in (6, 12)
    )
    assert (coarse["ports"], coarse["unknowns"]) == (0, 3 * 72 - 18)
    assert coarse["q_bound"] > fine["q_bound"] > 36.1  # bempp-cl on a graded mesh
    assert 2 * fine["q_bound"] - coarse["q_bound"] == pytest.approx(36.1, rel=0.01)


def test_the_bound_of_a_sphere_from_a_mesh_file_converges_to_its_closed_form():
    coarse, fine = (
        solve(shape_file(sphere(name, 0.5 / WAVE_NUMBER, count)), 1e9, bound=True).q_bound
        for name, count in (("a.stl", 80), ("b.obj", 320))
    )
    assert (4 * fine - coarse) / 3 == pytest.approx(9.735, rel=0.005)


def test_a_tilted_mesh_of_quadrilaterals_is_the_same_strip():
    along, across = np.array([1, 2, 2]) / 3, np.array([2, 1, -2]) / 3
    points = [y * along + x * across for y in np.linspace(-74.95, 74.95, 31) for x in (-0.75, 0.75)]
    mesh = mesh_file("strip.vtk", points, [(n, n + 1, n + 3, n + 2) for n in range(0, 60, 2)], "quad")
    name = shape_file(mesh, port(points[30].round(2).tolist(), points[31].round(2).tolist(), along.tolist()))
    assert solve(name, 1e9).q_tarc == pytest.approx(5.499, rel=0.05)  # NEC-2
    assert solve(name, 1e9, refine=2).unknowns == 2 * 59 + 3 * 60


@pytest.mark.parametrize("name", ["shape-1.toml", "shape-2.toml"])
def test_a_stored_shape_opens(name):
    assert solve(ROOT / "tests/stored" / name, 1e9).q_tarc == pytest.approx(5.499, rel=0.05)


def test_the_record_serves_the_other_functions():
    found = solve(STRIPS, 1e9)
    assert analyze(found.network, 1e9, patterns=found.patterns).q_tarc == pytest.approx(found.q_tarc, rel=3e-3)
    assert qrad(found.operators).q_rad == pytest.approx(found.q_rad)
    assert "Surface current" in "".join(axes.get_ylabel() for axes in multiq_cli.plot(found).axes)
    assert "unknowns" in found._repr_html_()


def test_a_shape_in_space_and_a_bare_mesh_are_drawn():
    multiq("solve", shape_file(sphere("ball.stl", 20, 30)), "--f0=1GHz", "--bound", "--plot=a.svg")
    assert "z (mm)" in Path("a.svg").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("parts", "words"),
    [
        ([STRIP, port((5, 0, 0), (6, 0, 0), (0, 1, 0))], "port 1 lies on no metal"),
        ([STRIP, port((-0.75, 74.95, 0), (0.75, 74.95, 0), (0, 1, 0))], "on the rim"),
        ([STRIP, port((-0.75, 0, 0), (0.75, 0, 0), (0, 0, 1))], "does not cross its gap"),
        ([STRIP, CENTRE, CENTRE], "ports 1 and 2 lie on the same edge"),
        ([STRIP, plate((0, 0, 0), (9, 9, 0)), CENTRE], "plates 1 and 2 overlap"),
        (["cell = 200", STRIP, CENTRE], "too coarse"),
        (["cel = 5", STRIP, CENTRE], "cell"),
        ([STRIP, "pixel = [2, 2]", CENTRE], "pixels"),
        ([STRIP, CENTRE, "cell = 5"], "above the first"),
        (["permittivity = 4.4", STRIP, CENTRE], "free space"),
        (["cell = 0.001", STRIP, CENTRE], "GiB of memory"),
        ([plate((0, 0, 0), (1, 1, 1)), CENTRE], "exactly one coordinate"),
        ([STRIP], "no port"),
        (['mesh = "none.stl"', CENTRE], "none.stl"),
    ],
    ids=lambda each: each if isinstance(each, str) else "",
)
def test_a_bad_shape_is_refused_with_its_cause(parts, words):
    assert words in multiq("solve", shape_file(*parts), "--f0=1GHz", code=3).stderr


@pytest.mark.parametrize(
    ("points", "cells", "words"),
    [
        (SQUARE, [(0, 1, 2), (0, 2, 3), (2, 1, 0)], "overlap"),
        ([*SQUARE, (5, 5, 0)], [(0, 1, 2), (0, 4, 3), (4, 2, 3)], "not cut there"),
        (SQUARE, [(0, 1, 2)], "share an edge"),
    ],
)
def test_a_mesh_that_is_other_metal_than_it_seems_is_refused(points, cells, words):
    with pytest.raises(InputError, match=words):
        solve(shape_file(mesh_file("m.obj", points, cells)), 1e9, bound=True)


def test_the_advice_on_a_coarse_mesh_works():
    (notice,) = solve(shape_file("cell = 40", STRIP, CENTRE), 1e9).warnings
    assert (notice.code, "cell = 20 " in notice.message) == ("coarse-mesh", True)
    assert not solve(shape_file("cell = 20", STRIP, CENTRE), 1e9).warnings


def test_metal_that_the_model_parts_or_that_shorts_a_gap_is_warned_of():
    assert codes(solve(shape_file(STRIP, plate((0.75, 74.95, 0), (9, 80, 0)), CENTRE), 1e9)) == ["corner-contact"]
    halves = plate((-0.75, -75, 0), (0.75, 33.33, 0)), plate((-0.75, 33.333, 0), (0.75, 75, 0))
    assert codes(solve(shape_file(*halves, CENTRE), 1e9)) == ["hairline-gap"]
    assert "bypassed-port" in codes(solve(shape_file(plate((-0.75, -70, 0), (5, 70, 0)), CENTRE), 1e9))


def test_a_problem_is_refused_by_the_memory_that_is_free(monkeypatch):
    monkeypatch.setattr(model, "free_memory", lambda: 2**29)
    assert "0.5 GiB is free" in multiq("solve", SAMPLES / "patches4.toml", "--f0=2.35GHz", code=3).stderr


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ([], "--f0"),
        (["--f0=1GHz", "--export=a.s3p"], ".s2p"),
        (["--f0=1GHz", "--f0=2GHz", "--operators=a.npz"], "one --f0"),
    ],
)
def test_wrong_usage(arguments, words):
    assert words in multiq("solve", STRIPS, *arguments, code=2).stderr


def test_no_output_replaces_the_mesh():
    name = shape_file(sphere("ball.obj", 20, 30))
    assert "overwritten" in multiq("solve", name, "--f0=1GHz", "--bound", "-o", "ball.obj", code=2).stderr


def test_a_mesh_file_that_is_cut_off_is_refused():
    name = shape_file(sphere("ball.stl", 20, 30))
    Path("ball.stl").write_text(Path("ball.stl").read_text().rpartition("facet normal")[0])
    assert "cut off" in multiq("solve", name, "--f0=1GHz", "--bound", code=3).stderr
