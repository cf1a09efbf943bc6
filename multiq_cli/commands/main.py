"""The `multiq` command."""

import gc
import os
import signal
import sys

import click

from multiq_cli import __version__
from multiq_cli.commands.hardware import design, optimize, scan
from multiq_cli.commands.many import batch, check
from multiq_cli.commands.options import examples
from multiq_cli.commands.single import analyze, bandwidth, info, sweep, tarc
from multiq_cli.commands.solver import dipoles, qrad
from multiq_cli.commands.streams import BAD_INPUT, stop

_THREAD_LIMITS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")


class _InOrder(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(self.commands)


@click.group(
    "multiq",
    cls=_InOrder,
    commands=[analyze, tarc, bandwidth, sweep, info, batch, check, design, optimize, scan, qrad, dipoles],
    context_settings={"help_option_names": ["-h", "--help"]},
    epilog=examples("analyze array.s4p --f0 2.4GHz", "info measured.s2p", "analyze --help"),
)
@click.version_option(__version__, prog_name="multiq")
def main() -> None:
    """Multiport antenna Q-factor, TARC and bandwidth from S-parameters.

    Exit codes: 0 done, 1 a check failed, 2 wrong usage, 3 an input could not be read or analysed.
    """


def run() -> None:
    """The entry point, which sets up the process before NumPy is loaded."""
    if sys.argv[1:2] not in (["qrad"], ["dipoles"]):
        # Port matrices are too small to gain from threads, and workers would fight over the cores.
        os.environ.update(dict.fromkeys(_THREAD_LIMITS, "1"))
    if sys.stdout is None:
        stop("standard output is closed. Redirect it to a file, or to /dev/null.", BAD_INPUT)
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # a cancelled CI job keeps its results too
    gc.set_threshold(50_000)  # a short run is mostly imports, whose objects are not worth searching for cycles
    try:
        main(prog_name="multiq", windows_expand_args=False)
    finally:
        gc.freeze()
