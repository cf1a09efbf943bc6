"""A report's warnings and notes as lines of text, with the repeats of a sweep or of many files gathered."""

import re
from collections.abc import Callable, Iterator
from typing import NamedTuple

from multiq_cli.errors import Notice
from multiq_cli.report.blocks import Block, Paragraph
from multiq_cli.report.page import Page, page_of
from multiq_cli.report.report import AnyReport
from multiq_cli.report.text import name_of

# These warnings are about a file, whatever the feed and the frequency.
_OF_A_FILE = (
    "file-repaired",
    "unmeasured-ports",
    "wave-definition",
    "no-phase",
    "aliased",
    "bad-samples",
    "time-convention",
)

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


class Message(NamedTuple):
    """A warning, a note or a failed check. `where` names its result, and a note has no `code`."""

    code: str
    where: str
    text: str

    def __str__(self) -> str:
        return f"{self.where}: {self.text}" if self.where else self.text


def blocks_with_notes(report: AnyReport) -> list[Block]:
    """The page of a report, with its notes at the end unless they stand elsewhere."""
    page = page_of(report)
    blocks = list(page.blocks())
    if page.NOTES == "after":
        blocks += map(Paragraph, note_lines(report))
    return blocks


def warning_lines(report: AnyReport) -> Iterator[str]:
    """The warnings as `[code] where: message`. Over many files, each kind has one line, which names its files."""
    for notice in report.warnings:
        yield f"[{notice.code}] {notice.message}"
    warnings = list(_warnings(report))
    if not _has_many_files(report):
        yield from (f"[{warning.code}] {warning}" for warning in warnings)
        return
    for code, of_code in _grouped(warnings, lambda warning: warning.code).items():
        yield f"[{code}] {' '.join(said_once(of_code, report))}"


def note_lines(report: AnyReport) -> list[str]:
    """The notes of a report and of its results, each once. A note is worth knowing, and is no fault."""
    names_files = page_of(report).MANY_FILES
    notes = []
    for result in report.results:
        where = name_of(result) if names_files else ""
        notes += [Message("", where, note) for note in result.notes]
    if _has_many_files(report):
        return [*report.notes, *said_once(notes, report)]
    return [*report.notes, *dict.fromkeys(map(str, notes))]


def _has_many_files(report: AnyReport) -> bool:
    return page_of(report).MANY_FILES and len(set(map(name_of, report.results))) > 1


def said_once(messages: list[Message], report: AnyReport) -> Iterator[str]:
    """The first of the messages that differ only in their figures, followed by where else it applies."""
    files = set(map(name_of, report.results))
    noun = "files" if files == {result.file for result in report.results} else "designs"
    most_named = _MOST_NAMED_OF_ALL if noun == "files" else 1
    for first, *others in _grouped(messages, lambda message: _FIGURE.sub("", message.text)).values():
        places = [place for place in dict.fromkeys(other.where for other in others) if place != first.where]
        if not places:
            yield from dict.fromkeys(map(str, [first, *others]))
            continue
        is_identical = all(other.text == first.text for other in others)
        opening = "The same holds for" if is_identical else "The same, with other numbers, holds for"
        if len(places) > most_named and files == {first.where, *places}:
            yield f"{first} {opening} all {len(places)} other {noun}."
        else:
            yield f"{first} {opening} {_listing(places)}."


def _listing(places: list[str]) -> str:
    """The first of these places, and the number of the others."""
    separator = "; " if any(", " in place for place in places) else ", "
    listing = separator.join(places[:_MOST_PLACES_NAMED])
    if len(places) > _MOST_PLACES_NAMED:
        listing += f" and {len(places) - _MOST_PLACES_NAMED} more, which --format json lists"
    return listing


def _grouped(messages: list[Message], key: Callable[[Message], str]) -> dict[str, list[Message]]:
    groups: dict[str, list[Message]] = {}
    for message in messages:
        groups.setdefault(key(message), []).append(message)
    return groups


def _warnings(report: AnyReport) -> Iterator[Message]:
    """The warnings of the results, once for each file, feed and kind of warning."""
    has_several_feeds = len({result.feed_name for result in report.results}) > 1
    page = page_of(report)
    for sightings in _gathered(page):
        first = sightings[0]
        place = first.place
        notices = [sighting.notice for sighting in sightings]
        if page.STEPS:
            notices = [first.notice]  # which stands for those of all steps
            if place and len(sightings) > 1:
                place += f" and {len(sightings) - 1} more, up to {sightings[-1].place}"
        file = first.file if page.MANY_FILES else ""
        where = place_in_words(file, first.feed if has_several_feeds else "", place)
        for notice in dict.fromkeys(notices):
            yield Message(notice.code, where, notice.message)


def place_in_words(file: str, feed: str, place: str) -> str:
    """The words that name a result, from those of the three that are not empty."""
    words = [file] if file else []
    if feed:
        words.append(f"feed {feed}")
    if place:
        words.append(f"at {place}")
    return ", ".join(words)


def _gathered(page: Page) -> list[list[_Sighting]]:
    """The warnings of the results, in groups that are told as one."""
    groups: dict[tuple[str, ...], list[_Sighting]] = {}
    for result in page.report.results:
        for notice in result.warnings:
            if notice.code in _OF_A_FILE:
                sighting = _Sighting(name_of(result), "", "", notice)
                distinction = notice.message
            else:
                place = page.place(result)
                sighting = _Sighting(name_of(result), result.feed_name, place, notice)
                distinction = "" if page.STEPS else place
            key = sighting.file, sighting.feed, notice.code, distinction
            groups.setdefault(key, []).append(sighting)
    return list(groups.values())
