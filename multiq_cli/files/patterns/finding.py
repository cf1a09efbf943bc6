"""Which files make up a set of patterns, and to which port each belongs."""

import glob
import os
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import groupby
from pathlib import Path

from multiq_cli.errors import InputError
from multiq_cli.files.patterns import listings
from multiq_cli.files.patterns.formats import is_table_of_patterns
from multiq_cli.files.patterns.listings import Entry, read_listing
from multiq_cli.files.patterns.names import Name, is_combined_result
from multiq_cli.files.patterns.npz import holds_patterns
from multiq_cli.files.patterns.rows import HEAD_BYTES
from multiq_cli.files.source import in_folder
from multiq_cli.files.text import plain_text

_OWN_ENDINGS = (".ffd", ".ffs", ".ffe", ".npz")
_TABLE_ENDINGS = (".cut", ".txt", ".csv", ".tab", ".tsv", ".dat")


@dataclass(frozen=True)
class Found:
    """The files in the order of their ports. A group holds several where each has other frequencies."""

    groups: list[list[Entry]]
    listing: str | None = None

    @property
    def paths(self) -> list[str]:
        return [entry.path for group in self.groups for entry in group]


def find_patterns(names: Sequence[str]) -> Found:
    """The set that these folders, globs and files give."""
    unique = {os.path.realpath(path): path for name in names for path in _paths(name)}
    paths = list(unique.values())
    if given := _listings_among(paths):
        if len(given) > 1:
            raise InputError("there are several lists of element patterns. Name the one to use.", file=names[0])
        return _as_listed(given[0], read_listing(given[0]))

    paths = [path for path in paths if _ending(path) != ".json"]
    if not paths:
        raise InputError(
            f"there are no patterns here ({', '.join(_OWN_ENDINGS)}, .out, .cut, or a table of a far field). "
            "Subfolders are not searched: name one.",
            file=names[0],
        )
    endings = sorted(set(map(_ending, paths)))
    if len(endings) > 1:
        raise InputError(
            f'these are several sets ({", ".join(endings)}). Choose one with a glob, like "*{endings[0]}".',
            file=names[0],
        )
    listed = _listed_beside(paths) if endings == [".ffd"] else None
    return listed or Found(_by_port(paths))


def _paths(name: str) -> list[str]:
    """The files that one name stands for."""
    if os.path.isdir(name):  # noqa: PTH112 - unlike Path.is_dir, it never raises
        return _of_a_set(_in(name))
    if os.path.lexists(name):
        return [name]
    matches = sorted(glob.glob(name, recursive=True))  # noqa: PTH207
    if not matches:
        raise InputError("no such file or folder. Check the name and the folder that you are in.", file=name)
    return _of_a_set(matches) or matches


def _in(folder: str) -> list[str]:
    return sorted(glob.glob(in_folder(glob.escape(folder), "*")))  # noqa: PTH207


def _of_a_set(paths: list[str]) -> list[str]:
    """The patterns among these files, and their lists.

    A solver's own format comes first, since FEKO writes a log with NEC's ending beside it, and users keep tables there.
    """
    own = [path for path in paths if _ending(path) in _OWN_ENDINGS]
    patterns = [path for path in own if _ending(path) != ".npz" or holds_patterns(path)]
    if not patterns:
        patterns = [path for path in paths if _ending(path) == ".out"]
    if not patterns:
        patterns = [path for path in paths if _ending(path) in _TABLE_ENDINGS and is_table_of_patterns(_head(path))]
    return patterns + _listings_among(paths)


def _listings_among(paths: Iterable[str]) -> list[str]:
    """The lists of element patterns, of the kind that says most."""
    found = [path for path in paths if _ending(path) in listings.ENDINGS and listings.is_listing(path, _head(path))]
    for ending in listings.ENDINGS:
        if of_kind := [path for path in found if _ending(path) == ending]:
            return of_kind
    return []


def _listed_beside(paths: list[str]) -> Found | None:
    """These files as a list in their folder describes them. Without it they would lose their phase centres."""
    wanted = set(map(os.path.realpath, paths))
    for listing in _listings_among(_in(os.path.split(paths[0])[0])):
        entries = [entry for entry in read_listing(listing) if os.path.realpath(entry.path) in wanted]
        if len(entries) == len(wanted):
            return _as_listed(listing, entries)
    return None


def _as_listed(listing: str, entries: list[Entry]) -> Found:
    for entry in entries:
        if not os.path.lexists(entry.path):
            raise InputError(f"this file of the set is missing: {listing} lists it. Copy it there.", file=entry.path)
    return Found([[entry] for entry in entries], listing)


def _by_port(paths: list[str]) -> list[list[Entry]]:
    """The files of each port, by the numbers in their names. One port's names differ only in their frequency."""
    for path in paths:
        if is_combined_result(path):
            raise InputError("this is the field of several ports at once. Export each port's own.", file=path)
    names = {path: Name.of(path) for path in paths}
    first, *others = sorted(paths, key=lambda path: names[path].port)
    before = first
    for path in others:
        is_next_port = names[before].port and names[before].port != names[path].port
        is_next_frequency = names[before].rest == names[path].rest and names[before].frequency != names[path].frequency
        if not (is_next_port or is_next_frequency):
            raise InputError(
                f"it is unclear which port this is for, beside {before}. End each name in the number of its port.",
                file=path,
            )
        before = path
    groups = groupby([first, *others], key=lambda path: names[path].port)
    return [list(map(Entry, group)) for _, group in groups]


def _ending(path: str) -> str:
    return Path(path).suffix.lower()


def _head(path: str) -> bytes:
    """The start of a text file. It is empty for what cannot be read, and for a pipe, which can be read only once."""
    try:
        if not Path(path).is_file():
            return b""
        with Path(path).open("rb") as stream:
            return plain_text(stream.read(HEAD_BYTES))
    except (OSError, ValueError):
        return b""
