"""Tables of S and Z, titled as instruments and solvers title them."""

import numpy as np
import pytest

from multiq_cli import InputError
from multiq_cli.files.networks import read_network
from multiq_cli.files.source import Source
from tests.support.antennas import SWEEP, random_array, series_rlc

ONE, TWO = series_rlc(10, 60), random_array(2, 1)
S, Z, MHZ = ONE.s[:, 0, 0], ONE.z[:, 0, 0], SWEEP / 1e6
DB, DEGREES = 20 * np.log10(abs(S)), np.angle(S, deg=True)


def read(titles, *columns, mark=",", below=""):
    rows = "\n".join(mark.join(f"{value:.12g}" for value in row) for row in zip(*columns, strict=True))
    return read_network(
        Source("a.csv", f"{titles}\n{rows.replace('.', ',') if mark == ';' else rows}\n{below}".encode())
    )


@pytest.mark.parametrize(
    ("titles", "columns", "mark"),
    [
        ("#Frequency(MHz);R;X", (MHZ, Z.real, Z.imag), ","),
        ("# MHz R X", (MHZ, Z.real, Z.imag), " "),
        ("#MHz\tReZ\tImZ", (MHZ, Z.real, Z.imag), "\t"),
        ("Frequenz (MHz);X (Ohm);R (Ohm)", (MHZ, Z.imag, Z.real), ";"),
        ("Freq(MHz),SWR,Rs,Xs,|Z|", (MHZ, MHZ, Z.real, Z.imag, abs(Z)), ","),
        ("Freq (MHz),|Z|,SWR,Phase", (MHZ, abs(Z), MHZ, np.angle(Z, deg=True)), ","),
        ("f0 [GHz],Freq [MHz],Rin,jX", (MHZ**0, MHZ, Z.real, Z.imag), ","),
        ('#"Frequency / MHz"\t"S1,1 [Re]"\t"S1,1 [Im]"\n#------', (MHZ, S.real, S.imag), "\t"),
        ("f/MHz,|Z| (kOhm),Phase (rad)", (MHZ, abs(Z) / 1e3, np.angle(Z)), ","),
        ('"EZNEC"\n"Alt Z0: ",75\n"Freq MHz","Src #","R","X"', (MHZ, MHZ**0, Z.real, Z.imag), ","),
        ('"Freq [MHz]","re(Z(1,1)) []","im(Z(1,1)) []"', (MHZ, Z.real, Z.imag), ","),
        ("# Version 1.00\n#\nfreq[Hz];re:Trc1_S11;im:Trc1_S11;", (SWEEP, S.real, S.imag), ";"),
        ("Frequency_Hz,S22_Real,S22_Imaginary", (SWEEP, S.real, S.imag), ","),
        ('"Freq [GHz]","dB(St(T1,T1)) []","ang_deg(St(T1,T1)) [deg]"', (MHZ / 1e3, DB, DEGREES), ","),
        ("Frequency (MHz),|S11| (dB),Phase (°)", (MHZ, DB, DEGREES), ","),
        ("MHz,s11_mag,s11_ph", (MHZ, abs(S), DEGREES), ","),
        ("Frequency (Hz),Return loss (dB),Phase (deg)", (SWEEP, -DB, DEGREES), ","),
        ("Frequency / MHz    S1,1/abs,linear    S1,1/arg,degrees", (MHZ, abs(S), DEGREES), "    "),
    ],
)
def test_one_port_in_each_of_its_forms(titles, columns, mark):
    found = read(titles, *columns, mark=mark)
    assert np.allclose(found.network.f, SWEEP)
    assert np.allclose(found.network.s, ONE.s)
    assert any("50 ohms" in notice.message for notice in found.notices) != any(
        np.array_equal(each, Z.real) or "|Z|" in titles for each in columns
    )


def test_a_matrix_is_placed_by_its_titles_and_completed_by_reciprocity():
    names = ["22", "21", "11"]
    columns = [part(TWO.s[:, int(name[0]) - 1, int(name[1]) - 1]) for name in names for part in (np.real, np.imag)]
    titles = "BEGIN CH1_DATA\nFreq(Hz)," + ",".join(f"S{name}(REAL),S{name}(IMAG)" for name in names)
    assert np.allclose(read(titles, SWEEP, *columns, below="END").network.s, TWO.s)


def test_a_stated_reference_is_used_without_a_word():
    found = read("! Z0 = 7.5e+01\nMHz,Re S11,Im S11", MHZ, S.real, S.imag)
    assert (found.network.z0[0, 0], found.notices) == (75, ())


@pytest.mark.parametrize(
    ("titles", "below", "message"),
    [
        ("Frequency,Re,Im", "", "lack the frequency's unit and the quantity"),
        ("Frequency,R,X", "", "lack the frequency's unit. "),
        ("MHz,Re,Im", "", "lack the quantity"),
        ("MHz,Re Y11,Im Y11", "", "lack the quantity"),
        ("MHz,S11 dB,S22 dB", "", "lacks the columns S1,2"),
        ("MHz,S11 dB,S11 dB", "", "two columns"),
        ("MHz,re(Y) [S],im(Y) [S]", "", "lack the quantity"),
        ("MHz,R_p,X_p", "", "lack the quantity"),
        ("MHz,R (normalized),X (normalized)", "", "lack the quantity"),
        ("MHz,R [mOhm],X [mOhm]", "", "milliohms or megohms"),
        ("MHz,|Z|,ang_rad(Z) [deg]", "", "degrees or radians"),
        ("! Z0 = 50+25j\nMHz,R,X", "", "reference"),
        ("MHz,R,|Z|", "", "one half of Z"),
        ("", "", "MHz,R,X"),
        ("MHz,R,X", "1300,60", "2 values under 3 titles"),
        ("MHz,R,X", "1300,60,#N/A", "not a number"),
        ("MHz,R,X", "1300,60,nan", "not finite"),
        ("MHz,R,X", "1300,60,1\n" * 1_000_100, "a million"),
    ],
    ids=lambda value: value[:30],
)
def test_a_table_that_leaves_a_doubt_is_refused(titles, below, message):
    with pytest.raises(InputError, match=message):
        read(titles, MHZ, Z.real, Z.imag, below=below)


def test_named_ports_keep_their_order():
    names = {"Centre": 0, "Left": 1}
    entries = [(p, q) for p in names for q in names]
    columns = [part(TWO.s[:, names[p], names[q]]) for p, q in entries for part in (np.real, np.imag)]
    found = read(
        ",".join(["MHz", *(f'"{part}(S({p},{q}))"' for p, q in entries for part in ("re", "im"))]), MHZ, *columns
    )
    assert np.allclose(found.network.s, TWO.s)
    assert "centre, left" in found.notices[0].message
