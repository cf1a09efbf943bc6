"""A report's warnings as lines of text, with the repeats of a sweep gathered."""

from collections.abc import Iterator
from functools import partial

from multiq_cli.errors import Notice
from multiq_cli.results.records import Result, Scanned
from multiq_cli.results.report import AnyReport
from multiq_cli.settings.units import si

_OF_A_FILE = ("file-repaired", "unmeasured-ports", "wave-definition", "no-phase", "time-convention")
_RUNS = ("sweep", "scan", "bandwidth")


def warning_lines(report: AnyReport) -> Iterator[str]:
    """`[code] where: message`, once for each file, feed and kind of warning."""
    yield from (f"[{notice.code}] {notice.message}" for notice in report.warnings)
    many_files = report.command in ("batch", "check")
    many_feeds = len({result.feed_name for result in report.results}) > 1
    place = partial(_place, report, several_f0=len({result.settings["f0"] for result in report.results}) > 1)
    gathered: dict[tuple[str, ...], list[tuple[Result, Notice]]] = {}
    for result in report.results:
        for notice in result.warnings:
            if notice.code in _OF_A_FILE:
                key = result.file, "", notice.code, notice.message
            else:
                key = result.file, result.feed_name, notice.code, "" if report.command in _RUNS else place(result)
            gathered.setdefault(key, []).append((result, notice))
    for (file, feed, code, _), cases in gathered.items():
        where = [file] * many_files + [f"feed {feed}"] * (many_feeds and bool(feed))
        if feed and (first := place(cases[0][0])):
            more = f" and {len(cases) - 1} more, up to {place(cases[-1][0])}"
            where.append(f"at {first}{more * (len(cases) > 1 and report.command in _RUNS)}")
        for _, notice in cases[:1] if report.command in _RUNS else {each[1]: each for each in cases}.values():
            yield f"[{code}] {', '.join(where)}{': ' * bool(where)}{notice.message}"


def note_lines(report: AnyReport) -> list[str]:
    """What is worth knowing and no fault, each once."""
    named = report.command in ("batch", "check")
    own = (f"{result.file}: " * named + note for result in report.results for note in result.notes)
    return [*report.notes, *dict.fromkeys(own)]


def _place(report: AnyReport, result: Result, several_f0: bool) -> str:
    """What tells this result from the others of its feed."""
    if isinstance(result, Scanned):
        return f"theta {result.theta_deg:g}"
    at_f0 = [si(result.f0_hz, "Hz")] * (report.command == "sweep" or several_f0)
    return ", ".join(at_f0 + [f"level {result.tarc_max:.3g}"] * (report.command == "bandwidth"))
