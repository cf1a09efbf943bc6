"""Which files `check` looks at, and under which rules."""

import os
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

from multiq_cli.errors import SettingError
from multiq_cli.readers.baselines import Baseline, read_baseline
from multiq_cli.readers.configs import Config
from multiq_cli.readers.source import Source
from multiq_cli.results.records import Failure
from multiq_cli.runs.jobs import Job
from multiq_cli.runs.paths import find_files
from multiq_cli.settings.runs import Rules

_NO_LIMITS = "Give one such as --max-q, --min-fbw, --band or --baseline, on the command line or in --config."

_Matched = list[tuple[Source, Rules]]


def check_jobs(
    paths: Sequence[Source], config: Config, typed: dict[str, Any], failures: list[Failure], updating: bool
) -> list[Job]:
    """A job for each file and each table of `config` that matches it. What was `typed` overrules the file.

    Without `paths`, the config's patterns choose the files. A run that is `updating` its baselines compares none.
    """
    rest, tables = config.defaults.but(**typed), [(files, rules.but(**typed)) for files, rules in config.antennas]
    if not paths and not tables:
        raise SettingError("there are no files to check. Name files or folders, or a --config that does.")
    for files, rules in tables or [([], rest)]:
        rules.check()
        rules.need_patterns("min_gain")
        if rules.mimo_band and not (rules.given("min_isolation") or rules.given("max_ecc")):
            raise SettingError("--mimo-band says where --min-isolation and --max-ecc are judged. Give one of them.")
        if not rules.has_limits:
            raise SettingError(f"there is no limit for {', '.join(files) or 'these files'}. {_NO_LIMITS}")
    names = dict.fromkeys(rules.baseline for _, rules in [([], rest), *tables] if rules.baseline is not None)
    if updating and not names:
        raise SettingError("--update-baseline has no file to write. Name it with --baseline, or in --config.")
    baselines = {} if updating else {name: read_baseline(name) for name in names}
    matched = [
        (source, rules)
        for files, rules in tables
        for source in find_files(map(Source, files), [] if paths else failures, config.folder)
    ]
    if paths:
        matched = list(_named(find_files(paths, failures), matched, rest, failures))
    failures += _vanished(baselines.values(), [path.name for path in paths] or [config.folder or "."])
    return [
        Job(
            source,
            _centred(rules),
            baselines[rules.baseline].of_file(source.name) if rules.baseline and baselines else None,
        )
        for source, rules in matched
    ]


def _centred(rules: Rules) -> Rules:
    """A MIMO band needs no dip of the feed to be found."""
    return rules.but(f0=(sum(rules.mimo_band[0]) / 2,)) if rules.mimo_band and not rules.f0 else rules


def _named(
    sources: list[Source], matched: _Matched, rest: Rules, failures: list[Failure]
) -> Iterator[tuple[Source, Rules]]:
    """The files from the command line, each with the rules that match it by any of its names."""
    by_path: dict[str, list[Rules]] = {}
    for source, rules in matched:
        by_path.setdefault(os.path.realpath(source.name), []).append(rules)
    for source in sources:
        if own := by_path.get(os.path.realpath(name := source.name), [rest] * rest.has_limits):
            yield from ((source, rules) for rules in own)
        else:
            failures.append(Failure(name, f"{name}: no pattern in the config matches this file. Add one for it."))


def _vanished(baselines: Iterable[Baseline], paths: Sequence[str]) -> list[Failure]:
    """Files that a baseline knows in the folders being checked, and that are no longer there."""
    folders = {Path(os.path.normcase(os.path.realpath(path))) for path in paths}
    return [
        Failure(name, f"{name}: it is in the baseline {baseline.name}, but gone. Restore it, or use --update-baseline.")
        for baseline in baselines
        for name, places in baseline.places.items()
        if not any(map(os.path.exists, places)) and any(folders.intersection(Path(place).parents) for place in places)
    ]
