"""The cuts of patterns, in polar panels."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.figure import SubFigure

from multiq_cli.report.charts import Cuts
from multiq_cli.report.figures.style import colours, legend_label

_RANGE_DB = 30
_TOP_STEP_DB = 5
_RINGS_BELOW_TOP_DB = (20, 10, 0)
_SPOKES_DEG = range(0, 360, 30)


def draw_cuts(figure: SubFigure, cuts: Sequence[Cuts]) -> None:
    if all(each.planes for each in cuts):
        _draw_principal_planes(figure, cuts)
    else:
        _draw_through_the_beam(figure, cuts)


def _draw_principal_planes(figure: SubFigure, cuts: Sequence[Cuts]) -> None:
    """Three polar plots of the gain, with the axes of the shape named at their angles."""
    top = _TOP_STEP_DB * np.ceil(np.nanmax([each.planes for each in cuts]) / _TOP_STEP_DB)
    xz, yz, xy = panels = figure.subplots(1, 3, subplot_kw={"projection": "polar"})
    for each, colour in zip(cuts, colours(len(cuts)), strict=True):
        for axes, gain in zip(panels, each.planes, strict=True):
            label = legend_label(each.name)
            axes.plot(np.radians(each.degrees), np.maximum(gain, top - _RANGE_DB), color=colour, label=label)
    _polar_grid(xz, top, "Gain (dBi) over θ\nin the xz plane, φ = 0°", axis_names="zx")
    _polar_grid(yz, top, "Gain (dBi) over θ\nin the yz plane, φ = 90°", axis_names="zy")
    _polar_grid(xy, top, "Gain (dBi) over φ\nin the xy plane, θ = 90°", axis_names="xy")
    xy.set(theta_zero_location="E", theta_direction=1)  # as the shape is seen from above
    if len(cuts) > 1:
        handles, labels = xy.get_legend_handles_labels()
        figure.legend(handles, labels, loc="outside lower center", ncols=3, frameon=False, fontsize="small")


def _draw_through_the_beam(figure: SubFigure, cuts: Sequence[Cuts]) -> None:
    """Two polar plots of the gain: in the plane of φ, where the angle is θ, and across that plane."""
    theta, phi = cuts[0].through
    peak = np.nanmax([[each.along, each.across] for each in cuts])
    top = _TOP_STEP_DB * np.ceil(peak / _TOP_STEP_DB)
    floor = top - _RANGE_DB

    along, across = figure.subplots(1, 2, subplot_kw={"projection": "polar"})
    for each, colour in zip(cuts, colours(len(cuts)), strict=True):
        degrees = np.array(each.degrees)
        label = legend_label(each.name)
        along.plot(np.radians(degrees + theta), np.maximum(each.along, floor), color=colour, label=label)
        across.plot(np.radians(degrees), np.maximum(each.across, floor), color=colour, label=label)
    _polar_grid(along, top, f"Gain (dBi) over θ, in the plane φ = {phi:g}°")
    _polar_grid(across, top, f"Across that plane, from θ = {theta:g}°")
    if len(cuts) > 1:
        across.legend(loc="upper left", bbox_to_anchor=(1.12, 1), frameon=False, fontsize="small")


def _polar_grid(axes: Any, top: float, title: str, axis_names: str = "") -> None:
    """Rings in dBi, and spokes that count from the top: positive to the right, negative to the left.

    The spokes at 0° and 90° are labelled with the two `axis_names`, if there are any.
    """
    rings = [top - below for below in _RINGS_BELOW_TOP_DB]
    axes.set(theta_zero_location="N", theta_direction=-1, ylim=(top - _RANGE_DB, top), yticks=rings)
    labels = [f"{angle}°" if angle <= 180 else f"−{360 - angle}°" for angle in _SPOKES_DEG]
    for angle, name in zip((0, 90), axis_names, strict=False):
        labels[_SPOKES_DEG.index(angle)] = f"+{name}"
    axes.set_thetagrids(_SPOKES_DEG, labels)
    axes.set_rlabel_position(105)
    axes.set_title(title, fontsize="medium")
    axes.tick_params(labelsize="small")
    axes.grid(alpha=0.35)
