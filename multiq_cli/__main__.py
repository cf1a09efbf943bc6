"""The entry point of `multiq` and of `python -m multiq_cli`. It sets up the process before anything is loaded."""

import gc
import sys

from multiq_cli.cli.signals import take_over

# These may factorize large matrices, and so gain from the threads of the linear algebra library.
_THREADED_COMMANDS = ("qrad", "dipoles", "solve")

# A short run is mostly imports, whose objects are not worth searching for cycles.
_ALLOCATIONS_BETWEEN_COLLECTIONS = 50_000

# Once glibc has seen a block of this size freed, it keeps smaller ones for the next array. Otherwise it gives them
# back to the system at once, and a search spends a quarter of its time on having them mapped again.
_BYTES_TO_KEEP = 16_000_000


def tune_memory() -> None:
    """Make the many short-lived arrays and objects of a run cheap."""
    gc.set_threshold(_ALLOCATIONS_BETWEEN_COLLECTIONS)
    bytes(_BYTES_TO_KEEP)


def run() -> None:
    """Run the command line, and exit with its code."""
    take_over()
    from multiq_cli.threads import start_no_threads

    command = sys.argv[1] if len(sys.argv) > 1 else None
    if command not in _THREADED_COMMANDS:
        start_no_threads()
    tune_memory()
    from multiq_cli.cli.main import main

    try:
        main(prog_name="multiq", windows_expand_args=False)
    finally:
        gc.freeze()  # which spares the interpreter a last collection as it exits


if __name__ == "__main__":
    run()
