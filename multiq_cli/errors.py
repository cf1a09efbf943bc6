"""What multiq has to tell its user: errors, which stop the work, and notices, which travel with a result."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

_MOST_BYTES_PER_CHARACTER = 4  # in UTF-8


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
        self.cause = cause
        self.line = line
        self.file = file

    def __str__(self) -> str:
        place = []
        if self.file:
            place.append(self.file)
        if self.line:
            place.append(f"line {self.line}")
        if not place:
            return self.cause
        return f"{', '.join(place)}: {self.cause}"


class UnwrittenError(InputError):
    """An output could not be written. `report` holds the results, so that they are not lost."""

    def __init__(self, error: InputError, report: Any) -> None:
        super().__init__(error.cause, error.line, error.file)
        self.report = report


class Interrupted(KeyboardInterrupt):
    """Ctrl-C came during long work. `report` holds what was finished by then."""

    def __init__(self, report: Any) -> None:
        super().__init__()
        self.report = report


@contextmanager
def naming(place: str) -> Iterator[None]:
    """Put `place`, such as an option's flag, in front of any SettingError."""
    try:
        yield
    except SettingError as error:
        raise SettingError(f"{place}: {error}") from None


@contextmanager
def at_line(line: int | None, advice: str = "") -> Iterator[None]:
    """Turn a SettingError into an InputError at `line`, for a value that is parsed like an option but is in a file."""
    try:
        yield
    except SettingError as error:
        raise InputError(f"{error} {advice}".strip(), line) from None


@contextmanager
def blaming(file: str) -> Iterator[None]:
    """Name `file` in any InputError that does not yet name one."""
    try:
        yield
    except InputError as error:
        error.file = error.file or file
        raise


def repaired(what: str) -> Notice:
    """The notice that tells the user of a departure from a file's format."""
    return Notice("file-repaired", what)


def quoted(text: str | bytes, longest: int = 40) -> str:
    """A piece of the user's text, made short and printable enough for a message."""
    if isinstance(text, bytes):
        text = text[: _MOST_BYTES_PER_CHARACTER * longest].decode(errors="replace")
    if len(text) > longest:
        text = text[:longest] + "..."
    return repr(text)


def counted(number: int, noun: str) -> str:
    """A number with its noun: `1 port`, `2 ports`, `3 frequencies`."""
    if number == 1:
        return f"1 {noun}"
    if noun.endswith("y"):
        return f"{number} {noun[:-1]}ies"
    return f"{number} {noun}s"


def listed(noun: str, numbers: Iterable[object], most: int = 8) -> str:
    """A noun with the first `most` of its numbers: `port 2`, `ports 1, 3`."""
    names = [str(number) for number in numbers]
    shown = ", ".join(names[:most])
    if len(names) > most:
        shown += f" and {len(names) - most} more"
    if len(names) > 1:
        return f"{noun}s {shown}"
    return f"{noun} {shown}"


@dataclass(frozen=True)
class Failure:
    """An input that gave no result."""

    file: str | None
    message: str

    @classmethod
    def of(cls, error: InputError) -> "Failure":
        return cls(error.file, str(error))
