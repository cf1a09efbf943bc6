"""A report's warnings as lines of text, with the repeats of a sweep gathered."""

from collections.abc import Iterator

from multiq_cli.errors import Notice
from multiq_cli.results.records import Result, Scanned
from multiq_cli.results.report import AnyReport
from multiq_cli.settings.units import si


def warning_lines(report: AnyReport) -> Iterator[str]:
    """`[code] where: message`, once for each file, feed and kind of warning."""
    if report.survey:
        yield from (f"[{notice.code}] {notice.message}" for notice in report.survey.warnings)
    many_files = report.command in ("batch", "check")
    many_feeds = len({result.feed_name for result in report.results}) > 1
    gathered: dict[tuple[str, ...], list[tuple[Result, Notice]]] = {}
    for result in report.results:
        for notice in result.warnings:
            of_file = notice.code in ("file-repaired", "unmeasured-ports", "wave-definition")
            kind = notice.message if of_file or not _place(report, result) else ""
            gathered.setdefault((result.file, "" if of_file else result.feed_name, notice.code, kind), []).append(
                (result, notice)
            )
    for (file, feed, code, kind), cases in gathered.items():
        where = [file] * many_files + [f"feed {feed}"] * (many_feeds and bool(feed))
        if not kind:
            more = f" and {len(cases) - 1} more, up to {_place(report, cases[-1][0])}" * (len(cases) > 1)
            where.append(f"at {_place(report, cases[0][0])}{more}")
        yield f"[{code}] {', '.join(where)}{': ' * bool(where)}{cases[0][1].message}"


def _place(report: AnyReport, result: Result) -> str:
    """What tells this result from the others of its feed."""
    if isinstance(result, Scanned):
        return f"theta {result.theta_deg:g}"
    return {"sweep": si(result.f0_hz, "Hz"), "bandwidth": f"level {result.tarc_max:.3g}"}.get(report.command, "")
