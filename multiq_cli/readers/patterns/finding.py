"""Which files make up a set of patterns, and to which port each belongs."""

import glob
import json
import os
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from pathlib import Path

from multiq_cli.errors import InputError
from multiq_cli.readers.patterns.npz import holds_patterns
from multiq_cli.readers.source import Source
from multiq_cli.readers.text import read_text

ENDINGS = (".ffd", ".ffs", ".ffe", ".npz", ".out")


@dataclass(frozen=True)
class Entry:
    """A file, with what PyAEDT's metadata say of it: the port's name, its place in metres, and watts by hertz."""

    path: str
    port: str = ""
    location: tuple[float, ...] | None = None
    incident: dict[float, float] = field(default_factory=dict)


def find_patterns(names: Sequence[str]) -> list[Entry]:
    """The files of folders, globs and names, in the order of their ports."""
    paths = list({os.path.realpath(path): path for name in names for path in _paths(name)}.values())
    if listings := [entries for path in paths if path.lower().endswith(".json") and (entries := _metadata(path))]:
        if len(listings) > 1:
            raise InputError("there are several PyAEDT metadata files. Name the one to use.", file=names[0])
        return listings[0]
    if not (paths := [path for path in paths if not path.lower().endswith(".json")]):
        raise InputError(
            f"there are no patterns here ({', '.join(ENDINGS)}). Subfolders are not searched: name one.", file=names[0]
        )
    if len(endings := sorted({Path(path).suffix.lower() for path in paths})) > 1:
        raise InputError(
            f"these are several sets ({', '.join(endings)}). Choose one with a glob, like '*{endings[0]}'.",
            file=names[0],
        )
    paths.sort(key=lambda path: number_in(path) or 0)
    for before, after in pairwise(paths):
        if None in (number_in(before), number_in(after)) or number_in(before) == number_in(after):
            raise InputError(
                f"it is unclear which port this is for, beside {before}. End each name in the number of its port.",
                file=after,
            )
    return list(map(Entry, paths))


def number_in(path: str) -> int | None:
    """The last number in a file's name."""
    return int(found[-1]) if (found := re.findall(r"[0-9]{1,9}", Path(path).stem)) else None


def _paths(name: str) -> list[str]:
    if os.path.isdir(name):  # noqa: PTH112 - unlike Path.is_dir, it never raises
        return _of_a_set(glob.glob(os.path.join(glob.escape(name), "*")))  # noqa: PTH118, PTH207
    if os.path.lexists(name):
        return [name]
    if not (matches := glob.glob(name, recursive=True)):  # noqa: PTH207
        raise InputError("no such file or folder. Check the name and the folder that you are in.", file=name)
    return _of_a_set(matches) or matches


def _of_a_set(paths: list[str]) -> list[str]:
    """FEKO writes a log with NEC's ending beside its patterns."""
    known = [
        path
        for path in paths
        if path.lower().endswith(ENDINGS) and (not path.lower().endswith(".npz") or holds_patterns(path))
    ]
    own = [path for path in known if not path.lower().endswith(".out")] or known
    return [*own, *(path for path in paths if path.lower().endswith(".json"))]


def _metadata(path: str) -> list[Entry]:
    if "element_pattern" not in (text := read_text(Source(path))):
        return []
    try:
        entries = [
            Entry(
                str(Path(path).parent / re.split(r"[/\\]", own["file_name"])[-1]),
                port,
                tuple(float(own["location"][axis]) for axis in range(3)) if own.get("location") else None,
                {float(hertz): float(watts) for hertz, watts in (own.get("incident_power") or {}).items() if watts},
            )
            for port, own in json.loads(text)["element_pattern"].items()
        ]
    except (ValueError, KeyError, TypeError, AttributeError, IndexError, RecursionError) as error:
        raise InputError(f"these PyAEDT metadata are damaged ({error!r}). Export them again.", file=path) from None
    for entry in entries:
        if not os.path.lexists(entry.path):
            raise InputError(f"this file of the set is missing: {path} lists it. Copy it there.", file=entry.path)
    return entries
