"""Standard output, standard error and the exit code."""

import shutil
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from typing import Any, NoReturn

import click

from multiq_cli.output.saving import rendered
from multiq_cli.output.text import printable
from multiq_cli.progress import listener
from multiq_cli.results.report import AnyReport

CHECK_FAILED, WRONG_USAGE, BAD_INPUT, INTERRUPTED = 1, 2, 3, 130


def tell(*lines: str) -> None:
    """Lines on standard error."""
    for line in lines:
        click.echo(printable(line), err=True)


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
    """Results on standard output. A table takes the width, colour and characters that it can."""
    encoding = sys.stdout.encoding or "utf-8"
    if form == "table":
        from multiq_cli.output.table import render

        width = max(shutil.get_terminal_size().columns, 80)
        text = render(report, width, sys.stdout.isatty(), not encoding.lower().startswith("utf"))
    else:
        text = rendered(report, form)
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
