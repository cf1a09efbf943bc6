"""The TOML file that describes metal surfaces: plates or a mesh, and the ports on them."""

import os
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from multiq_cli.errors import SettingError, at_line, blaming, naming
from multiq_cli.readers.configs import check_keys, read_toml
from multiq_cli.readers.meshes import read_triangles
from multiq_cli.readers.source import Source, in_folder
from multiq_cli.readers.touchstone.header import MAX_PORTS
from multiq_cli.settings import units
from multiq_cli.theory.arrays import RealArray

UNITS = {unit: units.METRES[unit] for unit in ("mm", "cm", "m", "in", "mil")}
MAX_PLATES = 2000

_KEYS = ["unit", "cell", "conductivity", "mesh", "plate", "port"]
_DIELECTRIC = ("eps", "permittivity", "substrate", "dielectric", "tan")


@dataclass(frozen=True, eq=False)
class Plate:
    """A rectangle between its `low` and its `high` corner, with so many `pixels` along its two axes."""

    low: RealArray
    high: RealArray
    pixels: tuple[int, int] | None = None

    @property
    def axes(self) -> list[int]:
        """The two that it lies along."""
        return sorted(np.argsort(self.high - self.low)[1:].tolist())

    def lines(self, axis: int) -> RealArray:
        """Where its edges, and those of its pixels, cross an axis."""
        count = self.pixels[self.axes.index(axis)] if self.pixels and axis in self.axes else 1
        return np.linspace(self.low[axis], self.high[axis], count + 1)


@dataclass(frozen=True, eq=False)
class Gap:
    """A port from `start` to `end`. A positive voltage drives the current in its `direction`, a unit vector."""

    start: RealArray
    end: RealArray
    direction: RealArray


@dataclass(frozen=True, eq=False)
class Geometry:
    """Lengths are in metres, and `unit` is that of the file. A mesh gives `triangles` (T, 3, 3) in place of plates."""

    unit: str
    gaps: tuple[Gap, ...]
    plates: tuple[Plate, ...] = ()
    triangles: RealArray | None = None
    cell: float | None = None
    conductivity: float | None = None
    files: tuple[str, ...] = ()

    @property
    def metres(self) -> float:
        return UNITS[self.unit]


def read_geometry(source: Source) -> Geometry:
    if source.held is not None:
        raise SettingError(f"the source is a {type(source.held).__name__}. Give the path of a shape file.")
    with blaming(source.name), at_line(None):
        document = read_toml(source.name)
        _check_keys(document, _KEYS)
        if (unit := document.get("unit")) not in tuple(UNITS):
            raise SettingError(f'state the unit of its lengths, like unit = "mm". It is one of {", ".join(UNITS)}.')
        if ("mesh" in document) == bool(document.get("plate")):
            raise SettingError('give the metal either as [[plate]] tables or as mesh = "FILE", and not as both.')
        plates, gaps, metres = [], [], UNITS[unit]
        for n, table in _tables(document, "plate", MAX_PLATES):
            with naming(f"plate {n}"):
                plates.append(_plate(table, metres))
        for n, table in _tables(document, "port", MAX_PORTS):
            with naming(f"port {n}"):
                gaps.append(_gap(table, metres))
        cell = _size(document, "cell") * metres if "cell" in document else None
        if isinstance(metal := document.get("conductivity"), str):
            document["conductivity"] = units.conductivity(metal)
        conductivity = _size(document, "conductivity") if "conductivity" in document else None
        if plates:
            return Geometry(unit, tuple(gaps), tuple(plates), None, cell, conductivity)
        if not isinstance(document["mesh"], str):
            raise SettingError('mesh is the name of a file, like mesh = "horn.stl".')
        name = in_folder(os.path.dirname(source.name), document["mesh"])  # noqa: PTH120 - empty in the working folder
        return Geometry(unit, tuple(gaps), (), read_triangles(name) * metres, cell, conductivity, (name,))


def _check_keys(table: dict[str, Any], known: list[str]) -> None:
    for key in table.keys() - known:
        if key in _KEYS:
            raise SettingError(f"{key} holds for the whole file. Move it above the first [[plate]] or [[port]].")
        if key.lower().startswith(_DIELECTRIC):
            raise SettingError("only metal in free space is solved. For a dielectric, use a solver that has them.")
    check_keys(table, known)


def _tables(document: dict[str, Any], key: str, most: int) -> Iterator[tuple[int, dict[str, Any]]]:
    tables = document.get(key, [])
    if not isinstance(tables, list) or not all(isinstance(table, dict) for table in tables):
        raise SettingError(f"write each {key} as a [[{key}]] table, with double brackets.")
    if len(tables) > most:
        raise SettingError(f"it has {len(tables)} {key}s, more than the limit of {most}. Keep fewer.")
    return enumerate(tables, 1)


def _is_number(value: Any) -> bool:
    return type(value) in (int, float) and abs(value) < 1e12


def _size(table: dict[str, Any], key: str) -> float:
    if not (_is_number(table[key]) and table[key] > 1e-12):
        raise SettingError(f"{key} must be a plain number above zero, without quotes or a unit.")
    return float(table[key])


def _vector(table: dict[str, Any], key: str) -> RealArray:
    value = table.get(key)
    if not (isinstance(value, list) and len(value) == 3 and all(map(_is_number, value))):
        raise SettingError(f"{key} needs three numbers, like {key} = [0, 1.5, 0].")
    return np.array(value, float)


def _plate(table: dict[str, Any], metres: float) -> Plate:
    _check_keys(table, ["from", "to", "pixels"])
    low, high = np.sort([_vector(table, "from"), _vector(table, "to")], axis=0) * metres
    if np.count_nonzero(flat := high - low <= 1e-9 * (high - low).max()) != 1:
        raise SettingError("from and to must agree in exactly one coordinate. For a tilted or solid part, use a mesh.")
    pixels = table.get("pixels")
    if pixels is not None and not (
        isinstance(pixels, list) and len(pixels) == 2 and all(type(n) is int and 0 < n <= 1000 for n in pixels)
    ):
        raise SettingError("pixels needs two whole numbers from 1 to 1000, like pixels = [16, 8].")
    return Plate(low, np.where(flat, low, high), (pixels[0], pixels[1]) if pixels else None)


def _gap(table: dict[str, Any], metres: float) -> Gap:
    _check_keys(table, ["from", "to", "direction"])
    start, end, direction = (_vector(table, key) for key in ("from", "to", "direction"))
    if not np.linalg.norm(np.cross(end - start, direction)) > 0.5 * np.linalg.norm(end - start) * np.linalg.norm(
        direction
    ):
        raise SettingError(
            "from and to are the ends of a cut across the metal, and direction is that of the current through the cut. "
            "Make the two ends differ, and the direction cross the line between them."
        )
    return Gap(start * metres, end * metres, direction / np.linalg.norm(direction))
