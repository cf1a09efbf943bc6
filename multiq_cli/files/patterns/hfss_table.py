"""An HFSS report of rE as a table. Angles and the frequency are columns, or follow a title like `Phi='90deg'`."""

import re
from dataclasses import dataclass

import numpy as np

from multiq_cli.core.arrays import ComplexArray, RealArray
from multiq_cli.decibels import amplitude_ratio
from multiq_cli.errors import InputError, at_line, quoted
from multiq_cli.files.patterns.export import Export, Pattern
from multiq_cli.files.patterns.grid import on_sphere
from multiq_cli.files.patterns.rows import HEAD_BYTES, finite_numbers, rows_by_frequency, table_at
from multiq_cli.settings import units

_MARK = re.compile(rb"(?i)\bre(?:theta|phi)\b|\b(?:theta|phi) ?\[(?:deg|rad)\]")
_TITLE = re.compile(r"(?P<name>[^\[]*+)(?:\[(?P<unit>[^\]]*+)\])?")
_FIELD = re.compile(r"(?P<part>re|im|mag|abs|db|db20|c?ang_rad|c?ang_deg)\(re(?P<component>theta|phi)\)")
_SETTING = re.compile(r"(?<![\w$])([\w$]++)='([^']*+)'")
_VOLTS = {"kV": 1e3, "V": 1.0, "mV": 1e-3, "uV": 1e-6, "nV": 1e-9, "pV": 1e-12, "fV": 1e-15}
_DEGREES = {"deg": 1.0, "rad": 180 / np.pi}
_HERTZ = {unit: scale for unit, scale in units.HERTZ.items() if unit.endswith("hz")}
_COORDINATES = {"theta": _DEGREES, "phi": _DEGREES, "freq": _HERTZ}
_EXPORT = "Export re and im of rETheta and rEPhi, over all Theta and Phi."


@dataclass(frozen=True)
class _Column:
    """`settings` are the variables that follow the title, with their values as text."""

    title: str
    name: str
    unit: str
    settings: tuple[tuple[str, str], ...]
    values: RealArray

    def scaled(self, scales: dict[str, float], unit: str) -> RealArray:
        if unit not in scales:
            raise InputError(f"the column {quoted(self.title)} needs one of the units {', '.join(scales)}. {_EXPORT}")
        return self.values * scales[unit]


def recognizes(head: bytes) -> bool:
    return bool(_MARK.search(head))


def read(text: bytes) -> Export:
    columns = _columns(text)
    traces: dict[tuple[tuple[str, str], ...], list[_Column]] = {}
    for column in columns:
        if _FIELD.fullmatch(column.name):
            traces.setdefault(column.settings, []).append(column)
    if not traces:
        raise InputError(f"this table holds no complex far field, only {quoted(columns[-1].title)}. {_EXPORT}")
    _check_one_variation(columns)

    fields = [np.column_stack([_component(trace, "theta"), _component(trace, "phi")]) for trace in traces.values()]
    field = np.concatenate(fields)
    theta, phi, frequency = (_coordinate(name, columns, list(traces)) for name in _COORDINATES)
    if theta is None or phi is None:
        raise InputError(f"this table does not give both Theta and Phi. {_EXPORT}")
    if frequency is None:
        return Export([[Pattern(None, on_sphere(theta, phi, field))]], "wave")

    patterns = []
    for hertz, rows in rows_by_frequency(frequency):
        patterns.append(Pattern(hertz, on_sphere(theta[rows], phi[rows], field[rows])))
    return Export([patterns], "wave")


def _columns(text: bytes) -> list[_Column]:
    mark = _MARK.search(text, 0, HEAD_BYTES)
    assert mark
    table = table_at(text, mark.start())
    if not re.search(r"[\t;,]", table.above):  # spaces part the titles, and each ends with its unit
        table = table.titled(re.split(r"(?<=\])\s+(?![\s-])", table.above))
    columns = []
    for title, values in zip(table.headings, finite_numbers(table).T, strict=True):
        expression, _, suffix = title.partition(" - ")
        parts = _TITLE.match(expression)
        assert parts
        name = parts["name"].strip().lower()
        unit = (parts["unit"] or "").strip()
        columns.append(_Column(title, name, unit, tuple(_SETTING.findall(suffix)), values))
    return columns


def _check_one_variation(columns: list[_Column]) -> None:
    """Refuse a design variable with several values. It is a column before the angles, or follows the titles."""
    values_of: dict[str, set[object]] = {}
    coordinates = [n for n, column in enumerate(columns) if column.name in _COORDINATES]
    leading = columns[: max(coordinates, default=0)]
    variables = [column for column in leading if column.name not in _COORDINATES and not _FIELD.fullmatch(column.name)]
    if variables and _repeats_directions(columns):
        for column in variables:
            name = column.title.partition("[")[0].strip()
            values_of[name] = set(np.unique(column.values).tolist())
    for column in columns:
        for variable, value in column.settings:
            values_of.setdefault(variable, set()).add(value)
    for variable, values in values_of.items():
        if len(values) > 1 and variable.lower() not in _COORDINATES:
            raise InputError(
                f"this table holds several designs: {quoted(variable)} has {len(values)} values. Export one of them."
            )


def _repeats_directions(columns: list[_Column]) -> bool:
    """Whether two rows have the same angles and frequency."""
    coordinates = np.array([column.values for column in columns if column.name in _COORDINATES])
    in_order = coordinates[:, np.lexsort(coordinates)]
    return bool((np.diff(in_order) == 0).all(axis=0).any())


def _component(trace: list[_Column], component: str) -> ComplexArray:
    """rEθ or rEφ in volts, from its real and imaginary parts or from its magnitude and phase."""
    functions: set[str] = set()
    parts: dict[str, RealArray] = {}
    for column in trace:
        field = _FIELD.fullmatch(column.name)
        if not field or field["component"] != component:
            continue
        if field["part"] in functions:
            raise InputError(f"two columns hold {quoted(column.title)}. Export one solution of one design.")
        functions.add(field["part"])
        part, values = _part(column, field["part"])
        parts[part] = values
    if "re" in parts and "im" in parts:
        return np.asarray(parts["re"] + 1j * parts["im"])
    if "mag" in parts and "phase" in parts:
        return np.asarray(parts["mag"] * np.exp(1j * parts["phase"]))
    raise InputError(f"this table lacks the complex value of rE{component.title()}. {_EXPORT}")


def _part(column: _Column, function: str) -> tuple[str, RealArray]:
    """Which part of a complex value a `function` of HFSS gives, and its values in volts or radians."""
    if "ang" in function:
        unit_of_function = function.rpartition("_")[2]
        return "phase", np.radians(column.scaled(_DEGREES, column.unit.lower() or unit_of_function))
    if function.startswith("db"):
        if column.unit.lower() not in ("", "db"):
            raise InputError(f"the column {quoted(column.title)} must be in decibels over 1 V. {_EXPORT}")
        return "mag", amplitude_ratio(column.values)
    return function.replace("abs", "mag"), column.scaled(_VOLTS, column.unit.replace("v", "V"))


def _coordinate(name: str, columns: list[_Column], traces: list[tuple[tuple[str, str], ...]]) -> RealArray | None:
    """The degrees or hertz of every row of each trace in turn, or None if the table does not give them."""
    scales = _COORDINATES[name]
    for column in columns:
        if column.name == name:
            return np.tile(column.scaled(scales, column.unit.lower()), len(traces))

    values = []
    for settings in traces:
        stated = [value for variable, value in settings if variable.lower() == name]
        if not stated:
            return None
        with at_line(None):
            number, unit = units.split(stated[0], "90deg or 2.4GHz")
        if unit not in scales:
            raise InputError(f"the value {quoted(stated[0])} of {name} has no unit that is known. {_EXPORT}")
        values.append(number * scales[unit])
    return np.repeat(values, len(columns[0].values))
