"""From declared options to a Click command. Click only collects the texts; `settings` parses them."""

from typing import Any

import click

from multiq_cli.commands.delivery import deliver
from multiq_cli.commands.streams import DONE, tell, writing_output
from multiq_cli.errors import quoted
from multiq_cli.settings.options import Option
from multiq_cli.settings.outputs import Outputs


class Command(click.Command):
    """A command whose help may go into a closed pipe, as its results may."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        with writing_output():  # --help and --version print while they are parsed
            return super().parse_args(ctx, args)
        raise click.exceptions.Exit(DONE)  # only a closed pipe leads here


def command(usage: str, options_class: type[Outputs], summary: str, *example_arguments: str) -> click.Command:
    """The Click command for a `usage` such as `analyze FILE` or `check [PATH]...`."""
    name, _, operand = usage.partition(" ")
    declared = options_class.declared()

    def call(sources: str | tuple[str, ...] = (), **typed: Any) -> None:
        if isinstance(sources, str):
            sources = (sources,)
        given = {keyword: _value(declared[keyword], values) for keyword, values in typed.items() if values}
        deliver(name, options_class, sources, given)

    parameters: list[click.Parameter] = []
    if operand:
        parameters.append(_click_argument(operand))
    for keyword, option in declared.items():
        parameters.append(_click_option(keyword, option))
    example_lines = [f"{name} {arguments}" for arguments in example_arguments]
    epilog = examples("Examples", *example_lines)
    return Command(name, callback=call, params=parameters, help=summary, epilog=epilog)


def examples(title: str, *lines: str) -> str:
    """An epilog of example commands, which Click does not wrap."""
    return f"\b\n{title}:\n" + "\n".join(f"  multiq {line}" for line in lines)


def _click_argument(operand: str) -> click.Argument:
    """The inputs of a command. Brackets make them optional, and three dots allow any number."""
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
