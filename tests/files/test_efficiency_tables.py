"""Which column of a table is the efficiency, and of which kind."""

import numpy as np
import pytest

from multiq_cli import InputError
from multiq_cli.files.tables.efficiency import read_efficiency
from multiq_cli.settings.reading import Selection
from tests.support.exports import cst_curve, old_cst_curve, quoted, rows

F = np.array([0.9e9, 1e9, 1.1e9])
GHZ = F / 1e9
RADIATION, TOTAL = np.array([0.9, 0.95, 0.92]), np.array([0.4, 0.8, 0.5])


@pytest.fixture
def read(tmp_path):
    def efficiencies(text, *arguments):
        path = tmp_path / "efficiency.txt"
        path.write_text(text)
        return read_efficiency(str(path), *arguments)

    return efficiencies


@pytest.mark.parametrize(
    "text",
    [
        quoted("radius [mm]", "Freq [GHz]", "Efficiency []") + rows(0.5, GHZ, RADIATION),
        "Freq (GHz),Radiated power (W),Aperture efficiency,Efficiency (%)\n" + rows(GHZ, 0.45, 0.6, 100 * RADIATION),
        quoted("Freq [GHz]", "dB10(RadiationEfficiency) []") + rows(GHZ, 10 * np.log10(RADIATION)),
        cst_curve(F, {"Rad. Efficiency [1] [Magnitude]": 10 * np.log10(RADIATION)}),
        old_cst_curve(F, "Rad. Efficiency [1]/real", 10 * np.log10(RADIATION)),
        "GHz,Eff. (dB),Eff. (%),Upper hemisphere eff. (%)\n" + rows(GHZ, 10 * np.log10(RADIATION), 100 * RADIATION, 45),
        "GHz,e_cd\n" + rows(GHZ, RADIATION),
    ],
    ids=["variable", "neighbours", "hfss", "cst", "older cst", "two units", "textbook"],
)
def test_a_column_is_taken_only_if_its_title_and_unit_fit(read, text):
    found = read(text)
    assert np.allclose([found.frequency, found.efficiency], [F, RADIATION])


def test_each_kind_is_found_among_several_curves(read):
    text = old_cst_curve(F, "Tot. Efficiency [1]/abs,dB", 10 * np.log10(TOTAL))
    text += old_cst_curve(F, "Rad. Efficiency [1]/abs,linear", RADIATION)
    assert np.allclose(read(text, "radiation").efficiency, RADIATION)
    assert np.allclose(read(text, "total").efficiency, TOTAL)


@pytest.mark.parametrize(
    "text",
    [
        cst_curve(F, {"Tot. Efficiency [1] [Magnitude]": TOTAL}),
        old_cst_curve(F, "System Tot. Efficiency [AC1]/abs,linear", TOTAL),
        "# Total efficiency\n" + rows(F, TOTAL),
        "3\nFrequency\tEfficiency\n" + rows(F, TOTAL, mark="\t"),
    ],
    ids=["cst", "older cst", "remark", "chamber"],
)
def test_a_total_efficiency_never_passes_for_the_radiation_efficiency(read, text):
    assert np.allclose(read(text, "total").efficiency, TOTAL)
    with pytest.raises(InputError, match="--total-eff"):
        read(text, "radiation")


@pytest.mark.parametrize(
    ("titles", "kind", "message"),
    [
        ("GHz,Radiated power (W),Gain", "radiation", "no efficiency in the columns 'Radiated power"),
        ("GHz,Efficiency 1,Efficiency 2", "radiation", "could each be"),
        ("GHz,dB20(RadiationEfficiency),Gain", "radiation", "dB10"),
        ("GHz,Radiation efficiency,Gain", "total", "--rad-eff"),
    ],
)
def test_a_doubt_is_refused(read, titles, kind, message):
    with pytest.raises(InputError, match=message):
        read(f"{titles}\n{rows(GHZ, RADIATION, TOTAL)}", kind)


def test_a_design_is_chosen_by_its_variables_alone(read):
    text = quoted("L [mm]", "Freq [GHz]", "RadiationEfficiency []") + rows(27, GHZ, TOTAL) + rows(28, GHZ, RADIATION)
    assert np.allclose(read(text, "radiation", Selection(values=(("L", "28mm"),))).efficiency, RADIATION)
    for selection in (None, Selection(number=2)):
        with pytest.raises(InputError, match="2 designs"):
            read(text, "radiation", selection)


def test_a_table_for_another_design_is_refused(read):
    text = cst_curve(F, {"Rad. Efficiency [1] [Magnitude]": RADIATION}, "L=27")
    assert np.allclose(read(text, "radiation", Selection(values=(("W", "3"),))).efficiency, RADIATION)
    with pytest.raises(InputError, match="another design"):
        read(text, "radiation", Selection(values=(("L", "28"),)))
