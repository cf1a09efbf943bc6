"""From the entries of S, Z or Y that a file names one by one to a checked network."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from multiq_cli.core import Z0, WaveDefinition
from multiq_cli.core.arrays import ComplexArray, RealArray
from multiq_cli.errors import InputError, Notice, at_line, listed, repaired
from multiq_cli.files.source import MAX_BYTES
from multiq_cli.files.sweep import Loaded, above_dc, assumed_waves, check_finite
from multiq_cli.files.touchstone.header import check_size
from multiq_cli.settings.units import resistance

Entry = tuple[str, str]
"""The names of the two ports of an entry: its row and its column."""

ALL_PORTS = ""
_MOST_VALUES = MAX_BYTES // 8  # about as many as the largest Touchstone file holds
_STATED_REFERENCE = re.compile(r"(?im)^[^\w\n]*+(?:z0|reference(?: impedance)?)[^\w\n]*[=:] *(\d[^\n;\"]*)")


@dataclass(frozen=True)
class Entries:
    """One design as its file gives it: `values` (F,) of the `quantity`, `s`, `z` or `y`, over `frequency` in hertz.

    `references` are in ohms, by the port's name or for `ALL_PORTS`. Without them, a line like `Z0 = 75` in `remarks`
    counts. `waves` is what the file's program means on complex references. `lines` places each frequency in the file.
    `efficiency` holds the radiation efficiencies that the file states, if any.
    """

    quantity: str
    frequency: RealArray
    values: Mapping[Entry, ComplexArray]
    references: Mapping[str, ComplexArray | float] = field(default_factory=dict)
    remarks: str = ""
    waves: WaveDefinition = "traveling"
    has_phase: bool = True
    lines: Sequence[int] | None = None
    notices: Sequence[Notice] = ()
    notes: Sequence[str] = ()
    efficiency: Sequence[float] = ()

    def line(self, row: int) -> int | None:
        return None if self.lines is None else self.lines[row]


def network_from(
    name: str, entries: Entries, wave_def: WaveDefinition | None = None, used: Collection[int] | None = None
) -> Loaded:
    """The S-parameters of one design. `wave_def` overrules the usual waves of the file's program.

    If only some ports are `used`, counted from 1, and the others are on loads, S needs only the couplings among those.
    """
    notices = list(entries.notices)
    ports = _ports(entries, notices)
    check_size(len(ports), len(entries.frequency))
    if len(entries.frequency) * len(ports) ** 2 > _MOST_VALUES:
        raise InputError("the whole matrix would be larger than that of a 1 GiB file. Export fewer ports or points.")
    rows = np.flatnonzero(above_dc(entries.frequency, notices, entries.line))
    notes = [*entries.notes, *_check_couplings(entries, ports, used)]
    matrices = _matrices(entries, ports, notices)[rows]
    z0 = _references(entries, ports, notices)[rows]
    check_finite(matrices, z0, lambda n: entries.line(int(rows[n])))
    if entries.quantity != "s":
        z0 = z0.real.astype(complex)
        matrices = _scattering(entries.quantity, matrices, z0.real)
    if not wave_def and np.any(z0.imag):
        notices.append(assumed_waves(entries.waves))
    loaded = Loaded.of(name, entries.frequency[rows], matrices, z0, wave_def or entries.waves, notices)
    return replace(loaded, notes=tuple(notes))


def states_a_reference(remarks: str) -> bool:
    """Whether the remarks hold a line like `Z0 = 75`."""
    return bool(_STATED_REFERENCE.search(remarks))


def _ports(entries: Entries, notices: list[Notice]) -> list[str]:
    """The ports' names in order: by number, or else as they appear."""
    names = list(dict.fromkeys(name for entry in entries.values for name in entry))
    if all(name.isdecimal() for name in names):
        names.sort(key=lambda name: (len(name), name))
    numbers = [str(n + 1) for n in range(len(names))]
    if len(names) > 1 and names != numbers:
        notices.append(
            repaired(f"The table's {listed('port', names, 16)} are numbered from 1 in that order. Check that.")
        )
    return names


def _matrices(entries: Entries, ports: list[str], notices: list[Notice]) -> ComplexArray:
    """The matrices (F, P, P), completed by reciprocity."""
    index = {port: n for n, port in enumerate(ports)}
    measured = {row for row, column in entries.values if row == column}
    matrices = np.zeros((len(entries.frequency), len(ports), len(ports)), complex)
    mirrored = False
    for (row, column), values in entries.values.items():
        matrices[:, index[row], index[column]] = values
        if (column, row) not in entries.values and {row, column} <= measured:
            matrices[:, index[column], index[row]] = values
            mirrored = True
    if mirrored:
        letter = entries.quantity.upper()
        notices.append(
            repaired(f"The table has {letter}ij without {letter}ji, so they were taken as equal. Export both.")
        )
    if not entries.has_phase:
        return np.abs(matrices).astype(complex)
    return matrices


def _check_couplings(entries: Entries, ports: list[str], used: Collection[int] | None) -> list[str]:
    """Refuse an entry that is needed and absent both ways. Any other that is absent gives a note."""
    if entries.quantity != "s":
        if absent := _absent(entries, ports):
            raise InputError(f"the table lacks the {absent}. Export the whole matrix, or one port alone.")
        return []

    measured = [port for port in ports if (port, port) in entries.values]
    needed = [port for number, port in enumerate(ports, 1) if port in measured and (not used or number in used)]
    if absent := _absent(entries, needed):
        raise InputError(
            f"the table lacks the {absent}. Export the whole matrix, or take one port with --ports and leave the "
            "others on their loads."
        )
    if absent := _absent(entries, measured):
        return [f"The table lacks the {absent}, so what the idle ports' loads absorb counts as radiated."]
    return []


def _absent(entries: Entries, ports: list[str]) -> str:
    """The entries among these ports that are absent both ways, in words."""
    absent = []
    for row in ports:
        for column in ports:
            if (row, column) not in entries.values and (column, row) not in entries.values:
                absent.append(f"{entries.quantity.upper()}{row},{column}")
    return listed("column", absent) if absent else ""


def _references(entries: Entries, ports: list[str], notices: list[Notice]) -> ComplexArray:
    """The reference impedances (F, P) in ohms."""
    z0 = np.empty((len(entries.frequency), len(ports)), complex)
    if not entries.references:
        z0[:] = _remarked_reference(entries, notices)
        return z0
    for n, port in enumerate(ports):
        if port in entries.references:
            z0[:, n] = entries.references[port]
        elif ALL_PORTS in entries.references:
            z0[:, n] = entries.references[ALL_PORTS]
        elif entries.quantity != "s" or (port, port) not in entries.values:
            z0[:, n] = Z0
        else:
            raise InputError(
                f"the file gives the reference of the {listed('port', entries.references)}, but not of port {port}. "
                "Export it for every port."
            )
    return z0


def _remarked_reference(entries: Entries, notices: list[Notice]) -> float:
    with at_line(None, "That is the table's reference, Z0."):
        stated = {resistance(text.strip(" ,\t")) for text in _STATED_REFERENCE.findall(entries.remarks)}
    if len(stated) > 1:
        raise InputError("the table states several references. Export it on one.")
    if stated:
        return stated.pop()
    if entries.quantity == "s":
        notices.append(
            repaired(
                "The table gives no reference, so S was taken on 50 ohms. To state it, put a line like `! Z0 = 50` "
                "at the top."
            )
        )
    return Z0


def _scattering(quantity: str, matrices: ComplexArray, ohms: RealArray) -> ComplexArray:
    """S (F, P, P) on the references `ohms` (F, P), from Z or Y: (z + 1)⁻¹(z − 1), or (1 + y)⁻¹(1 − y)."""
    scale = np.sqrt(ohms[:, :, None] * ohms[:, None, :])
    one = np.eye(matrices.shape[-1])
    try:
        if quantity == "z":
            return np.linalg.solve(matrices / scale + one, matrices / scale - one)
        return np.linalg.solve(one + matrices * scale, one - matrices * scale)
    except np.linalg.LinAlgError:
        raise InputError(f"the {quantity.upper()} matrix has no S-parameters. Check its signs and units.") from None
