"""The steps around a command's own work, which the shell and Python share."""

import os
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from multiq_cli.commands import Command
from multiq_cli.errors import Interrupted, SettingError, UnwrittenError, listed
from multiq_cli.files.options import read_options
from multiq_cli.files.paths import expand_globs
from multiq_cli.files.source import Source
from multiq_cli.report.report import AnyReport
from multiq_cli.report.saving import guard, saved
from multiq_cli.settings.analysis import Settings
from multiq_cli.settings.networks import is_network, name_of
from multiq_cli.settings.options import Option, assignments, items_of, joined
from multiq_cli.settings.outputs import Outputs
from multiq_cli.shells import for_shell

_MOST_NAMED = 4


def run_command(command: Command, sources: list[Source], given: dict[str, Any], one_case: bool = False) -> AnyReport:
    """Read the options, do the work and write the files. After Ctrl-C, what was finished is written too."""
    options = read_options(command.options, given)
    if one_case and isinstance(options, Settings):
        options.one_case(command.name, f"Call it once for each, or call {command.name}.report.")
    sources = _expanded(command, sources)
    guard(options, [source.name for source in sources if source.held is None])
    invocation = _command_line(command, sources, given)

    def delivered(report: AnyReport, outputs: Outputs) -> AnyReport:
        notes = [*report.notes, *options.notes_on_idle()]
        return saved(replace(report, notes=notes, invocation=invocation, scale=outputs.tarc_scale), outputs)

    try:
        return delivered(_work(command, sources, options), options)
    except Interrupted as interruption:
        try:
            interruption.report = delivered(interruption.report, options.when_interrupted())
        except UnwrittenError as error:
            interruption.report = error.report
        raise


def _expanded(command: Command, sources: list[Source]) -> list[Source]:
    """The inputs with their globs expanded. A command of many files does that itself, along with folders."""
    if command.inputs == "many":
        return sources
    files = expand_globs(sources)
    if command.inputs == "one" and len(files) > 1:
        names = listed("file", [file.name for file in files], _MOST_NAMED)
        raise SettingError(f"{sources[0].name} matches the {names}, and {command.name} takes one. Name it.")
    return files


def _work(command: Command, sources: list[Source], options: Outputs) -> AnyReport:
    if command.inputs == "none":
        return command.run(options)
    if command.inputs == "one":
        return command.run(sources[0], options)
    return command.run(sources, options)


def _command_line(command: Command, sources: list[Source], given: dict[str, Any]) -> str:
    """The shell command that does the same as a call with these inputs and options."""
    words = ["multiq", command.name]
    words += [source.name for source in sources]
    for keyword, value in given.items():
        words += _option_words(command.options.declared()[keyword], value)
    return for_shell(*words)


def _option_words(option: Option[Any, Any], value: Any) -> list[str]:
    """The words that give an option this value on the command line."""
    if value is None or value is False:
        return []
    if option.is_switch:
        return [option.flag]
    if isinstance(value, Mapping):
        value = [f"{key}={name_of(item) if is_network(item) else item}" for key, item in assignments(value)]
    items = [name_of(item) if is_network(item) else item for item in items_of(value)]
    if option.repeats == "all" and all(isinstance(item, str | os.PathLike) for item in items):
        words = []
        for item in items:
            words += [option.flag, str(item)]
        return words
    return [option.flag, joined(items, option.joint or ",")]
