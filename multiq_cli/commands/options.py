"""The options that commands share, each declared once. Their texts are parsed by `settings`."""

from collections.abc import Callable
from typing import Any, TypeVar

import click

from multiq_cli.settings import CHOICES

Command = TypeVar("Command", bound=Callable[..., Any])

FORMATS = ("table", "json", "csv", "markdown")


def _choice(name: str) -> click.Choice[str]:
    return click.Choice(CHOICES[name], case_sensitive=False)


_SHARED: dict[str, dict[str, Any]] = {
    "--f0": {"metavar": "FREQ", "help": "Design frequency, like 2.4GHz. Default: the deepest dip of the untuned TARC."},
    "--feed": {
        "metavar": "FEED",
        "multiple": True,
        "help": "uniform (default), alternating, triangle, binomial, chebyshev[:20]; numbers like 1,-1 or "
        "1,0.5+0.5j or 1@0,1@90; or a file. Repeat it to compare feeds.",
    },
    "--drive": {"type": _choice("drive"), "help": "Whether the feed is port voltages (default) or incident waves."},
    "--match": {
        "type": _choice("match"),
        "help": "The matching to assume. Default: per-port. Use none for the antenna as built.",
    },
    "--r0-range": {
        "metavar": "LO:HI",
        "help": "Line impedances that the matching may use, in ohms. Default: any; 10:1000 for optimize.",
    },
    "--z0": {
        "metavar": "OHMS",
        "help": "Line impedance for tune, none and design. Default: the file's reference; 50 for design.",
    },
    "--tarc-max": {"metavar": "LEVEL", "help": "TARC at the band's edges: 0.2 (default), -10dB or vswr:2."},
    "--rad-eff": {
        "metavar": "EFF",
        "help": "Radiation efficiency: 1 (default), 90%, -0.5dB, or a CSV file of frequency and efficiency.",
    },
    "--ports": {"metavar": "LIST", "help": "The ports to use, from 1, like 1,3. Default: all."},
    "--terminate": {"type": _choice("terminate"), "help": "What ends the other ports. Default: load."},
    "--delay": {"metavar": "TIME", "help": "One-way cable delay to remove, like 1.2ns, or one for each port."},
    "--fixture": {
        "metavar": "PORT=FILE",
        "multiple": True,
        "help": "A two-port to remove, whose port 1 faces the instrument. Repeatable.",
    },
    "--smooth": {"type": _choice("smooth"), "help": "Smooth the noise away (default), or interpolate."},
    "--wave-def": {
        "type": _choice("wave_def"),
        "help": "The waves of a file with complex port impedances. Default: what the file says.",
    },
}


def stacked(*decorators: Callable[[Any], Any]) -> Callable[[Command], Command]:
    """One decorator that adds the options in the order given."""

    def decorate(command: Command) -> Command:
        for decorator in reversed(decorators):
            command = decorator(command)
        return command

    return decorate


def shared(*without: str) -> Callable[[Command], Command]:
    """The settings and the output options, but for those that mean nothing to a command."""
    declared = [click.option(flag, **details) for flag, details in _SHARED.items() if flag not in without]
    declared += [
        click.option(
            "--format",
            type=click.Choice(FORMATS, case_sensitive=False),
            help="Default: table, or what the ending of -o says.",
        ),
        click.option("-o", "--output", metavar="FILE", help="Write the results here instead of to standard output."),
    ]
    if "--plot" not in without:
        declared.append(click.option("--plot", metavar="FILE", help="Write a figure: .png, .svg or .pdf."))
    return stacked(*declared)


def axis(points: int, usual: str) -> Callable[[Command], Command]:
    return stacked(
        click.option("--from", "start", metavar="FREQ", help=f"First frequency. Default: {usual}."),
        click.option("--to", "stop", metavar="FREQ", help="Last frequency."),
        click.option(
            "--points",
            type=click.IntRange(2, 1_000_000),
            metavar="N",
            default=points,
            help=f"Number of frequencies. Default: {points}.",
        ),
    )


def examples(*lines: str) -> str:
    """An epilog that Click does not wrap."""
    return "\b\nExamples:\n" + "\n".join(f"  multiq {line}" for line in lines)
