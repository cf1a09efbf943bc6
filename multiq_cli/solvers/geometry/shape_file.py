"""The TOML file that describes metal surfaces: plates or a mesh, and the ports on them."""

import os
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, TypeVar

import numpy as np

from multiq_cli.core.arrays import RealArray
from multiq_cli.errors import SettingError, at_line, blaming, naming
from multiq_cli.files.source import Source, in_folder
from multiq_cli.files.toml import check_keys, read_toml
from multiq_cli.files.touchstone.header import MAX_PORTS
from multiq_cli.settings import units
from multiq_cli.solvers.geometry.meshes.metal import read_metal

UNITS = {unit: units.METRES[unit] for unit in ("mm", "cm", "m", "in", "mil")}
MAX_PLATES = 2000

_KEYS = ["unit", "cell", "conductivity", "mesh", "groups", "plate", "port"]
_DIELECTRIC_KEYS = ("eps", "permittivity", "substrate", "dielectric", "tan")
_SMALLEST, _LARGEST = 1e-12, 1e12
_MOST_PIXELS = 1000  # along one side of a plate
_FLAT = 1e-9  # of a plate's longest side: a smaller extent is none
_LEAST_CROSSING = 0.5  # the sine of the angle between a port's gap and its direction

_Part = TypeVar("_Part")


@dataclass(frozen=True, eq=False)
class Plate:
    """A rectangle between its `low` and its `high` corner, with so many `pixels` along its two axes."""

    low: RealArray
    high: RealArray
    pixels: tuple[int, int] | None = None

    @property
    def size(self) -> RealArray:
        """Its extent along x, y and z, of which one is zero."""
        return self.high - self.low

    @property
    def axes(self) -> list[int]:
        """The two axes that the plate lies along, with x as 0."""
        return sorted(np.argsort(self.size)[1:].tolist())

    def lines(self, axis: int) -> RealArray:
        """The coordinates at which the edges of the plate and of its pixels cross an axis."""
        count = 1
        if self.pixels and axis in self.axes:
            count = self.pixels[self.axes.index(axis)]
        return np.linspace(self.low[axis], self.high[axis], count + 1)


@dataclass(frozen=True, eq=False)
class Gap:
    """A port from `start` to `end`. A positive voltage drives the current in its `direction`, a unit vector."""

    start: RealArray
    end: RealArray
    direction: RealArray

    @property
    def middle(self) -> RealArray:
        return (self.start + self.end) / 2

    @property
    def length(self) -> float:
        return float(np.linalg.norm(self.end - self.start))


@dataclass(frozen=True, eq=False)
class Geometry:
    """What a shape file describes. Lengths are in metres, and `unit` is the one that the file uses.

    A mesh gives `triangles` (T, 3, 3) in place of plates. `files` has its name, and `notes` say what was taken from it.
    """

    unit: str
    gaps: tuple[Gap, ...]
    plates: tuple[Plate, ...] = ()
    triangles: RealArray | None = None
    cell: float | None = None
    conductivity: float | None = None
    files: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()

    @property
    def metres(self) -> float:
        """The length of the file's unit."""
        return UNITS[self.unit]


def read_geometry(source: Source) -> Geometry:
    if source.held is not None:
        raise SettingError(f"the source is a {type(source.held).__name__}. Give the path of a shape file.")
    with blaming(source.name), at_line(None):
        document = read_toml(source.name)
        _check_keys(document, _KEYS)
        unit = document.get("unit")
        if not isinstance(unit, str) or unit not in UNITS:
            raise SettingError(f'state the unit of its lengths, like unit = "mm". It is one of {", ".join(UNITS)}.')
        if ("mesh" in document) == bool(document.get("plate")):
            raise SettingError('give the metal either as [[plate]] tables or as mesh = "FILE", and not as both.')
        metres = UNITS[unit]
        geometry = Geometry(
            unit,
            plates=_each_table(document, "plate", MAX_PLATES, lambda table: _plate(table, metres)),
            gaps=_each_table(document, "port", MAX_PORTS, lambda table: _gap(table, metres)),
            cell=_positive(document["cell"], "cell") * metres if "cell" in document else None,
            conductivity=_conductivity(document.get("conductivity")),
        )
        if "mesh" in document:
            return _with_mesh(geometry, document, source.name)
        if "groups" in document:
            raise SettingError("groups chooses among the groups of a mesh, and plates have none. Leave it out.")
        return geometry


def _with_mesh(geometry: Geometry, document: dict[str, Any], shape_file: str) -> Geometry:
    if not isinstance(document["mesh"], str):
        raise SettingError('mesh is the name of a file, like mesh = "horn.stl".')
    folder = os.path.dirname(shape_file)  # noqa: PTH120 - empty in the working folder
    name = in_folder(folder, document["mesh"])
    metal = read_metal(name, _groups(document["groups"]) if "groups" in document else ())
    return replace(geometry, triangles=metal.triangles * geometry.metres, files=(name,), notes=metal.notes)


def _groups(value: Any) -> list[str]:
    """The names of groups. One that has no name in its mesh goes by its number."""
    items = value if isinstance(value, list) else [value]
    if not items or not all(isinstance(item, str) or _is_whole(item, 0, _LARGEST) for item in items):
        raise SettingError('groups lists the names or numbers of the groups that are metal, like groups = ["patch"].')
    return [str(item) for item in items]


def _check_keys(table: dict[str, Any], known: list[str]) -> None:
    for key in table.keys() - known:
        if key in _KEYS:
            raise SettingError(f"{key} holds for the whole file. Move it above the first [[plate]] or [[port]].")
        if key.lower().startswith(_DIELECTRIC_KEYS):
            raise SettingError("only metal in free space is solved. For a dielectric, use a solver that has them.")
    check_keys(table, known)


def _each_table(
    document: dict[str, Any], key: str, most: int, read: Callable[[dict[str, Any]], _Part]
) -> tuple[_Part, ...]:
    """What `read` makes of each [[key]] table. An error names the table by its number."""
    tables = document.get(key, [])
    if not isinstance(tables, list) or not all(isinstance(table, dict) for table in tables):
        raise SettingError(f"write each {key} as a [[{key}]] table, with double brackets.")
    if len(tables) > most:
        raise SettingError(f"it has {len(tables)} {key}s, more than the limit of {most}. Keep fewer.")
    parts = []
    for number, table in enumerate(tables, 1):
        with naming(f"{key} {number}"):
            parts.append(read(table))
    return tuple(parts)


def _is_number(value: Any) -> bool:
    return type(value) in (int, float) and abs(value) < _LARGEST


def _is_whole(value: Any, least: float, most: float) -> bool:
    return type(value) is int and least <= value <= most


def _positive(value: Any, key: str) -> float:
    if not (_is_number(value) and value > _SMALLEST):
        raise SettingError(f"{key} must be a plain number above zero and below 1e12, without quotes or a unit.")
    return float(value)


def _conductivity(value: Any) -> float | None:
    """In S/m, from a number or the name of a metal. None is a perfect conductor."""
    if value is None:
        return None
    if isinstance(value, str):
        value = units.conductivity(value)
    return _positive(value, "conductivity")


def _vector(table: dict[str, Any], key: str) -> RealArray:
    value = table.get(key)
    if not (isinstance(value, list) and len(value) == 3 and all(map(_is_number, value))):
        raise SettingError(f"{key} needs three numbers, like {key} = [0, 1.5, 0].")
    return np.array(value, float)


def _plate(table: dict[str, Any], metres: float) -> Plate:
    _check_keys(table, ["from", "to", "pixels"])
    low, high = np.sort([_vector(table, "from"), _vector(table, "to")], axis=0) * metres
    is_flat = high - low <= _FLAT * (high - low).max()
    if np.count_nonzero(is_flat) != 1:
        raise SettingError("from and to must agree in exactly one coordinate. For a tilted or solid part, use a mesh.")
    pixels = _pixels(table["pixels"]) if "pixels" in table else None
    return Plate(low, np.where(is_flat, low, high), pixels)


def _pixels(value: Any) -> tuple[int, int]:
    is_pair = isinstance(value, list) and len(value) == 2
    if not is_pair or not all(_is_whole(count, 1, _MOST_PIXELS) for count in value):
        raise SettingError(f"pixels needs two whole numbers from 1 to {_MOST_PIXELS}, like pixels = [16, 8].")
    return value[0], value[1]


def _gap(table: dict[str, Any], metres: float) -> Gap:
    _check_keys(table, ["from", "to", "direction"])
    start, end, direction = (_vector(table, key) for key in ("from", "to", "direction"))
    crossing = np.linalg.norm(np.cross(end - start, direction))
    if not crossing > _LEAST_CROSSING * np.linalg.norm(end - start) * np.linalg.norm(direction):
        raise SettingError(
            "from and to are the ends of a cut across the metal, and direction is that of the current through the cut. "
            "Make the two ends differ, and the direction cross the line between them."
        )
    return Gap(start * metres, end * metres, direction / np.linalg.norm(direction))
