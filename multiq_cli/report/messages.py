"""A report's warnings and notes as lines of text, with the repeats of a sweep or of many files gathered."""

import re
from collections.abc import Callable, Iterator
from typing import NamedTuple

from multiq_cli.analysis.result import Checked, Result, Scanned
from multiq_cli.errors import Notice
from multiq_cli.report.report import AnyReport
from multiq_cli.settings.units import si

COMMANDS_OF_MANY_FILES = ("batch", "check", "view")

# These vary one quantity for each feed, and would repeat a warning at every step.
_COMMANDS_THAT_STEP = ("sweep", "scan", "bandwidth")

# These warnings are about a file, whatever the feed and the frequency.
_OF_A_FILE = ("file-repaired", "unmeasured-ports", "wave-definition", "no-phase", "time-convention")

# What two messages of one kind may differ in: a list of ports, or a number with its unit.
_FIGURE = re.compile(r"ports? \d+(?:, \d+)*|[-+]?\d+(?:\.\d+)?(?:e[-+]?\d+)?(?: [afpnµmkMGT]?(?:Hz|s|F|H|Ω|m)\b)?")
_MOST_PLACES_NAMED = 24
_MOST_NAMED_OF_ALL = 4  # where a message holds for every file, more names only bury it


class _Sighting(NamedTuple):
    """One warning of one result. `feed` and `place` are empty where they make no difference."""

    file: str
    feed: str
    place: str
    notice: Notice


class _Message(NamedTuple):
    """A warning, a note or a failed check. `where` names its result, and a note has no `code`."""

    code: str
    where: str
    text: str

    def __str__(self) -> str:
        return f"{self.where}: {self.text}" if self.where else self.text


def warning_lines(report: AnyReport) -> Iterator[str]:
    """The warnings as `[code] where: message`. Over many files, each kind has one line, which names its files."""
    for notice in report.warnings:
        yield f"[{notice.code}] {notice.message}"
    warnings = list(_warnings(report))
    if not _has_many_files(report):
        yield from (f"[{warning.code}] {warning}" for warning in warnings)
        return
    for code, of_code in _grouped(warnings, lambda warning: warning.code).items():
        yield f"[{code}] {' '.join(_said_once(of_code, report))}"


def note_lines(report: AnyReport) -> list[str]:
    """The notes of a report and of its results, each once. A note is worth knowing, and is no fault."""
    notes = []
    for result in report.results:
        where = result.file if report.command in COMMANDS_OF_MANY_FILES else ""
        notes += [_Message("", where, note) for note in result.notes]
    if _has_many_files(report):
        return [*report.notes, *_said_once(notes, report)]
    return [*report.notes, *dict.fromkeys(map(str, notes))]


def failure_lines(report: AnyReport) -> Iterator[str]:
    """Why checks failed, as `[name] where: message`. Each cause is told once for each limit, with its files."""
    results = report.results_of(Checked)
    has_several_feeds = len({result.feed_name for result in results}) > 1
    has_several_f0 = len({result.settings["f0"] for result in results}) > 1
    failures: dict[object, list[_Message]] = {}
    for result in results:
        where = _where(result.file, result.feed_name if has_several_feeds else "", _place(result, "", has_several_f0))
        for check in result.checks:
            if not check.passed:
                failure = _Message(check.name, where, check.message)
                failures.setdefault((check.name, check.band_hz), []).append(failure)
    for of_limit in failures.values():
        for line in _said_once(of_limit, report):
            yield f"[{of_limit[0].code}] {line}"


def _has_many_files(report: AnyReport) -> bool:
    return report.command in COMMANDS_OF_MANY_FILES and len({result.file for result in report.results}) > 1


def _said_once(messages: list[_Message], report: AnyReport) -> Iterator[str]:
    """The first of the messages that differ only in their figures, followed by where else it applies."""
    files = {result.file for result in report.results}
    for first, *others in _grouped(messages, lambda message: _FIGURE.sub("", message.text)).values():
        places = [place for place in dict.fromkeys(other.where for other in others) if place != first.where]
        if not places:
            yield from dict.fromkeys(map(str, [first, *others]))
            continue
        is_identical = all(other.text == first.text for other in others)
        opening = "The same holds for" if is_identical else "The same, with other numbers, holds for"
        if len(places) > _MOST_NAMED_OF_ALL and files == {first.where, *places}:
            yield f"{first} {opening} all {len(places)} other files."
        else:
            yield f"{first} {opening} {_listing(places)}."


def _listing(places: list[str]) -> str:
    """The first of these places, and the number of the others."""
    separator = "; " if any(", " in place for place in places) else ", "
    listing = separator.join(places[:_MOST_PLACES_NAMED])
    if len(places) > _MOST_PLACES_NAMED:
        listing += f" and {len(places) - _MOST_PLACES_NAMED} more, which --format json lists"
    return listing


def _grouped(messages: list[_Message], key: Callable[[_Message], str]) -> dict[str, list[_Message]]:
    groups: dict[str, list[_Message]] = {}
    for message in messages:
        groups.setdefault(key(message), []).append(message)
    return groups


def _warnings(report: AnyReport) -> Iterator[_Message]:
    """The warnings of the results, once for each file, feed and kind of warning."""
    has_several_feeds = len({result.feed_name for result in report.results}) > 1
    for sightings in _gathered(report):
        first = sightings[0]
        place = first.place
        notices = [sighting.notice for sighting in sightings]
        if report.command in _COMMANDS_THAT_STEP:
            notices = [first.notice]  # which stands for those of all steps
            if place and len(sightings) > 1:
                place += f" and {len(sightings) - 1} more, up to {sightings[-1].place}"
        file = first.file if report.command in COMMANDS_OF_MANY_FILES else ""
        where = _where(file, first.feed if has_several_feeds else "", place)
        for notice in dict.fromkeys(notices):
            yield _Message(notice.code, where, notice.message)


def _where(file: str, feed: str, place: str) -> str:
    """The words that name a result, from those of the three that are not empty."""
    words = [file] if file else []
    if feed:
        words.append(f"feed {feed}")
    if place:
        words.append(f"at {place}")
    return ", ".join(words)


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
