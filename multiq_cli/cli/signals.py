"""Ctrl-C and SIGTERM, which end in one line of text at any moment. This module is loaded before all else."""

import os
import signal
import sys

INTERRUPTED = 130  # the exit code that shells give for Ctrl-C

_STANDARD_ERROR = 2


def take_over() -> None:
    """From now on, leave at once on either signal. A cancelled CI job gets SIGTERM."""
    signal.signal(signal.SIGTERM, _leave)
    if signal.getsignal(signal.SIGINT) != signal.SIG_IGN:
        signal.signal(signal.SIGINT, _leave)


class working:
    """A context in which the signals raise KeyboardInterrupt, so that finished work can be delivered."""

    def __enter__(self) -> None:
        self._taken = [number for number in (signal.SIGINT, signal.SIGTERM) if signal.getsignal(number) is _leave]
        for number in self._taken:
            signal.signal(number, _interrupt)

    def __exit__(self, *_: object) -> None:
        for number in self._taken:
            signal.signal(number, _leave)


def _leave(*_: object) -> None:
    """Exit without an exception, which would only surface as some library's broken import."""
    os.write(_STANDARD_ERROR, b"Error: interrupted.\n")
    os._exit(INTERRUPTED)


def _interrupt(*_: object) -> None:
    """Raise KeyboardInterrupt, and leave if a library turns it into another exception or swallows it."""
    sys.excepthook = _leave
    sys.unraisablehook = _leave_if_interrupted
    raise KeyboardInterrupt


def _leave_if_interrupted(swallowed: "sys.UnraisableHookArgs") -> None:
    if swallowed.exc_type is KeyboardInterrupt:
        _leave()
