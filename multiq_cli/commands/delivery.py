"""Calling a command's function, and turning what comes back into text on the streams and an exit code."""

import stat
import sys
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, NoReturn

import multiq_cli
from multiq_cli.commands.signals import working
from multiq_cli.commands.streams import BAD_INPUT, CHECK_FAILED, INTERRUPTED, WRONG_USAGE, progress, show, stop, tell
from multiq_cli.errors import InputError, Interrupted, MultiqError, SettingError, UnwrittenError
from multiq_cli.output.files import write_whole
from multiq_cli.output.notices import note_lines, warning_lines
from multiq_cli.output.saving import rendered
from multiq_cli.results.records import UNFINISHED, Checked, Failure
from multiq_cli.results.report import AnyReport, Report
from multiq_cli.settings.outputs import Outputs
from multiq_cli.settings.units import si


def deliver(name: str, kind: type[Outputs], sources: Sequence[str], given: dict[str, Any]) -> NoReturn:
    """The function writes the files. They come first, so that a closed pipe cannot lose them."""
    if sys.stdout is None:
        stop("standard output is closed. Redirect it to a file, or to /dev/null.", BAD_INPUT)
    function, outputs, interrupted = getattr(multiq_cli, name), Outputs(), False
    try:
        outputs = Outputs(**Outputs.parse({key: given.get(key) for key in ("format", "output")}))
        if kind.WRITES and not outputs.output and not given.keys() & kind.declared().keys() & {*kind.WRITES[1:]}:
            raise SettingError(f"there is nothing to write. Give {kind.WRITES[0]}.")
        with working(), progress():
            report = function.report(*sources, **({"plot": False} if "plot" in kind.declared() else {}) | given)
    except (Interrupted, UnwrittenError) as early:
        report, interrupted = early.report, isinstance(early, Interrupted)
    except KeyboardInterrupt:
        stop("interrupted.", INTERRUPTED)
    except MultiqError as error:
        _refuse(name, error, outputs, given.get("junit"))
    _print(report, outputs)
    failed = any(isinstance(result, Checked) and not result.passed for result in report)
    sys.exit(INTERRUPTED if interrupted else BAD_INPUT if report.errors else CHECK_FAILED if failed else 0)


def _print(report: AnyReport, outputs: Outputs) -> None:
    if report.made is not None:
        tell(*(f"Wrote {name}." for name in report.written))
    elif outputs.output not in report.written:
        show(report, outputs.form)
    tell(*(f"Warning {line}" for line in warning_lines(report)))
    if (
        outputs.form in ("json", "csv") or report.made is not None or report.command == "check"
    ):  # else the page has them
        tell(*(f"Note: {line}" for line in note_lines(report)))
    errors = [failure.message for failure in report.errors]
    tell(*(f"Error: {error}" for error in errors if not error.endswith(UNFINISHED)))  # one line counts those
    if outputs.output or outputs.form != "table":
        for result in (each for each in report if isinstance(each, Checked)):
            place = f"{result.file}, feed {result.feed_name}, at {si(result.f0_hz, 'Hz')}"
            tell(*(f"Failed [{check.name}] {place}: {check.message}" for check in result.checks if not check.passed))


def _refuse(name: str, error: MultiqError, outputs: Outputs, junit: str | None) -> NoReturn:
    bad_input = isinstance(error, InputError)
    report: AnyReport = Report(name, errors=[Failure(getattr(error, "file", None), str(error))])
    if bad_input and outputs.form == "json":  # never into -o, where earlier results would be lost
        show(report, "json")
    if junit and _holds_report(junit, missing=bad_input):  # an earlier, green one must not stay
        with suppress(InputError):
            write_whole(junit, rendered(report, "junit").encode())
    stop(str(error), BAD_INPUT if bad_input else WRONG_USAGE)


def _holds_report(name: str, missing: bool) -> bool:
    """A run that fails early does not know its inputs yet, so it replaces nothing but an earlier report."""
    try:
        if not stat.S_ISREG(Path(name).stat().st_mode):
            return False
        with Path(name).open("rb") as stream:
            return b"<testsuite" in stream.read(500)
    except FileNotFoundError:
        return missing
    except OSError:
        return False
