"""What CITI, MDIF and Qucs share: complex arrays with names such as `S[1,1]`, over one or more variables."""

import math
import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import product

import numpy as np

from multiq_cli.core import Z0
from multiq_cli.core.arrays import ComplexArray, RealArray
from multiq_cli.decibels import amplitude_ratio
from multiq_cli.errors import InputError, listed, quoted
from multiq_cli.files.matrices import Entries, Entry, states_a_reference
from multiq_cli.files.text import as_string, end_of_line, line_at
from multiq_cli.files.touchstone.header import check_size
from multiq_cli.files.variations import Variation, check_count

CUT_OFF = "The file looks cut off or damaged; export or copy it again."
LEADING_COMMENTS = rb"(?:[ \t]*+(?:[!#].*+)?\n)*+[ \t]*+"
"""A pattern for the empty lines and comments with which a file may begin."""

_ENTRY = re.compile(r"(?:.*\.)?([szy])(?:[\[(](\d+),(\d+)[\])]|_?(\d+)_(\d+)|(\d)(\d))", re.ASCII)
_REFERENCE = re.compile(r"(?:.*\.)?portz[\[(]?(\d+)[\])]?", re.ASCII)
_FREQUENCY = re.compile(r"(?:.*\.)?(?:f|freq|frequency|acfrequency)")
_SAME_REFERENCE = 1e-3
_REMARKS = 4096
_BLOCK_BYTES = 2**20


@dataclass(frozen=True)
class Axis:
    """An independent variable and its values."""

    name: str
    values: RealArray


def is_frequency(name: str) -> bool:
    return bool(_FREQUENCY.fullmatch(name.lower()))


def entry_in(name: str) -> tuple[str, Entry] | None:
    """The quantity and the ports that a name such as `S[2,1]` stands for, if it is an entry of S, Z or Y."""
    found = _ENTRY.fullmatch(name.lower())
    if not found:
        return None
    quantity, row, column = filter(None, found.groups())
    return quantity, (row, column)


def is_wanted(name: str) -> bool:
    """Whether an array is an entry of S, Z or Y, or a port's reference."""
    return bool(entry_in(name) or _REFERENCE.fullmatch(name.lower()))


def remarks_in(text: bytes) -> str:
    """The start of a file, where a user may have stated the reference."""
    return as_string(text[:_REMARKS])


def numbers_in(text: bytes, first_line: int) -> RealArray:
    """The numbers, parted by white space, in a piece of a file that begins on `first_line`."""
    blocks = [np.zeros(0)]
    start = 0
    try:
        while start < len(text):  # the words of a whole file would take several times its size
            stop = end_of_line(text, start + _BLOCK_BYTES)
            blocks.append(np.array(text[start:stop].split(), float))
            start = stop
        return np.concatenate(blocks)
    except ValueError:
        word = next(word for word in re.finditer(rb"\S+", text) if not _is_number(word[0]))
    line = first_line - 1 + line_at(text, word.start())
    raise InputError(f"the value {quoted(word[0])} is not a number. Correct it, or export again.", line)


def complex_from(first: RealArray, second: RealArray, form: str) -> ComplexArray:
    """Pairs in the `form` of a Touchstone option line: `ri`, or `ma` or `db` with an angle in degrees."""
    with np.errstate(all="ignore"):
        if form == "ri":
            return first + 1j * second
        size = amplitude_ratio(first) if form == "db" else first
        return np.asarray(size * np.exp(1j * np.radians(second)))


def no_network(names: Sequence[str]) -> InputError:
    """The refusal of a file whose arrays have these `names`."""
    held = f"the {listed('array', map(quoted, names))}" if names else "no data"
    return InputError(f"the file holds {held}, and no S[i,j], Z[i,j] or Y[i,j]. Export the S-parameters.")


def entries_of(frequency: RealArray, arrays: Mapping[str, ComplexArray], remarks: str) -> Entries:
    """One design from its `arrays` (F,): S if its reference is there, else Z or Y, which need none, else S."""
    matrices: dict[str, dict[Entry, ComplexArray]] = {"z": {}, "y": {}, "s": {}}
    references: dict[str, ComplexArray | float] = {}
    for name, values in arrays.items():
        if named := entry_in(name):
            quantity, entry = named
            if entry in matrices[quantity]:
                raise InputError(f"two arrays hold the same as {quoted(name)}. Keep one of them.")
            matrices[quantity][entry] = values
        elif port := _REFERENCE.fullmatch(name.lower()):
            references[port[1]] = values
    present = [quantity for quantity in ("szy" if references else "zys") if matrices[quantity]]
    if not present:
        raise no_network(list(arrays))
    quantity = max(present, key=lambda each: len(matrices[each]))
    notes = []
    if len(present) > 1:
        notes.append(f"The file holds {' and '.join(map(str.upper, present))}, of which {quantity.upper()} was read.")
    if not references and not states_a_reference(remarks):
        references |= _implied_references(matrices)
        if any(ohms != Z0 for ohms in references.values()):
            all_ohms = ", ".join(f"{ohms:g}" for ohms in references.values())
            notes.append(f"Together they show that the ports' impedance is {all_ohms} ohms, which is the reference.")
    return Entries(quantity, frequency, matrices[quantity], references, remarks, waves="power", notes=notes)


def _implied_references(matrices: Mapping[str, Mapping[Entry, ComplexArray]]) -> dict[str, float]:
    """The ohms of each port, if S and either Z or Y show one real value throughout: Rᵢ = Zᵢᵢ/zᵢᵢ = yᵢᵢ/Yᵢᵢ."""
    ports = sorted({port for entry in matrices["s"] for port in entry}, key=lambda port: (len(port), port))
    if not ports or len(matrices["s"]) != len(ports) ** 2:
        return {}
    for quantity, sign in (("z", 1), ("y", -1)):
        if any((port, port) not in matrices[quantity] for port in ports):
            continue
        s = sign * np.array([[matrices["s"][row, column] for column in ports] for row in ports]).transpose(2, 0, 1)
        one = np.eye(len(ports))
        stated = np.array([matrices[quantity][port, port] for port in ports]).T
        with np.errstate(all="ignore"), suppress(np.linalg.LinAlgError):
            normalized = np.linalg.solve(one - s, one + s).diagonal(axis1=1, axis2=2)
            ohms = (stated / normalized) ** sign
            typical = np.median(ohms.real, axis=0)
            if np.all(np.median(np.abs(ohms - typical), axis=0) < _SAME_REFERENCE * typical):
                return {port: float(f"{value:.5g}") for port, value in zip(ports, typical, strict=True)}
    return {}


def variations_on(axes: Sequence[Axis], arrays: Mapping[str, ComplexArray], remarks: str) -> list[Variation[Entries]]:
    """A design for each point of the other `axes` than the frequency. In the flat `arrays` the last varies fastest."""
    position = next((n for n, axis in enumerate(axes) if is_frequency(axis.name)), None)
    if position is None:
        names = listed("variable", [quoted(axis.name) for axis in axes])
        raise InputError(f"the data run over the {names}, and not over frequency. Export a sweep.")
    frequency = axes[position].values
    others = [axis for n, axis in enumerate(axes) if n != position]
    shape = [len(axis.values) for axis in axes]
    check_size(None, len(frequency))
    check_count(math.prod(len(axis.values) for axis in others))

    by_design = {}
    for name, values in arrays.items():
        if len(values) != math.prod(shape) or not len(values):
            raise InputError(f"{quoted(name)} has {len(values)} values where {math.prod(shape)} belong. {CUT_OFF}")
        slower = math.prod(shape[:position])
        by_design[name] = values.reshape(slower, len(frequency), -1).swapaxes(1, 2).reshape(-1, len(frequency))

    variations = []
    for n, point in enumerate(product(*(axis.values for axis in others))):
        variables = {axis.name: f"{value:.12g}" for axis, value in zip(others, point, strict=True)}
        own = {name: values[n] for name, values in by_design.items()}
        variations.append(Variation(variables, entries_of(frequency, own, remarks)))
    return variations


def _is_number(word: bytes) -> bool:
    try:
        float(word)
    except ValueError:
        return False
    return True
