"""FEKO `.ffe`: a block for each frequency, request and configuration. Each configuration is one port."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from multiq_cli.core.arrays import RealArray
from multiq_cli.decibels import power_ratio
from multiq_cli.errors import InputError, quoted
from multiq_cli.files.patterns.export import ORIGIN, Export, Pattern, Point, Requests
from multiq_cli.files.patterns.grid import TURNED, on_sphere, turned
from multiq_cli.files.patterns.rows import as_field, numbers
from multiq_cli.files.patterns.sphere import intensity
from multiq_cli.files.text import as_string, line_at

_HEADER = re.compile(rb"(?:(?:#|\*\*).*+\n\s*+)++")
_KEY = re.compile(r"(?m)^#([^#:\n]+):(.*)")
_TITLES = re.compile(r"header lines.*\n\s*(.*)")
_FIELD_COLUMNS = ["theta", "phi", "re(etheta)", "im(etheta)", "re(ephi)", "im(ephi)"]
_NOT_OF_A_PORT = ("incident wave direction", "characteristic mode index")


@dataclass(frozen=True)
class _Block:
    """The `keys` and column `titles` of a block in lower case, and the offsets of its rows."""

    keys: dict[str, str]
    titles: list[str]
    start: int
    stop: int

    def vector(self, key: str, default: Point) -> Point:
        """A value like `(0, 1, 0)`."""
        if key not in self.keys:
            return default
        x, y, z = map(float, self.keys[key].strip("()").split(","))
        return x, y, z


def recognizes(head: bytes) -> bool:
    return head.lstrip().startswith((b"##", b"**"))


def read(text: bytes) -> Export:
    requests = Requests("this holds no FEKO far field. Export one from POSTFEKO as .ffe, with its complex values.")
    notes: tuple[str, ...] = ()
    for block in _blocks(text):
        if "frequency" not in block.keys or block.titles[:6] != _FIELD_COLUMNS:
            continue
        try:
            rows = int(block.keys["no. of theta samples"]) * int(block.keys["no. of phi samples"])
            frequency = float(block.keys["frequency"])
            origin = block.vector("origin", ORIGIN)
            x_axis = block.vector("u-vector", (1, 0, 0))
            y_axis = block.vector("v-vector", (0, 1, 0))
        except (KeyError, ValueError):
            cause = "a block's frequency, counts or axes are damaged. Export it again."
            raise InputError(cause, line_at(text, block.start)) from None
        table = numbers(text, block.start, block.stop, rows, len(block.titles))
        try:
            _check_driven_by_a_port(block)
            radiated = _power_behind("directivity(total)", block, table)
            own = on_sphere(table[:, 0], table[:, 1], as_field(table[:, 2:6]), radiated=radiated)
            sphere = turned(own, np.array([x_axis, y_axis, np.cross(x_axis, y_axis)]))
        except InputError as refusal:
            requests.skip(refusal)
            continue
        if sphere is not own:
            notes = (TURNED,)
        pattern = Pattern(frequency, sphere, accepted=_power_behind("gain(total)", block, table), origin=origin)
        requests.add(block.keys.get("configuration name"), pattern)
    return requests.export("voltage", notes)


def _blocks(text: bytes) -> Iterator[_Block]:
    offset = text.find(b"#")
    while offset >= 0:
        header = _HEADER.match(text, offset)
        if not header:
            raise InputError("the file ends in a block's header. Export or copy it again.", line_at(text, offset))
        lines = as_string(header[0]).lower()
        keys = {key.strip(): value.strip() for key, value in _KEY.findall(lines)}
        title_line = _TITLES.search(lines)
        titles = re.findall(r'"([^"]*)"', title_line[1].replace("'", "")) if title_line else []
        offset = text.find(b"#", header.end())
        yield _Block(keys, titles, header.end(), offset if offset >= 0 else len(text))


def _check_driven_by_a_port(block: _Block) -> None:
    """Refuse a scattered field or a characteristic mode, which has the same columns as a pattern."""
    signs = [key for key in _NOT_OF_A_PORT if key in block.keys]
    if block.keys.get("result type") == "rcs":
        signs.append("RCS")
    if signs:
        raise InputError(f"this field is not that of a port: it states {quoted(signs[0])}. Drive one port with 1 V.")


def _power_behind(title: str, block: _Block, table: RealArray) -> float | None:
    """The watts that a column of gain or directivity in dBi refers to, if the block has that column."""
    if title not in block.titles:
        return None
    level = intensity(as_field(table[:, 2:6]), -1)
    decibels = table[level.argmax(), block.titles.index(title)]
    return float(level.max() / power_ratio(decibels))
