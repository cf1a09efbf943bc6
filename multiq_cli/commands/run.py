"""One run of a command: from its options to settings, and from its report to streams, files and an exit code."""

import stat
import sys
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import fields, replace
from importlib import import_module
from pathlib import Path
from typing import Any, NoReturn

from multiq_cli import units
from multiq_cli.batch.paths import TOUCHSTONE
from multiq_cli.commands.streams import (
    BAD_INPUT,
    CHECK_FAILED,
    INTERRUPTED,
    WRONG_USAGE,
    for_terminal,
    show,
    stop,
    tell,
)
from multiq_cli.errors import InputError, MultiqError, SettingError
from multiq_cli.files import check_outputs, write_whole
from multiq_cli.output.notices import warning_lines
from multiq_cli.output.report import Report
from multiq_cli.settings import Settings, parse_options, parse_settings
from multiq_cli.studies.result import Checked, Failure

UNFINISHED = "not analysed, since the run stopped early."

_ENDINGS = {".json": "json", ".csv": "csv", ".md": "markdown", ".markdown": "markdown"}
_FIGURES = ("png", "svg", "pdf")


class Run:
    """Use it as a context: an error inside it becomes one message and its exit code."""

    def __init__(self, command: str, options: dict[str, Any]) -> None:
        self.command, self._options = command, options
        self.output: str | None = None if options.get("output") in ("-", "/dev/stdout") else options.get("output")
        self.plot: str | None = options.get("plot")
        self.junit: str | None = options.get("junit")
        self.format: str = options.get("format") or _ENDINGS.get(Path(self.output or "").suffix.lower(), "table")

    def __enter__(self) -> "Run":
        return self

    def __exit__(self, kind: object, error: BaseException | None, trace: object) -> None:
        if isinstance(error, KeyboardInterrupt):
            stop("interrupted.", INTERRUPTED)
        if isinstance(error, MultiqError):
            bad_input = isinstance(error, InputError)
            report = Report(self.command, errors=[Failure(getattr(error, "file", None), str(error))])
            if bad_input and self.format == "json":  # never into -o, where earlier results would be lost
                show(_rendered(report, "json"))
            if self.junit and _holds_report(self.junit, missing=bad_input):  # an earlier, green one must not stay
                with suppress(InputError):
                    write_whole(self.junit, _rendered(report, "junit").encode())
            stop(str(error), BAD_INPUT if bad_input else WRONG_USAGE)

    def typed(self) -> dict[str, Any]:
        """The fields of `Settings` that the command line gives."""
        given = {field.name: self._options.get(field.name) for field in fields(Settings)}
        return parse_settings({name: value for name, value in given.items() if value != ()})

    def settings(
        self, file: str, inputs: Iterable[str] = (), outputs: Iterable[str | None] = (), **defaults: Any
    ) -> Settings:
        """The settings for one input file, once it is clear that the outputs can be written."""
        settings = Settings(**defaults | self.typed())
        self.guard([file, *settings.files(), *inputs], outputs)
        return settings

    def one_feed(self, settings: Settings, why: str = "") -> None:
        if len(settings.feed) > 1:
            raise SettingError(f"{why or self.command} takes one --feed. Run it once for each.")

    def parsed(self, name: str, parser: Callable[[str], Any], text: str | None) -> Any:
        """One of the command's own options, or None if it was not given."""
        return parse_options({name: text}, {name: parser}).get(name)

    def frequencies(self) -> tuple[float | None, float | None]:
        """`--from` and `--to`."""
        start = self.parsed("from", units.frequency, self._options["start"])
        end = self.parsed("to", units.frequency, self._options["stop"])
        if start and end and start >= end:
            raise SettingError("--from must be below --to. Swap them, or check their units.")
        return start, end

    def guard(self, inputs: Iterable[str], outputs: Iterable[str | None] = ()) -> None:
        if self.plot is not None and Path(self.plot).suffix[1:].lower() not in _FIGURES:
            raise SettingError(f"--plot: {self.plot} has no known ending. Use .png, .svg or .pdf.")
        files = [self.output, self.plot, self.junit, *outputs]
        if "" in files or "-" in files:
            raise SettingError("an output needs a file name; only -o takes - for standard output.")
        check_outputs(files, set(inputs))
        for name in filter(None, [self.junit, None if self.command == "dipoles" else self.output]):
            if TOUCHSTONE.search(name) or Path(name).suffix[1:].lower() in (*_FIGURES, "npz", "mat", "xlsx"):
                raise SettingError(
                    f"{name} would hold results as text, which its ending belies. Use .json, .csv, .md or .txt, "
                    "or --plot for a figure."
                )

    def finish(self, report: Report, interrupted: bool = False) -> NoReturn:
        """Deliver the report and exit. The files come first, so that a closed pipe cannot lose them."""
        if self.junit:
            write_whole(self.junit, _rendered(report, "junit").encode())
        if self.plot and report.results and not interrupted:
            from multiq_cli.output.figure import figure_of

            try:
                write_whole(self.plot, figure_of(report, Path(self.plot).suffix[1:].lower()))
            except InputError as error:
                report = replace(report, errors=[*report.errors, Failure.of(error)])
        if self.output and (report.results or report.survey or not Path(self.output).is_file()):
            write_whole(self.output, _rendered(report, self.format).encode())
        else:  # a run without any results does not replace earlier ones
            show(for_terminal(report) if self.format == "table" else _rendered(report, self.format))
        for line in warning_lines(report):
            tell(f"Warning {line}")
        for failure in report.errors:
            if not failure.message.endswith(UNFINISHED):  # these could be thousands; one line counts them
                tell(f"Error: {failure.message}")
        failed = [result for result in report.results if isinstance(result, Checked) and not result.passed]
        if self.output or self.format != "table":
            for result in failed:
                for check in (check for check in result.checks if not check.passed):
                    tell(f"Failed [{check.name}] {result.file}, feed {result.feed_name}: {check.message}")
        sys.exit(INTERRUPTED if interrupted else BAD_INPUT if report.errors else CHECK_FAILED if failed else 0)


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


def _rendered(report: Report, format_name: str) -> str:
    """Each format is the module of that name, and only the one in use is imported."""
    return str(import_module(f"multiq_cli.output.{format_name}").render(report))
