"""Calling a command's function, and turning what comes back into text on the streams and an exit code."""

import os
import stat
import sys
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, NoReturn

from multiq_cli.api.running import run_command
from multiq_cli.cli.signals import INTERRUPTED, working
from multiq_cli.cli.streams import BAD_INPUT, CHECK_FAILED, DONE, WRONG_USAGE, progress, show, stop, tell
from multiq_cli.commands import Command
from multiq_cli.errors import Failure, InputError, Interrupted, MultiqError, SettingError, UnwrittenError
from multiq_cli.files.source import Source
from multiq_cli.report.messages import note_lines, warning_lines
from multiq_cli.report.page import page_of
from multiq_cli.report.record import Record
from multiq_cli.report.report import UNFINISHED, AnyReport, Report
from multiq_cli.report.saving import rendered
from multiq_cli.report.writing import write_whole
from multiq_cli.settings.outputs import Outputs

_JUNIT_HEAD_BYTES = 500  # enough to hold the first tag of a JUnit report


def deliver(command: Command, sources: Sequence[str], given: dict[str, Any]) -> NoReturn:
    """Run the command, print its report and exit.

    The command's function writes the files before anything is printed, so a closed pipe cannot lose them.
    """
    if sys.stdout is None:
        stop(f"standard output is closed. Redirect it to a file, or to {os.devnull}.", BAD_INPUT)
    if "plot" in command.options.declared():
        given = {"plot": False} | given  # without --plot, no curves need to be traced
    outputs = Outputs()
    try:
        outputs = _printing_options(given)
        _need_something_to_write(command.options, outputs, given)
        with working(), progress():
            report = run_command(command, [Source(name) for name in sources], given)
    except Interrupted as interruption:
        _print(interruption.report, outputs)
        sys.exit(INTERRUPTED)
    except KeyboardInterrupt:
        stop("interrupted.", INTERRUPTED)
    except UnwrittenError as error:
        report = error.report
    except MultiqError as error:
        _refuse(command.name, error, outputs, given.get("junit"))
    _print(report, outputs)
    sys.exit(_exit_code(report))


def _printing_options(given: dict[str, Any]) -> Outputs:
    """`--format` and `-o` alone, which decide how even an error in another option is shown."""
    values = Outputs.parse({"format": given.get("format"), "output": given.get("output")})
    return Outputs(**values)


def _need_something_to_write(options_class: type[Outputs], outputs: Outputs, given: dict[str, Any]) -> None:
    """Refuse a command that only makes files, if it is asked for none."""
    if not options_class.WRITES or outputs.output:
        return
    advice, *other_outputs = options_class.WRITES
    if not any(keyword in given for keyword in other_outputs):
        raise SettingError(f"there is nothing to write. Give {advice}.")


def _exit_code(report: AnyReport) -> int:
    if report.errors:
        return BAD_INPUT
    if any(page_of(report).failures()):
        return CHECK_FAILED
    return DONE


def _print(report: AnyReport, outputs: Outputs) -> None:
    """Put the results on standard output, unless they went to a file, and all else on standard error."""
    only_made_files = report.answer is not None and not isinstance(report.answer, Record)
    if only_made_files:
        for name in report.written:
            tell(f"Wrote {name}.")
    elif outputs.output not in report.written:
        show(report, outputs.form)

    for line in warning_lines(report):
        tell(f"Warning {line}")

    has_no_page = only_made_files or outputs.form in ("json", "csv")
    if has_no_page or page_of(report).NOTES == "with warnings":
        for line in note_lines(report):
            tell(f"Note: {line}")

    for failure in report.errors:
        if not failure.message.endswith(UNFINISHED):  # one further error counts the unfinished files
            tell(f"Error: {failure.message}")

    if outputs.output or outputs.form != "table":  # a log must show why a check failed
        for line in page_of(report).failures():
            tell(line)


def _refuse(name: str, error: MultiqError, outputs: Outputs, junit: str | None) -> NoReturn:
    """End a run that gave no report, and put its error where a script or a CI job will look."""
    is_bad_input = isinstance(error, InputError)
    file = error.file if isinstance(error, InputError) else None
    report: AnyReport = Report(name, errors=[Failure(file, str(error))])
    if is_bad_input and outputs.form == "json":  # never into -o, where earlier results would be lost
        show(report, "json")
    if junit and _may_write_junit(junit, may_create=is_bad_input):  # an earlier, green report must not stay
        with suppress(InputError):
            write_whole(junit, rendered(report, "junit").encode())
    stop(str(error), BAD_INPUT if is_bad_input else WRONG_USAGE)


def _may_write_junit(name: str, may_create: bool) -> bool:
    """Whether a run that failed early may write this file.

    Such a run does not know its inputs yet, so it replaces nothing but an earlier JUnit report.
    """
    path = Path(name)
    try:
        if not stat.S_ISREG(path.stat().st_mode):
            return False
        with path.open("rb") as stream:
            return b"<testsuite" in stream.read(_JUNIT_HEAD_BYTES)
    except FileNotFoundError:
        return may_create
    except OSError:
        return False
