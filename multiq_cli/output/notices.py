"""A report's warnings and notes as lines of text, with the repeats of a sweep gathered."""

from collections.abc import Iterator
from typing import NamedTuple

from multiq_cli.errors import Notice
from multiq_cli.results.records import Result, Scanned
from multiq_cli.results.report import AnyReport
from multiq_cli.settings.units import si

COMMANDS_OF_MANY_FILES = ("batch", "check")

# These vary one quantity for each feed, and would repeat a warning at every step.
_COMMANDS_THAT_STEP = ("sweep", "scan", "bandwidth")

# These warnings are about a file, whatever the feed and the frequency.
_OF_A_FILE = ("file-repaired", "unmeasured-ports", "wave-definition", "no-phase", "time-convention")


class _Sighting(NamedTuple):
    """One warning of one result. `feed` and `place` are empty where they make no difference."""

    file: str
    feed: str
    place: str
    notice: Notice


def warning_lines(report: AnyReport) -> Iterator[str]:
    """The warnings as `[code] where: message`, once for each file, feed and kind of warning."""
    for notice in report.warnings:
        yield f"[{notice.code}] {notice.message}"

    has_several_feeds = len({result.feed_name for result in report.results}) > 1
    for sightings in _gathered(report):
        first = sightings[0]
        where = []
        if report.command in COMMANDS_OF_MANY_FILES:
            where.append(first.file)
        if first.feed and has_several_feeds:
            where.append(f"feed {first.feed}")
        if first.place:
            where.append(f"at {first.place}")
        notices = [sighting.notice for sighting in sightings]
        if report.command in _COMMANDS_THAT_STEP:
            notices = [first.notice]  # which stands for those of all steps
            if first.place and len(sightings) > 1:
                where[-1] += f" and {len(sightings) - 1} more, up to {sightings[-1].place}"
        prefix = f"{', '.join(where)}: " if where else ""
        for notice in dict.fromkeys(notices):
            yield f"[{notice.code}] {prefix}{notice.message}"


def note_lines(report: AnyReport) -> list[str]:
    """The notes of a report and of its results, each once. A note is worth knowing, and is no fault."""
    notes = []
    for result in report.results:
        prefix = f"{result.file}: " if report.command in COMMANDS_OF_MANY_FILES else ""
        notes += [prefix + note for note in result.notes]
    return [*report.notes, *dict.fromkeys(notes)]


def _gathered(report: AnyReport) -> list[list[_Sighting]]:
    """The warnings of the results, in groups that are told as one."""
    has_several_f0 = len({result.settings["f0"] for result in report.results}) > 1
    groups: dict[tuple[str, ...], list[_Sighting]] = {}
    for result in report.results:
        for notice in result.warnings:
            if notice.code in _OF_A_FILE:
                sighting = _Sighting(result.file, "", "", notice)
                distinction = notice.message
            else:
                place = _place(result, report.command, has_several_f0)
                sighting = _Sighting(result.file, result.feed_name, place, notice)
                distinction = "" if report.command in _COMMANDS_THAT_STEP else place
            key = sighting.file, sighting.feed, notice.code, distinction
            groups.setdefault(key, []).append(sighting)
    return list(groups.values())


def _place(result: Result, command: str, has_several_f0: bool) -> str:
    """The words that tell this result from the others of its feed."""
    if isinstance(result, Scanned):
        return f"theta {result.theta_deg:g}"
    words = []
    if command == "sweep" or has_several_f0:
        words.append(si(result.f0_hz, "Hz"))
    if command == "bandwidth":
        words.append(f"level {result.tarc_max:.3g}")
    return ", ".join(words)
