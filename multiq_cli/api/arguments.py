"""From the arguments of a call in Python to a command's inputs and options."""

import os
import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from multiq_cli.commands import Command
from multiq_cli.errors import SettingError
from multiq_cli.files.source import Source
from multiq_cli.settings import units
from multiq_cli.settings.networks import is_network
from multiq_cli.settings.options import is_list, items_of, joined

Arguments = tuple[Any, ...]
Keywords = dict[str, Any]

_OPTIONS_WITHOUT_A_KEYWORD = ("f0", "feed")
_ENDING = re.compile(r"\.[A-Za-z]\w*$")

INPUT_ANNOTATIONS = {
    "one": "Input",
    "states": "Input | Iterable[Input]",
    "many": "Input | Iterable[Any]",
    "measurements": "Input | Iterable[Any]",
}


def positional_options(command: Command) -> list[str]:
    """The options that may follow the input without their keywords."""
    if command.inputs not in ("one", "states"):
        return []
    return [name for name in _OPTIONS_WITHOUT_A_KEYWORD if name in command.options.declared()]


def bound(command: Command, arguments: Arguments, keywords: Keywords) -> tuple[list[Source], Keywords]:
    """The inputs and the options of one call."""
    keywords = dict(keywords)
    rest = list(arguments)
    sources = []
    if command.inputs in ("many", "measurements"):
        sources_in = _sources_in if command.inputs == "many" else _measurements_in
        return [source for argument in arguments for source in sources_in(argument)], keywords

    if command.inputs != "none":
        first = rest.pop(0) if rest else keywords.pop("source", None)
        sources = _sources_in(first) if command.inputs == "states" else [Source.of(first)]
        if not sources:
            raise SettingError("there is no input. Give a path or a skrf.Network.")
    while command.inputs == "states" and rest and _is_a_further_state(rest[0]):
        sources.append(Source.of(rest.pop(0)))

    names = positional_options(command)
    positional = dict(zip(names, rest, strict=False))
    if len(rest) > len(names) or keywords.keys() & {"source", *positional}:
        raise TypeError(f"{command.name}() got too many arguments. Give each option once, by its keyword.")
    return sources, keywords | positional


def _is_a_further_state(argument: Any) -> bool:
    """Whether an argument after the first is one more input, and not f₀."""
    if not isinstance(argument, str):
        return isinstance(argument, os.PathLike) or is_network(argument)
    try:
        units.frequency(argument)
    except SettingError:
        return bool(_ENDING.search(argument))
    return False


def _sources_in(argument: Any) -> list[Source]:
    """The inputs in a path, a network, or a list or dict of them. A key goes in front of the name, as in `6,3=FILE`."""
    if isinstance(argument, Mapping):
        by_key = {joined(key, ","): Source.of(item) for key, item in argument.items()}
        return [replace(source, name=f"{key}={source.name}") for key, source in by_key.items()]
    return [Source.of(item) for item in items_of(argument)]


def _measurements_in(argument: Any) -> list[Source]:
    """The measurements in a text `FILE=VALUES`, a pair of an input and its values, or a list or dict of such."""
    if isinstance(argument, Mapping):
        return [_measurement(*pair) for pair in argument.items()]
    if not is_list(argument):
        return [Source.of(argument)]
    items = items_of(argument)
    if len(items) == 2 and isinstance(argument, tuple) and not is_list(items[0]):
        first, second = items
        if is_list(second) or "=" not in str(second):
            return [_measurement(first, second)]
    return [source for item in items for source in _measurements_in(item)]


def _measurement(given: Any, values: Any) -> Source:
    """An input with the values on its pads behind its name. None stands for an empty pad."""
    source = Source.of(given)
    texts = ["-" if value is None else joined(value) for value in items_of(values)]
    return replace(source, name=f"{source.name}={','.join(texts)}")
