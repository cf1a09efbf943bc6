"""The shared Smith chart, held to Γ = (z − 1) / (z + 1)."""

import numpy as np
import pytest
from matplotlib.figure import Figure

from multiq_cli.report.figures.smith import Locus, draw_smith


def drawn(loci, **options):
    axes = Figure(figsize=(4, 4)).subplots()
    draw_smith(axes, loci, **options)
    return axes, {text.get_text().strip(): text for text in axes.texts}


def test_the_grid_is_labelled_in_ohms_where_those_impedances_lie():
    axes, texts = drawn([], limit=0.25, reference_ohm=75)
    assert texts["150"].get_position()[0] == pytest.approx(1 / 3)
    assert np.angle(complex(*texts["+j75"].get_position()), deg=True) == pytest.approx(90)
    assert np.angle(complex(*texts["−j150"].get_position())) == pytest.approx(-2 * np.arctan(1 / 2))
    assert [circle.radius for circle in axes.patches] == [0.25]


def test_the_edges_of_a_band_are_labelled_apart_though_they_lie_together():
    locus = Locus([2400e6, 2440e6, 2483.5e6], [0.1, 0.2j, 0.1], "red")
    axes, texts = drawn([locus])
    assert texts["2.4"].xy == texts["2.4835"].xy == (0.1, 0)
    axes.figure.draw_without_rendering()
    low, high = (texts[name].get_bbox_patch().get_window_extent() for name in ("2.4", "2.4835"))
    assert not low.overlaps(high)


def test_a_frequency_that_the_locus_does_not_reach_gets_no_label():
    _, texts = drawn([Locus([100e6, 200e6], [0, 0.5j], "red", labelled_hz=[150e6, 300e6])])
    assert texts["150"].xy == (0, 0.25)
    assert "300" not in texts
