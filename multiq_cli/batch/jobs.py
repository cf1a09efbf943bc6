"""The unit of work: one file with its settings and limits. A job never raises; it reports."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

from multiq_cli.batch.config import Config, Section
from multiq_cli.batch.limits import NO_LIMITS, Limits, Peak, judged
from multiq_cli.batch.paths import find_files, place_of
from multiq_cli.errors import InputError, SettingError, blaming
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


def check_jobs(paths: Sequence[str], config: Config | None, typed: Section, failures: list[Failure]) -> list[Job]:
    """A job for each file and each section of `config` that matches it. What was `typed` overrules the file.

    Without `paths`, the config's patterns choose the files.
    """
    config = config or Config("", Section({}, {}), ())
    rest = config.defaults.under(typed)
    if not paths and not config.antennas:
        raise SettingError("there are no files to check. Name files or folders, or a --config that does.")
    if not config.antennas and not Limits(**rest.limits):
        raise SettingError(f"there is no limit to check. {NO_LIMITS}")
    covered: dict[str, list[tuple[str, Section]]] = {}
    for section in (antenna.under(typed) for antenna in config.antennas):
        if not Limits(**section.limits):
            raise SettingError(f"there is no limit for {', '.join(section.files)}. {NO_LIMITS}")
        for name in find_files(section.files, [] if paths else failures, config.folder):
            covered.setdefault(place_of(name), []).append((name, section))
    if not paths:
        return [_job(name, section) for uses in covered.values() for name, section in uses]
    jobs = []
    for name in find_files(paths, failures):
        if place_of(name) in covered or Limits(**rest.limits):
            jobs += [_job(name, section) for _, section in covered.get(place_of(name), [(name, rest)])]
        else:
            failures.append(Failure(name, f"{name}: no pattern in the config matches this file. Add one for it."))
    return jobs


def _job(name: str, section: Section) -> Job:
    limits = Limits(**section.limits)
    baseline = limits.baseline.of_file(name) if limits.baseline else None
    return Job(Source(name), Settings(**section.settings), replace(limits, baseline=baseline))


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
                    outcome.results.append(
                        judged(result, job.limits, _peak(tuned, job.limits)) if job.limits else result
                    )
    except InputError as error:
        outcome.failures.append(Failure.of(error))
    except Exception as error:  # one file must not take the others with it
        outcome.failures += job.failed(f"multiq failed on this file ({error!r}). Please report it.").failures
    return outcome


def _peak(tuned: "Tuned", limits: Limits) -> Peak | None:
    try:
        return tuned.highest(*limits.band) if limits.band else None
    except InputError as error:
        return error.cause
