"""The `multiq` command itself."""

import click

from multiq_cli import __version__
from multiq_cli.cli.options import Program, Subcommands, examples

_FIRST_STEPS = examples("No file yet? Simulate two dipoles", "dipoles -o pair.s2p", "analyze pair.s2p --f0 1GHz")
_EXAMPLES = examples(
    "Examples",
    "view chip.s1p --plot chip.png",
    "analyze array.s4p --f0 2.4GHz",
    "design chip.s1p --band 2400:2483.5MHz --ladder pi --series E24",
    "design --help",
)

main = Program(
    "multiq",
    Subcommands(),
    help="Plot, match and check antennas, and find their Q and bandwidth, from the S-parameters of one port or "
    "many. TARC is the reflection of all ports together. For one lossless port it is |S11|.\n\n"
    "Exit codes: 0 done, 1 a check failed, 2 wrong usage, 3 an input could not be read or analysed.",
    context_settings={"help_option_names": ["-h", "--help"]},
    epilog=f"{_FIRST_STEPS}\n\n{_EXAMPLES}",
)
click.version_option(__version__, prog_name="multiq")(main)
