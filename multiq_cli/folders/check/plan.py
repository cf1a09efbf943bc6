"""Which files `check` looks at, and under which rules."""

import os
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from multiq_cli.errors import Failure, SettingError
from multiq_cli.files.paths import find_files
from multiq_cli.files.source import Source
from multiq_cli.folders.check.baselines import Baseline, read_baseline
from multiq_cli.folders.check.configs import Config
from multiq_cli.folders.check.job import CheckJob
from multiq_cli.folders.check.options import Rules
from multiq_cli.folders.jobs import Job

_NO_LIMITS = "Give one such as --max-q, --min-fbw, --band or --baseline, on the command line or in --config."

_FileWithRules = tuple[Source, Rules]


def check_jobs(
    paths: Sequence[Source], config: Config, typed: dict[str, Any], failures: list[Failure], updating: bool
) -> list[Job]:
    """A job for each file and each table of `config` that matches it. What was `typed` overrules the config.

    Without `paths`, the config's patterns choose the files. A run that is `updating` its baselines compares none.
    A path that gives no job is added to the `failures`.
    """
    defaults = config.defaults.but(**typed)
    tables = [(patterns, rules.but(**typed)) for patterns, rules in config.antennas]
    if not paths and not tables:
        raise SettingError("there are no files to check. Name files or folders, or a --config that does.")
    for patterns, rules in tables:
        _check_rules(rules, ", ".join(patterns))
    if not tables:
        _check_rules(defaults, "these files")
    all_rules = [defaults, *(rules for _, rules in tables)]
    baselines = _baselines(all_rules, updating)

    if paths:
        in_tables = _files_of_tables(tables, config.folder, failures=[])  # here a table need not match any file
        files = _files_named(find_files(paths, failures), in_tables, defaults, failures)
        searched = [path.name for path in paths]
    else:
        files = _files_of_tables(tables, config.folder, failures)
        searched = [config.folder or "."]
    for baseline in baselines.values():
        failures.extend(_vanished(baseline, searched))
    return [_job(source, rules, baselines) for source, rules in files]


def _check_rules(rules: Rules, files: str) -> None:
    """Refuse rules that contradict each other, or that set no limit for these `files`."""
    rules.check()
    rules.need_patterns("min_gain")
    if rules.mimo_band and not (rules.given("min_isolation") or rules.given("max_ecc")):
        raise SettingError("--mimo-band says where --min-isolation and --max-ecc are judged. Give one of them.")
    if rules.given("max_shift") and not rules.baseline:
        raise SettingError("--max-shift is how far a band may move from its baseline. Add --baseline.")
    if not rules.has_limits:
        raise SettingError(f"there is no limit for {files}. {_NO_LIMITS}")


def _baselines(all_rules: list[Rules], updating: bool) -> dict[str, Baseline]:
    """The baselines to compare with, by the names of their files."""
    names = dict.fromkeys(rules.baseline for rules in all_rules if rules.baseline is not None)
    if not updating:
        return {name: read_baseline(name) for name in names}
    if not names:
        raise SettingError("--update-baseline has no file to write. Name it with --baseline, or in --config.")
    return {}


def _files_of_tables(
    tables: list[tuple[list[str], Rules]], folder: str, failures: list[Failure]
) -> list[_FileWithRules]:
    """The files that the patterns of each table match, with that table's rules."""
    files = []
    for patterns, rules in tables:
        for source in find_files(map(Source, patterns), failures, folder):
            files.append((source, rules))
    return files


def _files_named(
    sources: list[Source], in_tables: list[_FileWithRules], defaults: Rules, failures: list[Failure]
) -> list[_FileWithRules]:
    """The files from the command line, each with the rules of every table that matches it, or else the defaults."""
    rules_by_path: dict[str, list[Rules]] = {}
    for source, rules in in_tables:
        rules_by_path.setdefault(os.path.realpath(source.name), []).append(rules)

    files = []
    for source in sources:
        path = os.path.realpath(source.name)
        if path in rules_by_path:
            files += [(source, rules) for rules in rules_by_path[path]]
        elif defaults.has_limits:
            files.append((source, defaults))
        else:
            message = f"{source.name}: no pattern in the config matches this file. Add one for it."
            failures.append(Failure(source.name, message))
    return files


def _vanished(baseline: Baseline, searched: Sequence[str]) -> Iterator[Failure]:
    """A failure for each file that the baseline knows in the `searched` folders, and that is no longer there."""
    folders = {Path(os.path.normcase(os.path.realpath(path))) for path in searched}
    for name, places in baseline.places.items():
        exists = any(map(os.path.exists, places))
        was_searched_for = any(folders.intersection(Path(place).parents) for place in places)
        if was_searched_for and not exists:
            advice = "Restore it, or use --update-baseline."
            yield Failure(name, f"{name}: it is in the baseline {baseline.name}, but gone. {advice}")


def _job(source: Source, rules: Rules, baselines: dict[str, Baseline]) -> Job:
    if rules.mimo_band and not rules.f0:  # the band's centre serves as f₀, so that no dip needs to be found
        low, high = rules.mimo_band[0]
        rules = rules.but(f0=((low + high) / 2,))
    if rules.is_steered and rules.band and not rules.f0:  # where the beams are steered, as in `design`
        rules = rules.but(f0=(sum(rules.band[0]) / 2,))
    if rules.baseline and rules.baseline in baselines:
        return CheckJob(source, rules, baseline=baselines[rules.baseline].of_file(source.name))
    return CheckJob(source, rules)
