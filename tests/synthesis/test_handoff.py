"""What is handed on is the circuit that was reported: in ngspice, in scikit-rf and in the bill of materials."""

import csv
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
import skrf
from skrf.circuit import Circuit
from skrf.media import DefinedGammaZ0

from multiq_cli import Interrupted, design
from multiq_cli.progress import listener
from tests.support.antennas import SAMPLES, load, network, save
from tests.support.cli import multiq, result
from tests.support.parts import VENDORS_GRID, real_part, two_port, with_q
from tests.support.systems import ON_WINDOWS

DIPOLE = SAMPLES / "dipole.s1p"
PAIR = SAMPLES / "dipoles2_d0.125.s2p"
STRAYS = ["--pad", "0.1pF", "--via", "0.5nH", "--inductor-cp", "0.08pF", "--capacitor-esl", "0.3nH"]
SWITCHED = [
    *(
        "--band",
        "1:1.05GHz",
        "--band",
        "0.95:1GHz",
        "--f0",
        "1GHz",
        "--load",
        "2",
        "--ladder",
        "2=series 0R, shunt 5pF",
    ),
    *("--ladder", "1=line 20ps 65ohm 0.2dB, series 3nH, shunt switch 14nH/1pF, series tuned 6pF/3pF, shunt -"),
]
AT_F0 = ["--f0", "1GHz", "--inductor-q", "30", "--capacitor-q", "20"]
FROM_FILES = "block pads.s2p, series coil_8N2, shunt coil_8N2, series cap_3R3_shunt, shunt cap_3R3_shunt"

needs_ngspice = pytest.mark.skipif(not shutil.which("ngspice"), reason="ngspice is not installed")


@pytest.fixture
def vendor(here):
    """A library of two parts with their pads, and a block that is not symmetric."""
    f = VENDORS_GRID
    pad = two_port(f, 1 / (2j * np.pi * f * 0.15e-12), "shunt")
    track = two_port(f, 2j * np.pi * f * 0.4e-9, "series")
    save(pad ** two_port(f, real_part("L", 8.2e-9, f), "series") ** pad, "kit/coil_8N2.s2p")
    save(track ** two_port(f, real_part("C", 3.3e-12, f), "shunt") ** track, "kit/cap_3R3_shunt.s2p")
    save(pad**track**track ** two_port(f, 900 + 0 * f, "shunt"), "pads.s2p")


def in_ngspice(name, frequency):
    """S on 50 ohms of the subcircuit in a file. There is one copy of it for each port that is driven."""
    (pins,) = (line.split()[2:] for line in Path(name).read_text().splitlines() if line.startswith(".subckt match "))
    ports = range(len(pins))
    deck = ["test", f".include {name}"]
    for driven in ports:
        deck.append(f"X{driven} {' '.join(f'p{driven}_{port}' for port in ports)} match")
        deck.append(f"V{driven} s{driven} 0 dc 0 ac 2")
        deck += [f"R{driven}_{port} p{driven}_{port} {f's{driven}' if port == driven else 0} 50" for port in ports]
    voltages = " ".join(f"v(p{driven}_{port})" for port in ports for driven in ports)
    deck += [".control", f"ac lin 1 {frequency} {frequency}", f"wrdata out.txt {voltages}", "quit", ".endc", ".end"]
    Path("deck.cir").write_text("\n".join(deck) + "\n")
    run = subprocess.run(["ngspice", "-b", "deck.cir"], capture_output=True, text=True, check=True, timeout=60)
    assert "singular" not in run.stdout + run.stderr
    _, real, imaginary = np.loadtxt("out.txt").reshape(-1, 3).T
    return (real + 1j * imaginary).reshape(len(pins), -1) - np.eye(len(pins))


def at(sweep, frequency):
    return sweep.s[np.argmin(abs(sweep.f - frequency))]


def connected(circuit, antenna):
    """S at the generators, and the share of each one's power that the antenna takes."""
    count = len(circuit) - len(antenna)
    arriving = np.linalg.solve(np.eye(len(antenna)) - circuit[count:, count:] @ antenna, circuit[count:, :count])
    taken = np.sum(abs(arriving) ** 2 - abs(antenna @ arriving) ** 2, axis=0)
    return circuit[:count, :count] + circuit[:count, count:] @ antenna @ arriving, taken


@needs_ngspice
@pytest.mark.parametrize(
    ("antenna", "options"),
    [
        (DIPOLE, ["--f0", "1GHz"]),
        (DIPOLE, [*AT_F0, "--ladder", "shunt 9nH, series 0R, line 0ps, shunt 20nH, series 4pF, series 9pF", *STRAYS]),
        (DIPOLE, [*AT_F0, "--ladder", "shunt 1pF"]),
        (DIPOLE, ["--f0", "1GHz", "--ladder", FROM_FILES, "--library", "kit", *STRAYS]),
        (PAIR, ["--f0", "1GHz", "--feed", "1,0"]),
        (PAIR, [*AT_F0, "--each", "--ladder", "1=series 2nH, bridge 2pF", "--ladder", "2=bridge 2pF, series 5pF"]),
    ],
)
def test_ngspice_gives_the_reported_figures(antenna, options, vendor):
    found = result("design", antenna, *options, "--spice", "match.cir")
    s, taken = connected(in_ngspice("match.cir", 1e9), at(load(antenna), 1e9))
    for port, band in enumerate(found["bands"]):
        assert 10 * np.log10(taken[port]) == pytest.approx(band["efficiency_worst_db"], abs=1e-3)
        assert abs(s[port, port]) == pytest.approx(10 ** ((band["s11_worst_db"] or -400) / 20), abs=1e-4)


@needs_ngspice
def test_each_mode_has_a_subcircuit_a_circuit_and_a_matched_antenna_that_agree(here):
    exports = ["--spice", "m.cir", "--export-network", "m.s3p", "--export", "m.s1p", "--bom", "m.csv"]
    multiq("design", PAIR, *SWITCHED, *STRAYS, *exports)
    per_mode = {f"m_mode{mode}.{ending}" for mode in (1, 2) for ending in ("cir", "s3p", "s1p")}
    assert {path.name for path in here.iterdir()} == {"m.csv", *per_mode}
    for mode in (1, 2):
        circuit = at(load(f"m_mode{mode}.s3p"), 1e9)
        assert in_ngspice(f"m_mode{mode}.cir", 1e9) == pytest.approx(circuit, abs=1e-5)
        assert connected(circuit, at(load(PAIR), 1e9))[0] == pytest.approx(at(load(f"m_mode{mode}.s1p"), 1e9))


@needs_ngspice
def test_the_equivalents_of_vendors_files_hold_near_f0_and_are_announced(vendor):
    options = ["--f0", "1GHz", "--ladder", FROM_FILES, "--library", "kit"]
    page = multiq("design", DIPOLE, *options, "--spice", "m.cir", "--export-network", "m.s2p").stdout
    assert "lumped equivalents" in " ".join(page.split())
    assert in_ngspice("m.cir", 1.1e9) == pytest.approx(at(load("m.s2p"), 1.1e9), abs=0.01)


def test_the_circuits_touchstone_file_is_the_listed_parts_in_scikit_rf(here):
    ladders = ["--ladder", "1=line 30ps 65ohm, series 2nH, bridge 2pF", "--ladder", "2=bridge 2pF, shunt 9nH"]
    found = result("design", PAIR, "--band", "0.9:1.1GHz", "--each", *ladders, "--export-network", "m.s4p")
    exported = load("m.s4p")
    f = exported.f
    (line, coil, bridge), (_, shunt) = found["networks"]
    media = DefinedGammaZ0(exported.frequency, z0_port=50, z0=line["impedance_ohm"], gamma=2j * np.pi * f)
    first = media.line(line["value"], "m") ** two_port(f, with_q(coil, f), "series")
    across = two_port(f, with_q(bridge, f), "series")
    second = two_port(f, with_q(shunt, f), "shunt")
    first.name, across.name, second.name = "first", "across", "second"
    pins = [Circuit.Port(exported.frequency, name) for name in ("gen1", "gen2", "ant1", "ant2")]
    nodes = [
        [(pins[0], 0), (first, 0)],
        [(pins[1], 0), (across, 1), (second, 0)],
        [(pins[2], 0), (first, 1), (across, 0)],
        [(pins[3], 0), (second, 1)],
    ]
    assert exported.s == pytest.approx(Circuit(nodes).network.s, abs=1e-6)


def test_each_state_has_its_own_matched_antenna(here):
    dipole = load(DIPOLE)
    detuned = save(two_port(dipole.f, 20 + 0 * dipole.f, "series") ** dipole, "hand.s1p")
    options = ["--band", "0.9:1GHz", "--ladder", "series 4pF, shunt 10nH", "--export-network", "m.s2p"]
    multiq("design", DIPOLE, detuned, *options, "--export", "m.s1p")
    for name, antenna in (("m.s1p", DIPOLE), ("m_state2.s1p", detuned)):
        assert load(name).s == pytest.approx(skrf.network.connect(load("m.s2p"), 1, load(antenna), 0).s, abs=1e-9)


def test_the_bill_of_materials_has_each_part_to_buy_once(here):
    def rows(*options):
        multiq("design", PAIR, *options, "--bom", "bom.csv")
        return [" ".join(row[:2]) for row in csv.reader(Path("bom.csv").read_text().splitlines())]

    assert rows(*SWITCHED) == [
        *("Reference Value", "L1 3.0nH", "SW1 SP2T", "L2 14nH", "C1 1.0pF", "C2 3.0pF:6.0pF", "R1 0R", "C3 5.0pF")
    ]
    assert rows("--f0", "1GHz", "--each", "--ladder", "shunt -, bridge 2.25pF")[1:] == ["C1 2.25pF"]


def test_names_stay_text(vendor):
    shutil.copy("kit/coil_8N2.s2p", "kit/=SUM(1)_8N2.s2p")
    antenna = shutil.copy(DIPOLE, "first second.s1p" if ON_WINDOWS else "first\nsecond.s1p")
    options = ["--f0", "1GHz", "--library", "kit", "--ladder", "series =SUM(1)_8N2"]
    multiq("design", antenna, *options, "--bom", "bom.csv", "--spice", "m.cir")
    assert ",'=SUM(1)_8N2," in Path("bom.csv").read_text()
    assert all(line.startswith("* ") for line in Path("m.cir").read_text().partition(".subckt")[0].splitlines())


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ([DIPOLE, "-o", "match.CIR"], "use --spice match.CIR"),
        ([DIPOLE, "--bom", "parts.xlsx"], "Use .csv"),
        ([DIPOLE, "--f0", "0.9GHz", "--f0", "1GHz", "--spice", "m.cir"], "--spice takes one --f0"),
        ([DIPOLE, "--export-network", "m.s1p"], "End its name in .s2p"),
        ([PAIR, *SWITCHED, "--export", "m.s2p"], "End its name in .s1p"),
        ([PAIR, *SWITCHED, "--spice", "m.txt", "-o", "m_mode2.txt"], "would be overwritten"),
        ([DIPOLE, "m_state2.s1p", "--export", "m.s1p"], "m_state2.s1p is an input"),
        ([DIPOLE, "--ladder", "block amplifier.s2p", "--spice", "m.cir"], "not reciprocal"),
    ],
)
def test_an_export_that_cannot_be_written_is_refused_and_nothing_is(arguments, words, here):
    shutil.copy(DIPOLE, "m_state2.s1p")
    save(network(VENDORS_GRID, np.tile([[0, 0.1], [0.9, 0]], (len(VENDORS_GRID), 1, 1))), "amplifier.s2p")
    run = multiq("design", *arguments, code=None)
    assert run.exit_code
    assert words in " ".join(run.stderr.split())
    assert len(list(here.iterdir())) == 2


def rows_of(name):
    return list(csv.DictReader(Path(name).read_text().splitlines()))


def test_a_balanced_port_gets_a_part_for_each_arm_with_all_that_an_assembler_asks_for(here):
    ladder = ["--ladder", "series 1pF, shunt 22nH, series 4.4nH", "--band", "990:1010MHz"]
    multiq("design", PAIR, "--balanced", "1,2", *ladder, "--bom", "parts.csv", "--footprint", "0402")
    rows = rows_of("parts.csv")
    assert [(row["Designator"], row["Comment"], row["Tolerance"]) for row in rows] == [
        ("C1A", "2.0pF", "0.05pF"),
        ("C1B", "2.0pF", "0.05pF"),
        ("L1", "22nH", "2%"),
        ("L2A", "2.2nH", "0.1nH"),
        ("L2B", "2.2nH", "0.1nH"),
    ]
    assert {row["Footprint"] for row in rows} == {"0402"}


@needs_ngspice
def test_two_modes_can_be_simulated_side_by_side_and_a_stale_one_is_named(here):
    Path("m_mode3.cir").write_text("* of an earlier design")
    modes = ["--band", "0.9:1GHz", "--band", "1:1.1GHz", "--ladder", "series tuned 8pF/2pF", "--capacitor-q", "inf"]
    assert "m_mode3.cir" in multiq("design", DIPOLE, *modes, "--spice", "m.cir").stdout
    both = [".subckt match a c", "X1 a b match_mode1", "X2 b c match_mode2", ".ends"]
    Path("both.cir").write_text("\n".join([*both, ".include m_mode1.cir", ".include m_mode2.cir"]) + "\n")
    in_series = 1 / (2j * np.pi * 1e9 * 1.6e-12)  # 8 pF and 2 pF
    assert in_ngspice("both.cir", 1e9)[0, 0] == pytest.approx(in_series / (in_series + 100), abs=1e-4)


def test_an_interrupted_search_leaves_the_earlier_exports(here):
    def interrupt(task, done, total):
        if task == "Searching" and done == 2:
            raise KeyboardInterrupt

    exports = {"bom": "parts.csv", "spice": "match.cir", "export": "matched.s1p", "export_network": "circuit.s2p"}
    exports["output"] = "design.json"
    for name in exports.values():
        Path(name).write_text("finished")
    token = listener.set(interrupt)
    with pytest.raises(Interrupted):
        design(DIPOLE, band="900:1100MHz", **exports)
    listener.reset(token)
    for name in exports.values():
        assert Path(name).read_text() == "finished"
        assert "search was interrupted" in Path(name.replace(".", "_unfinished.")).read_text()


def test_a_librarys_part_is_read_by_its_name_even_if_that_is_a_value(here):
    save(two_port(VENDORS_GRID, real_part("L", 5.6e-9, VENDORS_GRID), "series"), "kit/5nH.s2p")
    found = design(DIPOLE, band="900:1100MHz", library="kit", ladder="series 5nH, series 15nH", plot=False)
    assert [step.name for step in found.networks[0]] == ["5nH", None]
