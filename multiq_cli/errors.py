"""What multiq has to tell its user: errors, which stop the work, and notices, which travel with a result."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass


@dataclass(frozen=True)
class Notice:
    """A warning: a stable `code` for scripts, and a `message` that says what was seen and what to do."""

    code: str
    message: str


class MultiqError(Exception):
    """Base of every error that multiq raises on purpose."""


class SettingError(MultiqError, ValueError):
    """An option is wrong whatever the input holds."""


class InputError(MultiqError):
    """An input cannot be read, or cannot be analysed with these settings."""

    def __init__(self, cause: str, line: int | None = None, file: str | None = None) -> None:
        super().__init__(cause)
        self.cause, self.line, self.file = cause, line, file

    def __str__(self) -> str:
        place = ", ".join(part for part in (self.file, self.line and f"line {self.line}") if part)
        return f"{place}: {self.cause}" if place else self.cause


@contextmanager
def blaming(file: str) -> Iterator[None]:
    """Name `file` in any InputError that does not yet name one."""
    try:
        yield
    except InputError as error:
        error.file = error.file or file
        raise


def quoted(text: str | bytes, longest: int = 40) -> str:
    """A piece of the user's text, made short and printable enough for a message."""
    if isinstance(text, bytes):
        text = text[: 4 * longest].decode(errors="replace")
    return repr(text if len(text) <= longest else text[:longest] + "...")


def counted(number: int, noun: str) -> str:
    """`1 port`, `2 ports`."""
    if number == 1:
        return f"1 {noun}"
    return f"{number} {noun[:-1]}ies" if noun.endswith("y") else f"{number} {noun}s"


def listed(noun: str, numbers: Iterable[object]) -> str:
    """`port 2`, `ports 1, 3`."""
    names = [str(number) for number in numbers]
    shown = ", ".join(names[:8]) + (f" and {len(names) - 8} more" if len(names) > 8 else "")
    return f"{noun}{'s' * (len(names) > 1)} {shown}"
