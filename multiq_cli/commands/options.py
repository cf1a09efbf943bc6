"""From declared options to a Click command. Click only collects the texts; `settings` parses them."""

from typing import Any

import click

from multiq_cli.commands.delivery import deliver
from multiq_cli.commands.streams import tell
from multiq_cli.errors import quoted
from multiq_cli.settings.options import Option
from multiq_cli.settings.outputs import Outputs


def command(usage: str, kind: type[Outputs], summary: str, *arguments: str) -> click.Command:
    """`usage` is the name and what follows it. Each of the `arguments` makes an example."""
    name, _, operand = usage.partition(" ")
    declared, many = kind.declared(), operand.endswith("...")

    def call(sources: Any = (), **typed: Any) -> None:
        given = {key: _value(declared[key], values) for key, values in typed.items() if values}
        deliver(name, kind, sources if isinstance(sources, tuple) else (sources,), given)

    details: dict[str, Any] = {"nargs": -1 if many else 1, "required": "[" not in operand, "metavar": operand}
    parameters: list[click.Parameter] = [click.Argument(["sources"], **details)] if operand else []
    parameters += [
        click.Option([*option.flags, key], help=option.help, metavar=option.metavar, multiple=True)
        if option.metavar
        else click.Option([*option.flags, key], help=option.help, is_flag=True)
        for key, option in declared.items()
    ]
    epilog = examples("Examples", *(f"{name} {each}" for each in arguments))
    return click.Command(name, callback=call, params=parameters, help=summary, epilog=epilog)


def _value(option: Option[Any, Any], values: Any) -> Any:
    if not option.metavar or option.repeats == "all":
        return values
    if option.repeats == "never" and len(values) > 1:
        raise click.UsageError(
            f"{option.flags[-1]} is given more than once. Keep one, or use several tables in --config."
        )
    if len(set(values)) > 1:
        tell(f"Note: {option.flags[-1]} takes one value, so the last, {quoted(values[-1])}, is used.")
    return values[-1]


def examples(title: str, *lines: str) -> str:
    """An epilog that Click does not wrap."""
    return f"\b\n{title}:\n" + "\n".join(f"  multiq {line}" for line in lines)
