"""Ctrl-C and SIGTERM, which end in one line at any moment. This is loaded before all else."""

import os
import signal
import sys


def leave(*_: object) -> None:
    """While there is no work to save, an exception would only surface as some library's broken import."""
    os.write(2, b"Error: interrupted.\n")
    os._exit(130)


def _interrupt(*_: object) -> None:
    """A library may yet turn the exception into another, or swallow it."""
    sys.excepthook = leave
    sys.unraisablehook = lambda lost: leave() if lost.exc_type is KeyboardInterrupt else None
    raise KeyboardInterrupt


def take_over() -> None:
    signal.signal(signal.SIGTERM, leave)  # a cancelled CI job keeps its results too
    if signal.getsignal(signal.SIGINT) != signal.SIG_IGN:
        signal.signal(signal.SIGINT, leave)


class working:
    """Inside this context the signals raise KeyboardInterrupt, so that finished work can be delivered."""

    def __enter__(self) -> None:
        self._taken = [number for number in (signal.SIGINT, signal.SIGTERM) if signal.getsignal(number) is leave]
        for number in self._taken:
            signal.signal(number, _interrupt)

    def __exit__(self, *_: object) -> None:
        for number in self._taken:
            signal.signal(number, leave)
