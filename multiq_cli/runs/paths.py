"""From files, folders and globs to a list of files in a stable order."""

import glob
import os
import re
from collections.abc import Iterable, Iterator

from multiq_cli.readers.source import STANDARD_INPUT, TOUCHSTONE, Source, in_folder, place_of
from multiq_cli.results.records import Failure


def find_files(patterns: Iterable[Source], failures: list[Failure], folder: str = "") -> list[Source]:
    """Each file once, in the order of the `patterns` and by name within each. Patterns start in `folder`.

    A folder or a glob that holds nothing is a failure, so that a mistyped path cannot pass.
    """
    found: dict[object, Source] = {}
    for source in patterns:
        if source.held is not None:
            found[id(source.held)] = source
            continue
        path = in_folder(folder, pattern := source.name)
        matches = [path]
        if not os.path.lexists(path) and re.search(r"[*?[]", pattern):
            matches = glob.glob(in_folder(glob.escape(folder), pattern), recursive=True)  # noqa: PTH207
            if pattern.endswith("**"):
                matches = [match for match in matches if TOUCHSTONE.search(match)]
        names = [name for match in sorted(matches) for name in _files_at(match, failures, set())]
        if not names:
            failures.append(Failure(path, f"{path}: no Touchstone files (.sNp, .ts) are here. Check the path."))
        for name in names:
            found.setdefault(place_of(name), Source(name))
    return list(found.values())


def _files_at(path: str, failures: list[Failure], above: set[str]) -> Iterator[str]:
    """`path` itself, or the Touchstone files below it. Links are followed, but never in a circle."""
    if path == STANDARD_INPUT or not os.path.isdir(path):  # noqa: PTH112 - unlike Path.is_dir, it never raises
        yield path
    elif (real := os.path.realpath(path)) not in above:
        try:
            with os.scandir(path) as listing:
                entries = sorted(listing, key=lambda entry: entry.name)
        except OSError as error:
            failures.append(Failure(path, f"{path}: cannot be listed ({error.strerror}). Check its permissions."))
            return
        for entry in entries:
            if os.path.isdir(entry.path):  # noqa: PTH112
                yield from (() if entry.name.startswith(".") else _files_at(entry.path, failures, above | {real}))
            elif TOUCHSTONE.search(entry.name) and not entry.name.startswith("._"):  # macOS metadata
                yield entry.path
