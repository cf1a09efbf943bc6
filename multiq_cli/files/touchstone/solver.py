"""What field solvers write in comments: the ports' names, their waves, and their impedances after each record."""

import re

import numpy as np

from multiq_cli.core import WaveDefinition
from multiq_cli.core.arrays import ComplexArray
from multiq_cli.errors import InputError, counted
from multiq_cli.files.text import as_string, plain_columns

_NUMBERS = rb"(?i:nan|inf|[-+.\d])(?i:nan|inf|[-+.,\de \t])*+"
# The label, then numbers, which may go on over further comment lines. A remark in words is no match.
_IMPEDANCES = re.compile(
    rb"![ \t]*(?i:port[ \t]+impedances?)[ \t:=]*+"
    rb"((?:" + _NUMBERS + rb")?(?:\n[ \t]*![ \t]*+" + _NUMBERS + rb"(?=\n|\Z))*+)(?=\n|\Z)"
)
_LABEL = re.compile(rb"![ \t]*(?i:port[ \t]+impedance)")
_DEFINITION = re.compile(rb"![^\n]*?S-parameter uses the (power|pseudo|traveling) definition")
_PORT_NAME = re.compile(rb"! ?Port\[\d+\] ?= ?(.*)")
_LONGEST_LABEL = 100
_HEADER_BYTES = 2**16
_NEGLIGIBLE_COUPLING = 1e-3


def impedance_comments(text: bytes) -> list[tuple[int, bytes]]:
    """The line and the numbers of each `! Port Impedance` comment. A damaged one has no numbers."""
    found = []
    line, position = 1, 0
    for label in _LABEL.finditer(text, 0, text.rfind(b"!") + _LONGEST_LABEL):
        line += text.count(b"\n", position, label.start())
        position = label.start()
        comment = _IMPEDANCES.match(text, position)
        numbers = comment[1].replace(b"!", b" ") if comment else b""
        found.append((line, numbers))
    return found


def stated_definition(text: bytes) -> WaveDefinition | None:
    """The wave definition that a comment in the header names, as scikit-rf writes it."""
    found = _DEFINITION.search(text, 0, _HEADER_BYTES)
    names: dict[bytes, WaveDefinition] = {b"power": "power", b"pseudo": "pseudo", b"traveling": "traveling"}
    return names[found[1]] if found else None


def port_names(text: bytes) -> tuple[str, ...]:
    """The ports' names, from comments like `! Port[1] = A1_T1`, as HFSS writes them."""
    return tuple(as_string(name).strip() for name in _PORT_NAME.findall(text, 0, 2 * _HEADER_BYTES))


def port_impedances(comments: list[tuple[int, bytes]], first_line: int, count: int, ports: int) -> ComplexArray | None:
    """The impedances (F, P) in ohms for `count` records from `first_line` on, or None where there are none."""
    rows = [(line, numbers) for line, numbers in comments if numbers.strip()]
    if len(rows) != count:  # above the data, the same words are only a remark
        rows = [(line, numbers) for line, numbers in rows if line >= first_line]
    labels_among_data = sum(line >= first_line for line, _ in comments)
    if not rows and labels_among_data < count:
        return None
    if len(rows) != count:
        raise InputError(
            f"the port impedance comment is missing or damaged for some frequencies: there are {len(rows)} for "
            f"{counted(count, 'record')}. Export again, or let the solver renormalize to 50 ohms."
        )
    return np.array([_row(numbers, ports, line) for line, numbers in rows])


def _row(numbers: bytes, ports: int, line: int) -> ComplexArray:
    """The impedances (P,) in one comment."""
    plain, _ = plain_columns(numbers)
    try:
        values = np.array(plain.split(), float).view(complex)
    except ValueError:
        values = np.zeros(0, complex)
    if len(values) == ports**2:  # terminal solutions give the whole matrix
        matrix = values.reshape(ports, ports)
        values = np.diag(matrix)
        coupling = np.abs(matrix - np.diag(values))
        if np.any(coupling > _NEGLIGIBLE_COUPLING * np.abs(values).min()):
            raise InputError("the port impedances are coupled. Let the solver renormalize to 50 ohms.", line)
    if len(values) != ports:
        raise InputError(
            f"the port impedance comment does not hold a pair for each of {ports} ports. Export again.", line
        )
    return values
