"""Standard output, standard error and the exit code."""

import errno
import os
import shutil
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from typing import Any, NoReturn, TextIO

import click

from multiq_cli.progress import listener
from multiq_cli.report.report import AnyReport
from multiq_cli.report.saving import rendered
from multiq_cli.report.text import in_ascii, printable, wrapped

DONE = 0
CHECK_FAILED = 1
WRONG_USAGE = 2
BAD_INPUT = 3

_NARROWEST_TABLE = 80  # characters


def show(report: AnyReport, form: str) -> None:
    """Write the results to standard output. Every format but the table is always UTF-8."""
    content = _table(report) if form == "table" else rendered(report, form).encode()
    with writing_output():
        click.echo(content, nl=False)


@contextmanager
def writing_output() -> Iterator[None]:
    """A context that writes to standard output. A closed pipe ends it quietly, and any other failure ends the run."""
    try:
        yield
    except OSError as error:
        _abandon(sys.stdout)
        if not _is_closed_pipe(error):
            stop(f"standard output cannot be written ({error.strerror}). Check the free space.", BAD_INPUT)


def tell(message: str) -> None:
    """Write a message to standard error. A terminal gets it wrapped, and a log gets it as one line."""
    if sys.stderr is None or sys.stderr.closed:
        return
    message = printable(message)
    if not _takes_unicode(sys.stderr):
        message = in_ascii(message)
    if sys.stderr.isatty():
        message = wrapped(message, _columns(sys.stderr))
    try:
        click.echo(_fit_for(sys.stderr, message), err=True)
    except OSError as error:
        if not _is_closed_pipe(error):
            raise
        _abandon(sys.stderr)


def stop(message: str, code: int) -> NoReturn:
    """Tell of an error, and exit with this code."""
    tell(f"Error: {message}")
    sys.exit(code)


@contextmanager
def progress() -> Iterator[None]:
    """On a terminal, draw a bar for work that tells of its progress."""
    if sys.stderr is None or sys.stderr.closed or not sys.stderr.isatty():
        yield
        return

    with ExitStack() as stack:

        @cache
        def bar() -> tuple[Any, Any]:
            """The display and its one task. They start on first use, so that short work never loads them."""
            from rich.console import Console
            from rich.progress import MofNCompleteColumn, Progress

            columns = [*Progress.get_default_columns(), MofNCompleteColumn()]
            display = stack.enter_context(Progress(*columns, console=Console(stderr=True), transient=True))
            return display, display.add_task("", total=None)

        def advance(description: str, done: int, total: int) -> None:
            display, task = bar()
            display.update(task, description=description, completed=done, total=total)

        token = listener.set(advance)
        stack.callback(listener.reset, token)
        yield


def _table(report: AnyReport) -> str | bytes:
    """The report as a table, with the width, the colour and the characters that standard output can take."""
    from multiq_cli.report.formats.table import render

    width = max(shutil.get_terminal_size().columns, _NARROWEST_TABLE)
    table = render(report, width, colour=sys.stdout.isatty(), ascii_only=not _takes_unicode(sys.stdout))
    return _fit_for(sys.stdout, table)


def _fit_for(stream: TextIO, text: str) -> str | bytes:
    """`text` itself if the stream's encoding holds it. If not, a pipe or a file gets UTF-8, and a terminal escapes.

    Windows gives a pipe the system's code page, which holds the letters of few languages.
    """
    encoding = _encoding(stream)
    escaped = text.encode(encoding, "backslashreplace").decode(encoding)
    if escaped == text or stream.isatty():
        return escaped
    return text.encode()


def _is_closed_pipe(error: OSError) -> bool:
    """Whether the reader has seen enough, as `head` does. That changes no verdict. Windows reports it as EINVAL."""
    return isinstance(error, BrokenPipeError) or error.errno == errno.EINVAL


def _abandon(stream: TextIO) -> None:
    """Close a stream that failed, or Python would flush it again as it exits and change the exit code."""
    with suppress(OSError):
        stream.close()


def _takes_unicode(stream: TextIO) -> bool:
    return _encoding(stream).lower().startswith("utf")


def _encoding(stream: TextIO) -> str:
    return getattr(stream, "encoding", None) or "utf-8"


def _columns(stream: TextIO) -> int:
    """The width of the terminal on `stream`. `shutil` would ask standard output, which may be a pipe."""
    columns = 0
    if "COLUMNS" not in os.environ:
        with suppress(OSError, ValueError):
            columns = os.get_terminal_size(stream.fileno()).columns
    return columns or shutil.get_terminal_size().columns
