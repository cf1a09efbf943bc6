"""From declared options to a Click command. Click only collects the texts; `settings` parses them."""

import os
from collections import UserDict
from typing import Any

import click

from multiq_cli.cli.delivery import deliver
from multiq_cli.cli.groups import option_groups
from multiq_cli.cli.guesses import command_meant, flag_meant
from multiq_cli.cli.streams import DONE, tell, writing_output
from multiq_cli.commands import BY_JOB, COMMANDS
from multiq_cli.errors import quoted
from multiq_cli.settings.options import Option
from multiq_cli.shells import for_shell

_FLAG_COLUMN = 24  # characters; a longer flag gets a line of its own
_UNMADE = click.Command(None)


class Command(click.Command):
    """A command whose help may go into a closed pipe, as its results may."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        with writing_output():  # --help and --version print while they are parsed
            return super().parse_args(ctx, args)
        raise click.exceptions.Exit(DONE)  # only a closed pipe leads here


class Subcommand(Command):
    """A command of `multiq`, whose help groups its `declared` options by job."""

    def __init__(self, name: str, declared: dict[str, Option[Any, Any]], **details: Any) -> None:
        super().__init__(name, **details)
        self.declared = declared

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        try:
            return super().parse_args(ctx, args)
        except click.NoSuchOption as error:
            flags = [option.flag for option in self.declared.values()]
            if meant := flag_meant(error.option_name, flags):  # Click would suggest one that is only spelt alike
                ctx.fail(f"No such option {error.option_name!r}. Did you mean {meant!r}?")
            raise

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        rows = {}
        for parameter in self.params:
            row = parameter.get_help_record(ctx)
            if row and isinstance(parameter, click.Option):
                rows[parameter.opts[-1]] = row
        for title, flags in option_groups(self.name or "", rows).items():
            _write_group(formatter, title, [rows[flag] for flag in flags])


class Program(Command, click.Group):
    """The `multiq` command itself, whose help groups the commands by job."""

    def resolve_command(
        self, ctx: click.Context, args: list[str]
    ) -> tuple[str | None, click.Command | None, list[str]]:
        word = args[0]
        if word not in self.commands and not ctx.resilient_parsing:
            if meant := command_meant(word):
                ctx.fail(f"No such command {word!r}. Did you mean {meant!r}?")
            if os.path.exists(word):  # noqa: PTH110 - unlike Path.exists, it never raises
                ctx.fail(f"No such command {word!r}. Put one before the path, as in `multiq view {for_shell(word)}`.")
        return super().resolve_command(ctx, args)

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        longest = max(map(len, COMMANDS))
        for title, commands in BY_JOB.items():
            rows = [(each.name.ljust(longest), each.options.HELP.summary.partition("\n")[0]) for each in commands]
            with formatter.section(title):
                formatter.write_dl(rows)


class Subcommands(UserDict[str, click.Command]):
    """The commands by name. Each is made when it is first asked for, so that a run loads no other's options."""

    def __init__(self) -> None:
        super().__init__()
        self.data = dict.fromkeys(COMMANDS, _UNMADE)

    def __getitem__(self, name: str) -> click.Command:
        if self.data[name] is _UNMADE:
            self.data[name] = _subcommand(name)
        return self.data[name]


def _write_group(formatter: click.HelpFormatter, title: str, rows: list[tuple[str, str]]) -> None:
    """Write a group of options, with their meanings in the same column as those of every other group."""
    padded = [(flags.ljust(_FLAG_COLUMN), meaning) for flags, meaning in rows]
    with formatter.section(title):
        formatter.write_dl(padded, col_max=_FLAG_COLUMN)


def _subcommand(name: str) -> click.Command:
    options = COMMANDS[name].options
    declared = options.declared()

    def call(sources: str | tuple[str, ...] = (), **typed: Any) -> None:
        if isinstance(sources, str):
            sources = (sources,)
        given = {keyword: _value(declared[keyword], values) for keyword, values in typed.items() if values}
        deliver(COMMANDS[name], sources, given)

    parameters: list[click.Parameter] = []
    if options.HELP.operand:
        parameters.append(_click_argument(options.HELP.operand))
    for keyword, option in declared.items():
        parameters.append(_click_option(keyword, option))
    example_lines = [f"{name} {arguments}" for arguments in options.HELP.examples]
    epilog = examples("Examples", *example_lines)
    return Subcommand(name, declared, callback=call, params=parameters, help=options.HELP.summary, epilog=epilog)


def examples(title: str, *lines: str) -> str:
    """An epilog of example commands, which Click does not wrap."""
    return f"\b\n{title}:\n" + "\n".join(f"  multiq {line}" for line in lines)


def _click_argument(operand: str) -> click.Argument:
    count = -1 if operand.endswith("...") else 1
    return click.Argument(["sources"], nargs=count, required="[" not in operand, metavar=operand)


def _click_option(keyword: str, option: Option[Any, Any]) -> click.Option:
    """An option that collects every value given, so that `_value` sees a repeat."""
    names = [*option.flags, keyword]
    if option.is_switch:
        return click.Option(names, help=option.help, is_flag=True)
    return click.Option(names, help=option.help, metavar=option.metavar, multiple=True)


def _value(option: Option[Any, Any], values: Any) -> Any:
    """The value that an option gets from all that was typed for it."""
    if option.is_switch or option.repeats == "all":
        return values
    if option.repeats == "never" and len(values) > 1:
        raise click.UsageError(f"{option.flag} is given more than once. Keep one, or use several tables in --config.")
    if len(set(values)) > 1:
        tell(f"Note: {option.flag} takes one value, so the last, {quoted(values[-1])}, is used.")
    return values[-1]
