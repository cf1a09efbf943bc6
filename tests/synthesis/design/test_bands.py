"""Ladders for bands. Each is rebuilt in scikit-rf from its parts list alone."""

import json
from pathlib import Path

import eseries
import numpy as np
import pytest

from multiq_cli import Interrupted, design
from multiq_cli.files.parts.library import library_files, read_library
from multiq_cli.progress import listener
from tests.benchmarks.ladders import BEST_KNOWN
from tests.support.antennas import F0, PAIR, SAMPLES, codes, detuning, from_admittance, load, network, save, series_rlc
from tests.support.cli import feed_of, multiq, result
from tests.support.noise import between
from tests.support.parts import (
    VENDORS_GRID,
    best_of_all,
    cascaded,
    efficiency,
    real_part,
    two_port,
    with_q,
    write_library,
)

pytestmark = pytest.mark.usefixtures("here")
DIPOLE = SAMPLES / "dipole.s1p"


def decibels(share):
    return 10 * np.log10(share)


@pytest.mark.parametrize(("name", "options", "bare", "best"), BEST_KNOWN, ids=lambda value: str(value)[:40])
@pytest.mark.slow
def test_the_best_known_designs_are_reached_by_the_listed_parts(name, options, bare, best):
    found = result("design", SAMPLES / name, *options.split(), "--parts", max(best))
    assert found["efficiency_bare_db"] == found["by_parts"][0] == pytest.approx(bare, abs=0.006)
    assert all(found["by_parts"][parts] > level - 0.01 for parts, level in best.items())
    assert found["by_parts"][-1] - 0.021 < found["efficiency_worst_db"] <= found["by_parts"][-1]
    for band in found["bands"]:
        waves = np.eye(found["ports"])[band["port"] - 1] if band["port"] else feed_of(found)
        curve = efficiency(between(name, band["f_low_hz"], band["f_high_hz"], 801), found["networks"], waves)
        assert band["efficiency_worst_db"] == pytest.approx(decibels(curve.min()), abs=1e-3)
    assert found["efficiency_worst_db"] == min(band["efficiency_worst_db"] for band in found["bands"])


def constant_resistance(part, f):
    size = 2j * np.pi * f * part["value"]
    return size + 2 * np.pi * 2e9 * part["value"] / 80 if part["element"] == "L" else 1 / size + 0.3


@pytest.mark.parametrize(
    "options", ["", "--inductor-q 80@2GHz --capacitor-esr 0.3", "--library kit", "--series E12 --drive wave"]
)
def test_every_figure_is_that_of_the_listed_and_exported_parts(options):
    kit = write_library("kit", 20)
    models = {"--ind": constant_resistance, "--lib": lambda part, f: real_part(*kit[part["name"]], f)}
    impedance = models.get(options[:5], with_q)
    shared = ["--band", "0.95:1.05GHz", "--feed", "1,0.5j", "--parts", 2, "--rad-eff", 0.9, "--tarc-max", 0.6]
    found = result("design", PAIR, *shared, "--export", "out.s2p", *options.split())
    fine = between(PAIR.name, 0.7e9, 1.3e9, 1201)
    squared = 1 - 0.9 * efficiency(fine, found["networks"], feed_of(found), impedance)
    assert found["tarc_f0"] == pytest.approx(np.sqrt(squared[600]), abs=1e-4)
    assert found["q_tarc"] == pytest.approx(np.sqrt(np.diff(squared[599:602], 2)[0] / 2) / 5e-4, rel=5e-3)
    assert np.interp([found["f_low_hz"], found["f_high_hz"]], fine.f, squared) == pytest.approx([0.36] * 2, abs=1e-3)
    assert found["efficiency_worst_db"] == pytest.approx(decibels(1 - squared[500:701].max()), abs=1e-3)
    assert np.allclose(load("out.s2p").s, cascaded(load(PAIR), found["networks"], impedance)[0], atol=1e-4)
    if "wave" not in options:
        assert [complex(*pair) for pair in found["antenna_voltages"]] == pytest.approx([1, 0.5j])
    if "E12" in options:
        values = [part["value"] for parts in found["networks"] for part in parts]
        assert values == pytest.approx([eseries.find_nearest(eseries.E12, value) for value in values], rel=1e-9, abs=0)


def test_a_library_is_searched_as_well_as_by_trying_every_ladder():
    kit, antenna = write_library("kit", 60), between("dipole.s1p", 0.72e9, 1.1e9, 41)
    best = best_of_all(antenna, [real_part(*part, antenna.f) for part in kit.values()])
    assert design(DIPOLE, band="720:1100MHz", library="kit", plot=False).by_parts[3] == pytest.approx(best, abs=0.01)
    parts = read_library(library_files(["kit"]))
    assert {part.name: (part.element, pytest.approx(part.value, abs=0)) for part in parts} == kit


@pytest.mark.parametrize(
    ("name", "element", "measured", "nominal"),
    [
        ("LQP15MN2N2B02_series", "L", 1.85e-9, 2.2e-9),
        ("0603CT_10N", "L", 9.7e-9, 10e-9),
        ("0603CS_R10", "L", 98e-9, 100e-9),
        ("GJM1555C1HR50WB01", "C", 0.52e-12, 0.5e-12),
        ("GRM1555C1H100JA01", "C", 10.2e-12, 10e-12),
        ("GRM155R71C104KA88", "C", 100e-9, 100e-9),
        ("0603CS_R33", "L", 330e-9, 330e-9),
        ("cap 4.7pF", "C", 4.8e-12, 4.7e-12),
        ("nameless", "C", 3.21e-12, 3.21e-12),
    ],
)
def test_a_parts_value_is_read_from_its_name(name, element, measured, nominal):
    path = save(two_port(VENDORS_GRID, real_part(element, measured, VENDORS_GRID), "series"), f"{name}.s2p")
    assert [(part.element, part.value) for part in read_library([path])] == [(element, nominal)]


@pytest.mark.parametrize("q", [5, 20])
def test_no_lossless_ladder_beats_fano(q):
    found = design(series_rlc(q), band="0.9:1.1GHz", parts=4, inductor_q="inf", capacitor_q="inf", plot=False)
    limit = decibels(1 - np.exp(-2 * np.pi / (q * 0.2 / np.sqrt(0.99))))
    assert found.by_parts[0] + 0.1 < found.by_parts[4] < limit


def test_the_worst_point_is_found_between_the_points_of_any_grid():
    f = np.linspace(0.9e9, 1.1e9, 8001)
    notched = from_admittance(f, (0.02 + 1 / (20 + 2e4j * detuning(f, 1.01234e9)))[:, None, None])
    found = design(notched, band="0.95:1.05GHz", parts=0)
    assert found.efficiency_worst_db == pytest.approx(decibels(1 - (2.5 / 4.5) ** 2), abs=1e-3)


def test_a_matched_antenna_needs_no_parts():
    page = multiq("design", save(series_rlc(1), "a.s1p"), "--band", "0.99:1.01GHz").stdout
    assert "No parts needed" in page


def test_95_per_cent_of_builds_reach_the_stated_efficiency():
    found = result("design", DIPOLE, "--band", "750:800MHz", "--parts", 2, "--part-tolerance", "5%")
    antenna, rng = between("dipole.s1p", 750e6, 800e6, 11), np.random.default_rng(1)
    builds = [
        [part | {"value": part["value"] * rng.uniform(0.95, 1.05)} for part in found["networks"][0]] for _ in range(500)
    ]
    reached = [decibels(efficiency(antenna, [parts], [1]).min()) >= found["efficiency_p05_db"] for parts in builds]
    assert 0.92 < np.mean(reached) < 0.98


def test_each_port_has_bands_of_its_own():
    found = design(PAIR, each=True, band={1: "800:850MHz", 2: [(1.1e9, 1.2e9)]}, parts=2, plot=False)
    assert [(band.port, band.f_low_hz) for band in found.bands] == [(1, 8e8), (2, 1.1e9)]
    assert all(band.efficiency_worst_db > band.efficiency_bare_db + 2 for band in found.bands)


def test_a_pair_with_one_part_each_is_searched_as_well_as_by_a_grid():
    antenna = between(PAIR.name, 850e6, 1150e6, 31)
    reactances = 50 * np.tan(np.linspace(-1.5, 1.5, 120))  # at 1 GHz, of a part in series with each port
    x = antenna.f / 1e9
    parts = 1j * np.where(reactances[:, None] > 0, x, 1 / x) * reactances[:, None]
    first, second = np.indices((len(parts), len(parts))).reshape(2, -1)
    loop = antenna.z + np.eye(2) * (50 + np.stack([parts[first], parts[second]], axis=-1))[..., None]
    currents = np.linalg.solve(loop, np.ones((2, 1)))
    radiated = (currents.conj().mT @ antenna.z.real @ currents).real
    best = decibels(100 * radiated.min(axis=1).max())

    lossless = {"inductor_q": "inf", "capacitor_q": "inf"}
    found = design(PAIR, band="850:1150MHz", parts=1, drive="wave", plot=False, **lossless)
    assert found.efficiency_worst_db > best - 0.01


def test_unequal_generators_are_called_a_divider():
    five = ["design", SAMPLES / "dipoles5_d0.250.s5p", "--f0", "1GHz"]
    (note,) = result(*five)["notes"]
    assert ("divider" in note, "--drive wave" in note, result(*five, "--drive", "wave")["notes"]) == (True, True, [])


def test_optimize_shows_the_band_that_design_builds():
    best = result("optimize", PAIR, "--f0", "1GHz", "--phase-only")
    built = [result("design", PAIR, "--f0", "1GHz", "--feed", feed)["fbw_swept"] for feed in ("1,-1", "1,1")]
    assert [best["fbw_design"], best["start_fbw_design"]] == pytest.approx(built, rel=1e-4)


def test_ctrl_c_delivers_the_best_so_far():
    def interrupt(task, done, total):
        if done == 3:  # the searches with no part, one and two
            raise KeyboardInterrupt

    token = listener.set(interrupt)
    with pytest.raises(Interrupted):
        design(DIPOLE, band="800:1200MHz", parts=6, output="out.json")
    listener.reset(token)
    assert json.loads(Path("out.json").read_text())["results"][0]["efficiency_worst_db"] == pytest.approx(
        -1.657, abs=0.01
    )


def test_a_part_that_does_not_cover_the_band_is_left_out_and_none_is_extrapolated():
    write_library("low", 1, np.geomspace(1e8, 5e8, 21))
    write_library("kit", 12, np.geomspace(7.5e8, 1.25e9, 21))
    found = design(DIPOLE, band="800:1200MHz", library=["low", "kit"], parts=2, plot="figure.png")
    assert (codes(found), found.network.f[0], found.network.f[-1]) == ({"parts-left-out"}, 7.5e8, 1.25e9)
    assert (
        "no part of the library covers"
        in multiq("design", DIPOLE, "--band", "0.8:1GHz", "--library", "low", code=3).stderr
    )


@pytest.mark.parametrize(
    ("options", "code", "message"),
    [
        ("--band 1.2:1.4GHz", 3, "--band 1.4 GHz is outside the sweep"),
        ("--band 1:1.1GHz --library empty", 3, "library is empty"),
        ("--band 1:1.1GHz --library gone", 3, "no such folder"),
        ("--band 1:1.1GHz --library antennas", 3, "a.s2p: this is no part"),
        ("--band 1:1.1GHz --library resistors", 3, "neither an inductor nor a capacitor"),
        ("--band 1:1.1GHz --library resistors --export resistors/r.s2p", 2, "is an input"),
        ("--band 1:1.1GHz --library empty --series E12", 2, "--library"),
        ("--band 1=1:1.1GHz", 2, "--each"),
        ("--each --band 3=1:1.1GHz", 3, "names port 3"),
        ("--each --feed 1,1", 2, "--feed"),
        ("--parts 7", 2, "0 to 6"),
        ("--capacitor-q 100 --capacitor-esr 1", 2, "one of them"),
    ],
)
def test_bad_input(options, code, message):
    Path("empty").mkdir()
    save(load(PAIR), "antennas/a.s2p")
    save(two_port(VENDORS_GRID, 0 * VENDORS_GRID + 22, "series"), "resistors/r.s2p")
    assert message in multiq("design", PAIR, *options.split(), code=code).stderr


def test_an_antenna_that_gives_out_power_in_the_band_is_refused():
    active = network(series_rlc(30).f, 1.2 * series_rlc(30).s)
    assert "gives out power" in multiq("design", save(active, "a.s1p"), "--band", f"{F0}:1.1GHz", code=3).stderr
