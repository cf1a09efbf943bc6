"""The lists that HFSS and PyAEDT write beside element patterns: each port's name, file, phase centre and power."""

import json
import os
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

from multiq_cli.errors import InputError
from multiq_cli.files.patterns.export import Point
from multiq_cli.files.source import Source
from multiq_cli.files.text import read_text
from multiq_cli.settings import units

ENDINGS = (".json", ".xml", ".txt")
"""Those of the lists, from the one that says most to the one that says least."""

_TEXT_TITLES = re.compile(rb"(?i)\s*+[^\n]{0,40}(?:source|element|port)[ _]?name[^\n]{0,40}file")
_TEXT_ROW = re.compile(rb"\s*+[^\n]*+\n\s*+\S++[ \t]++(\S++)")
_DAMAGE = (ValueError, LookupError, TypeError, AttributeError, OverflowError, RecursionError, ElementTree.ParseError)


@dataclass(frozen=True)
class Entry:
    """A file of patterns, with what a list says of it: its port's name, its place in metres, and watts by hertz."""

    path: str
    port: str = ""
    location: Point | None = None
    incident: dict[float, float] = field(default_factory=dict)


def is_listing(path: str, head: bytes) -> bool:
    ending = Path(path).suffix.lower()
    if ending == ".json":
        return b'"element_pattern"' in head
    if ending == ".xml":
        return b"<ElementPatterns" in head
    if ending != ".txt":
        return False
    first_row = _TEXT_ROW.match(head)
    names_a_pattern = first_row and os.path.lexists(_beside(path, first_row[1].decode(errors="replace")))
    return bool(names_a_pattern or _TEXT_TITLES.match(head))


def read_listing(path: str) -> list[Entry]:
    """The entries in the order of the list."""
    parse = {".json": _of_json, ".xml": _of_xml, ".txt": _of_text}[Path(path).suffix.lower()]
    try:
        entries = parse(path, read_text(Source(path)))
    except _DAMAGE as error:
        raise InputError(f"this list of element patterns is damaged ({error}). Export it again.", file=path) from None
    if not entries:
        raise InputError("this list of element patterns is empty. Export it again.", file=path)
    return entries


def _of_json(path: str, text: str) -> list[Entry]:
    """PyAEDT's metadata."""
    return [
        _entry(path, port, own["file_name"], own.get("location"), own.get("incident_power") or {})
        for port, own in json.loads(text)["element_pattern"].items()
    ]


def _of_xml(path: str, text: str) -> list[Entry]:
    """HFSS's metadata, from which PyAEDT makes its own."""
    entries = []
    for source in ElementTree.fromstring(text).iterfind(".//ElementPatterns/Source"):
        file = source.findtext("Filename", "").strip()
        location = source.findtext("ReferenceLocation", "").split(",")
        incident = {power.get("Freq"): power.findtext("IncidentPower") for power in source.iterfind("PowerInfo/Power")}
        entries.append(_entry(path, source.get("name", ""), file, location, incident))
    return entries


def _of_text(path: str, text: str) -> list[Entry]:
    """HFSS's list of sources: a line of titles, and rows of a name, a file, and X, Y and Z in metres."""
    titles, *rows = text.strip().split("\n")
    if other_unit := re.search(r"[(\[](?!m[)\]])\w+[)\]]", titles):
        raise InputError(f"the places are in {other_unit[0]}, and must be in metres. Export the list again.", file=path)
    entries = []
    for row in filter(str.strip, rows):
        port, file, *location = row.split()
        entries.append(_entry(path, port, file, location, {}))
    return entries


def _entry(listing: str, port: str, file: str, location: Sequence[Any] | None, incident: Mapping[Any, Any]) -> Entry:
    place = None
    if location:
        x, y, z = map(float, location)
        place = x, y, z
    watts_by_hertz = {units.frequency(str(hertz)): float(watts) for hertz, watts in incident.items() if watts}
    return Entry(_beside(listing, file), port, place, watts_by_hertz)


def _beside(listing: str, file: str) -> str:
    """The path of a listed file, which is looked for beside the list wherever it was written."""
    name = re.split(r"[/\\]", file)[-1]
    path = str(Path(listing).parent / name)
    if name.lower().endswith(".ffd") or (Path(name).suffix.lower() in (".ffs", ".ffe") and os.path.lexists(path)):
        return path
    return f"{path}.ffd"
