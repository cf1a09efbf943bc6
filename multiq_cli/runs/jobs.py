"""The unit of work: one file with its settings and limits. A job never raises; it reports."""

import time
from dataclasses import dataclass, field

from multiq_cli.errors import InputError, SettingError, blaming
from multiq_cli.readers.baselines import Baseline
from multiq_cli.readers.source import Source
from multiq_cli.results.records import Failure, Result
from multiq_cli.settings.analysis import Settings
from multiq_cli.settings.runs import Rules


@dataclass(frozen=True)
class Job:
    """It is judged where its `settings` are `Rules`."""

    source: Source
    settings: Settings
    baseline: Baseline | None = None

    def files(self) -> list[str]:
        """Every input of this job."""
        return [self.source.name, *self.settings.files("input")]

    def failed(self, cause: str) -> "Outcome":
        return Outcome(failures=[Failure.of(InputError(cause, file=self.source.name))])


@dataclass
class Outcome:
    results: list[Result] = field(default_factory=list)
    failures: list[Failure] = field(default_factory=list)
    seconds: float = field(default=0.0, compare=False)


def run_job(job: Job) -> Outcome:
    """A result for each feed that can be analysed, and a failure for each that cannot."""
    # Imported here, so that the process which only hands out jobs starts its workers at once.
    from multiq_cli.analysis.result import each_case, summary
    from multiq_cli.antenna.opening import opened
    from multiq_cli.runs.verdicts import judged

    outcome, start = Outcome(), time.perf_counter()
    try:
        with opened(job.source, job.settings) as antenna:
            for case in job.settings.cases():
                try:
                    with blaming(antenna.name):
                        result = summary(matched := next(each_case(antenna, case)))
                except InputError as error:
                    outcome.failures += {Failure.of(error)} - set(outcome.failures)
                else:
                    outcome.results.append(
                        judged(matched, result, case, job.baseline) if isinstance(case, Rules) else result
                    )
    except InputError as error:
        outcome.failures.append(Failure.of(error))
    except SettingError as error:
        outcome.failures += job.failed(str(error)).failures
    except Exception as error:  # one file must not take the others with it
        outcome.failures += job.failed(f"multiq failed on this file ({error!r}). Please report it.").failures
    outcome.seconds = time.perf_counter() - start
    return outcome
