"""The unit of work: one file with its settings and limits. A job never raises; it reports."""

from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

from multiq_cli.batch.limits import Limits, Peak, judged
from multiq_cli.errors import InputError, blaming
from multiq_cli.files import Source
from multiq_cli.settings import Settings
from multiq_cli.studies.result import Failure, Result

if TYPE_CHECKING:
    from multiq_cli.studies.tuned import Tuned


@dataclass(frozen=True)
class Job:
    source: Source
    settings: Settings
    limits: Limits | None = None

    def files(self) -> list[str]:
        """Every input of this job."""
        baseline = [self.limits.baseline.name] if self.limits and self.limits.baseline else []
        return [self.source.name, *self.settings.files(), *baseline]

    def failed(self, cause: str) -> "Outcome":
        return Outcome(failures=[Failure.of(InputError(cause, file=self.source.name))])


@dataclass
class Outcome:
    results: list[Result] = field(default_factory=list)
    failures: list[Failure] = field(default_factory=list)


def run_job(job: Job) -> Outcome:
    """A result for each feed that can be analysed, and a failure for each that cannot."""
    # Imported here, so that the process which only hands out jobs starts its workers at once.
    from multiq_cli.studies.analyze import each_feed, report
    from multiq_cli.studies.inputs import opened

    outcome = Outcome()
    try:
        with opened(job.source, job.settings) as antenna:
            for feed in job.settings.feed:
                try:
                    with blaming(antenna.name):
                        tuned = next(each_feed(antenna, replace(job.settings, feed=(feed,))))
                        result = report(tuned)
                except InputError as error:
                    outcome.failures += {Failure.of(error)} - set(outcome.failures)
                else:
                    outcome.results.append(_judged(tuned, result, job.limits))
    except InputError as error:
        outcome.failures.append(Failure.of(error))
    except Exception as error:  # one file must not take the others with it
        outcome.failures += job.failed(f"multiq failed on this file ({error!r}). Please report it.").failures
    return outcome


def _judged(tuned: "Tuned", result: Result, limits: Limits | None) -> Result:
    if not limits:
        return result
    peaks: list[Peak] = []
    for band in limits.band:
        try:
            peaks.append(tuned.highest(*band))
        except InputError as error:
            peaks.append(error.cause)
    return judged(result, limits, peaks)
