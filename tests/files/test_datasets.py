"""CITI, MDIF, Qucs's datasets and NEC's output."""

import numpy as np
import pytest
from skrf.networkSet import NetworkSet

from multiq_cli import InputError
from multiq_cli.files.datasets.mdif import read_mdif
from multiq_cli.files.source import Source
from tests.support import exports
from tests.support.antennas import SWEEP, network, series_rlc
from tests.support.cli import results
from tests.support.exports import citi_package, decibels, degrees, mdif_block, read, rows

Z = series_rlc(12, 38).z[:, 0, 0]
S = exports.reflection(Z)
CITI, MDIF = exports.citi(SWEEP, Z), exports.mdif(SWEEP, Z)


def one_way(ports):
    """A network that is not reciprocal, so that a transposed matrix shows."""
    rng = np.random.default_rng(ports)
    real, imaginary = rng.uniform(-0.2, 0.2, (2, len(SWEEP), ports, ports))
    return network(SWEEP, real + 1j * imaginary)


@pytest.mark.parametrize("quantity", "szy")
def test_citi_places_each_entry_by_its_name(quantity):
    written = one_way(2)
    matrices = getattr(written, quantity)
    arrays = {}
    for row, column in [(1, 0), (0, 0), (1, 1), (0, 1)]:
        values = matrices[:, row, column]
        arrays[f"{quantity.upper()}[{row + 1},{column + 1}] RI"] = values.real, values.imag
    assert np.allclose(read(citi_package({"freq": SWEEP}, arrays)).network.s, written.s)


@pytest.mark.parametrize(
    "text",
    [
        "".join(map(exports.nec_section, SWEEP, Z)).lstrip(),
        CITI.replace(f"VAR_LIST_BEGIN\n{rows(SWEEP)}VAR_LIST", "SEG_LIST_BEGIN\nSEG 8E8 1.2E9 161\nSEG_LIST"),
        CITI.replace("VAR_LIST_END", "END"),
        citi_package({"FREQ": SWEEP}, {"E[1] RI": (0, SWEEP)}) + CITI,
        mdif_block("a=1", "%freq(real) s11_deg(real) s11_db(real)", SWEEP, degrees(S), decibels(S)),
        mdif_block("a=1", "% Freq S11R S11I\n# GHz S RI R 50", SWEEP / 1e9, S.real, S.imag),
        mdif_block("a=1", "% freq(real) Z[1,1](complex)", SWEEP, Z.real, Z.imag),
        mdif_block("a=1", "% freq(real) PortZ[1](complex)\n% S[1,1](complex)", SWEEP, Z.real, -Z.imag, 0, 0),
        MDIF + "BEGIN NDATA\n% F nfmin\n1 2\nEND\n",
        "   NUMERICAL ELECTROMAGNETICS CODE\n" + "".join(map(exports.nec_section, SWEEP.repeat(2), Z.repeat(2))),
    ],
    ids=[
        "first line",
        "segment",
        "bare end",
        "calibration",
        "named parts",
        "r and i",
        "z",
        "power waves",
        "noise",
        "printed twice",
    ],
)
def test_other_forms_of_one_port(text):
    assert np.allclose(read(text).network.z[:, 0, 0], Z)


@pytest.mark.parametrize("ports", [1, 2, 3, 5])
@pytest.mark.parametrize("names_its_columns", [True, False])
def test_mdif_as_scikit_rf_writes_it(tmp_path, ports, names_its_columns):
    written = one_way(ports)
    path = tmp_path / "a.mdf"
    NetworkSet([written]).write_mdif(str(path))
    lines = [
        line for line in path.read_text().splitlines() if names_its_columns or not line.strip().startswith(("%", "n"))
    ]
    assert np.allclose(read("\n".join(lines)).network.s, written.s)


def test_each_block_of_a_library_has_its_own_frequencies():
    second = exports.mdif(SWEEP[::2], 2 * Z[::2]).replace("L = 28", 'L = "2N2 ! thin"')
    first, second = read_mdif(Source("kit.mdf", (MDIF + second).encode()))
    assert (first.variables, second.variables) == ({"L": "28"}, {"L": "2N2 ! thin"})
    assert np.allclose(second.content.network.z[:, 0, 0], 2 * Z[::2])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (CITI[:-4], "no END"),
        (CITI[: CITI.rindex("BEGIN")], "1 block for 2 DATA lines"),
        (CITI.replace("MAG 161", "MAG 160"), "161 values, not 160"),
        (CITI.replace("MAG 161", "MAG 99999999999"), "a million"),
        (CITI.replace("VAR freq", "VAR time"), "not over frequency"),
        (CITI.replace("DBANGLE", "POLAR"), "'POLAR' is unknown"),
        (citi_package({"a": range(101), "b": range(100), "freq": SWEEP}, {"S RI": (0, [0])}), "10000 designs"),
        (MDIF[:-4], "no END"),
        (MDIF.replace("\n900 ", "\n"), "the 3 numbers"),
        (MDIF.replace("S MA", "Z MA"), "normalized"),
        (MDIF.replace("N11Y", "N11X"), "second time"),
        (MDIF.replace("N11X N11Y", "gain pout"), "'gain'"),
        (exports.qucs_dataset(SWEEP, Z)[:-9], "cut off"),
        (exports.qucs_dataset(SWEEP, Z).replace("S[1,1]", "out.v"), "'out.v'"),
        (exports.nec(SWEEP, Z)[:-30], "cut off"),
        (exports.nec_section(1e9, 50, segments=(11, 32)), "2 sources at once"),
        ("  NUMERICAL ELECTROMAGNETICS CODE\n", "voltage source"),
    ],
    ids=lambda value: value[:20],
)
def test_a_damaged_or_foreign_dataset_is_refused(text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_a_folder_is_searched_for_citi_and_mdif(here):
    (here / "a.cti").write_text(CITI)
    (here / "b.mdf").write_text(MDIF)
    (here / "c.csv").write_text("not a sweep")
    assert [found["q_tarc"] for found in results("batch", ".", "--f0", "1GHz")] == pytest.approx([12, 12], rel=1e-3)
