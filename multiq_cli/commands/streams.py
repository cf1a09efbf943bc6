"""Standard output, standard error and the exit code."""

import shutil
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import NoReturn

import click

from multiq_cli.output.report import Report
from multiq_cli.output.text import printable

CHECK_FAILED, WRONG_USAGE, BAD_INPUT, INTERRUPTED = 1, 2, 3, 130


def tell(line: str) -> None:
    """A line on standard error."""
    click.echo(printable(line), err=True)


@contextmanager
def progress(label: str) -> Iterator[Callable[[int, int], None]]:
    """A function to call with the steps done and their total. It draws a bar on a terminal only."""
    if not sys.stderr.isatty():
        yield lambda done, total: None
        return
    from rich.console import Console
    from rich.progress import MofNCompleteColumn, Progress

    columns = *Progress.get_default_columns(), MofNCompleteColumn()
    with Progress(*columns, console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task(label, total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)


def for_terminal(report: Report) -> str:
    """The table, in the width, colour and characters that standard output can take."""
    from multiq_cli.output.table import render

    terminal = sys.stdout.isatty()
    width = max(shutil.get_terminal_size().columns, 80)
    return render(report, width, terminal, not (sys.stdout.encoding or "").lower().startswith("utf"))


def show(text: str) -> None:
    """Results on standard output."""
    encoding = sys.stdout.encoding or "utf-8"
    try:
        click.echo(text.encode(encoding, "backslashreplace").decode(encoding), nl=False)
    except OSError as error:
        with suppress(OSError):
            sys.stdout.close()
        if not isinstance(error, BrokenPipeError):  # a reader that has seen enough changes no verdict
            stop(f"standard output cannot be written ({error.strerror}). Check the free space.", BAD_INPUT)


def stop(message: str, code: int) -> NoReturn:
    tell(f"Error: {message}")
    sys.exit(code)
