"""Sweeps as solvers and analysers save them, against the impedances that were written."""

import numpy as np
import pytest

from multiq_cli import InputError, SettingError
from tests.support import exports
from tests.support.antennas import SAMPLES, SWEEP, random_array, series_rlc
from tests.support.cli import multiq, process, result
from tests.support.exports import cst_curve, decibels, degrees, fieldfox_block, old_cst_curve, quoted, read, rows

Z = series_rlc(12, 38).z[:, 0, 0]
S = exports.reflection(Z)
OTHER = exports.reflection(Z + 1)  # a design so close that it would pass for an overlapping segment
SWR = (1 + abs(S)) / (1 - abs(S))
GHZ = SWEEP / 1e9
PAIR = random_array(2, 1)
ENA = '"# Channel 1"\n"# Trace 1"\nFrequency, Formatted Data, Formatted Data\n'


def each(**cases):
    return pytest.mark.parametrize("text", cases.values(), ids=cases)


@pytest.mark.parametrize("writer", exports.WRITERS)
@pytest.mark.parametrize(("line_end", "encoding"), [("\n", "ascii"), ("\r\n", "utf-16")])
def test_each_program_gives_the_impedance_that_it_saved(writer, line_end, encoding):
    found = read(writer(SWEEP, Z).replace("\n", line_end).encode(encoding)).network
    assert np.allclose(found.f, SWEEP)
    assert np.allclose(found.z[:, 0, 0], Z)


@pytest.mark.parametrize("writer", exports.WRITERS)
def test_each_format_is_held_to_the_limit_of_frequencies(writer, monkeypatch):
    monkeypatch.setattr("multiq_cli.files.touchstone.header.MAX_FREQUENCIES", len(SWEEP) - 1)
    assert len(read(writer(SWEEP[1:], Z[1:])).network) == len(SWEEP) - 1
    with pytest.raises(InputError, match="more than the limit"):
        read(writer(SWEEP, Z))


@each(
    variables_in_ohms=quoted("R [ohm]", "X [ohm]", "Freq [GHz]", "dB(S(1,1)) []") + rows(50, 3, GHZ, decibels(S)),
    variable_called_frequency=quoted("frequency [GHz]", "Freq [GHz]", "mag(S(1,1)) []") + rows(1, GHZ, abs(S)),
    suffix=quoted("Freq [GHz]", "dB(S(1,1)) [] - Lp='28mm' x='1'") + rows(GHZ, decibels(S)),
    propagation_constant=quoted("Freq [GHz]", "mag(S(1,1)) []", "re(Gamma(1)) []", "im(Gamma(1)) []")
    + rows(GHZ, abs(S), GHZ / 9, GHZ),
    terminal_swr=quoted("Freq [GHz]", "VSWRt(T1) []") + rows(GHZ, SWR),
    cst_swr=old_cst_curve(SWEEP, "VSWR1/real", SWR),
    cst_decibels=cst_curve(SWEEP, {"S1,1 [Magnitude]": decibels(S)}),
    cst_linear=cst_curve(SWEEP, {"S1,1 [Magnitude]": abs(S)}),
    fieldfox=fieldfox_block(SWEEP, "! DATA UNIT dB", decibels(S)),
    return_loss=fieldfox_block(SWEEP, "! DATA UNIT dB", -decibels(S), traces="Return Loss"),
)
def test_a_magnitude_is_told_from_its_neighbours(text):
    assert np.allclose(read(text).network.s[:, 0, 0], abs(S))


@each(
    two_blocks=fieldfox_block(SWEEP, "! DATA UNIT dB", decibels(S))
    + fieldfox_block(SWEEP, "! DATA UNIT Deg", degrees(S)),
    polar_cells="Freq [GHz],S11\n" + "".join(map("{},{} {}deg\n".format, GHZ, abs(S), degrees(S))),
    python_cells="f_GHz,Z\n" + "".join(map("{},{}\n".format, GHZ, Z + 1e-9j)),
    cells_beside_columns="f_GHz,R,X,Z\n" + "".join(map("{},{},{},{}\n".format, GHZ, Z.real, Z.imag, Z)),
    reference_as_a_curve=old_cst_curve(SWEEP, "S1,1/real", exports.reflection(Z, 100).real)
    + old_cst_curve(SWEEP, "S1,1/imaginary", exports.reflection(Z, 100).imag)
    + old_cst_curve(SWEEP, "ZRef 1(1)/real", 100),
)
def test_the_parts_of_a_number_are_put_together(text):
    assert np.allclose(read(text).network.z[:, 0, 0], Z)


def test_curves_of_different_names_make_one_matrix():
    text = ""
    for row, column in [(1, 1), (0, 1), (1, 0), (0, 0)]:
        name, s = f"S{row + 1},{column + 1}", PAIR.s[:, row, column]
        text += cst_curve(SWEEP, {f"{name} [Re]": s.real, f"{name} [Im]": s.imag, "Ref.Imp. [Re]": 50 + 25 * row})
    found = read(text).network
    assert np.allclose(found.s, PAIR.s)
    assert np.all(found.z0 == [50, 75])


def test_a_column_of_references_is_named_and_needs_no_warning():
    found = read(exports.hfss(SWEEP, Z))
    assert not found.notices
    assert "re(Zo(1))" in found.notes[-1]


SEVERAL = {
    "cst": cst_curve(SWEEP, {"S1,1 [Magnitude]": abs(OTHER)}, "d=0; L=27")
    + cst_curve(SWEEP, {"S1,1 [Magnitude]": abs(S)}, "d=0; L=28"),
    "old_cst": old_cst_curve(SWEEP, "S1,1 (L=27)/abs,linear", abs(OTHER))
    + old_cst_curve(SWEEP, "S1,1 (L=28)/abs,linear", abs(S)),
    "hfss_rows": quoted("L [mm]", "Freq [GHz]", "mag(S(1,1)) []") + rows(27, GHZ, abs(OTHER)) + rows(28, GHZ, abs(S)),
    "hfss_columns": quoted("Freq [GHz]", "mag(S(1,1)) [] - L='27mm'", "mag(S(1,1)) [] - L='28mm'")
    + rows(GHZ, abs(OTHER), abs(S)),
    "interleaved": "GHz,L,Mag S11\n" + rows(GHZ.repeat(2), np.tile([27, 28], len(S)), abs(np.c_[OTHER, S]).ravel()),
    "citi": exports.citi_package({"L": [27, 28], "freq": SWEEP}, {"S[1,1] MAGANGLE": (abs(np.r_[OTHER, S]), 0)}),
    "mdif": exports.mdif_block("L(real) = 27", "% freq(real) S[1,1](complex)", SWEEP[::2], abs(OTHER[::2]), 0)
    + exports.mdif_block("L(real) = 28", "% freq(real) S[1,1](complex)", SWEEP, abs(S), 0),
    "qucs": "<Qucs Dataset 0.0.19>\n"
    + exports.qucs_block("indep", f"frequency {len(S)}", SWEEP)
    + exports.qucs_block("indep", "L 2", [27, 28])
    + exports.qucs_block("dep", "S[1,1] frequency L", abs(np.r_[OTHER, S])),
}


@each(**SEVERAL)
def test_one_of_several_designs_must_be_chosen(text):
    with pytest.raises(InputError, match=r"holds 2 designs: 1 \(L=27.*2 \(L=28.*--variation"):
        read(text)
    for variation in ("2", "L=28", "l=28.0"):
        found = read(text, variation=variation)
        assert np.allclose(found.network.s[:, 0, 0], abs(S))
        assert "number 2 (L=28" in found.notes[0]
    for variation in ("3", "L=29", "W=28", "L=28in"):
        with pytest.raises(InputError, match="fits none"):
            read(text, variation=variation)


@each(
    table="GHz,Re S11,Im S11\n" + rows(GHZ, OTHER.real, OTHER.imag) + rows(GHZ, S.real, S.imag),
    pna="!CSV A.01.01\n\n" + exports.pna_channel(1, SWEEP, OTHER) + exports.pna_channel(2, SWEEP, S),
    nec=exports.nec(SWEEP, Z + 1) + exports.nec(SWEEP, Z),
)
def test_a_sweep_that_starts_again_is_another_design(text):
    with pytest.raises(InputError, match="holds 2 designs"):
        read(text)
    assert np.allclose(read(text, variation="2").network.z[:, 0, 0], Z)


@pytest.mark.parametrize(
    ("text", "columns"),
    [
        (ENA + rows(SWEEP, Z.real, Z.imag, mark=", "), "hz,r,x"),
        (rows(decibels(S), degrees(S), GHZ, mark=" "), "db,deg,ghz"),
        ("a;b;c;d\n" + rows(SWEEP / 1e6, 7, S.imag, S.real, mark=";"), "MHz,-,im,re"),
    ],
    ids=["ena", "untitled", "skipped"],
)
def test_the_user_can_say_what_the_columns_hold(text, columns):
    with pytest.raises(InputError, match="--columns"):
        read(text)
    assert np.allclose(read(text, columns=columns).network.z[:, 0, 0], Z)


def test_columns_that_contradict_their_titles_get_a_warning():
    found = read("MHz,R,X\n" + rows(GHZ, Z.real, Z.imag), columns="ghz,r,x")
    assert np.allclose(found.network.f, SWEEP)
    assert "'MHz' was read as ghz" in found.notices[0].message


@pytest.mark.parametrize("columns", ["db", "hz,mhz,db", "hz,r", "hz,db,im", "hz,ohm"])
def test_columns_must_make_a_whole_number(columns):
    with pytest.raises(SettingError):
        read(ENA, columns=columns)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (quoted("Freq [GHz]", "r [mm]", "x [mm]") + rows(GHZ, Z.real, Z.imag), r"lack the quantity.*'r \[mm\]'"),
        (quoted("Freq [GHz]", "dB(VSWR(1)) []") + rows(GHZ, decibels(SWR)), "lack the quantity"),
        (quoted("Freq [GHz]", "dB(ActiveS(1:1)) []") + rows(GHZ, decibels(S)), "ActiveS"),
        (fieldfox_block(SWEEP, "! DATA UNIT dBm", decibels(S), traces="SA Max Hold"), "SA Max Hold"),
        (exports.fieldfox(SWEEP, Z)[:-8], "no END"),
        (exports.old_cst(SWEEP, Z).rsplit("\n", 5)[0], "other frequencies"),
        (cst_curve(SWEEP, {"Rad. Efficiency [1] [Magnitude]": 0.9}), "efficiencies.*--rad-eff"),
        (ENA + rows(SWEEP, decibels(S), 0), "ENA.*hz,db"),
    ],
    ids=lambda value: value[:20],
)
def test_what_is_not_understood_is_refused_by_name(text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_the_options_reach_the_result(here):
    (here / "a.csv").write_text(ENA + rows(SWEEP, Z.real + 9, Z.imag) + rows(SWEEP, Z.real, Z.imag))
    found = result("analyze", "a.csv", "--f0", "1GHz", "--columns", "hz,r,x", "--variation", "2")
    assert found["q_tarc"] == pytest.approx(12, rel=1e-3)
    assert any("number 2 was read" in note for note in found["notes"])
    assert "number 1 was read" in multiq("info", "a.csv", "--columns", "hz,r,x", "--variation", "1").stdout
    assert "2 designs" in multiq("analyze", "a.csv", "--columns", "hz,r,x", code=3).stderr


def test_touchstone_does_not_load_the_other_readers():
    imports = process("info", SAMPLES / "dipoles2_d0.750.s2p", env={"PYTHONPROFILEIMPORTTIME": "1"}).stderr.decode()
    assert "files.touchstone.reader" in imports
    assert "files.other_formats" not in imports
    assert "files.patterns.formats" not in imports
