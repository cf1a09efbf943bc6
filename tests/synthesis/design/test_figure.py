"""The figure of a design shows what will be measured, and a schematic that agrees with the parts list."""

import subprocess
import sys

import numpy as np
import pytest
from matplotlib.colors import to_hex

import multiq_cli
from tests.support.antennas import SAMPLES, load
from tests.support.cli import ENVIRONMENT

DIPOLE = SAMPLES / "dipole.s1p"
PAIR = SAMPLES / "dipoles2_d0.125.s2p"


def solid_lines(figure, label):
    (axes,) = (axes for axes in figure.axes if label in axes.get_ylabel())
    return [line for line in axes.lines if line.get_linestyle() == "-"]


def texts(figure):
    return {text.get_text().strip() for text in figure.findobj(lambda artist: hasattr(artist, "get_text"))}


def test_each_mode_has_the_s11_of_its_export_and_each_part_is_drawn(here):
    ladders = {1: "line 20ps, series 3nH, shunt switch 14nH/1pF, series tuned 6pF/3pF, shunt -", 2: "shunt 5pF"}
    bands = ["900:930MHz", "1050:1080MHz"]
    design = multiq_cli.design(PAIR, band=bands, ladder=ladders, load=2, stop="1200:1250MHz@-1dB", export="m.s1p")
    figure = multiq_cli.plot(design)
    lines = solid_lines(figure, "|S11|")
    assert len({to_hex(line.get_color()) for line in lines}) == len(lines) == 2
    for mode, line in enumerate(lines, 1):
        exported = load(f"m_mode{mode}.s1p")["0.9-1.25ghz"]
        assert np.interp(exported.f / 1e9, *line.get_data()) == pytest.approx(exported.s_db[:, 0, 0], abs=0.1)

    parts = {"L1\n3.0 nH", "SW1", "L2\n14 nH", "C1\n1.0 pF", "C2\n3.0–6.0 pF", "C3\n5.0 pF", "20 ps\n50 Ω"}
    assert {*parts, "mode 1", "mode 2", "900", "1080", "stop band, above its limit"} <= texts(figure)


def test_of_two_ports_that_are_alike_neither_hides_the_other():
    design = multiq_cli.design(PAIR, band="990:1010MHz", each=True, ladder="series 5nH, bridge 2pF")
    figure = multiq_cli.plot(design)
    below, above = solid_lines(figure, "|S11|")
    assert below.get_linewidth() > above.get_linewidth() + 1
    assert np.interp(1.01, *above.get_data()) <= design.bands[1].s11_worst_db + 1e-6
    assert {"port 1", "port 2", "C1\n2.0 pF"} <= texts(figure)


def test_a_design_without_a_figure_loads_no_drawing_library():
    script = (
        f"import sys, multiq_cli; multiq_cli.design({str(DIPOLE)!r}, '1GHz', plot=False); "
        "assert not {'schemdraw', 'matplotlib.pyplot'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", script], env=ENVIRONMENT, check=True, timeout=120)
