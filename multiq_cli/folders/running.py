"""From jobs to a report."""

from collections.abc import Sequence
from contextlib import closing
from dataclasses import replace

from multiq_cli.errors import Failure, InputError, Interrupted, counted
from multiq_cli.files.variables.finding import Guide, Stated, find_variables, read_guide
from multiq_cli.folders.cluster import run_on_cluster
from multiq_cli.folders.jobs import Job, Outcome
from multiq_cli.folders.options import FolderOptions
from multiq_cli.folders.workers import run_locally, worker_count
from multiq_cli.progress import advance
from multiq_cli.report.report import UNFINISHED, AnyReport, Report
from multiq_cli.report.saving import guard

_Outcomes = list[Outcome | None]
"""That of each job, or None while it has not finished."""


def run_all(command: str, jobs: list[Job], failures: list[Failure], options: FolderOptions) -> AnyReport:
    """Run the jobs, here or on a cluster, and report on them after the `failures` of finding their files.

    In `jobs`, that of a file with several designs is replaced by one for each, so they stay in step with the results.
    Whatever stops the work, the finished results are delivered, and every other file is named.
    """
    guard(options, dict.fromkeys(name for job in jobs for name in job.files()))
    guide = None
    if options.variables is not None:
        guide = read_guide(options.variables, [job.source.name for job in jobs])

    outcomes: _Outcomes = [None] * len(jobs)
    try:
        try:
            _run_unfinished(jobs, outcomes, options)
        finally:
            _put_in_designs(jobs, outcomes)
        if not all(outcomes):
            _run_unfinished(jobs, outcomes, options)
    except KeyboardInterrupt:
        noun = "design" if any(job.design for job in jobs) else "file"
        interruption = InputError(f"interrupted with {counted(outcomes.count(None), noun)} to go.")
        raise Interrupted(_report(command, jobs, outcomes, failures, guide, stopped_by=interruption)) from None
    except InputError as error:
        if not any(outcomes):
            raise
        return _report(command, jobs, outcomes, failures, guide, stopped_by=error)
    return _report(command, jobs, outcomes, failures, guide)


def _run_unfinished(jobs: Sequence[Job], outcomes: _Outcomes, options: FolderOptions) -> None:
    """Give each job an outcome that has none."""
    places = [place for place, outcome in enumerate(outcomes) if outcome is None]
    waiting = [jobs[place] for place in places]
    if options.scheduler:
        finished = run_on_cluster(waiting, options.scheduler)
    else:
        finished = run_locally(waiting, options.jobs or worker_count(waiting))
    with closing(finished):
        for count, (index, outcome) in enumerate(finished, 1):
            outcomes[places[index]] = outcome
            advance("Analysing", count, len(waiting))


def _put_in_designs(jobs: list[Job], outcomes: _Outcomes) -> None:
    """Replace each job whose file has turned out to hold several designs by theirs, which are yet to be run."""
    for place, outcome in reversed(list(enumerate(outcomes))):
        if outcome and outcome.designs:
            jobs[place : place + 1] = outcome.designs
            outcomes[place : place + 1] = [None] * len(outcome.designs)


def _report(
    command: str,
    jobs: Sequence[Job],
    outcomes: _Outcomes,
    failures: list[Failure],
    guide: Guide | None,
    stopped_by: InputError | None = None,
) -> AnyReport:
    """The `outcomes` in the order of their jobs, with their variables. A job that has none is unfinished."""
    ended = [(job, outcome or job.failed(UNFINISHED)) for job, outcome in zip(jobs, outcomes, strict=True)]
    designs = {}  # a config may have several jobs for one
    for job, outcome in ended:
        if outcome.results:
            designs[_identity(job)] = Stated(job.source.name, job.design, outcome.stated)
    variables = find_variables(list(designs.values()), guide)
    values = dict(zip(designs, variables.values, strict=True))

    results = []
    drawings: list[object] = [variables]
    errors = list(failures)
    seconds: dict[str, float] = {}
    for job, outcome in ended:
        results += [replace(result, variables=values[_identity(job)]) for result in outcome.results]
        drawings += outcome.drawings
        errors += outcome.failures
        seconds[job.source.name] = seconds.get(job.source.name, 0) + outcome.seconds
    if stopped_by:
        errors.append(Failure.of(stopped_by))
    return Report(command, results, errors, drawings=drawings, notes=variables.notes, seconds=seconds)


def _identity(job: Job) -> object:
    """What tells one design from all others. Networks from Python may share a name."""
    if job.design:
        return job.source.name, job.design
    return job.source.name, str(job.settings.variation), id(job.source.held)
