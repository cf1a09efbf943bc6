"""Options with the content of the files that they name."""

import os
from collections.abc import Mapping
from typing import Any, TypeVar

from multiq_cli.errors import SettingError, naming
from multiq_cli.files.source import TOUCHSTONE, Source, in_folder
from multiq_cli.files.tables.feeds import read_feed
from multiq_cli.settings.fixtures import GivenStep, given_steps, looks_like_steps
from multiq_cli.settings.options import Options, Unread
from multiq_cli.settings.reading import Selection
from multiq_cli.settings.stated import Fixture, SweepFile, UnreadEfficiency, UnreadFixture, UnreadPatterns
from multiq_cli.settings.steps import BlockStep

_Options = TypeVar("_Options", bound=Options)


def read_options(kind: type[_Options], given: Mapping[str, Any], folder: str = "") -> _Options:
    """`given` holds text as typed, numbers or lists, by keyword. Files are looked for in `folder`."""
    values = kind.parse(given)
    variation = values.get("variation")
    for name, value in values.items():
        option = kind.declared()[name]
        with naming(option.flags[-1]):
            if isinstance(value, str) and (option.file == "input" or (folder and option.file)):
                values[name] = in_folder(folder, value)
            else:
                values[name] = _with_content(value, folder, variation)
    options = kind(**values)
    options.check()
    return options


def _with_content(value: Any, folder: str, variation: Selection | None) -> Any:
    if isinstance(value, tuple):
        return tuple(_with_content(item, folder, variation) for item in value)
    if isinstance(value, UnreadPatterns):
        from multiq_cli.files.patterns.reading import read_patterns  # it loads NumPy, which a batch does not need yet

        return read_patterns([in_folder(folder, name) for name in value.names])
    if isinstance(value, UnreadFixture):
        return _fixture(value.name, folder)
    if not isinstance(value, Unread):
        return value
    path = in_folder(folder, value.name)
    if value.otherwise and not os.path.exists(path):  # noqa: PTH110 - unlike Path.exists, it never raises
        raise SettingError(value.otherwise)
    if value.kind is SweepFile:
        return _sweep_file(path)
    if isinstance(value, UnreadEfficiency):
        from multiq_cli.files.tables.efficiency import read_efficiency  # most runs are spared loading its formats

        return read_efficiency(path, value.quantity, variation)
    return read_feed(path, value.name)


def _fixture(text: str, folder: str) -> Fixture:
    """The file of this name, or else the steps that the text states, with the files of their blocks."""
    path = in_folder(folder, text)
    if os.path.exists(path) or not looks_like_steps(text):  # noqa: PTH110 - unlike Path.exists, it never raises
        return (_sweep_file(path),)
    try:
        steps = given_steps(text)
    except SettingError:
        if TOUCHSTONE.search(text) and "block" not in text.lower():  # a missing file, such as `line 1.s2p`
            return (_sweep_file(path),)
        raise
    pieces: list[SweepFile | GivenStep] = []
    for step in steps:
        pieces.append(_sweep_file(in_folder(folder, str(step.file))) if isinstance(step, BlockStep) else step)
    return tuple(pieces)


def _sweep_file(path: str) -> SweepFile:
    return SweepFile(path, Source(path).read())
