"""The unit of work: one file or design with its settings. A job never raises; it reports.

What a job needs is imported where it runs, so that the process which only hands out jobs starts its workers at once.
"""

import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, Self

from multiq_cli.analysis.result import Result
from multiq_cli.errors import Failure, InputError, SettingError, blaming
from multiq_cli.files.source import Source
from multiq_cli.report.text import design_name
from multiq_cli.settings.analysis import Settings
from multiq_cli.settings.reading import Selection

if TYPE_CHECKING:
    from multiq_cli.antenna.model import Antenna
    from multiq_cli.files.sweep import Loaded, Unloaded


@dataclass(frozen=True)
class Job:
    """One file to analyse. A command that asks something else of it has a subclass with its own `study`.

    A job with the number of a `design` is for that one of the file's, which its source holds.
    """

    source: Source
    settings: Settings
    design: int | None = None

    def study(self, antenna: "Antenna", loaded: "Loaded", outcome: "Outcome") -> None:
        """Add a result for each feed and f₀ that can be analysed, and a failure for each that cannot."""
        for case in self.settings.cases():
            try:
                with blaming(antenna.name):
                    outcome.results.append(self.result_of(antenna, case))
            except InputError as error:
                failure = self.failure(error)
                if failure not in outcome.failures:  # a fault of the file would repeat for each feed
                    outcome.failures.append(failure)

    def result_of(self, antenna: "Antenna", case: Settings) -> Result:
        from multiq_cli.analysis.summary import summary

        return summary(antenna.matched(case))

    def for_each(self, designs: Sequence["Unloaded"]) -> list[Self]:
        """A job for each design of this file, as if `--variation` had named its number."""
        jobs = []
        for number, design in enumerate(designs, 1):
            settings = self.settings.but(variation=Selection(number))
            jobs.append(replace(self, source=Source(self.source.name, held=design), settings=settings, design=number))
        return jobs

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

    `stated` are the variables in the file, and `drawings` go into the report beside the results.
    """

    results: list[Any] = field(default_factory=list)
    failures: list[Failure] = field(default_factory=list)
    designs: list[Job] = field(default_factory=list)
    stated: Mapping[str, str] = field(default_factory=dict)
    drawings: list[object] = field(default_factory=list)
    seconds: float = field(default=0.0, compare=False)


def run_job(job: Job) -> Outcome:
    """The results of one file, and a failure for each that it does not give."""
    from multiq_cli.antenna.opening import opened
    from multiq_cli.antenna.studying import studying
    from multiq_cli.files.networks import read_designs

    outcome = Outcome()
    start = time.perf_counter()
    try:
        with studying(job.source.name):
            found = read_designs(job.source, job.settings)
        if isinstance(found, list):
            outcome.designs = list(job.for_each(found))
        else:
            outcome.stated = found.variables
            with opened(Source(found.name, held=found), job.settings) as antenna:
                job.study(antenna, found, outcome)
    except InputError as error:
        outcome.failures.append(job.failure(error))
    except SettingError as error:
        outcome.failures += job.failed(str(error)).failures
    except Exception as error:  # one file must not take the others with it
        outcome.failures += job.failed(f"multiq failed on this file ({error!r}). Please report it.").failures
    outcome.seconds = time.perf_counter() - start
    return outcome
