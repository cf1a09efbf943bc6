"""What figures and pages tell: the name of TARC, a detuned unit, the principal planes, and two unlike Qs."""

from dataclasses import replace

import numpy as np
import pytest

import multiq_cli
from multiq_cli.solvers.operators.notes import note_on_q_rad
from tests.support.antennas import PAIR, SAMPLES, SWEEP, detuning, from_admittance
from tests.support.cli import multiq

DIPOLE = SAMPLES / "dipole.s1p"


@pytest.mark.parametrize(
    ("arguments", "name"),
    [
        ([DIPOLE], "|S11|"),
        ([DIPOLE, "--rad-eff", "90%"], "TARC"),
        ([DIPOLE, "--rad-eff", "90%", "--ignore-loss"], "|S11|"),
        ([PAIR], "TARC"),
        ([PAIR, "--ports", 2], "|S22|"),
    ],
)
def test_tarc_is_called_s11_only_where_it_is_that(arguments, name):
    page = multiq("tarc", *arguments, "--f0", "1GHz", "--points", 21, "--tarc-scale", "dB").stdout
    assert f"{name} at f0" in page
    assert f"\n{name} (dB)\n" in page


@pytest.mark.parametrize("f0", [None, 1e9])
def test_the_figure_of_batch_marks_a_detuned_unit(f0):
    """The last unit lies as far below 1 GHz as the others lie above it, so that it reflects as much there."""
    units = []
    for number, dip in enumerate([1.029e9, 1.030e9, 1.031e9, 1.032e9, 1e18 / 1.030e9]):
        units.append(from_admittance(SWEEP, (1 / (45 * (1 + 10j * detuning(SWEEP, dip))))[:, None, None]))
        units[-1].name = f"unit{number}"
    labels = multiq_cli.batch(units, f0=f0).plot().axes[0].get_yticklabels()
    assert [label.get_text()[:5] for label in labels if label.get_fontweight() == "bold"] == ["unit4"]


def test_the_cuts_of_a_strip_along_y_lie_in_the_principal_planes(here):
    plate = "[[plate]]\nfrom = [-1, -70, 0]\nto = [1, 70, 0]"
    port = "[[port]]\nfrom = [-1, 0, 0]\nto = [1, 0, 0]\ndirection = [0, 1, 0]"
    (here / "strip.toml").write_text(f'unit = "mm"\n{plate}\n{port}\n')
    solved = multiq_cli.solve("strip.toml", 1e9)
    xz, yz, xy = (axes.lines[0].get_ydata() for axes in solved.plot().axes if axes.name == "polar")
    at_0, at_90 = 180, 270
    assert xz == pytest.approx(np.full(361, 2.15), abs=0.1)  # a half-wave dipole's, all around its axis
    assert (yz[at_0], xy[at_0]) == pytest.approx((2.15, 2.15), abs=0.1)
    assert max(yz[at_90], xy[at_90]) < -20
    assert not any("times Q_" in note for note in solved.notes)


@pytest.mark.parametrize(
    ("q_tarc", "rad_eff", "ports", "cause"),
    [(5, 1, 1, "two resonances"), (10 * 0.5**1.5, 0.5, 1, "losses alone"), (20, 1, 2, "Coupled ports")],
)
def test_a_note_says_why_q_rad_and_q_tarc_differ(q_tarc, rad_eff, ports, cause):
    result = replace(multiq_cli.analyze(DIPOLE, plot=False), q_rad=10, q_tarc=q_tarc, rad_eff=rad_eff, ports=ports)
    (note,) = note_on_q_rad(result)
    assert [words for words in ("two resonances", "losses alone", "Coupled ports") if words in note] == [cause]
