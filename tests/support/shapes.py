"""Shape files and meshes for tests. Lengths are in millimetres."""

from pathlib import Path

import meshlane
import numpy as np
from scipy.spatial import ConvexHull

from multiq_cli.files.source import Source
from multiq_cli.solvers.geometry.shape_file import read_geometry
from multiq_cli.solvers.surface.model import Surface

WAVE_NUMBER = 2 * np.pi / 299.792458  # at 1 GHz


def plate(start, end, pixels=None):
    return f"[[plate]]\nfrom = {list(start)}\nto = {list(end)}\n" + f"pixels = {list(pixels or ())}\n" * bool(pixels)


def port(start, end, direction):
    return f"[[port]]\nfrom = {list(start)}\nto = {list(end)}\ndirection = {list(direction)}\n"


def shape_file(*parts, name="shape.toml"):
    Path(name).write_text("\n".join(['unit = "mm"', *parts]), encoding="utf-8")
    return name


def surface(*parts):
    return Surface.of(read_geometry(Source(shape_file(*parts))), 1e9, 1e9)


def region(columns, rows, *places):
    """The sample's plate with other pixels, and a port in each of the `places`, which are (column, row)."""
    x, y = np.linspace(-21.6, 21.6, columns + 1).tolist(), np.linspace(-10.8, 10.8, rows + 1).tolist()
    ports = [port((x[i], y[j], 0), (x[i], y[j + 1], 0), (1, 0, 0)) for i, j in places]
    return [plate((-21.6, -10.8, 0), (21.6, 10.8, 0), (columns, rows)), *ports]


STRIP = plate((-0.75, -74.95, 0), (0.75, 74.95, 0))
CENTRE = port((-0.75, 0, 0), (0.75, 0, 0), (0, 1, 0))


def mesh_file(name, points, cells, kind="triangle"):
    meshlane.write_points_cells(name, np.array(points, float), [(kind, np.array(cells, np.int32))])
    return f'mesh = "{name}"'


def sphere(name, radius, count):
    """Evenly spread points on a golden spiral."""
    z, turn = 1 - (2 * np.arange(count) + 1) / count, np.pi * (1 + 5**0.5) * np.arange(count)
    points = radius * np.column_stack([np.sqrt(1 - z**2) * np.cos(turn), np.sqrt(1 - z**2) * np.sin(turn), z])
    return mesh_file(name, points, ConvexHull(points).simplices)
