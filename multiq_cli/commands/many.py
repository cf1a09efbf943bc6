"""The commands that run over many files with nobody watching."""

from collections.abc import Callable, Sequence
from contextlib import closing
from typing import Any, NoReturn

import click

from multiq_cli.batch.cluster import run_on_cluster
from multiq_cli.batch.config import Section, read_config
from multiq_cli.batch.jobs import Job, Outcome
from multiq_cli.batch.limits import LIMIT_NAMES, parse_limits
from multiq_cli.batch.paths import find_files
from multiq_cli.batch.plan import check_jobs
from multiq_cli.batch.workers import run_locally, worker_count
from multiq_cli.commands.options import Command, examples, shared, stacked
from multiq_cli.commands.run import UNFINISHED, Run
from multiq_cli.commands.streams import progress
from multiq_cli.errors import InputError, SettingError, counted
from multiq_cli.files import Source
from multiq_cli.output.report import Report
from multiq_cli.settings import Settings
from multiq_cli.studies.result import Failure

_WORKERS = (
    click.option(
        "--jobs",
        type=click.IntRange(1, 1024),
        metavar="N",
        help="Worker processes. Default: all cores, and none for a small job.",
    ),
    click.option("--scheduler", metavar="ADDRESS", help="Run on the Dask cluster at this address."),
)


def _once(flag: str, **details: Any) -> Callable[[Command], Command]:
    """An option that may not be repeated: keeping only the last one would drop a limit without a word."""

    def only(context: click.Context, option: click.Parameter, values: tuple[str, ...]) -> str | None:
        if len(values) > 1:
            raise click.BadParameter("it is given more than once. Keep one, or use several tables in --config.")
        return values[0] if values else None

    return click.option(flag, multiple=True, callback=only, **details)


@click.command(
    epilog=examples(
        "batch measurements/ --f0 2.4GHz -o results.csv", "batch 'runs/**/*.s4p' --f0 2.4GHz --plot compare.png"
    )
)
@click.argument("paths", nargs=-1, required=True, metavar="PATH...")
@stacked(*_WORKERS)
@shared()
def batch(paths: tuple[str, ...], **options: Any) -> None:
    """Analyse files, folders and globs on all cores."""
    with Run("batch", options) as run:
        settings = Settings(**run.typed())
        failures: list[Failure] = []
        _work(run, [Job(Source(name), settings) for name in find_files(paths, failures)], failures, options)


@click.command(
    epilog=examples(
        "check exports/ --f0 2.4GHz --max-q 40 --min-fbw 1%",
        "check exports/ --f0 2.4GHz --baseline good.json --junit report.xml",
        "check --config antennas.toml",
    )
)
@click.argument("paths", nargs=-1, metavar="[PATH]...")
@_once("--max-q", metavar="Q", help="Highest Q_TARC allowed.")
@_once("--min-fbw", metavar="SHARE", help="Lowest swept bandwidth allowed: 0.04 or 4%.")
@click.option(
    "--band",
    metavar="LO:HI",
    multiple=True,
    help="TARC must stay below --tarc-max here, like 2.4GHz:2.48GHz. Repeatable.",
)
@_once("--baseline", metavar="FILE", help="Earlier JSON results. Q may not rise, nor the bandwidth fall.")
@click.option("--tolerance", metavar="SHARE", help="The change from the baseline that is allowed. Default: 2%.")
@click.option("--strict", is_flag=True, help="Fail on any warning.")
@_once("--config", metavar="FILE", help="A TOML file of settings and limits for each pattern of files.")
@click.option("--junit", metavar="FILE", help="Write a JUnit XML report too.")
@stacked(*_WORKERS)
@shared()
def check(paths: tuple[str, ...], config: str | None, **options: Any) -> None:
    """Hold files to limits, for CI. Exits 1 if one fails."""
    with Run("check", options) as run:
        limits = parse_limits({name: options[name] for name in LIMIT_NAMES if options[name] not in (False, ())})
        failures: list[Failure] = []
        jobs = check_jobs(
            paths, None if config is None else read_config(config), Section(run.typed(), limits), failures
        )
        _work(run, jobs, failures, options, [name for name in (config, options["baseline"]) if name])


def _work(
    run: Run, jobs: Sequence[Job], failures: list[Failure], options: dict[str, Any], inputs: Sequence[str] = ()
) -> NoReturn:
    """Whatever stops the work, the finished results are delivered, and every other file is named."""
    if options["jobs"] and options["scheduler"]:
        raise SettingError("--jobs is for this machine, and --scheduler for a cluster. Give one of them.")
    run.guard([*inputs, *(name for job in jobs for name in job.files())])
    done: dict[int, Outcome] = {}
    stopped: InputError | None = None
    interrupted = False
    if options["scheduler"]:
        outcomes = run_on_cluster(jobs, options["scheduler"])
    else:
        outcomes = run_locally(jobs, options["jobs"] or worker_count(jobs))
    try:
        with closing(outcomes), progress("Analysing") as advance:
            for index, outcome in outcomes:
                done[index] = outcome
                advance(len(done), len(jobs))
    except KeyboardInterrupt:
        interrupted = True
        stopped = InputError(f"interrupted with {counted(len(jobs) - len(done), 'file')} to go.")
    except InputError as error:
        stopped = error
    if stopped and not done and not interrupted:
        raise stopped
    ordered = [done.get(index) or job.failed(UNFINISHED) for index, job in enumerate(jobs)]
    failures += [failure for outcome in ordered for failure in outcome.failures]
    failures += [Failure.of(stopped)] if stopped else []
    results = [result for outcome in ordered for result in outcome.results]
    run.finish(Report(run.command, results, failures), interrupted)
