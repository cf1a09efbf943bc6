"""The progress of long work. The command line listens and draws a bar; from Python, nothing listens."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

listener: ContextVar[Callable[[str, int, int], None]] = ContextVar("listener", default=lambda *_: None)


def advance(task: str, done: int, total: int) -> None:
    """Report that `done` of the `total` steps of a `task` are finished."""
    listener.get()(task, done, total)


@contextmanager
def within(stage: str) -> Iterator[None]:
    """Put the name of a `stage` in front of the tasks inside it."""
    outer = listener.get()
    token = listener.set(lambda task, done, total: outer(f"{stage}: {task}", done, total))
    try:
        yield
    finally:
        listener.reset(token)
