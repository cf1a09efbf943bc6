"""What the titles of a table say its columns hold: which entry of S or Z, and which part of it."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from multiq_cli.errors import InputError, Notice, listed, quoted, repaired
from multiq_cli.readers.tables import Table
from multiq_cli.theory.arrays import RealArray

FREQUENCY = (re.compile(r"freq|fréq|frec"), re.compile(r"hz\b|^f\b"))
_ENTRY = re.compile(
    r"(?<![a-z])(?:re|im|mag|db)?([sz])t?"
    r"(?:[(\[]?(\w+)(?:\(\d\))?[:\w]*(?:,\s*|\]\[)(\w+)[:\w]*|(\d+)_(\d+)|(\d)(\d)(?!\d))"
)
_PARTS = {
    "other": r"\b(?:[rxlc] ?p|par\w*l|[rx] par|delay|active\w*|[sz][dc]{2}\d+|z[0o]|(?:re|im)?y\d*|norm\w*)\b|\|\|",
    "rad": r"\brad(?:ians?)?\b",
    "deg": r"\b(?:deg\w*|grad|c?ang\w*|phase|ph|arg|theta)\b|°",
    "im": r"\b(?:im[sz]?\d*|imag\w*|j?x(?:s|in)?|reactance)\b",
    "re": r"\b(?:re[sz]?\d*|real|r(?:s|in)?|resistance)\b",
    "loss": r"return ?loss|\brl\b",
    "swr": r"\bv?swr\b",
    "db": r"\b(?:db|log ?mag)",
    "mag": r"\b(?:(?:lin ?)?mag\w*|abs|lin\w*|amp\w*)\b|\||^z\b",
}
_OF_Z = re.compile(r"\b(?:(?:re|im|mag)?z(?:in|s)?|j?[rx](?:s|in)?|resistance|reactance|impedance|k?ohms?)\b|ω")
_OF_S = re.compile(r"\b(?:(?:re|im|mag)?s|gamma|rho|reflection|return ?loss|rl|v?swr)\b")
_SCALED = re.compile(r"\b([km]) ?(?:ohm|ω|u\b)")
EXAMPLE = "Title the columns like `Freq (MHz),Re S11,Im S11`, or like `MHz,R,X` for ohms."

_Columns = dict[str, int]
"""The column of each part of one entry, by the keys of `_PARTS`."""


@dataclass(frozen=True)
class Layout:
    quantity: str
    ports: int
    entries: dict[tuple[int, int], _Columns]


def quantity_of(title: str) -> str:
    words = title.replace("_", " ")
    if entry := _ENTRY.search(title):
        return entry[1]
    return "s" if _OF_S.search(words) else "z" if _OF_Z.search(words) else ""


def layout_of(table: Table, frequency: int, notices: list[Notice]) -> Layout | None:
    """Complex Z needs no reference, so it comes before complex S, and that before magnitudes."""
    found: dict[str, dict[tuple[str, ...], _Columns]] = {"z": {}, "s": {}}
    quantity, entry = "", ("1", "1")
    for n, title in enumerate(table.titles):
        part = next((part for part, words in _PARTS.items() if re.search(words, title.replace("_", " "))), "other")
        if own := quantity_of(title):
            named = _ENTRY.search(title)
            first, second = filter(None, named.groups()[1:]) if named else ("1", "1")
            quantity, entry = own, (first, second)
        elif part in ("deg", "rad") and (
            partners := [key for key in found if {"mag", "db"} & {*found[key].get(entry, ())}]
        ):
            quantity = quantity if quantity in partners else partners[0]
        if n == frequency or part == "other" or not (own or (quantity and part in ("deg", "rad", "im"))):
            quantity = quantity if part == "other" and not own else ""
        elif found[quantity].setdefault(entry, {}).setdefault(part, n) != n and part != "swr":
            raise InputError(
                f"two columns hold the same as {quoted(title)}. Keep one trace, or one variation, of each."
            )
    for quantity, phased in (("z", True), ("s", True), ("s", False)):
        entries = {key: parts for key, parts in found[quantity].items() if has_phase(parts) or not phased}
        if entries and (len(entries) == len(found[quantity]) or not phased):
            names = list(dict.fromkeys(name for key in entries for name in key))
            names = sorted(names, key=int) if all(map(str.isdecimal, names)) else names
            if len(names) > 1 and names != [str(n + 1) for n in range(len(names))]:
                notices.append(
                    repaired(f"The table's {listed('port', names, 16)} are numbered from 1 in that order. Check that.")
                )
            placed = {(names.index(row), names.index(other)): parts for (row, other), parts in entries.items()}
            return Layout(quantity, len(names), placed)
    if found["z"]:
        raise InputError(f"the table holds one half of Z alone. Export R and X. {EXAMPLE}")
    return None


def has_phase(parts: Mapping[str, object]) -> bool:
    return {"re", "im"} <= parts.keys() or bool({"deg", "rad"} & {*parts} and {"mag", "db", "loss"} & {*parts})


def scale_of(title: str, values: RealArray) -> float:
    """What a column's unit multiplies it by. The titles have lost their case, so an m could be mega too."""
    words = title.replace("_", " ")
    is_radians, is_degrees = re.search(_PARTS["rad"], words), re.search(r"deg|grad|°", words)
    is_angle = re.search(_PARTS["deg"], words)
    if (is_radians and is_degrees) or (is_angle and not (is_radians or is_degrees) and 0 < np.abs(values).max() < 6.3):
        raise InputError(
            f"the column {quoted(title)} may hold degrees or radians. Title it with one, like Phase (rad)."
        )
    if not (prefix := _SCALED.search(words)):
        return 1.0
    if prefix[1] == "m" and "u" not in prefix[0]:
        raise InputError(f"the column {quoted(title)} may hold milliohms or megohms. Export it in ohms.")
    return 1e3 if prefix[1] == "k" else 1e-3
