"""From jobs to a report."""

from collections.abc import Sequence
from contextlib import closing

from multiq_cli.errors import Failure, InputError, Interrupted, counted
from multiq_cli.folders.cluster import run_on_cluster
from multiq_cli.folders.jobs import Job, Outcome
from multiq_cli.folders.options import FolderOptions
from multiq_cli.folders.workers import run_locally, worker_count
from multiq_cli.progress import advance
from multiq_cli.report.report import UNFINISHED, AnyReport, Report
from multiq_cli.report.saving import guard


def run_all(command: str, jobs: Sequence[Job], failures: list[Failure], options: FolderOptions) -> AnyReport:
    """Run the jobs, here or on a cluster, and report on them after the `failures` of finding their files.

    Whatever stops the work, the finished results are delivered, and every other file is named.
    """
    guard(options, [name for job in jobs for name in job.files()])
    if options.scheduler:
        finished = run_on_cluster(jobs, options.scheduler)
    else:
        finished = run_locally(jobs, options.jobs or worker_count(jobs))

    outcomes: dict[int, Outcome] = {}
    try:
        with closing(finished):
            for index, outcome in finished:
                outcomes[index] = outcome
                advance("Analysing", len(outcomes), len(jobs))
    except KeyboardInterrupt:
        left = counted(len(jobs) - len(outcomes), "file")
        interruption = InputError(f"interrupted with {left} to go.")
        raise Interrupted(_report(command, jobs, outcomes, failures, stopped_by=interruption)) from None
    except InputError as error:
        if not outcomes:
            raise
        return _report(command, jobs, outcomes, failures, stopped_by=error)
    return _report(command, jobs, outcomes, failures)


def _report(
    command: str,
    jobs: Sequence[Job],
    outcomes: dict[int, Outcome],
    failures: list[Failure],
    stopped_by: InputError | None = None,
) -> AnyReport:
    """The `outcomes` in the order of their jobs. A job that has none is reported as unfinished."""
    results = []
    errors = list(failures)
    seconds: dict[str, float] = {}
    for index, job in enumerate(jobs):
        outcome = outcomes.get(index) or job.failed(UNFINISHED)
        results += outcome.results
        errors += outcome.failures
        seconds[job.source.name] = seconds.get(job.source.name, 0) + outcome.seconds
    if stopped_by:
        errors.append(Failure.of(stopped_by))
    return Report(command, results, errors, seconds=seconds)
