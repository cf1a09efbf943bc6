"""From the files of all ports to one set of patterns."""

import os
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import get_args

import numpy as np

from multiq_cli.core.arrays import ComplexArray, RealArray
from multiq_cli.errors import InputError, blaming
from multiq_cli.files.patterns.export import Export, Pattern
from multiq_cli.files.patterns.finding import Found, find_patterns
from multiq_cli.files.patterns.grid import Below
from multiq_cli.files.patterns.groups import LESS, read_group
from multiq_cli.files.patterns.sets import Patterns
from multiq_cli.files.patterns.sphere import angles, unit_vectors
from multiq_cli.files.touchstone.header import MAX_PORTS
from multiq_cli.progress import advance
from multiq_cli.settings.units import SPEED_OF_LIGHT

MAX_FILE_BYTES = 2**33


def read_patterns(names: Sequence[str]) -> Patterns:
    """The set that these folders, globs or files give."""
    found = find_patterns(names)
    _check_size(found, names[0])
    try:
        with np.errstate(all="ignore"):
            return _read(found)
    except MemoryError:
        raise InputError(f"the patterns do not fit in the memory. {LESS}", file=names[0]) from None


def _check_size(found: Found, name: str) -> None:
    size = 0
    for path in found.paths:
        with suppress(OSError, ValueError):  # reading it will say what is wrong
            size += os.stat(path).st_size  # noqa: PTH116
    if len(found.groups) > MAX_PORTS or size > MAX_FILE_BYTES:
        raise InputError(f"the patterns pass the limit of {MAX_PORTS} ports or 8 GiB. {LESS}", file=name)


class _Collection:
    """The ports that have been read so far. Their fields go into one array, so that the set is in memory only once."""

    def __init__(self, first: Export, first_file: str, groups: int) -> None:
        self._first_file = first_file
        self._ports_per_file = len(first.ports)
        patterns = first.ports[0]
        self.drive = first.drive
        self.frequency = _frequencies(patterns)
        self.frequency_lacks_unit = first.frequency_lacks_unit
        self.is_whole = patterns[0].sphere.is_whole
        shape = len(patterns), groups * len(first.ports)
        self.field = np.empty((*shape, *patterns[0].sphere.field.shape), np.complex64)
        self.source: list[list[complex]] = []
        self.accepted: list[list[float]] = []
        self.origins = np.zeros((*shape, 3))
        self.below: set[Below] = set()
        self.port_files: list[str] = []
        self.z0: list[float] = []
        self.guessed_watts = first.guessed_watts
        self.notes: list[str] = []

    def add(self, export: Export, file: str) -> None:
        if export.has_unknown_slant and self.field.shape[1] > 1:
            raise InputError(
                "the file does not state the direction of its copolar part, so it cannot be added to those of other "
                "ports. Export the components Theta and Phi."
            )
        for patterns in export.ports:
            if difference := self._difference(export, patterns):
                raise InputError(
                    f"its {difference} are not those of {self._first_file}. Export every port alike, from one design."
                )
            port = len(self.port_files)
            for row, pattern in enumerate(patterns):
                self.field[row, port] = pattern.sphere.field
                self.origins[row, port] = pattern.origin
                self.below.add(pattern.sphere.below)
            self.source.append([pattern.source or np.nan for pattern in patterns])
            self.accepted.append([pattern.accepted or np.nan for pattern in patterns])
            self.port_files.append(file)
        self.z0 += export.z0
        self.notes += export.notes

    def _difference(self, export: Export, patterns: Sequence[Pattern]) -> str | None:
        """What keeps one port's patterns from belonging to the set, if anything."""
        frequency = _frequencies(patterns)
        if len(frequency) != len(self.frequency) or not np.allclose(frequency, self.frequency, 1e-6, equal_nan=True):
            return "frequencies"
        if any(pattern.sphere.field.shape != self.field.shape[2:] for pattern in patterns):
            return "steps of the angles"
        if any(pattern.sphere.is_whole != self.is_whole for pattern in patterns):
            return "directions below the horizon"
        if export.drive != self.drive or export.guessed_watts != self.guessed_watts:
            return "quantities"
        if len(export.ports) != self._ports_per_file:
            return "ports in one file"
        return None


def _read(found: Found) -> Patterns:
    paths = found.paths
    ports: _Collection | None = None
    for group in found.groups:
        file = group[0].path
        with blaming(file):
            export = read_group(group, files_in_set=len(paths))
            ports = ports or _Collection(export, file, len(found.groups))
            ports.add(export, file)
        advance("Reading patterns", len(ports.port_files), ports.field.shape[1])
    assert ports

    with blaming(paths[0]):
        _refer_to_one_origin(ports.field, ports.frequency, ports.origins)
    patterns = Patterns(
        files=(*paths, found.listing) if found.listing else tuple(paths),
        port_files=tuple(ports.port_files),
        frequency=ports.frequency,
        field=ports.field,
        source=np.array(ports.source).T,
        accepted=np.array(ports.accepted).T,
        drive=ports.drive,
        below=max(ports.below, key=get_args(Below).index),
        z0=tuple(ports.z0) or None,
        port_names=tuple(group[0].port for group in found.groups if group[0].port),
        guessed_watts=ports.guessed_watts,
        frequency_lacks_unit=ports.frequency_lacks_unit,
    )
    notes = [*ports.notes, *_notes_on_set(patterns, found)]
    return replace(patterns, notes=tuple(dict.fromkeys(notes)))


def _frequencies(patterns: Sequence[Pattern]) -> RealArray:
    return np.array([pattern.frequency for pattern in patterns], float)


def _notes_on_set(patterns: Patterns, found: Found) -> list[str]:
    notes = []
    if found.listing:
        notes.append(f"The patterns' ports and phase centres are those of {Path(found.listing).name}.")
    if np.isnan(patterns.frequency).any():
        notes.append("The patterns state no frequency, so they were taken to be for f0.")
    if patterns.below in ("perfect ground", "real ground"):
        notes.append("The patterns end at the horizon, as over a ground. If there is none, export the whole sphere.")
    return notes


def _refer_to_one_origin(fields: ComplexArray, frequency: RealArray, origins: RealArray) -> None:
    """Multiply each field, whose phase refers to its own origin (F, P, 3), by e^(+ik·r̂·origin).

    The common origin is their centre, which keeps the patterns smoothest.
    """
    if not np.ptp(origins, axis=1).any():
        return
    if np.isnan(frequency).any():
        raise InputError("the ports' phases refer to different places, but no frequency is stated. Export with one.")
    outwards = unit_vectors(*angles(*fields.shape[2:4]))[0]
    for row, hertz in enumerate(frequency):
        for port, offset in enumerate(origins[row] - origins[row].mean(axis=0)):
            shift = np.exp(2j * np.pi / SPEED_OF_LIGHT * (hertz * (outwards @ offset)))
            fields[row, port] *= shift[..., None]
