"""The mesh of a surface, coloured by its current."""

from collections.abc import Sequence
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.cm import ScalarMappable
from matplotlib.collections import PolyCollection
from matplotlib.colors import Normalize
from matplotlib.figure import SubFigure
from mpl_toolkits.mplot3d.art3d import Poly3DCollection

from multiq_cli.output.figures.style import literal
from multiq_cli.results.surfaces import Current
from multiq_cli.theory.arrays import ComplexArray, RealArray, norm

_SCALE = ScalarMappable(Normalize(-30, 0), "viridis")
_MESH: dict[str, Any] = {"edgecolors": (1, 1, 1, 0.45), "linewidths": 0.2}
_PORT = "#E8112D"
_LABEL: dict[str, Any] = {"color": _PORT, "bbox": {"boxstyle": "round,pad=0.15", "color": "white", "alpha": 0.85}}
_ARROWS = 26  # along the longer side


def grid_for(currents: Sequence[Current]) -> tuple[int, int]:
    """The rows and columns of their panels."""
    columns = min(len(currents), 2)
    return -(-len(currents) // columns), columns


def draw_currents(figure: SubFigure, name: str, currents: Sequence[Current]) -> None:
    """A flat shape is seen from above, and any other in space."""
    sizes = np.ptp(currents[0].corners, axis=(0, 1))
    is_flat, panels = sizes.min() < 0.05 * sizes.max(), []
    for n, current in enumerate(currents, 1):
        details: dict[str, Any] = {} if is_flat else {"projection": "3d", "computed_zorder": False}
        panels.append(axes := figure.add_subplot(*grid_for(currents), n, **details))
        (_from_above if is_flat else _in_space)(axes, current)
        axes.set_title(f"{literal(name, 40)}\n{literal(current.name, 40)}", fontsize="medium")
    if currents[0].density is not None:
        label = "Surface current (dB below its peak)"
        figure.colorbar(
            ScalarMappable(_SCALE.norm, _SCALE.cmap), ax=panels, label=label, shrink=0.8, pad=0.03 if is_flat else 0.1
        )


def _colours(current: Current) -> RealArray:
    if current.density is None:
        return np.tile(mpl.colors.to_rgba("0.45"), (len(current.corners), 1))
    size = norm(current.density)
    return np.asarray(_SCALE.to_rgba(20 * np.log10(np.maximum(size / size.max(), 1e-9))))


def _from_above(axes: Any, current: Current) -> None:
    """Arrows show the direction on the top layer. A rim in each triangle's colour keeps a thin strip visible."""
    normal = 2 - int(np.ptp(current.corners, axis=(0, 1))[::-1].argmin())
    plane, heights = [axis for axis in range(3) if axis != normal], current.corners[..., normal].mean(axis=1)
    order = np.argsort(heights, kind="stable")
    corners, colours = list(current.corners[order][..., plane]), _colours(current)[order]
    many = len(corners) > 2000
    axes.add_collection(PolyCollection(corners, facecolors=colours, edgecolors=colours, linewidths=2, rasterized=many))
    axes.add_collection(PolyCollection(corners, facecolors=colours, rasterized=many, **_MESH))
    if current.density is not None:
        top = np.isclose(heights, heights.max())
        _arrows(
            axes, current.corners[top][..., plane], current.density[top][:, plane], np.ptp(corners, axis=(0, 1)).max()
        )
    for port, ends in enumerate(current.gaps[..., plane], 1):
        axes.plot(*ends.T, color=_PORT, linewidth=3)
        axes.annotate(port, ends.mean(axis=0), (5, 5), textcoords="offset points", **_LABEL)
    axes.set(xlabel=f"{'xyz'[plane[0]]} ({current.unit})", ylabel=f"{'xyz'[plane[1]]} ({current.unit})")
    axes.set_aspect("equal", "datalim")
    axes.autoscale()


def _arrows(axes: Any, corners: RealArray, density: ComplexArray, size: float) -> None:
    """The mean current in each square of a grid, at the moment when the whole is largest."""
    centres, step = corners.mean(axis=1), max(size / _ARROWS, np.median(np.ptp(corners, axis=1).max(axis=1)) * 1.0001)
    square = np.unique((centres - corners.min(axis=(0, 1))) // step, axis=0, return_inverse=True)[1].ravel()
    flow = (density * np.exp(-0.5j * np.angle(np.sum(density**2)))).real
    means = np.array([np.bincount(square, each) for each in np.hstack([centres, flow]).T]) / np.bincount(square)
    strength = np.hypot(*means[2:])
    shown = strength > 0.05 * strength.max()
    lengths: dict[str, Any] = {"angles": "xy", "scale_units": "xy", "scale": 1.5 / step, "pivot": "middle"}
    axes.quiver(*means[:2, shown], *(means[2:, shown] / strength[shown]), width=0.003, **lengths)


def _in_space(axes: Any, current: Current) -> None:
    axes.add_collection3d(Poly3DCollection(current.corners, facecolors=_colours(current), **_MESH))
    for port, ends in enumerate(current.gaps, 1):
        axes.plot(*ends.T, color=_PORT, linewidth=3, zorder=5)
        axes.text(*ends.mean(axis=0), f" {port}", zorder=6, color=_PORT, weight="bold")
    limits = np.stack([current.corners.min(axis=(0, 1)), current.corners.max(axis=(0, 1))], axis=1)
    for name, own in zip("xyz", limits, strict=True):
        axes.set(**{f"{name}label": f"{name} ({current.unit})", f"{name}lim": own})
    axes.set_box_aspect(np.ptp(limits, axis=1), zoom=0.88)
    for name, size in zip("xyz", np.ptp(limits, axis=1), strict=True):
        axes.locator_params(name, nbins=3 if size > 0.3 * np.ptp(limits, axis=1).max() else 1)
