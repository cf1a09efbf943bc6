"""From files, folders and globs to a list of files in a stable order."""

import glob
import os
import re
from collections.abc import Iterable, Iterator

from multiq_cli.errors import Failure
from multiq_cli.files.source import STANDARD_INPUT, TOUCHSTONE, Source, in_folder, place_of

# CITI and MDIF are known by their endings. Tables and NEC's output share theirs with other files, and need a glob.
_DATASET = re.compile(r"\.(cti|citi|mdf|mdif)$", re.IGNORECASE)
_WILDCARD = re.compile(r"[*?[]")
_NUMBER = re.compile(r"(\d+)(?:[.p](\d+))?")  # 17, 0.25 or 17p5
_MOST_DIGITS = 20
_NONE_HERE = (
    "no Touchstone files (.sNp, .ts), CITI or MDIF files are here. Check the path, or name tables with a glob, "
    'like "*.csv".'
)


def find_files(patterns: Iterable[Source], failures: list[Failure], folder: str = "") -> list[Source]:
    """Each file once, in the order of the `patterns` and by name within each. Patterns start in `folder`.

    A folder or a glob that holds nothing is a failure, so that a mistyped path cannot pass.
    """
    found: dict[object, Source] = {}
    for source in patterns:
        if source.held is not None:
            found[id(source.held)] = source
            continue
        names: list[str] = []
        for match in paths_matching(source.name, folder):
            names += _files_at(match, failures, above=set())
        if not names:
            path = in_folder(folder, source.name)
            failures.append(Failure(path, f"{path}: {_NONE_HERE}"))
        for name in names:
            found.setdefault(place_of(name), Source(name))
    return list(found.values())


def expand_globs(sources: Iterable[Source]) -> list[Source]:
    """The files that each glob matches, since Windows' shells pass it on as typed. One without a match stays."""
    expanded = []
    for source in sources:
        is_path = source.held is None and source.content is None
        matches = paths_matching(source.name) if is_path else []
        expanded += [Source(match) for match in matches] or [source]
    return expanded


def paths_matching(pattern: str, folder: str = "") -> list[str]:
    """The paths that a glob matches, by name. Any other pattern stands for itself, and so does a name that exists."""
    path = in_folder(folder, pattern)
    if os.path.lexists(path) or not _WILDCARD.search(pattern):
        return [path]
    matches = _by_name(glob.glob(in_folder(glob.escape(folder), pattern), recursive=True))  # noqa: PTH207
    if pattern.endswith("**"):
        sweeps = _sweeps_among(matches)
        return [match for match in matches if match in sweeps]
    return matches


def _by_name(names: list[str]) -> list[str]:
    """The names in order, with numbers by their value, so that unit2 comes before unit10, and d0.1 before d0.125."""

    def padded(number: re.Match[str]) -> str:
        whole, decimals = number.groups("")
        return whole.zfill(_MOST_DIGITS) + decimals.ljust(_MOST_DIGITS, "0")

    return sorted(sorted(names), key=lambda name: _NUMBER.sub(padded, name))


def _sweeps_among(paths: list[str]) -> set[str]:
    """The paths that their endings mark as sweeps. One saved as Touchstone and in another format too counts once."""
    touchstone = {path for path in paths if TOUCHSTONE.search(path)}
    stems = {TOUCHSTONE.sub("", path) for path in touchstone}
    return touchstone | {path for path in paths if _DATASET.search(path) and _DATASET.sub("", path) not in stems}


def _is_folder(path: str) -> bool:
    return os.path.isdir(path)  # noqa: PTH112 - unlike Path.is_dir, it never raises


def _files_at(path: str, failures: list[Failure], above: set[str]) -> Iterator[str]:
    """`path` itself, or the sweeps below it. Links are followed, but never back to a folder `above`."""
    if path == STANDARD_INPUT or not _is_folder(path):
        yield path
        return
    real = os.path.realpath(path)
    if real in above:
        return
    try:
        names = _by_name(os.listdir(path))  # noqa: PTH208 - keeps the folder as it was typed
    except OSError as error:
        failures.append(Failure(path, f"{path}: cannot be listed ({error.strerror}). Check its permissions."))
        return
    sweeps = _sweeps_among(names)
    for name in names:
        entry = in_folder(path, name)
        if _is_folder(entry):
            if not name.startswith("."):
                yield from _files_at(entry, failures, above | {real})
        elif name in sweeps and not name.startswith("._"):  # those are macOS's metadata
            yield entry
