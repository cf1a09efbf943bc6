"""CST's ASCII export of a far field: θ, φ, the total, two components with their phases, and the axial ratio."""

import re
from dataclasses import dataclass

import numpy as np

from multiq_cli.core.arrays import ComplexArray, RealArray
from multiq_cli.decibels import amplitude_ratio
from multiq_cli.errors import InputError, quoted
from multiq_cli.files.patterns.export import Drive, Export, Pattern
from multiq_cli.files.patterns.grid import Sphere, on_sphere, on_sphere_either_way, smoothest
from multiq_cli.files.patterns.polarization import from_circular, from_ludwig3
from multiq_cli.files.patterns.rows import HEAD_BYTES, finite_numbers, table_at
from multiq_cli.files.patterns.sphere import field_of_gain

_MARK = re.compile(rb'(?i)\[deg\.?\][ \t,;"]*+abs\(')
_TITLE = re.compile(r"([^\[\]]*+)\[([^\[\]]*+)\]")
_PART = re.compile(r"(abs|phase)\((.*)\)")
_VOLTS = {"v": 1.0, "mv": 1e-3, "uv": 1e-6}
_USUAL_WATTS = 0.5  # CST drives a port with a wave of 1 √W peak
_TOTAL_TOLERANCE = 0.05  # of the peak


@dataclass(frozen=True)
class _Quantity:
    """What a table holds. A ratio of powers is a gain or a directivity, and any other quantity is a field."""

    name: str
    drive: Drive
    is_ratio: bool
    source: float | None = None


_QUANTITIES = {
    "abs(grlz)": _Quantity("realized gain", "wave", is_ratio=True, source=1.0),
    "abs(gain)": _Quantity("gain", "gain", is_ratio=True),
    "abs(dir.)": _Quantity("directivity", "directivity", is_ratio=True),
    "abs(v)": _Quantity("E-pattern", "wave", is_ratio=False),
    "abs(e)": _Quantity("E-field, taken to be at 1 m", "wave", is_ratio=False),
}


@dataclass(frozen=True)
class _Column:
    """The `name` and the `unit` are in lower case and without spaces, and the `title` is as it was written."""

    title: str
    name: str
    unit: str
    values: RealArray

    def refusal(self, advice: str) -> InputError:
        return InputError(f"the column {quoted(self.title)} cannot be used. {advice}")


def recognizes(head: bytes) -> bool:
    return bool(_MARK.search(head))


def read(text: bytes) -> Export:
    theta, phi, total, *others = _columns(text)
    for column, name in ((theta, "theta"), (phi, "phi")):
        if column.name != name or not column.unit.startswith("deg"):
            raise column.refusal("Export the far field over theta and phi, in degrees.")
    if total.name not in _QUANTITIES:
        raise total.refusal("Export the realized gain, or a Farfield Source (.ffs).")
    quantity = _QUANTITIES[total.name]

    components = _components(others, quantity)
    total_power = _amplitudes(total, quantity) ** 2
    summed_power = sum(np.abs(component) ** 2 for component in components.values())
    if not np.abs(summed_power - total_power).max() <= _TOTAL_TOLERANCE * total_power.max():
        raise total.refusal("Its two components do not add up to it. Export the far field again, with Abs selected.")
    if quantity.is_ratio:
        components = {name: field_of_gain(component) for name, component in components.items()}

    pattern = Pattern(None, _sphere(theta.values, phi.values, components), quantity.source)
    return Export(
        [[pattern]],
        quantity.drive,
        notes=(f"The patterns are CST's {quantity.name}.",),
        guessed_watts=None if quantity.is_ratio else _USUAL_WATTS,
        has_unknown_slant="copol" in components,
    )


def _columns(text: bytes) -> list[_Column]:
    mark = _MARK.search(text, 0, HEAD_BYTES)
    assert mark
    table = table_at(text, mark.start())
    titles = list(_TITLE.finditer(table.above))
    if len(titles) < 3:
        raise InputError("the titles of this CST far field are damaged. Export it again.")
    table = table.titled(title[0] for title in titles)
    columns = []
    for title, values in zip(titles, finite_numbers(table).T, strict=True):
        name, unit = (re.sub(r'[\s,;"#]', "", part.lower()) for part in title.groups())
        columns.append(_Column(" ".join(title[0].split()), name, unit, values))
    return columns


def _components(columns: list[_Column], quantity: _Quantity) -> dict[str, ComplexArray]:
    """Each component that has a magnitude and a phase, by the first five letters of its name."""
    magnitudes = {}
    phases = {}
    for column in columns:
        part = _PART.fullmatch(column.name)
        if not part:
            continue
        if part[1] == "abs":
            magnitudes[part[2]] = _amplitudes(column, quantity)
        elif column.unit.startswith("deg"):
            phases[part[2]] = np.radians(column.values)
        else:
            raise column.refusal("Export the phase in degrees.")
    names = [name for name in magnitudes if name in phases]
    if len(names) != 2:
        raise InputError("this CST far field lacks its two components with their phases. Export it as ASCII again.")
    return {name[:5]: magnitudes[name] * np.exp(1j * phases[name]) for name in names}


def _amplitudes(column: _Column, quantity: _Quantity) -> RealArray:
    """A column of magnitudes as volts, or as the root of a gain."""
    in_decibels = column.unit.startswith("db")
    if quantity.is_ratio:
        if column.unit not in ("", "db", "dbi"):
            raise column.refusal("Export it in dBi, or as a plain ratio.")
        if in_decibels:
            return np.asarray(amplitude_ratio(column.values))
        return np.asarray(np.sqrt(column.values))

    unit = column.unit.removeprefix("db").strip("()").removesuffix("/m")
    if unit not in _VOLTS:
        raise column.refusal("Export it in V or V/m, or in decibels of those.")
    if in_decibels:
        return np.asarray(amplitude_ratio(column.values) * _VOLTS[unit])
    return column.values * _VOLTS[unit]


def _sphere(theta: RealArray, phi: RealArray, components: dict[str, ComplexArray]) -> Sphere:
    def pair(first: str, second: str) -> ComplexArray:
        return np.column_stack([components[first], components[second]])

    def of_ludwig3(parts: ComplexArray) -> Sphere:
        return on_sphere(theta, phi, from_ludwig3(parts, np.radians(phi)))

    def of_either_basis(parts: ComplexArray) -> Sphere:
        """The titles are the same whether CST started from θ and φ or from Ludwig's third definition."""
        return smoothest(on_sphere_either_way(theta, phi, parts), of_ludwig3(parts))

    if components.keys() == {"theta", "phi"}:
        return on_sphere_either_way(theta, phi, pair("theta", "phi"))
    if components.keys() == {"horiz", "verti"}:
        return of_ludwig3(pair("horiz", "verti"))
    if components.keys() == {"right", "left"}:
        return of_either_basis(from_circular(pair("right", "left")))
    if components.keys() == {"cross", "copol"}:
        return of_either_basis(pair("cross", "copol"))
    names = " and ".join(quoted(name.title()) for name in components)
    raise InputError(f"the components {names} have axes that the file does not state. Export Theta and Phi.")
