"""The patterns of one port's files, completed by what their names and their list say, and checked."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from multiq_cli.errors import InputError, blaming
from multiq_cli.files.patterns.export import Export, Pattern
from multiq_cli.files.patterns.formats import read_export
from multiq_cli.files.patterns.listings import Entry
from multiq_cli.files.patterns.names import Name
from multiq_cli.files.patterns.npz import MAX_SAMPLES

LESS = "Export fewer frequencies, or wider steps of the angles."

_REAL_SIZES = (1e-20, 1e20)  # of a frequency, a source or a power
_FARTHEST_ORIGIN = 1e7  # metres


def read_group(group: Sequence[Entry], files_in_set: int) -> Export:
    """The patterns of files that differ only in their frequencies, as if they were one file with rising ones."""
    exports: list[Export] = []
    for entry in group:
        with blaming(entry.path):
            export = read_export(entry.path)
            _check_samples(export, files_in_set)
            export = _with_frequency_of_name(_as_listed(export, entry), entry, is_alone=len(group) == 1)
            for patterns in export.ports:
                _check_values(patterns)
            if exports and _kind(export) != _kind(exports[0]):
                raise InputError(f"it holds other ports or quantities than {group[0].path}. Export them alike.")
        exports.append(export)

    ports = []
    for port in range(len(exports[0].ports)):
        patterns = [pattern for export in exports for pattern in export.ports[port]]
        if len({pattern.frequency for pattern in patterns}) < len(patterns):
            raise InputError("a frequency comes twice. Export one variation of the design.")
        ports.append(sorted(patterns, key=lambda pattern: pattern.frequency or 0))
    notes = tuple(note for export in exports for note in export.notes)
    return replace(exports[0], ports=ports, notes=notes)


def _kind(export: Export) -> tuple[object, ...]:
    """What the files of one port must share."""
    return len(export.ports), export.drive, export.z0, export.guessed_watts, export.frequency_lacks_unit


def _check_samples(export: Export, files_in_set: int) -> None:
    """Refuse a set that is too large as soon as its first file shows that."""
    samples = sum(pattern.sphere.field[..., 0].size for patterns in export.ports for pattern in patterns)
    if samples * files_in_set > MAX_SAMPLES:
        raise InputError(f"the set would pass the limit of 134 million samples. {LESS}")


def _as_listed(export: Export, entry: Entry) -> Export:
    """The export with the phase centre and the incident power that its list states."""

    def completed(pattern: Pattern) -> Pattern:
        pattern = replace(pattern, origin=entry.location or pattern.origin)
        if not entry.incident:
            return pattern
        if pattern.frequency is None and len(entry.incident) == 1:
            pattern = replace(pattern, frequency=next(iter(entry.incident)))
        nearest = min(entry.incident, key=lambda hertz: abs(hertz - (pattern.frequency or 0)))
        if entry.incident[nearest] < 0:
            raise InputError("its list states a negative incident power. Export the patterns again.")
        return replace(pattern, source=entry.incident[nearest])

    return replace(export, ports=[list(map(completed, patterns)) for patterns in export.ports])


def _with_frequency_of_name(export: Export, entry: Entry, is_alone: bool) -> Export:
    """The export at the frequency in its file's name, where it states none itself.

    A name like `wifi_5GHz` may mean a band, so it counts only among others that differ in that number.
    """
    name = Name.of(entry.path)
    states_none = [[pattern.frequency for pattern in patterns] for patterns in export.ports] == [[None]]
    if not states_none or name.frequency is None or entry.location or (is_alone and not name.is_of_cst):
        return export
    pattern = replace(export.ports[0][0], frequency=name.frequency)
    note = "The patterns state no frequency, so that in each file's name was taken."
    return replace(export, ports=[[pattern]], notes=(*export.notes, note), frequency_lacks_unit=not name.has_unit)


def _check_values(patterns: Sequence[Pattern]) -> None:
    smallest, largest = _REAL_SIZES
    frequencies = [pattern.frequency for pattern in patterns]
    if frequencies != [None] and not (frequencies and all(smallest < (hertz or 0) < largest for hertz in frequencies)):
        raise InputError("a frequency is missing, or is not a real one above zero. Export the patterns again.")
    for pattern in patterns:
        if any(size and not smallest < np.abs(size) < largest for size in (pattern.source, pattern.accepted)):
            raise InputError("a stated source or power is too large or too small to be real. Export it again.")
        if not np.abs(pattern.origin).max() < _FARTHEST_ORIGIN:
            raise InputError("the stated position is too far away to be real. Export the patterns again.")
