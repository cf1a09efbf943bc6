"""From jobs to a report."""

from collections.abc import Sequence
from contextlib import closing

from multiq_cli.errors import InputError, Interrupted, counted
from multiq_cli.output.saving import guard
from multiq_cli.progress import advance
from multiq_cli.results.records import UNFINISHED, Failure, Result
from multiq_cli.results.report import Report
from multiq_cli.runs.cluster import run_on_cluster
from multiq_cli.runs.jobs import Job, Outcome
from multiq_cli.runs.workers import run_locally, worker_count
from multiq_cli.settings.runs import BatchOptions


def run_all(command: str, jobs: Sequence[Job], failures: list[Failure], options: BatchOptions) -> Report[Result]:
    """Whatever stops the work, the finished results are delivered, and every other file is named."""
    guard(options, [name for job in jobs for name in job.files()])
    done: dict[int, Outcome] = {}

    def report(*stopped: InputError) -> Report[Result]:
        ordered = [done.get(index) or job.failed(UNFINISHED) for index, job in enumerate(jobs)]
        errors = [*failures, *(each for outcome in ordered for each in outcome.failures), *map(Failure.of, stopped)]
        seconds: dict[str, float] = {}
        for job, outcome in zip(jobs, ordered, strict=True):
            seconds[job.source.name] = seconds.get(job.source.name, 0) + outcome.seconds
        return Report(command, [result for outcome in ordered for result in outcome.results], errors, seconds=seconds)

    if options.scheduler:
        outcomes = run_on_cluster(jobs, options.scheduler)
    else:
        outcomes = run_locally(jobs, options.jobs or worker_count(jobs))
    try:
        with closing(outcomes):
            for index, outcome in outcomes:
                done[index] = outcome
                advance("Analysing", len(done), len(jobs))
    except KeyboardInterrupt:
        left = counted(len(jobs) - len(done), "file")
        raise Interrupted(report(InputError(f"interrupted with {left} to go."))) from None
    except InputError as error:
        if not done:
            raise
        return report(error)
    return report()
