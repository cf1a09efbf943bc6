"""The mesh of a surface, coloured by its current."""

import math
from collections.abc import Sequence
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.cm import ScalarMappable
from matplotlib.collections import PolyCollection
from matplotlib.colors import Normalize
from matplotlib.figure import SubFigure
from mpl_toolkits.mplot3d.art3d import Poly3DCollection

from multiq_cli.core.arrays import ComplexArray, RealArray, norm
from multiq_cli.decibels import amplitude_db
from multiq_cli.report.figures.figure import PANEL_HEIGHT, PANEL_WIDTH, Panel, ReportFigure
from multiq_cli.report.figures.style import literal
from multiq_cli.solvers.solve.result import Current

_DECIBELS = ScalarMappable(Normalize(-30, 0), "viridis")
_MESH_STYLE: dict[str, Any] = {"edgecolors": (1, 1, 1, 0.45), "linewidths": 0.2}
_PORT_COLOUR = "#E8112D"
_PORT_BOX = {"boxstyle": "round,pad=0.15", "color": "white", "alpha": 0.85}

_FLAT = 0.05  # a shape is flat if its thickness is below this share of its length
_MOST_VECTOR_TRIANGLES = 2000  # more are drawn as pixels, to keep an SVG or PDF small
_ARROWS = 26  # along the longer side
_WEAKEST_ARROW = 0.05  # as a share of the strongest


class SolveFigure(ReportFigure):
    """The currents, and beside them the TARC curves if there are any."""

    def can_draw(self) -> bool:
        return bool(self.report.drawings_of(Current) or self.chart)

    def panels(self) -> list[Panel]:
        currents = self.report.drawings_of(Current)
        if not currents:
            return super().panels()
        rows, columns = grid_for(currents)
        is_wide = columns > 1 or self.chart
        return [Panel(self._draw, width=12 if is_wide else PANEL_WIDTH, height=PANEL_HEIGHT * rows)]

    def _draw(self, place: SubFigure) -> None:
        if self.chart:
            place, beside = place.subfigures(1, 2, squeeze=False)[0]
            self.draw_chart(beside)
        draw_currents(place, self.report[0].file, self.report.drawings_of(Current))


def grid_for(currents: Sequence[Current]) -> tuple[int, int]:
    """The rows and columns of panels that these currents take."""
    columns = min(len(currents), 2)
    return math.ceil(len(currents) / columns), columns


def draw_currents(figure: SubFigure, name: str, currents: Sequence[Current]) -> None:
    """A panel for each current. A flat shape is seen from above, and any other in space."""
    extent = _extent(currents[0].corners)
    is_flat = extent.min() < _FLAT * extent.max()
    rows, columns = grid_for(currents)
    panels = []
    for number, current in enumerate(currents, 1):
        if is_flat:
            axes = figure.add_subplot(rows, columns, number)
            _draw_from_above(axes, current)
        else:
            axes = figure.add_subplot(rows, columns, number, projection="3d", computed_zorder=False)
            _draw_in_space(axes, current)
        axes.set_title(f"{literal(name, 40)}\n{literal(current.name, 40)}", fontsize="medium")
        panels.append(axes)
    if currents[0].density is not None:
        scale = ScalarMappable(_DECIBELS.norm, _DECIBELS.cmap)  # a colour bar changes the one that it is given
        label = "Surface current (dB below its peak)"
        figure.colorbar(scale, ax=panels, label=label, shrink=0.8, pad=0.03 if is_flat else 0.1)


def _extent(corners: RealArray) -> RealArray:
    """The size of the box around the triangles, along each axis."""
    return np.asarray(np.ptp(corners, axis=(0, 1)))


def _colours(current: Current) -> RealArray:
    """The colour of each triangle, which is grey where there is no current."""
    if current.density is None:
        return np.tile(mpl.colors.to_rgba("0.45"), (len(current.corners), 1))
    magnitude = norm(current.density)
    decibels = amplitude_db(magnitude / magnitude.max(), floor=1e-9)
    return np.asarray(_DECIBELS.to_rgba(decibels))


def _draw_from_above(axes: Any, current: Current) -> None:
    """The triangles from the lowest up, with arrows for the direction of the current on the top layer."""
    extent = _extent(current.corners)
    normal = min((2, 1, 0), key=lambda axis: extent[axis])  # z, unless another axis is thinner
    plane = [axis for axis in range(3) if axis != normal]
    corners = current.corners[..., plane]
    heights = current.corners[..., normal].mean(axis=1)

    order = np.argsort(heights, kind="stable")
    triangles = list(corners[order])
    colours = _colours(current)[order]
    fill: dict[str, Any] = {"facecolors": colours, "rasterized": len(triangles) > _MOST_VECTOR_TRIANGLES}
    axes.add_collection(PolyCollection(triangles, edgecolors=colours, linewidths=2, **fill))  # shows a thin strip
    axes.add_collection(PolyCollection(triangles, **_MESH_STYLE, **fill))

    if current.density is not None:
        on_top = np.isclose(heights, heights.max())
        _draw_arrows(axes, corners[on_top], current.density[on_top][:, plane], _extent(corners).max())
    for port, ends in enumerate(current.gaps[..., plane], 1):
        axes.plot(*ends.T, color=_PORT_COLOUR, linewidth=3)
        axes.annotate(port, ends.mean(axis=0), (5, 5), textcoords="offset points", color=_PORT_COLOUR, bbox=_PORT_BOX)
    across, up = ("xyz"[axis] for axis in plane)
    axes.set(xlabel=f"{across} ({current.unit})", ylabel=f"{up} ({current.unit})")
    axes.set_aspect("equal", "datalim")
    axes.autoscale()


def _draw_arrows(axes: Any, corners: RealArray, density: ComplexArray, length: float) -> None:
    """An arrow for the mean current in each square of a grid, at the moment when the whole current is largest."""
    phase_at_peak = np.angle(np.sum(density**2)) / 2
    flow = (density * np.exp(-1j * phase_at_peak)).real

    triangle_size = np.median(np.ptp(corners, axis=1).max(axis=1))
    step = max(length / _ARROWS, triangle_size * 1.0001)  # so that no square is smaller than a triangle
    centres = corners.mean(axis=1)
    cells = (centres - corners.min(axis=(0, 1))) // step
    _, square_of_triangle = np.unique(cells, axis=0, return_inverse=True)
    square_of_triangle = square_of_triangle.ravel()

    def mean_in_squares(values: RealArray) -> RealArray:
        return np.asarray(np.bincount(square_of_triangle, values) / np.bincount(square_of_triangle))

    x, y = map(mean_in_squares, centres.T)
    u, v = map(mean_in_squares, flow.T)
    strength = np.hypot(u, v)
    shown = strength > _WEAKEST_ARROW * strength.max()
    directions = u[shown] / strength[shown], v[shown] / strength[shown]
    axes.quiver(
        x[shown], y[shown], *directions, width=0.003, angles="xy", scale_units="xy", scale=1.5 / step, pivot="middle"
    )


def _draw_in_space(axes: Any, current: Current) -> None:
    axes.add_collection3d(Poly3DCollection(current.corners, facecolors=_colours(current), **_MESH_STYLE))
    for port, ends in enumerate(current.gaps, 1):
        axes.plot(*ends.T, color=_PORT_COLOUR, linewidth=3, zorder=5)
        axes.text(*ends.mean(axis=0), f" {port}", zorder=6, color=_PORT_COLOUR, weight="bold")
    low = current.corners.min(axis=(0, 1))
    high = current.corners.max(axis=(0, 1))
    extent = high - low
    for axis, name in enumerate("xyz"):
        axes.set(**{f"{name}label": f"{name} ({current.unit})", f"{name}lim": (low[axis], high[axis])})
        has_room_for_ticks = extent[axis] > 0.3 * extent.max()
        axes.locator_params(name, nbins=3 if has_room_for_ticks else 1)
    axes.set_box_aspect(extent, zoom=0.88)
