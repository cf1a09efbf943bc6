"""Standard output, standard error and the exit code."""

import os
import shutil
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from typing import Any, NoReturn, TextIO

import click

from multiq_cli.output.saving import rendered
from multiq_cli.output.text import in_ascii, printable, wrapped
from multiq_cli.progress import listener
from multiq_cli.results.report import AnyReport

CHECK_FAILED, WRONG_USAGE, BAD_INPUT, INTERRUPTED = 1, 2, 3, 130


def tell(*lines: str) -> None:
    """Messages on standard error. A terminal gets them wrapped, and a log gets one line for each."""
    for line in map(printable, lines):
        line = line if _takes_unicode(sys.stderr) else in_ascii(line)
        if sys.stderr and sys.stderr.isatty():
            line = wrapped(line, _columns(sys.stderr))
        click.echo(line, err=True)


def _takes_unicode(stream: TextIO) -> bool:
    return (getattr(stream, "encoding", None) or "utf-8").lower().startswith("utf")


def _columns(stream: TextIO) -> int:
    """Standard output may be a pipe while this stream is the terminal."""
    with suppress(OSError, ValueError):
        if "COLUMNS" not in os.environ and (columns := os.get_terminal_size(stream.fileno()).columns):
            return columns
    return shutil.get_terminal_size().columns


@contextmanager
def progress() -> Iterator[None]:
    """On a terminal, draw a bar for work that tells of its progress."""
    with ExitStack() as stack:

        @cache
        def bar() -> tuple[Any, Any]:
            from rich.console import Console
            from rich.progress import MofNCompleteColumn, Progress

            columns = *Progress.get_default_columns(), MofNCompleteColumn()
            shown = stack.enter_context(Progress(*columns, console=Console(stderr=True), transient=True))
            return shown, shown.add_task("", total=None)

        def advance(task: str, done: int, total: int) -> None:
            shown, line = bar()
            shown.update(line, description=task, completed=done, total=total)

        if sys.stderr and sys.stderr.isatty():
            stack.callback(listener.reset, listener.set(advance))
        yield


def show(report: AnyReport, form: str) -> None:
    """Results on standard output. A table takes the width, colour and characters that it can; the rest is UTF-8."""
    content: str | bytes
    if form == "table":
        from multiq_cli.output.formats.table import render

        width = max(shutil.get_terminal_size().columns, 80)
        encoding = sys.stdout.encoding or "utf-8"
        content = render(report, width, sys.stdout.isatty(), not _takes_unicode(sys.stdout))
        content = content.encode(encoding, "backslashreplace").decode(encoding)
    else:
        content = rendered(report, form).encode()
    try:
        click.echo(content, nl=False)
    except OSError as error:
        with suppress(OSError):
            sys.stdout.close()
        if not isinstance(error, BrokenPipeError):  # a reader that has seen enough changes no verdict
            stop(f"standard output cannot be written ({error.strerror}). Check the free space.", BAD_INPUT)


def stop(message: str, code: int) -> NoReturn:
    tell(f"Error: {message}")
    sys.exit(code)
