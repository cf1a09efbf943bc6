"""Writing the baselines that a check would compare with."""

import os
from dataclasses import replace
from typing import Any

from multiq_cli.errors import counted
from multiq_cli.output.files import check_outputs
from multiq_cli.output.saving import rendered
from multiq_cli.readers.baselines import Saved, read_baseline
from multiq_cli.readers.source import place_of
from multiq_cli.results.records import Check, Checked, Result, extended
from multiq_cli.results.report import AnyReport, Report
from multiq_cli.runs.jobs import Job


def _baseline_of(job: Job) -> str | None:
    name: str | None = getattr(job.settings, "baseline", None)
    return name


def still_true(jobs: list[Job], outputs: list[str]) -> dict[str, list[Saved]]:
    """For each baseline of the `jobs`, its results for other files that still exist.

    Reading it first also keeps a file that is no baseline from being overwritten.
    """
    kept: dict[str, list[Saved]] = {}
    for name in dict.fromkeys(filter(None, map(_baseline_of, jobs))):
        check_outputs([name], [*outputs, *(job.source.name for job in jobs)])
        fresh = {place_of(job.source.name) for job in jobs if _baseline_of(job) == name}
        old = read_baseline(name) if os.path.lexists(name) else None
        kept[name] = [
            saved
            for saved in (old.saved if old else ())
            if old
            and fresh.isdisjoint(places := old.places.get(saved["file"], []))
            and any(map(os.path.exists, places))
        ]
    return kept


def renewed(report: AnyReport, jobs: list[Job], kept: dict[str, list[Saved]]) -> AnyReport:
    """`report` with the content of each baseline. After any error, all stay as they were."""
    if report.errors:
        return replace(report, notes=["No baseline was written, because of the errors."])
    names = [_baseline_of(job) for job in jobs for _ in job.settings.cases()]
    content: dict[str, list[Any]] = {name: list(saved) for name, saved in kept.items()}
    results = []
    for name, result in zip(names, report.results, strict=True):
        if name and isinstance(result, Checked):
            content[name].append(extended(result, Result))
            lacks = (
                ""
                if result.q_tarc and result.fbw_swept
                else " It lacks Q or a whole band, so no check against it can pass."
            )
            saved = Check("baseline", None, None, True, None, f"this result is now the baseline in {name}.{lacks}")
            result = replace(
                result, checks=(*result.checks, saved), notes=(*result.notes, *[lacks.strip()] * bool(lacks))
            )
        results.append(result)
    files = {name: rendered(Report("batch", saved), "json").encode() for name, saved in content.items()}
    notes = [f"The baseline {name} is renewed with {counted(names.count(name), 'result')}." for name in content]
    return replace(report, results=results, files=files, notes=notes)
