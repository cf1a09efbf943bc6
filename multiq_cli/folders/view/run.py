"""The `view` command: the reflection of files as built, each beside the others."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from multiq_cli.errors import Failure, InputError, Interrupted, Notice, SettingError, counted
from multiq_cli.files.paths import find_files
from multiq_cli.files.source import Source
from multiq_cli.folders.jobs import Job, Outcome
from multiq_cli.folders.running import run_all
from multiq_cli.folders.view.options import ViewOptions
from multiq_cli.folders.view.result import Against, Viewed
from multiq_cli.report.report import Report

if TYPE_CHECKING:
    from multiq_cli.antenna.model import Antenna
    from multiq_cli.files.sweep import Loaded


def view(sources: list[Source], options: ViewOptions) -> Report[Viewed]:
    """The dip, the bands and the markers of each file, folder, glob or network as built, with the outliers.

    Each result has its curves as arrays from `arrays()`. What fails is in `errors`.
    """
    if not sources:
        raise SettingError("there are no files to show. Name files, folders or globs.")
    against = _against(Source.of(options.against), options) if options.against else None
    failures: list[Failure] = []
    of_each_file = options.but(against=None)  # a network would travel with every job
    jobs: list[Job] = [ViewJob(source, of_each_file) for source in find_files(sources, failures)]
    try:
        report = run_all("view", jobs, failures, options)
    except Interrupted as interruption:
        interruption.report = _compared(interruption.report, against, options)
        raise
    return _compared(report, against, options)


def _against(source: Source, options: ViewOptions) -> Viewed:
    """The file to compare with. One that holds only the chosen ports, as a simulation may, is taken whole."""
    try:
        return _viewed(source, options.for_against())
    except InputError:
        if not options.chooses_ports:
            raise
        return _viewed(source, options.for_against(with_ports=False))


def _viewed(source: Source, options: ViewOptions) -> Viewed:
    # Imported here, as in the next function, so that a run starts its workers before it loads NumPy.
    from multiq_cli.antenna.opening import opened
    from multiq_cli.folders.view.viewed import viewed

    with opened(source, options) as antenna:
        return viewed(antenna, options, may_lack_bands=True)


def _compared(report: Report[Viewed], against: Viewed | None, options: ViewOptions) -> Report[Viewed]:
    """The report with each result's shift, the outliers, and what the comparison rests on."""
    from multiq_cli.folders.view.comparison import compared

    results = compared(report.results, against)
    if against is None:
        return replace(report, results=results, notes=[*report.notes, *_notes_on_files(results)])
    return replace(
        report,
        results=results,
        drawings=[Against(against), *report.drawings],
        notes=[*report.notes, *_notes_on_files([*results, against]), *_notes_on_against(against, options)],
        warnings=[Notice(each.code, f"--against {against.file}: {each.message}") for each in against.warnings],
    )


def _notes_on_files(results: Sequence[Viewed]) -> Iterator[str]:
    """What makes the files unlike each other, or their curves other than S11."""
    ports = sorted({result.ports for result in results})
    if len(ports) > 1:
        yield f"The files have from {ports[0]} to {counted(ports[-1], 'port')}. --ports 1 compares S11 of each."
    elif ports and ports[0] > 1:
        yield f"TARC is the reflection of all {ports[0]} ports together. --ports 1 shows S11 alone."

    references = {f"{each.trace.reference_ohm:.4g}" for each in results if each.trace and each.trace.reference_ohm}
    if len(references) > 1:
        ohms = ", ".join(sorted(references, key=float))
        yield f"The files have different references ({ohms} Ω), and each is shown on its own. --z0 puts all on one."


def _notes_on_against(against: Viewed, options: ViewOptions) -> Iterator[str]:
    for note in against.notes:
        yield f"{against.file}: {note}"
    if against.dip_hz is None:
        yield f"{against.file} has no dip, so there is no shift from it."
    if options.corrects_the_bench and not options.deembed_against:
        yield (
            f"{against.file} is shown as it was saved, as suits a simulation. If it was measured on the same bench, "
            "add --deembed-against."
        )


@dataclass(frozen=True)
class ViewJob(Job):
    settings: ViewOptions

    def study(self, antenna: "Antenna", loaded: "Loaded", outcome: Outcome) -> None:
        from multiq_cli.folders.view.viewed import viewed

        outcome.results.append(viewed(antenna, self.settings))
