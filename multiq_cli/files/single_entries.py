"""One network from files that each hold an entry of its matrix, as CST exports one curve at a time."""

import os
from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations

import numpy as np

from multiq_cli.core import Z0
from multiq_cli.core.admittance import renormalized
from multiq_cli.core.arrays import ComplexArray
from multiq_cli.errors import InputError, blaming, listed, quoted
from multiq_cli.files.matrices import Entries, Entry, network_from
from multiq_cli.files.other_formats import entries_of_other_format
from multiq_cli.files.source import TOUCHSTONE, Source
from multiq_cli.files.sweep import Loaded
from multiq_cli.files.touchstone.text import decoded
from multiq_cli.files.variations import Variation

_Files = dict[str, Variation[Entries]]
_SAME_FREQUENCY = 1e-9


def network_of_entries(sources: Sequence[Source], allow_missing: bool = False) -> Loaded | None:
    """The network on one real reference, or None unless all files are tables and one holds a single entry.

    With `allow_missing`, a coupling that no file holds is zero.
    """
    files = _tables(sources)
    if len(files) < 2 or all(len(each.content.values) > 1 for each in files.values()):
        return None
    _check_alike(files)
    parts = [each.content for each in files.values()]
    values = _values(files)
    notes = _complete(values, parts[0].quantity, allow_missing)
    whole = replace(
        parts[0],
        values=values,
        references={port: ohms for part in parts for port, ohms in part.references.items()},
        remarks="\n".join(part.remarks for part in parts),
        lines=None,
        notices=list(dict.fromkeys(notice for part in parts for notice in part.notices)),
        notes=notes,
    )
    return _on_one_reference(network_from("joined", whole))


def _tables(sources: Sequence[Source]) -> _Files:
    """What each file holds, or nothing if any of them is no table."""
    files = {}
    for source in sources:
        if source.held is not None or TOUCHSTONE.search(source.name) or not os.path.isfile(source.name):  # noqa: PTH113
            return {}
        with blaming(source.name):
            design = entries_of_other_format(decoded(source.read()))
        if design is None:
            return {}
        files[source.name] = design
    return files


def _check_alike(files: _Files) -> None:
    """Refuse files that are not from one run."""
    first_name, first = next(iter(files.items()))
    frequency = first.content.frequency
    stated: dict[str, str] = {}
    for name, design in files.items():
        entries = design.content
        if not entries.has_phase:
            raise InputError("the curve has no phase. Export its real and imaginary parts.", file=name)
        if entries.quantity != first.content.quantity:
            raise InputError(f"it holds another quantity than {first_name}. Export S for every entry.", file=name)
        if len(entries.frequency) != len(frequency) or not np.allclose(entries.frequency, frequency, _SAME_FREQUENCY):
            raise InputError(f"its frequencies are not those of {first_name}. Export all from one run.", file=name)
        for variable, value in design.variables.items():
            if stated.setdefault(variable, value) != value:
                raise InputError(
                    f"it is for {quoted(f'{variable}={value}')}, and an earlier file for {quoted(stated[variable])}. "
                    "Export all from one run.",
                    file=name,
                )


def _values(files: _Files) -> dict[Entry, ComplexArray]:
    values: dict[Entry, ComplexArray] = {}
    for name, design in files.items():
        for entry, curve in design.content.values.items():
            if not np.array_equal(values.setdefault(entry, curve), curve, equal_nan=True):
                label = _label(design.content.quantity, entry)
                raise InputError(f"an earlier file holds another {label}. Give each entry once.", file=name)
    return values


def _complete(values: dict[Entry, ComplexArray], quantity: str, allow_missing: bool) -> list[str]:
    """Add the couplings that `values` lack, and give notes on them."""
    ports = list(dict.fromkeys(port for entry in values for port in entry))
    if absent := [_label(quantity, (port, port)) for port in ports if (port, port) not in values]:
        raise InputError(f"no file holds the {listed('curve', absent)}. Export that too.")

    mirrored = [(column, row) for row, column in values if (column, row) not in values]
    for row, column in mirrored:
        values[row, column] = values[column, row]
    missing = [entry for entry in combinations(ports, 2) if entry not in values]
    for row, column in missing:
        values[row, column] = values[column, row] = np.zeros_like(values[row, row])

    notes = []
    if mirrored:
        curves = listed("curve", [_label(quantity, entry) for entry in mirrored])
        notes.append(f"No file holds the {curves}, so each coupling was taken to be the same both ways.")
    if missing:
        curves = listed("curve", [_label(quantity, entry) for entry in missing])
        if not allow_missing:
            raise InputError(f"no file holds the {curves}. Export that too, or give --missing zero.")
        notes.append(f"No file holds the {curves}, so zero was taken.")
    return notes


def _label(quantity: str, entry: Entry) -> str:
    return quantity.upper() + ",".join(entry)


def _on_one_reference(loaded: Loaded) -> Loaded:
    """The same network, on 50 ohms unless all its ports share one real reference."""
    network = loaded.network
    if np.all(network.z0 == network.z0[0, 0].real):
        return loaded
    ohms = np.full(network.z0.shape, Z0)
    s = renormalized(network.s, network.z0, ohms, network.s_def)
    on_50 = Loaded.of(loaded.name, network.f, s, ohms.astype(complex), network.s_def, list(loaded.notices))
    return replace(on_50, notes=(*loaded.notes, "The ports' own references differ, so S was renormalized to 50 ohms."))
