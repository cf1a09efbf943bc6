"""How long work says how far it has come. Nobody listens unless the command line does."""

from collections.abc import Callable
from contextvars import ContextVar

listener: ContextVar[Callable[[str, int, int], None]] = ContextVar("listener", default=lambda *_: None)


def advance(task: str, done: int, total: int) -> None:
    listener.get()(task, done, total)
