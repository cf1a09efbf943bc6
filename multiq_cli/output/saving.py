"""A report to the files that the options ask for."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from importlib import import_module
from pathlib import Path

from multiq_cli.errors import InputError, SettingError, UnwrittenError
from multiq_cli.output.files import check_outputs, write_whole
from multiq_cli.readers.source import TOUCHSTONE
from multiq_cli.results.records import Failure
from multiq_cli.results.report import AnyReport, Kind, Report
from multiq_cli.settings.outputs import FIGURES, Outputs


def guard(options: Outputs, inputs: Iterable[str]) -> None:
    """Refuse, before any work is done, an output that cannot be what its name says, or would cost a file."""
    if {"", "-"} & {*options.files("output")}:
        raise SettingError("an output needs a file name; only -o takes - for standard output.")
    check_outputs(options.files("output"), {*inputs, *options.files("input")})
    for name in options.texts():
        if TOUCHSTONE.search(name) or Path(name).suffix.lower() in (*FIGURES, ".npz", ".mat", ".xlsx"):
            raise SettingError(
                f"{name} would hold results as text, which its ending belies. Use .json, .csv, .md, .html or .txt, "
                "or --plot for a figure."
            )


def rendered(report: AnyReport, form: str) -> str:
    """Each format is the module of that name, and only the one in use is imported."""
    return str(import_module(f"multiq_cli.output.formats.{form}").render(report))


def saved(report: Report[Kind], options: Outputs) -> Report[Kind]:
    """Write every file. One that fails does not stop the others, and its error carries the report."""
    failed: list[InputError] = []

    def write(name: str, content: bytes) -> Report[Kind]:
        try:
            write_whole(name, content)
        except InputError as error:
            failed.append(error)
            return replace(report, errors=[*report.errors, Failure.of(error)])
        return replace(report, written=[*report.written, name])

    for name, content in [*report.files.items(), *_figures(report, options)]:
        report = write(name, content)
    for name, form in reversed(options.texts().items()):
        if (
            report.results or report.survey or report.mimo or form == "junit" or not Path(name).is_file()
        ):  # else earlier ones stay
            report = write(name, rendered(report, form).encode())
    if failed:
        raise UnwrittenError(failed[0], report)
    return replace(report, files={})


def _figures(report: AnyReport, options: Outputs) -> Iterator[tuple[str, bytes]]:
    if options.plot and (report.results or report.curves or report.mimo):
        from multiq_cli.output.figures.figure import content_of, figure_of

        yield options.plot, content_of(figure_of(report), Path(options.plot).suffix[1:].lower())
