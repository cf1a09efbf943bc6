"""Which files `check` looks at, and with which settings and limits."""

import os
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from multiq_cli.batch.config import Config, Section
from multiq_cli.batch.jobs import Job
from multiq_cli.batch.limits import NO_LIMITS, Limits
from multiq_cli.batch.paths import find_files
from multiq_cli.errors import SettingError
from multiq_cli.files import Source
from multiq_cli.settings import Settings
from multiq_cli.studies.result import Failure


def check_jobs(paths: Sequence[str], config: Config | None, typed: Section, failures: list[Failure]) -> list[Job]:
    """A job for each file and each section of `config` that matches it. What was `typed` overrules the file.

    Without `paths`, the config's patterns choose the files.
    """
    config = config or Config("", Section({}, {}), ())
    rest, sections = config.defaults.under(typed), [antenna.under(typed) for antenna in config.antennas]
    if not paths and not sections:
        raise SettingError("there are no files to check. Name files or folders, or a --config that does.")
    for section in sections or [rest]:
        if not Limits(**section.limits):
            raise SettingError(f"there is no limit for {', '.join(section.files) or 'these files'}. {NO_LIMITS}")
    matched = [
        (name, section)
        for section in sections
        for name in find_files(section.files, [] if paths else failures, config.folder)
    ]
    if paths:
        matched = list(_named(find_files(paths, failures), matched, rest, failures))
    failures += _vanished([rest, *sections], paths or [config.folder or "."])
    return [_job(name, section) for name, section in matched]


def _named(
    names: list[str], matched: list[tuple[str, Section]], rest: Section, failures: list[Failure]
) -> Iterator[tuple[str, Section]]:
    """The files from the command line, each with the sections that match it by any of its names."""
    sections: dict[str, list[Section]] = {}
    for name, section in matched:
        sections.setdefault(os.path.realpath(name), []).append(section)
    for name in names:
        if own := sections.get(os.path.realpath(name), [rest] if Limits(**rest.limits) else []):
            yield from ((name, section) for section in own)
        else:
            failures.append(Failure(name, f"{name}: no pattern in the config matches this file. Add one for it."))


def _vanished(sections: Sequence[Section], paths: Sequence[str]) -> list[Failure]:
    """Files that a baseline knows in the folders being checked, and that are no longer there."""
    folders = {Path(os.path.normcase(os.path.realpath(path))) for path in paths}
    baselines = {each.name: each for section in sections if (each := section.limits.get("baseline"))}
    return [
        Failure(name, f"{name}: it is in the baseline {baseline.name}, but gone. Restore it, or save a new baseline.")
        for baseline in baselines.values()
        for name, places in baseline.places.items()
        if not any(map(os.path.exists, places)) and any(folders.intersection(Path(place).parents) for place in places)
    ]


def _job(name: str, section: Section) -> Job:
    limits = Limits(**section.limits)
    baseline = limits.baseline.of_file(name) if limits.baseline else None
    return Job(Source(name), Settings(**section.settings), replace(limits, baseline=baseline))
