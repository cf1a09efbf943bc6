"""What programs leave unsaid or say oddly, against the impedances that were written."""

from pathlib import Path

import numpy as np
import pytest

from multiq_cli import InputError
from multiq_cli.files.single_entries import network_of_entries
from multiq_cli.files.source import Source
from multiq_cli.files.tables.efficiency import read_efficiency
from multiq_cli.files.tables.feeds import read_feed
from multiq_cli.files.tables.table import table_in
from tests.support import exports
from tests.support.antennas import SWEEP, random_array, series_rlc
from tests.support.cli import multiq, result
from tests.support.exports import EXCHANGE, cst_curve, decibels, degrees, exchanged_curve, read, rows, siglent_trace

pytestmark = pytest.mark.usefixtures("here")

Z = series_rlc(12, 38).z[:, 0, 0]
S = exports.reflection(Z)
PAIR = random_array(2, 1)
ENTRIES = [(0, 0), (1, 0), (0, 1), (1, 1)]
OHMS = np.array([75, 30])
UNEQUAL = PAIR.copy()
UNEQUAL.renormalize(OHMS)

ONE_PORTS = {
    "view of S": cst_curve(SWEEP, {"S1,1 (3) [Real/Imaginary] [Re]": S.real, "S1,1 (3) [Real/Imaginary] [Im]": S.imag}),
    "exchange of Z": EXCHANGE + exchanged_curve(SWEEP, "Z1,1", Z.real, Z.imag, 0, 0),
    "decimal commas": exports.cst_exchange(SWEEP, Z).replace(".", ","),
    "siglent polar": siglent_trace(SWEEP, "Polar Lin/Phase", abs(S), degrees(S)),
    "siglent traces": siglent_trace(SWEEP, "Log Mag", decibels(S), 0)
    + siglent_trace(SWEEP, "Group Delay", 1e-9)
    + siglent_trace(SWEEP, "Phase", degrees(S)),
    "siglent gap": siglent_trace(SWEEP[:9], "Real/Imag", S.real[:9], S.imag[:9])
    + "\n"
    + rows(SWEEP[9:], S.real[9:], S.imag[9:]),
    "receiver R": 'Freq(Hz),"R,1"(REAL),"R,1"(IMAG),"A/R1,1"(DB),S11(REAL),S11(IMAG)\n'
    + rows(SWEEP, SWEEP / 1e9, S.real, 3, S.real, S.imag),
    "twice": "freq[Hz],db:Trc1_S11,ang:Trc1_S11,db:Trc2_S11\n" + rows(SWEEP, decibels(S), degrees(S), decibels(S)),
    "accountant": "Hz;R;X\n"
    + "".join(f"{f};{z.real};{f'({-z.imag})' if z.imag < 0 else z.imag}\n" for f, z in zip(SWEEP, Z, strict=True)),
}


@pytest.mark.parametrize("text", ONE_PORTS.values(), ids=ONE_PORTS)
def test_the_impedance_is_the_one_that_was_saved(text):
    found = read(text).network
    assert np.allclose(found.f, SWEEP)
    assert np.allclose(found.z[:, 0, 0], Z)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (siglent_trace(SWEEP, "Smith", Z.real, Z.imag), "Formatted Data: Smith.*--columns"),
        (exports.cst_exchange(SWEEP, Z).rsplit("\n", 5)[0], "rows where"),
        (exports.cst_exchange(SWEEP, Z).replace(" / GHz", ""), "frequency's unit"),
        ("freq[Hz],db:Trc1_S11,db:Mem2_S11\n" + rows(SWEEP, decibels(S), decibels(S) - 0.1), "two columns"),
    ],
    ids=["unknown format", "cut", "no unit", "another trace"],
)
def test_nothing_is_guessed(text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_exchanged_curves_make_a_matrix_for_each_run():
    text = EXCHANGE
    for run, scale in [(1, 0.5), (2, 1)]:
        for row, column in ENTRIES:
            s = scale * UNEQUAL.s[:, row, column]
            label = f"S{row + 1},{column + 1}_({run})"
            text += exchanged_curve(SWEEP, label, s.real, s.imag, OHMS[row], 0, parameters=f"L={26 + run}")
    assert np.allclose(read(text, variation="L=28").network.z, PAIR.z)


def exported(entries, parameters="gap=5"):
    sources = []
    for row, column in entries:
        name, s = f"S{row + 1},{column + 1}", UNEQUAL.s[:, row, column]
        columns = {f"{name} [Re]": s.real, f"{name} [Im]": s.imag, "Ref.Imp. [Re]": OHMS[row]}
        Path(f"{name}.txt").write_text(cst_curve(SWEEP, columns, parameters))
        sources.append(Source(f"{name}.txt"))
    return sources


def test_files_of_one_entry_each_make_a_network():
    found = network_of_entries(exported([(1, 1), (1, 0), (0, 0)]))
    assert np.allclose(found.network.z, PAIR.z)
    assert np.all(found.network.z0 == 50)
    assert "S1,2" in found.notes[0]
    assert not found.notices


def test_entries_must_be_whole_and_from_one_run():
    with pytest.raises(InputError, match="curve S2,2"):
        network_of_entries(exported(ENTRIES[:3]))
    with pytest.raises(InputError, match="--missing zero"):
        network_of_entries(exported([(0, 0), (1, 1)]))
    assert np.allclose(network_of_entries(exported([(0, 0), (1, 1)]), allow_missing=True).network.s[:, 0, 1], 0)
    with pytest.raises(InputError, match="gap=6"):
        network_of_entries(exported(ENTRIES[:3]) + exported(ENTRIES[3:], "gap=6"))


def test_reflections_alone_serve_only_one_port_beside_loads():
    Path("a.csv").write_text("Hz,Re S11,Im S11,Re S22,Im S22\n" + rows(SWEEP, 0.5, S.imag, S.real, S.imag))
    command = ["analyze", "a.csv", "--f0", "1GHz"]
    assert result(*command, "--ports", "2")["q_tarc"] == pytest.approx(12, rel=1e-3)
    for options in ([], ["--ports", "2", "--terminate", "open"], ["--balanced", "1,2", "--ports", "1"]):
        assert "lacks the columns S1,2" in multiq(*command, *options, code=3).stderr


@pytest.mark.parametrize("quantity", "zy")
def test_qucs_s_shows_each_ports_impedance(quantity):
    text = "<Qucs Dataset 25.2.0>\n" + exports.qucs_block("indep", f"frequency {len(SWEEP)}", SWEEP)
    for letter in ("s", quantity):
        for row, column in ENTRIES:
            name = f"ac.v({letter}_{row + 1}_{column + 1}) frequency"
            text += exports.qucs_block("dep", name, getattr(UNEQUAL, letter)[:, row, column])
    found = read(text)
    assert np.all(found.network.z0 == OHMS)
    assert np.allclose(found.network.s, UNEQUAL.s)
    assert not found.notices


def nec_run(megahertz, card, percent=100):
    text = f"   NUMERICAL ELECTROMAGNETICS CODE\n{card}\n"
    for f in megahertz:
        section = exports.nec_section(f * 1e6, 50 + 1j * f).replace(f"{f:13.7E}", f"{f:11.4E}")
        text += f"{section}\n      EFFICIENCY    = {percent:7.2f} Percent\n"
    return text


@pytest.mark.parametrize("echo", ["  DATA CARD No:   3", " ***** DATA CARD NO.  3  ", " ***** INPUT LINE  3 "])
@pytest.mark.parametrize(
    ("stepping", "step", "megahertz"),
    [(0, 0.004, 146.523 + 0.004 * np.arange(9)), (1, 1.0001, 146.523 * 1.0001 ** np.arange(9))],
)
def test_necs_frequencies_are_those_of_its_card(echo, stepping, step, megahertz):
    card = f"{echo} FR   {stepping}     9     0     0  1.46523E+02  {step:.5E}  0.00000E+00"
    assert np.allclose(read(nec_run(megahertz, card)).network.f, megahertz * 1e6, rtol=1e-12)


def test_a_card_that_does_not_fit_is_not_believed():
    card = "  DATA CARD No:   3 FR   0     3     0     0  1.00000E+02  2.00000E+00"
    assert np.allclose(read(nec_run([100, 101, 102], card)).network.f, [100e6, 101e6, 102e6])


def test_necs_efficiency_is_named_while_it_is_unused():
    assert not read(nec_run([100, 101, 102], "")).notes
    Path("a.out").write_text(nec_run([100, 101, 102, 103, 104], "", percent=91.67))
    command = ["analyze", "a.out", "--f0", "102MHz"]
    assert any("91.7 %" in note for note in result(*command)["notes"])
    assert not any("91.7 %" in note for note in result(*command, "--rad-eff", "0.99")["notes"])


@pytest.mark.parametrize(
    ("titles", "hertz", "values"),
    [
        ("Frequency\tEfficiency . dB", 1, [10 * np.log10(0.5)]),
        ("Frequency\tEfficiency\tEfficiency . dB", 1, [0.5, 10 * np.log10(0.5)]),
        ("Frequency (MHz)\tEfficiency . %", 1e6, [50]),
    ],
)
def test_a_chambers_efficiency_is_total_in_any_unit(titles, hertz, values):
    Path("a.txt").write_text(f"1\n{titles}\n" + rows(SWEEP / hertz, *values, mark="\t"))
    assert np.allclose(read_efficiency("a.txt", "total").efficiency, 0.5)
    with pytest.raises(InputError, match="--total-eff"):
        read_efficiency("a.txt")


@pytest.mark.parametrize("row", ["1,(45.5)", "1;(45,5)", "1  (45.5)", '"1"," (45.5) "', "1\t(4.55e1)"])
def test_a_phase_in_parentheses_is_negative(row):
    Path("feed.csv").write_text(f"magnitude,phase\n{row}\n{row.replace('(', '').replace(')', '')}\n")
    behind, ahead = read_feed("feed.csv", "feed").values
    assert np.angle([behind, ahead], deg=True) == pytest.approx([-45.5, 45.5])


def test_only_a_whole_real_number_in_parentheses_is_negative():
    ((_, cells),) = table_in(b"a;b;c;d;e;f\n1;(12 mm);(1+2j);(2j);(-3);x (2)\n").rows()
    assert cells == ("1", "-12 mm", "(1+2j)", "(2j)", "(-3)", "x (2)")
