"""What a file declares about itself, in its name, its option line and its version 2 keywords."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any

from multiq_cli.errors import InputError, Notice, quoted, repaired
from multiq_cli.readers.text import plain_columns
from multiq_cli.readers.touchstone.options import Options, lacks_value, parse_options, resistance

MAX_PORTS = 256
MAX_FREQUENCIES = 1_000_000

_WITH_VALUE = (
    "version",
    "number of ports",
    "number of frequencies",
    "number of noise frequencies",
    "two-port data order",
    "matrix format",
)
_WITH_LIST = ("reference", "mixed-mode order")


@dataclass(frozen=True)
class Header:
    """`ports` is None where only the data can tell. `reference` is empty, or has one value, or one a port."""

    options: Options
    version: int = 1
    ports: int | None = None
    frequencies: int | None = None
    reference: tuple[float, ...] = ()
    matrix: str = "full"
    order: str = "21_12"
    modes: tuple[str, ...] = ()
    reference_line: int | None = None
    lacks_resistance: bool = False


@dataclass
class _Sections:
    """A file cut at its directives. `data` keeps every line break, so that its lines keep their numbers."""

    option_lines: list[tuple[str, int]] = field(default_factory=list)
    keywords: dict[str, tuple[str, int]] = field(default_factory=dict)
    data: list[bytes | memoryview] = field(default_factory=list)


def ports_in_name(name: str) -> int | None:
    """The N of an ending .sNp, .yNp, .zNp, .hNp or .gNp."""
    found = re.search(r"\.[syzhg](\d{1,9})p$", name, re.IGNORECASE)
    return (int(found[1]) or None) if found else None


def check_size(ports: int | None, frequencies: int | None = None, line: int | None = None) -> None:
    """Refuse a network past the stated limits."""
    if ports and ports > MAX_PORTS:
        raise InputError(f"{ports} ports are more than the limit of {MAX_PORTS}. Export fewer ports.", line)
    if frequencies and frequencies > MAX_FREQUENCIES:
        raise InputError("there are more than the limit of a million frequencies. Export fewer points.", line)


def split_header(text: bytes, name: str, notices: list[Notice]) -> tuple[Header, bytes]:
    """The header of a text without comments, and the text with all but its network data blanked."""
    sections = _sections(text, notices)
    if not sections.option_lines:
        example = "`MHz,R,X`, since they look like ohms" if _like_ohms(text) else "`# GHz S RI R 50`"
        raise InputError(
            "there is no option line and there are no titles, so the units and the quantity are unknown. Above "
            f"the data, add a line like {example}."
        )
    (first, line), *later = sections.option_lines
    options = parse_options(first, line, notices)
    if other := next((number for words, number in later if words.lower().split() != first.lower().split()), None):
        notices.append(
            repaired(f"A second option line, on line {other}, was ignored. Check that the first is the right one.")
        )
    declared = _keywords(sections.keywords, name, notices) if sections.keywords else {"ports": ports_in_name(name)}
    defaults: dict[str, Any] = {"reference": options.resistance, "reference_line": line}
    header = Header(options, lacks_resistance=lacks_value(first, options), **defaults | declared)
    check_size(header.ports, header.frequencies)
    return header, b"".join(sections.data)


def _like_ohms(text: bytes) -> bool:
    """Whether the second column has values that no part or level of a reflection has."""
    second = re.findall(rb"(?m)^[ \t]*[\d.eE+]+[ \t,;]+([-+]?\d+(?:\.\d*)?(?:[eE][-+]?\d+)?)", text[:4096])
    return any(float(value) > 2 for value in second)


def _directives(text: bytes) -> Iterator[tuple[int, int]]:
    """Start and end of each line that begins with # or [."""
    upcoming = {mark: text.find(mark) for mark in (b"#", b"[")}
    while found := [offset for offset in upcoming.values() if offset >= 0]:
        start = min(found)
        end = stop if (stop := text.find(b"\n", start)) >= 0 else len(text)
        if not text[text.rfind(b"\n", 0, start) + 1 : start].strip():
            yield start, end
        upcoming = {mark: text.find(mark, end) if 0 <= at < end else at for mark, at in upcoming.items()}


def _sections(text: bytes, notices: list[Notice]) -> _Sections:
    sections = _Sections()
    bounds = [(0, 0), *_directives(text), (len(text), len(text))]
    line, skip_until = 1, None
    for (start, end), (following, _) in pairwise(bounds):
        directive, body = text[start:end].decode("latin-1"), memoryview(text)[end:following]
        keyword, _, value = directive[1:].partition("]")
        keyword = " ".join(keyword.lower().split())
        breaks = text.count(b"\n", end, following) if following < len(text) else 0
        is_data = False
        if skip_until:
            skip_until = None if keyword == skip_until else skip_until
        elif directive.startswith("#"):
            sections.option_lines.append((directive[1:], line))
            is_data = "noise data" not in sections.keywords
        elif keyword in sections.keywords:
            raise InputError(f"{quoted(directive)} comes a second time. Keep one network to a file.", line)
        elif keyword == "begin information":
            skip_until = "end information"
        elif keyword in _WITH_LIST:
            sections.keywords[keyword] = (f"{value} {bytes(body).decode('latin-1')}", line)
        elif keyword in (*_WITH_VALUE, "network data", "noise data", "end"):
            value = value.strip(",; \t")
            is_data = keyword == "network data" or (keyword in _WITH_VALUE and bool(value))
            if keyword in _WITH_VALUE and not value:
                value = bytes(body[:200]).decode("latin-1").strip()
            sections.keywords[keyword] = (value, line)
        elif directive:
            raise InputError(f"the keyword {quoted(directive)} is not supported. Export as Touchstone 1 or 2.0.", line)
        else:
            is_data = True
            _refuse_early_data(body, bounds)
        sections.data.append(body if is_data else b"\n" * breaks)
        if "end" in sections.keywords:
            if text[end:].strip(b",; \t\n"):
                notices.append(repaired(f"Text after [End], on line {line}, was ignored. Check that it holds no data."))
            break
        line += breaks
    return sections


def _refuse_early_data(before: memoryview, bounds: list[tuple[int, int]]) -> None:
    if len(bounds) > 2 and re.search(rb"(?m)^[ \t]*[-+.\d]+(?:[eE][-+]?\d+)?[ \t]+[-+.\d]+", before):
        raise InputError("there are data with no option line above them. Move the line with # to the top.")


def _keywords(keywords: dict[str, tuple[str, int]], name: str, notices: list[Notice]) -> dict[str, Any]:
    """The fields of a Header that version 2 keywords set."""

    def choice(keyword: str, pattern: str, expected: str) -> str | None:
        if keyword not in keywords:
            return None
        value, line = keywords[keyword]
        if not re.fullmatch(pattern, value.lower(), re.ASCII):
            raise InputError(f"[{keyword.title()}] is {quoted(value)}. Correct it to {expected}.", line)
        return value.lower()

    version = choice("version", r"[12]([.,]\d)?", "2.0 or 2.1")
    if set(keywords) <= {"version", "end"} and not (version or "").startswith("2"):
        return {"ports": ports_in_name(name)}
    if not (count := choice("number of ports", r"0*[1-9]\d{0,11}", "a whole number")):
        raise InputError("this version 2 file has no [Number of Ports]. Add that line below the option line.")
    ports = int(count)
    frequencies = choice("number of frequencies", r"\d{1,12}", "a whole number")
    check_size(ports, line=keywords["number of ports"][1])
    matrix = choice("matrix format", "full|lower|upper", "Full, Lower or Upper") or "full"
    order = choice("two-port data order", "12_21|21_12", "12_21 or 21_12")

    if ports_in_name(name) not in (None, ports):
        notices.append(
            repaired(f"The extension disagrees with [Number of Ports]; {ports} ports were read. Rename the file.")
        )
    if ports == 2 and matrix == "full" and not order:
        notices.append(repaired("There is no [Two-Port Data Order], so 21_12 was assumed. Add the keyword."))
    if "end" not in keywords:
        notices.append(repaired("There is no [End]. Check that the file is complete."))
    fields: dict[str, Any] = {
        "version": 2,
        "ports": ports,
        "frequencies": int(frequencies) if frequencies else None,
        "matrix": matrix,
        "order": order or "21_12",
        "modes": tuple(re.sub(r"\s*,\s*", ",", keywords.get("mixed-mode order", ("",))[0].lower()).split()),
    }
    if "reference" in keywords:
        text, line = keywords["reference"]
        text = plain_columns(text.encode(), single=ports == 1 or text.count(",") != ports - 1)[0].decode()
        values = tuple(resistance(word, line) for word in text.split()[: MAX_PORTS + 1])
        if len(values) != ports or None in values:
            raise InputError(
                f"the number of [Reference] values is {sum(map(bool, values))}, for {ports} ports. "
                "Give one resistance for each port.",
                line,
            )
        fields |= {"reference": values, "reference_line": line}
    return fields
