"""The `batch` command: `analyze` over many files."""

from multiq_cli.analysis.result import Result
from multiq_cli.errors import Failure, SettingError
from multiq_cli.files.paths import find_files
from multiq_cli.files.source import Source
from multiq_cli.folders.batch.options import BatchOptions
from multiq_cli.folders.jobs import Job
from multiq_cli.folders.running import run_all
from multiq_cli.report.report import Report


def batch(sources: list[Source], options: BatchOptions) -> Report[Result]:
    """One result for each feed of each file, folder, glob or network, on all cores. What fails is in `errors`."""
    if not sources:
        raise SettingError("there are no files to analyse. Name files, folders or globs.")
    options.need_patterns()
    failures: list[Failure] = []
    jobs = [Job(source, options) for source in find_files(sources, failures)]
    return run_all("batch", jobs, failures, options)
