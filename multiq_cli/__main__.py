"""The entry point of `multiq` and of `python -m multiq_cli`. It sets up the process before anything is loaded."""

import gc
import os
import sys

from multiq_cli.commands.signals import take_over
from multiq_cli.runs import ONE_THREAD


def run() -> None:
    take_over()
    if sys.argv[1:2] not in (["qrad"], ["dipoles"], ["solve"]):
        os.environ.update(ONE_THREAD)
    gc.set_threshold(50_000)  # a short run is mostly imports, whose objects are not worth searching for cycles
    from multiq_cli.commands.main import main

    try:
        main(prog_name="multiq", windows_expand_args=False)
    finally:
        gc.freeze()


if __name__ == "__main__":
    run()
