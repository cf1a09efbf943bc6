"""The unit of work: one file or design with its settings and limits. A job never raises; it reports."""

import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

from multiq_cli.analysis.result import Result
from multiq_cli.errors import Failure, InputError, SettingError, blaming
from multiq_cli.files.source import Source
from multiq_cli.folders.check.baselines import Baseline, Saved
from multiq_cli.folders.check.options import Rules
from multiq_cli.folders.explore.options import ExploreOptions
from multiq_cli.folders.view.options import ViewOptions
from multiq_cli.folders.view.result import Viewed
from multiq_cli.report.text import design_name
from multiq_cli.settings.analysis import Settings
from multiq_cli.settings.reading import Selection

if TYPE_CHECKING:
    from multiq_cli.antenna.model import Antenna
    from multiq_cli.files.sweep import Loaded, Unloaded
    from multiq_cli.folders.explore.trial import Trial


@dataclass(frozen=True)
class Job:
    """One file to analyse. Where its `settings` are `Rules`, its results are held to their limits too.

    A job with the number of a `design` is for that one of the file's, which its source holds.
    """

    source: Source
    settings: Settings
    baseline: Baseline | None = None
    design: int | None = None

    def files(self) -> list[str]:
        """Every input of this job."""
        return [self.source.name, *self.settings.files("input")]

    def failure(self, error: InputError) -> Failure:
        """A failure that names this job's file and design, unless the error is about another file."""
        name = self.source.name
        if error.file not in (None, name):
            return Failure.of(error)
        return Failure(name, str(InputError(error.cause, error.line, design_name(name, self.design))))

    def failed(self, cause: str) -> "Outcome":
        """The outcome of this job when it gives no result at all."""
        return Outcome(failures=[self.failure(InputError(cause))])


@dataclass
class Outcome:
    """What a job gave, and how long it took. A file of several designs gives nothing but a job for each of them.

    `stated` are the variables in the file, and `trial` is what `explore` needs beside the results.
    """

    results: list[Result | Viewed] = field(default_factory=list)
    failures: list[Failure] = field(default_factory=list)
    designs: list[Job] = field(default_factory=list)
    stated: Mapping[str, str] = field(default_factory=dict)
    trial: "Trial | None" = None
    seconds: float = field(default=0.0, compare=False)


def run_job(job: Job) -> Outcome:
    """The results of one file, and a failure for each that it does not give."""
    # Imported here and below, so that the process which only hands out jobs starts its workers at once.
    from multiq_cli.antenna.studying import studying
    from multiq_cli.files.networks import read_designs

    outcome = Outcome()
    start = time.perf_counter()
    try:
        with studying(job.source.name):
            found = read_designs(job.source, job.settings)
        if isinstance(found, list):
            outcome.designs = _jobs_for(found, job)
        else:
            _study(found, job, outcome)
    except InputError as error:
        outcome.failures.append(job.failure(error))
    except SettingError as error:
        outcome.failures += job.failed(str(error)).failures
    except Exception as error:  # one file must not take the others with it
        outcome.failures += job.failed(f"multiq failed on this file ({error!r}). Please report it.").failures
    outcome.seconds = time.perf_counter() - start
    return outcome


def _jobs_for(designs: Sequence["Unloaded"], job: Job) -> list[Job]:
    """A job for each design of a file, as if `--variation` had named its number."""
    name = job.source.name
    saved: dict[str, list[Saved]] = {}
    for result in job.baseline.results.get(name, ()) if job.baseline else ():
        saved.setdefault(str(result["settings"].get("variation")), []).append(result)

    jobs = []
    for number, design in enumerate(designs, 1):
        baseline = job.baseline
        if baseline and str(number) in saved:  # or each would carry and search the results of all
            baseline = replace(baseline, results={name: tuple(saved[str(number)])})
        jobs.append(Job(Source(name, held=design), job.settings.but(variation=Selection(number)), baseline, number))
    return jobs


def _study(loaded: "Loaded", job: Job, outcome: Outcome) -> None:
    """Fill the outcome with what the job's command asks of one design."""
    from multiq_cli.antenna.opening import opened
    from multiq_cli.folders.explore.trial import tried
    from multiq_cli.folders.view.viewed import viewed

    outcome.stated = loaded.variables
    with opened(Source(loaded.name, held=loaded), job.settings) as antenna:
        if isinstance(job.settings, ViewOptions):
            outcome.results.append(viewed(antenna, job.settings))
        elif isinstance(job.settings, ExploreOptions):
            results, outcome.trial = tried(antenna, loaded.network, job.settings)
            outcome.results += results
        else:
            _analyse(antenna, job, outcome)


def _analyse(antenna: "Antenna", job: Job, outcome: Outcome) -> None:
    """Add a result for each feed and f₀ that can be analysed, and a failure for each that cannot."""
    from multiq_cli.analysis.summary import summary
    from multiq_cli.folders.check.verdicts import judged

    for case in job.settings.cases():
        try:
            with blaming(antenna.name):
                matched = antenna.matched(case)
                result = judged(matched, case, job.baseline) if isinstance(case, Rules) else summary(matched)
        except InputError as error:
            failure = job.failure(error)
            if failure not in outcome.failures:  # a fault of the file would repeat for each feed
                outcome.failures.append(failure)
            continue
        outcome.results.append(result)
