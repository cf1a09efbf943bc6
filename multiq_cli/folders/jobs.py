"""The unit of work: one file with its settings and limits. A job never raises; it reports."""

import time
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from multiq_cli.analysis.result import Result
from multiq_cli.errors import Failure, InputError, SettingError, blaming
from multiq_cli.files.source import Source
from multiq_cli.folders.check.baselines import Baseline
from multiq_cli.folders.check.options import Rules
from multiq_cli.folders.view.options import ViewOptions
from multiq_cli.folders.view.result import Viewed
from multiq_cli.settings.analysis import Settings

if TYPE_CHECKING:
    from multiq_cli.antenna.model import Antenna


@dataclass(frozen=True)
class Job:
    """One file to analyse. Where its `settings` are `Rules`, its results are held to their limits too."""

    source: Source
    settings: Settings
    baseline: Baseline | None = None

    def files(self) -> list[str]:
        """Every input of this job."""
        return [self.source.name, *self.settings.files("input")]

    def failure(self, cause: str) -> Failure:
        """A failure that names this job's file."""
        return Failure.of(InputError(cause, file=self.source.name))

    def failed(self, cause: str) -> "Outcome":
        """The outcome of this job when it gives no result at all."""
        return Outcome(failures=[self.failure(cause)])


@dataclass
class Outcome:
    """What a job gave, and how long it took."""

    results: list[Result | Viewed] = field(default_factory=list)
    failures: list[Failure] = field(default_factory=list)
    seconds: float = field(default=0.0, compare=False)


def run_job(job: Job) -> Outcome:
    """The results of one file, and a failure for each that it does not give."""
    # Imported here and below, so that the process which only hands out jobs starts its workers at once.
    from multiq_cli.antenna.opening import opened
    from multiq_cli.folders.view.viewed import viewed

    outcome = Outcome()
    start = time.perf_counter()
    try:
        with opened(job.source, job.settings) as antenna:
            if isinstance(job.settings, ViewOptions):
                outcome.results.append(viewed(antenna, job.settings))
            else:
                _analyse(antenna, job, outcome)
    except InputError as error:
        outcome.failures.append(Failure.of(error))
    except SettingError as error:
        outcome.failures.append(job.failure(str(error)))
    except Exception as error:  # one file must not take the others with it
        outcome.failures.append(job.failure(f"multiq failed on this file ({error!r}). Please report it."))
    outcome.seconds = time.perf_counter() - start
    return outcome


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
            failure = Failure.of(error)
            if failure not in outcome.failures:  # a fault of the file would repeat for each feed
                outcome.failures.append(failure)
            continue
        outcome.results.append(result)
