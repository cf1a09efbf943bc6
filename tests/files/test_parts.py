"""Libraries of parts. The files are written from circuits, and the designs are rebuilt from them in scikit-rf."""

from contextlib import suppress
from pathlib import Path

import numpy as np
import pytest
import skrf

from multiq_cli import InputError, design
from multiq_cli.board.components import OffValue
from multiq_cli.board.steps.lumped import Lumped
from multiq_cli.files.parts.library import library_files, read_library
from tests.support.antennas import SAMPLES, load, network, save
from tests.support.noise import between
from tests.support.parts import VENDORS_GRID, real_part, two_port

pytestmark = pytest.mark.usefixtures("here")
DIPOLE = SAMPLES / "dipole.s1p"
BAND = np.linspace(0.8e9, 1.2e9, 7)


def pad(f, farads=0.3e-12):
    return two_port(f, 1 / (2j * np.pi * f * farads), "shunt")


def track(f, seconds=20e-12):
    return network(f, np.exp(-2j * np.pi * f * seconds)[:, None, None] * [[0, 1], [1, 0]])


def mounted(f, element, value, position="series", side=pad, scale=1):
    """A part between two pads or tracks, which differ so that its direction counts."""
    return side(f) ** two_port(f, scale * real_part(element, value, f), position) ** side(f) ** pad(f, 0.02e-12)


def choke(f, henries, core_ohms=np.inf):
    omega = 2 * np.pi * f
    return 1 / (1 / (1j * omega * henries + 0.5 + omega * henries / 40) + 1 / core_ohms + 0.15e-12j * omega)


def part_from(two, name):
    (part,) = read_library([Path(save(two, f"{name}.s2p"))])
    return part


def matrix(lumped, f, order=0):
    entries = np.broadcast_arrays(*(entry.terms[order] for entry in lumped.chain(f, order + 1)))
    return np.stack(entries, axis=-1).reshape(-1, 2, 2)


def mdif(blocks):
    lines = []
    for variables, two in blocks:
        lines += [f"VAR {each}" for each in variables]
        lines += ["BEGIN ACDATA", "# Hz S RI R 50", "% F n11x n11y n21x n21y n12x n12y n22x n22y"]
        for f, s in zip(two.f, two.s, strict=True):
            lines.append(" ".join(f"{number:.10g}" for number in [f, *s.T.ravel().view(float)]))
        lines.append("END")
    return "\n".join(lines) + "\n"


@pytest.mark.parametrize("side", [pad, track])
@pytest.mark.parametrize("position", ["series", "shunt"])
@pytest.mark.parametrize(("name", "element", "value"), [("L_6N8", "L", 6.8e-9), ("C_2R2", "C", 2.2e-12)])
def test_a_file_with_pads_is_its_whole_two_port(name, element, value, position, side):
    part = part_from(mounted(VENDORS_GRID, element, value, position, side), name)
    assert (part.element, part.value, part.measured_in) == (element, value, position)
    below, here, above = (mounted(BAND + step, element, value, position, side).a for step in (-1e6, 0, 1e6))
    lumped = Lumped(position, part)
    assert matrix(lumped, BAND) == pytest.approx(here, rel=1e-4)
    assert matrix(lumped, BAND, 1) == pytest.approx((above - below) / 2e6, rel=2e-3, abs=1e-14)


def test_a_series_file_goes_in_shunt_with_its_far_end_on_ground():
    part = part_from(mounted(VENDORS_GRID, "L", 6.8e-9), "L_6N8")
    grounded = mounted(BAND, "L", 6.8e-9) ** network(BAND, -np.ones((len(BAND), 1, 1)))
    assert matrix(Lumped("shunt", part), BAND) == pytest.approx(
        two_port(BAND, grounded.z[:, 0, 0], "shunt").a, abs=1e-6
    )


def test_the_tolerance_moves_the_part_and_not_its_pads():
    def lead(f):
        return two_port(f, 2j * np.pi * f * 0.4e-9, "series")

    def in_shunt(f, scale=1):
        return lead(f) ** two_port(f, scale * real_part("C", 2.2e-12, f), "shunt") ** lead(f)

    coil = Lumped("series", OffValue(part_from(mounted(VENDORS_GRID, "L", 6.8e-9), "L_6N8"), 1.1))
    assert matrix(coil, BAND) == pytest.approx(mounted(BAND, "L", 6.8e-9, scale=1.1).a, rel=1e-4)
    capacitor = Lumped("shunt", OffValue(part_from(in_shunt(VENDORS_GRID), "C_2R2"), 1.1))
    assert matrix(capacitor, BAND) == pytest.approx(in_shunt(BAND, 1 / 1.1).a, rel=1e-4)


def test_the_search_finds_the_best_ladder_of_the_true_two_ports():
    antenna = between("dipole.s1p", 0.76e9, 0.84e9, 21)
    short = network(antenna.f, -np.ones((21, 1, 1)))
    kit = [("L", value * 1e-9) for value in (5.6, 10, 15, 18, 22, 27)] + [("C", value * 1e-12) for value in (1, 2, 4)]
    rungs = {}
    for number, part in enumerate(kit):
        save(mounted(VENDORS_GRID, *part), f"kit/{number}.s2p")
        whole = mounted(antenna.f, *part)
        rungs[str(number), "series"] = whole
        rungs[str(number), "shunt"] = two_port(antenna.f, (whole**short).z[:, 0, 0], "shunt")

    def lowest_db(*ladder):
        s = skrf.network.cascade_list([rungs[rung] for rung in ladder]).s
        load_s = antenna.s[:, 0, 0]
        return 10 * np.log10((abs(s[:, 1, 0] / (1 - s[:, 1, 1] * load_s)) ** 2 * (1 - abs(load_s) ** 2)).min())

    found = design(DIPOLE, band="760:840MHz", library="kit", parts=2, plot=False)
    listed = [(part.name, part.position) for part in found.networks[0]]
    assert found.efficiency_worst_db == pytest.approx(lowest_db(*listed), abs=1e-3)
    assert found.by_parts[2] == pytest.approx(max(lowest_db(one, other) for one in rungs for other in rungs), abs=1e-3)


def test_a_shunt_file_with_tracks_in_series_is_pointed_out():
    for position in ("shunt", "series"):
        save(mounted(VENDORS_GRID, "L", 15e-9, position, track), f"{position}/L_15N.s2p")
        found = design(DIPOLE, band="760:840MHz", library=position, parts=1, plot=False)
        assert found.networks[0][0].position == "series"
        assert any("measured in shunt" in note for note in found.notes) == (position == "shunt")


@pytest.mark.parametrize("position", ["series", "shunt"])
@pytest.mark.parametrize(
    ("name", "henries", "core_ohms", "f"),
    [
        ("LQW18ANR47G00", 470e-9, np.inf, np.linspace(5e8, 1e10, 96)),
        ("0603LS-102", 1e-6, np.inf, np.linspace(3e8, 6e9, 58)),
        ("0805LS-103", 10e-6, np.inf, np.geomspace(3e8, 6e9, 101)),
        ("0603LS-102", 1e-6, 400, np.linspace(5e7, 1e10, 200)),
        ("0805LS-472", 4.7e-6, 1500, np.geomspace(1e7, 6e9, 101)),
    ],
)
def test_a_choke_past_its_resonance_is_an_inductor(name, henries, core_ohms, f, position):
    part = part_from(two_port(f, choke(f, henries, core_ohms), position), name)
    assert (part.element, part.value) == ("L", henries)


def test_a_choke_whose_data_show_only_its_winding_needs_its_value_in_its_name():
    f = np.linspace(1e9, 6e9, 51)
    winding = two_port(f, 1 / (0.2e-12j * 2 * np.pi * f), "series")
    for name, kind in {"choke 22uH": ("L", 22e-6), "GJM0335C1ER20": ("C", 0.2e-12)}.items():
        part = part_from(winding, name)
        assert (part.element, part.value) == kind
    path = Path(save(winding, "XY123.s2p"))
    path.write_text("! Wire-wound chip inductor\n" + path.read_text())
    with pytest.raises(InputError, match="past its self-resonance"):
        read_library([path])


@pytest.mark.parametrize("position", ["series", "shunt"])
def test_a_capacitor_whose_data_show_only_its_leads_needs_its_value_in_its_name(position):
    f = np.linspace(1e9, 6e9, 51)
    leads = two_port(f, real_part("C", 1e-6, f), position)
    for name, kind in {"block 1uF": ("C", 1e-6), "XY0N3": ("L", 0.3e-9)}.items():
        part = part_from(leads, name)
        assert (part.element, part.value) == pytest.approx(kind, abs=0)
    path = Path(save(leads, "XY.s2p"))
    path.write_text("! Multilayer ceramic capacitor\n" + path.read_text())
    with pytest.raises(InputError, match="past its self-resonance"):
        read_library([path])


def test_noise_makes_no_choke_of_a_capacitor_and_no_gain():
    f, rng = np.geomspace(1e6, 6e9, 401), np.random.default_rng(1)
    for name, value in {"R50": 0.5e-12, "1R5": 1.5e-12, "100": 10e-12}.items():
        clean = two_port(f, real_part("C", value, f), "series")
        part = part_from(network(f, clean.s + rng.normal(size=(401, 2, 2, 2)) @ [1e-3, 1e-3j]), name)
        assert (part.element, part.value, part.has_pads) == ("C", value, False)
        s = skrf.network.a2s(matrix(Lumped("series", part), f))
        assert np.linalg.svd(s, compute_uv=False).max() < 1 + 1e-9


@pytest.mark.parametrize(
    "two",
    [
        lambda f: track(f, 1e-9),
        lambda f: network(f, 0.5 * track(f).s),
        lambda f: network(f, track(f).s * [[0, 0.01], [3, 0]]),
        lambda f: pad(f, 3e-12) ** two_port(f, real_part("L", 8e-9, f), "series") ** pad(f, 3e-12),
        lambda f: pad(f) ** two_port(f, 0 * f + 100, "series") ** pad(f),
    ],
    ids=["cable", "attenuator", "amplifier", "filter", "resistor"],
)
def test_other_two_ports_are_refused(two):
    with pytest.raises(InputError, match="this is no part"):
        part_from(two(VENDORS_GRID), "thing")


@pytest.mark.parametrize(
    ("variables", "names"),
    [
        ([['C_pF="0. 1.50 CAPA"'], ['C_pF="1. 3.30 CAPB"']], ["CAPA", "CAPB"]),
        ([["pF = 1.5", "Vmax = 250"], ["pF = 3.3", "Vmax = 250"]], ["kit:pF=1.5", "kit:pF=3.3"]),
        ([["C(real) = 1.5e-12"], ["C(real) = 3.3e-12"]], ["kit:C=1.5e-12", "kit:C=3.3e-12"]),
        ([["state = 1.5 pF"], ["state = 3.3 pF"]], ["kit:state=1.5pF", "kit:state=3.3pF"]),
        (
            [["index = 1", 'part = "600L1R5"'], ["index = 2", 'part = "600L3R3"']],
            ["600L1R5:index=1", "600L3R3:index=2"],
        ),
    ],
)
def test_each_block_of_an_mdif_file_is_a_part(variables, names):
    grids = VENDORS_GRID, np.linspace(2e8, 3e9, 30)
    twos = [
        two_port(f, real_part("C", value, f), "series") for f, value in zip(grids, (1.55e-12, 3.2e-12), strict=True)
    ]
    Path("folder").mkdir()
    Path("folder/kit.MDF").write_text(mdif(zip(variables, twos, strict=True)))
    parts = read_library(library_files(["folder", "folder/kit.MDF"]))
    assert [part.name for part in parts] == names
    assert [(part.value, part.span) for part in parts] == [(1.5e-12, (1e8, 6e9)), (3.3e-12, (2e8, 3e9))]


def test_an_mdif_library_gives_the_design_of_its_touchstone_files():
    twos = {f"L_{value}N": mounted(VENDORS_GRID, "L", value * 1e-9) for value in (10, 15, 22)}
    Path("kit.txt").write_text(mdif(([f"part = {name}"], two) for name, two in twos.items()))
    for name, two in twos.items():
        save(two, f"kit/{name}.s2p")
    one, other = (design(DIPOLE, band="760:840MHz", library=each, parts=1, plot=False) for each in ("kit", "kit.txt"))
    assert one.networks == other.networks
    assert one.efficiency_worst_db == pytest.approx(other.efficiency_worst_db, abs=1e-6)


def test_a_block_that_is_no_part_is_named_and_the_limit_counts_blocks(monkeypatch):
    good = two_port(VENDORS_GRID, real_part("C", 1e-12, VENDORS_GRID), "series")
    Path("kit.mdf").write_text(mdif([(["n = A"], good), (["n = B"], load(SAMPLES / "dipoles2_d0.125.s2p"))]))
    with pytest.raises(InputError, match=r"kit\.mdf: block 2, 'B': this is no part"):
        read_library([Path("kit.mdf")])
    monkeypatch.setattr("multiq_cli.files.parts.library.MAX_PARTS", 1)
    with pytest.raises(InputError, match="more than the limit of 1"):
        read_library([Path("kit.mdf")])


def test_a_garbled_library_gives_parts_or_an_input_error():
    f, rng = np.linspace(1e8, 3e9, 5), np.random.default_rng(0)
    text = mdif((["C_pF=" + str(n)], two_port(f, real_part("C", n * 1e-12, f), "series")) for n in (1, 2))
    words = text.replace("\n", " \n ").split(" ")
    read = 0
    for _ in range(150):
        garbled = list(words)
        garbled[rng.integers(len(words))] = rng.choice(["0", "1", "-1", "1e300", "1e-300", "", "C_pF=1e999", "nan"])
        Path("kit.mdf").write_text(" ".join(garbled))
        with suppress(InputError):
            assert all(0 < part.value < np.inf for part in read_library([Path("kit.mdf")]))
            read += 1
    assert 0 < read < 150
