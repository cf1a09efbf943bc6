"""The files beside an export: those that an earlier run has left, and those of a search that was interrupted."""

import os
import re
from collections.abc import Collection, Iterator
from contextlib import suppress
from itertools import count
from pathlib import Path, PurePath


def unfinished_name(name: str) -> str:
    """A name like `parts_unfinished.csv` that no file has yet. A pipe or a device keeps its own."""
    if os.path.exists(name) and not os.path.isfile(name):  # noqa: PTH110, PTH113 - unlike Path's, they never raise
        return name
    ending = PurePath(name).suffix
    stem = name.removesuffix(ending)
    names = (f"{stem}_unfinished{number if number > 1 else ''}{ending}" for number in count(1))
    return next(each for each in names if not os.path.lexists(each))


def left_over(export: str, own: Collection[str]) -> Iterator[str]:
    """The files that an `export` has for other modes or states, apart from this run's `own`."""
    path = Path(export)
    of_any_run = re.compile(rf"{re.escape(path.stem)}(_state\d+)?(_mode\d+)?{re.escape(path.suffix)}")
    own_paths = {os.path.realpath(name) for name in own}
    with suppress(OSError):
        for other in sorted(path.parent.iterdir()):
            if of_any_run.fullmatch(other.name) and os.path.realpath(other) not in own_paths:
                yield str(other)
