"""The entry point of `multiq` and of `python -m multiq_cli`. It sets up the process before anything is loaded."""

import gc
import os
import sys

from multiq_cli.commands.signals import take_over
from multiq_cli.runs import ONE_THREAD

# These factorize large matrices, and so gain from the threads of the linear algebra library.
_THREADED_COMMANDS = ("qrad", "dipoles", "solve")

# A short run is mostly imports, whose objects are not worth searching for cycles.
_ALLOCATIONS_BETWEEN_COLLECTIONS = 50_000


def run() -> None:
    """Run the command line, and exit with its code."""
    take_over()
    command = sys.argv[1] if len(sys.argv) > 1 else None
    if command not in _THREADED_COMMANDS:
        os.environ.update(ONE_THREAD)
    gc.set_threshold(_ALLOCATIONS_BETWEEN_COLLECTIONS)
    from multiq_cli.commands.main import main

    try:
        main(prog_name="multiq", windows_expand_args=False)
    finally:
        gc.freeze()  # which spares the interpreter a last collection as it exits


if __name__ == "__main__":
    run()
