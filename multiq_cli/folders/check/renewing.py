"""Writing the baselines that a check would compare with."""

import os
from dataclasses import replace
from typing import Any

from multiq_cli.analysis.result import Result, extended
from multiq_cli.errors import counted
from multiq_cli.files.source import place_of
from multiq_cli.folders.check.baselines import Saved, read_baseline
from multiq_cli.folders.check.options import Rules
from multiq_cli.folders.check.result import Check, Checked
from multiq_cli.folders.jobs import Job
from multiq_cli.report.report import AnyReport, Report
from multiq_cli.report.saving import rendered
from multiq_cli.report.writing import check_outputs

_USELESS = "It lacks Q or a whole band, so no check against it can pass."


def still_true(jobs: list[Job], outputs: list[str]) -> dict[str, list[Saved]]:
    """For each baseline of the `jobs`, its results for other files that still exist.

    Reading it first also keeps a file that is no baseline from being overwritten.
    """
    other_files = outputs + [job.source.name for job in jobs]
    kept: dict[str, list[Saved]] = {}
    for name in map(_baseline_of, jobs):
        if name and name not in kept:
            check_outputs([name], other_files)
            kept[name] = _results_for_other_files(name, jobs)
    return kept


def renewed(report: AnyReport, jobs: list[Job], kept: dict[str, list[Saved]]) -> AnyReport:
    """`report` with the new content of each baseline among its files. After any error, all stay as they were."""
    if report.errors:
        return replace(report, notes=["No baseline was written, because of the errors."])
    baseline_of_result = [_baseline_of(job) for job in jobs for _ in job.settings.cases()]
    contents: dict[str, list[Any]] = {name: list(saved) for name, saved in kept.items()}
    results = []
    for name, result in zip(baseline_of_result, report.results, strict=True):
        if name and isinstance(result, Checked):
            contents[name].append(extended(result, Result))  # without its checks
            result = _marked_as_baseline(result, name)
        results.append(result)

    files = {}
    notes = []
    for name, content in contents.items():
        files[name] = rendered(Report("batch", content), "json").encode()
        notes.append(f"The baseline {name} is renewed with {counted(baseline_of_result.count(name), 'result')}.")
    return replace(report, results=results, files=files, notes=notes)


def _baseline_of(job: Job) -> str | None:
    """The name of the file that holds a job's baseline."""
    return job.settings.baseline if isinstance(job.settings, Rules) else None


def _results_for_other_files(name: str, jobs: list[Job]) -> list[Saved]:
    """The results in the baseline `name` whose files still exist, and which none of the `jobs` will replace."""
    if not os.path.lexists(name):
        return []
    baseline = read_baseline(name)
    replaced = {place_of(job.source.name) for job in jobs if _baseline_of(job) == name}
    results = []
    for saved in baseline.saved:
        places = baseline.places.get(saved["file"], [])
        if replaced.isdisjoint(places) and any(map(os.path.exists, places)):
            results.append(saved)
    return results


def _marked_as_baseline(result: Checked, name: str) -> Checked:
    """`result` with a passed check that says where it is saved."""
    message = f"this result is now the baseline in {name}."
    notes = result.notes
    if not (result.q_tarc and result.fbw_swept):
        message += f" {_USELESS}"
        notes += (_USELESS,)
    check = Check("baseline", limit=None, value=None, passed=True, margin=None, message=message)
    return replace(result, checks=(*result.checks, check), notes=notes)
