"""From files, folders and globs to a list of files in a stable order."""

import glob
import os
import re
from collections.abc import Iterable, Iterator
from pathlib import Path

from multiq_cli.files import STANDARD_INPUT
from multiq_cli.studies.result import Failure

TOUCHSTONE = re.compile(r"\.([syzhg]\d+p|snp|ts)$", re.IGNORECASE)


def find_files(patterns: Iterable[str], failures: list[Failure], folder: str = "") -> list[str]:
    """Each file once, in the order of the `patterns` and by name within each. Patterns start in `folder`.

    A folder or a glob that holds nothing is a failure, so that a mistyped path cannot pass.
    """
    found: dict[str, str] = {}
    for pattern in patterns:
        path = os.path.join(folder, pattern)  # noqa: PTH118 - keeps the name as it was typed
        matches = [path]
        if not os.path.lexists(path) and re.search(r"[*?[]", pattern):
            matches = glob.glob(os.path.join(glob.escape(folder), pattern), recursive=True)  # noqa: PTH118, PTH207
            if pattern.endswith("**"):
                matches = [match for match in matches if TOUCHSTONE.search(match)]
        names = [name for match in sorted(matches) for name in _files_at(match, failures, set())]
        if not names:
            failures.append(Failure(path, f"{path}: no Touchstone files (.sNp, .ts) are here. Check the path."))
        for name in names:
            found.setdefault(place_of(name), name)
    return list(found.values())


def place_of(name: str) -> str:
    """One spelling for every path to a folder's entry."""
    folder, entry = os.path.split(name)
    return os.path.normcase(Path(os.path.realpath(folder)) / entry)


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
