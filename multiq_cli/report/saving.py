"""Writing a report to the files that the options ask for."""

from collections.abc import Iterable
from dataclasses import replace
from importlib import import_module
from pathlib import Path

from multiq_cli.errors import Failure, InputError, SettingError, UnwrittenError
from multiq_cli.files.source import TOUCHSTONE
from multiq_cli.report.record import Record
from multiq_cli.report.report import AnyReport, Kind, Report
from multiq_cli.report.writing import check_outputs, write_whole
from multiq_cli.settings.outputs import FIGURES, Outputs

_BINARY_ENDINGS = (*FIGURES, ".npz", ".mat", ".xlsx")


def guard(options: Outputs, inputs: Iterable[str]) -> None:
    """Refuse, before any work is done, an output that cannot be what its name says, or would overwrite a file."""
    outputs = options.files("output")
    if "" in outputs or "-" in outputs:
        raise SettingError("an output needs a file name; only -o takes - for standard output.")
    check_outputs(outputs, {*inputs, *options.files("input")})
    for name in options.texts():
        if belies_text(name):
            raise SettingError(
                f"{name} would hold results as text, which its ending belies. Use .json, .csv, .md, .html or .txt, "
                "or --plot for a figure."
            )


def belies_text(name: str) -> bool:
    """Whether a file's ending promises Touchstone or a binary format."""
    return bool(TOUCHSTONE.search(name)) or Path(name).suffix.lower() in _BINARY_ENDINGS


def rendered(report: AnyReport, form: str) -> str:
    """The report as text in one of the formats. Each is the module of its name, and only that one is imported."""
    module = import_module(f"multiq_cli.report.formats.{form}")
    return str(module.render(report))


def saved(report: Report[Kind], options: Outputs) -> Report[Kind]:
    """Write every file, and return the report with their names.

    A file that fails does not stop the others. The UnwrittenError that is then raised carries the report.
    """
    errors: list[InputError] = []

    def write(name: str, content: bytes) -> Report[Kind]:
        try:
            write_whole(name, content)
        except InputError as error:
            errors.append(error)
            return replace(report, errors=[*report.errors, Failure.of(error)])
        return replace(report, written=[*report.written, name])

    has_findings = bool(report.results) or isinstance(report.answer, Record)
    files = dict(report.files)
    if options.plot and has_findings:
        files[options.plot] = _figure(report, options.plot)
    for name, content in files.items():
        report = write(name, content)

    # The texts come last, and `-o` last of all, so that they tell of any file that failed.
    for name, form in reversed(options.texts().items()):
        would_lose_results = not has_findings and form != "junit" and Path(name).is_file()
        if not would_lose_results:
            report = write(name, rendered(report, form).encode())

    if errors:
        raise UnwrittenError(errors[0], report)
    return replace(report, files={})


def _figure(report: AnyReport, name: str) -> bytes:
    """The content of the figure's file. Matplotlib is slow to load, so it is imported only here."""
    from multiq_cli.report.figures.figure import content_of, figure_of

    kind = Path(name).suffix.lower().removeprefix(".")
    return content_of(figure_of(report).drawn(), kind)
